//go:build !purego

#include "textflag.h"

// A block of 2 rows uses X registers, and one of 1 row uses them too, with loads that clear the other lane.

// The sums of addMul stay in registers across all columns. EACHn runs op on those of n rows.
#define EACH1(op) op(VMOVSD, 0, X0, X8, X9)
#define EACH2(op) op(VMOVUPD, 0, X0, X8, X9)
#define EACH4(op) op(VMOVUPD, 0, Y0, Y8, Y9)
#define EACH8(op) EACH4(op); op(VMOVUPD, 32, Y1, Y8, Y9)
#define EACH16(op) EACH8(op); op(VMOVUPD, 64, Y2, Y8, Y9); op(VMOVUPD, 96, Y3, Y8, Y9)
#define EACH32(op) \
	EACH16(op);                   \
	op(VMOVUPD, 128, Y4, Y8, Y9); \
	op(VMOVUPD, 160, Y5, Y8, Y9); \
	op(VMOVUPD, 192, Y6, Y8, Y9); \
	op(VMOVUPD, 224, Y7, Y8, Y9)

#define LOAD(mov, off, sum, s, t) mov off(DI), sum
#define MAC(mov, off, sum, s, t) mov off(R10), t; VFMADD231PD s, t, sum
#define STORE(mov, off, sum, s, t) mov sum, off(DI)

// COLUMNS runs op on the block at SI in each of the R9 columns, with that column's entry of the vector in Y8.
#define COLUMNS(vector, each, op, loop) \
	MOVQ         SI, R10;            \
	XORQ         AX, AX;             \
loop:                                \
	VBROADCASTSD (vector)(AX*8), Y8; \
	each(op);                        \
	ADDQ         R8, R10;            \
	INCQ         AX;                 \
	CMPQ         AX, R9;             \
	JLT          loop

#define NEXT_ROWS(count) \
	ADDQ $(8*count), DI; \
	ADDQ $(8*count), SI; \
	SUBQ $count, CX

#define ADD_MUL(count, each, loop, next) \
	CMPQ CX, $count;              \
	JLT  next;                    \
	each(LOAD);                   \
	COLUMNS(DX, each, MAC, loop); \
	each(STORE);                  \
	NEXT_ROWS(count)

// func addMulRealAVX2(y, a, x unsafe.Pointer, stride, rows, cols int)
TEXT ·addMulRealAVX2(SB), NOSPLIT, $0-48
	MOVQ y+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ x+16(FP), DX
	MOVQ stride+24(FP), R8
	MOVQ rows+32(FP), CX
	MOVQ cols+40(FP), R9
	SHLQ $3, R8

rows32:
	ADD_MUL(32, EACH32, cols32, rows16)
	JMP rows32

rows16:
	ADD_MUL(16, EACH16, cols16, rows8)

rows8:
	ADD_MUL(8, EACH8, cols8, rows4)

rows4:
	ADD_MUL(4, EACH4, cols4, rows2)

rows2:
	ADD_MUL(2, EACH2, cols2, rows1)

rows1:
	ADD_MUL(1, EACH1, cols1, done)

done:
	VZEROUPPER
	RET

#define LEAD(mov, off, sum, s, t) mov off(BX), t; VMULPD s, t, sum
#define GAIN(mov, off, sum, s, t) mov off(BX), t; mov sum, off(DI); VFMADD213PD t, s, sum
#define SCATTER(mov, off, sum, s, t) mov off(R10), t; VFMADD231PD s, sum, t; mov t, off(R10)

#define ELIMINATE(count, each, gather, scatter, next) \
	CMPQ    CX, $count;                   \
	JLT     next;                         \
	VMOVAPD Y14, Y8;                      \
	each(LEAD);                           \
	COLUMNS(DX, each, MAC, gather);       \
	VMOVAPD Y15, Y8;                      \
	each(GAIN);                           \
	COLUMNS(R13, each, SCATTER, scatter); \
	ADDQ    $(8*count), BX;               \
	NEXT_ROWS(count)

// func eliminateRealAVX2(u, a, c, x, w unsafe.Pointer, stride, rows, cols int, lead, gain float64)
TEXT ·eliminateRealAVX2(SB), NOSPLIT, $0-80
	MOVQ         u+0(FP), DI
	MOVQ         a+8(FP), BX
	MOVQ         c+16(FP), SI
	MOVQ         x+24(FP), DX
	MOVQ         w+32(FP), R13
	MOVQ         stride+40(FP), R8
	MOVQ         rows+48(FP), CX
	MOVQ         cols+56(FP), R9
	VBROADCASTSD lead+64(FP), Y14
	VBROADCASTSD gain+72(FP), Y15
	SHLQ         $3, R8

rows16:
	ELIMINATE(16, EACH16, gather16, scatter16, rows4)
	JMP rows16

rows4:
	ELIMINATE(4, EACH4, gather4, scatter4, rows1)
	JMP rows4

rows1:
	ELIMINATE(1, EACH1, gather1, scatter1, done)
	JMP rows1

done:
	VZEROUPPER
	RET

// The four words that start 4−n words in are the mask of n lanes.
DATA lanes<>+0(SB)/8, $-1
DATA lanes<>+8(SB)/8, $-1
DATA lanes<>+16(SB)/8, $-1
DATA lanes<>+24(SB)/8, $-1
GLOBL lanes<>(SB), RODATA|NOPTR, $64

// DOT4 adds four rows of four columns at R10, times x at R11, to four sums.
#define DOT4(off, s0, s1, s2, s3) \
	VMOVUPD     off(R11), Y8;           \
	VFMADD231PD off(R10), Y8, s0;       \
	VFMADD231PD off(R10)(R8*1), Y8, s1; \
	VFMADD231PD off(R10)(R8*2), Y8, s2; \
	VFMADD231PD off(R10)(R13*1), Y8, s3

#define DOT1(off, sum) \
	VMOVUPD     off(R11), Y8; \
	VFMADD231PD off(R10), Y8, sum

// LAST adds the rows under the mask in Y15, times those of x in Y8.
#define LAST(mem, sum) \
	VMASKMOVPD  mem, Y15, Y9; \
	VFMADD231PD Y9, Y8, sum

#define START_SUMS \
	VXORPD Y0, Y0, Y0; \
	VXORPD Y1, Y1, Y1; \
	VXORPD Y2, Y2, Y2; \
	VXORPD Y3, Y3, Y3; \
	MOVQ   SI, R10;    \
	MOVQ   DX, R11;    \
	MOVQ   CX, AX

#define DOWN(count) \
	ADDQ $(8*count), R10; \
	ADDQ $(8*count), R11; \
	SUBQ $count, AX

// func mulHRealAVX2(y, a, x unsafe.Pointer, stride, rows, cols int)
// Four columns share each load of x, and the rest go one by one.
TEXT ·mulHRealAVX2(SB), NOSPLIT, $0-48
	MOVQ    y+0(FP), DI
	MOVQ    a+8(FP), SI
	MOVQ    x+16(FP), DX
	MOVQ    stride+24(FP), R8
	MOVQ    rows+32(FP), CX
	MOVQ    cols+40(FP), R9
	SHLQ    $3, R8
	LEAQ    (R8)(R8*2), R13
	MOVQ    CX, AX
	ANDQ    $3, AX
	NEGQ    AX
	LEAQ    lanes<>(SB), BX
	VMOVUPD 32(BX)(AX*8), Y15

columns4:
	CMPQ   R9, $4
	JLT    column
	START_SUMS
	CMPQ   AX, $8
	JLT    rows4
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7

rows8:
	DOT4(0, Y0, Y1, Y2, Y3)
	DOT4(32, Y4, Y5, Y6, Y7)
	DOWN(8)
	CMPQ   AX, $8
	JGE    rows8
	VADDPD Y4, Y0, Y0
	VADDPD Y5, Y1, Y1
	VADDPD Y6, Y2, Y2
	VADDPD Y7, Y3, Y3

rows4:
	CMPQ AX, $4
	JLT  rest4
	DOT4(0, Y0, Y1, Y2, Y3)
	DOWN(4)

rest4:
	TESTQ      AX, AX
	JZ         store4
	VMASKMOVPD (R11), Y15, Y8
	LAST((R10), Y0)
	LAST((R10)(R8*1), Y1)
	LAST((R10)(R8*2), Y2)
	LAST((R10)(R13*1), Y3)

store4:
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y3, Y2, Y2
	VPERM2F128 $0x21, Y2, Y0, Y1
	VBLENDPD   $12, Y2, Y0, Y0
	VADDPD     Y1, Y0, Y0
	VMOVUPD    Y0, (DI)
	ADDQ       $32, DI
	LEAQ       (SI)(R8*4), SI
	SUBQ       $4, R9
	JNZ        columns4
	VZEROUPPER
	RET

column:
	START_SUMS
	CMPQ AX, $16
	JLT  single4

single16:
	DOT1(0, Y0)
	DOT1(32, Y1)
	DOT1(64, Y2)
	DOT1(96, Y3)
	DOWN(16)
	CMPQ   AX, $16
	JGE    single16
	VADDPD Y1, Y0, Y0
	VADDPD Y3, Y2, Y2
	VADDPD Y2, Y0, Y0

single4:
	CMPQ AX, $4
	JLT  rest1
	DOT1(0, Y0)
	DOWN(4)
	JMP  single4

rest1:
	TESTQ      AX, AX
	JZ         store1
	VMASKMOVPD (R11), Y15, Y8
	LAST((R10), Y0)

store1:
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VMOVSD       X0, (DI)
	ADDQ         $8, DI
	ADDQ         R8, SI
	DECQ         R9
	JNZ          column
	VZEROUPPER
	RET

#define UPDATE(mov, off, a, s, x) \
	mov         off(R11), x; \
	mov         off(R10), a; \
	VFMADD231PD s, x, a;     \
	mov         a, off(R10)

#define ADD_OUTER(count, each, next) \
	CMPQ AX, $count; \
	JLT  next;       \
	each(UPDATE);    \
	DOWN(count)

// func addOuterRealAVX2(a, x, w unsafe.Pointer, stride, rows, cols int)
TEXT ·addOuterRealAVX2(SB), NOSPLIT, $0-48
	MOVQ a+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ w+16(FP), DX
	MOVQ stride+24(FP), R8
	MOVQ rows+32(FP), CX
	MOVQ cols+40(FP), R9

column:
	VBROADCASTSD (DX), Y8
	MOVQ         DI, R10
	MOVQ         SI, R11
	MOVQ         CX, AX

rows16:
	ADD_OUTER(16, EACH16, rows8)
	JMP rows16

rows8:
	ADD_OUTER(8, EACH8, rows4)

rows4:
	ADD_OUTER(4, EACH4, rows2)

rows2:
	ADD_OUTER(2, EACH2, rows1)

rows1:
	ADD_OUTER(1, EACH1, next)

next:
	ADDQ $8, DX
	LEAQ (DI)(R8*8), DI
	DECQ R9
	JNZ  column
	VZEROUPPER
	RET

// func solveUnitRealAVX2(u, x unsafe.Pointer, stride, n int)
// Columns j to j+3 (at SI; BX is 8j) are taken together, last four first. R10 walks up their rows.
TEXT ·solveUnitRealAVX2(SB), NOSPLIT, $0-32
	MOVQ  u+0(FP), SI
	MOVQ  x+8(FP), DI
	MOVQ  stride+16(FP), R8
	MOVQ  n+24(FP), BX
	SHLQ  $3, R8
	LEAQ  (R8)(R8*2), R13
	MOVQ  BX, AX
	IMULQ R8, AX
	ADDQ  AX, SI
	SHLQ  $3, BX

four:
	SUBQ         $32, BX
	SUBQ         R13, SI
	SUBQ         R8, SI
	LEAQ         (SI)(BX*1), R10
	LEAQ         (DI)(BX*1), R11
	VMOVSD       (R11), X0
	VMOVSD       8(R11), X1
	VMOVSD       16(R11), X2
	VMOVSD       24(R11), X3
	VFNMADD231SD 16(R10)(R13*1), X3, X2
	VFNMADD231SD 8(R10)(R13*1), X3, X1
	VFNMADD231SD (R10)(R13*1), X3, X0
	VFNMADD231SD 8(R10)(R8*2), X2, X1
	VFNMADD231SD (R10)(R8*2), X2, X0
	VFNMADD231SD (R10)(R8*1), X1, X0
	VMOVSD       X0, (R11)
	VMOVSD       X1, 8(R11)
	VMOVSD       X2, 16(R11)
	TESTQ        BX, BX
	JZ           done
	VBROADCASTSD X0, Y0
	VBROADCASTSD X1, Y1
	VBROADCASTSD X2, Y2
	VBROADCASTSD X3, Y3

rows:
	SUBQ         $32, R10
	SUBQ         $32, R11
	VMOVUPD      (R11), Y4
	VFNMADD231PD (R10)(R13*1), Y3, Y4
	VFNMADD231PD (R10)(R8*2), Y2, Y4
	VFNMADD231PD (R10)(R8*1), Y1, Y4
	VFNMADD231PD (R10), Y0, Y4
	VMOVUPD      Y4, (R11)
	CMPQ         R11, DI
	JNE          rows
	JMP          four

done:
	VZEROUPPER
	RET

// SUBTRACT sets sum to the entry of x at off, less the sum of the lanes of the register that holds sum.
#define SUBTRACT(off, whole, sum) \
	VEXTRACTF128 $1, whole, X8; \
	VADDPD       X8, sum, sum;  \
	VPERMILPD    $1, sum, X8;   \
	VMOVSD       off(R11), X9;  \
	VSUBSD       sum, X9, X9;   \
	VSUBSD       X8, X9, sum

// func solveUnitHRealAVX2(u, x unsafe.Pointer, stride, n int)
// Columns j to j+3 (at SI; CX is j) are taken together, first four first.
TEXT ·solveUnitHRealAVX2(SB), NOSPLIT, $0-32
	MOVQ u+0(FP), SI
	MOVQ x+8(FP), DX
	MOVQ stride+16(FP), R8
	SHLQ $3, R8
	LEAQ (R8)(R8*2), R13
	XORQ CX, CX

four:
	START_SUMS
	TESTQ AX, AX
	JZ    diagonal

rows:
	DOT4(0, Y0, Y1, Y2, Y3)
	DOWN(4)
	JNZ rows

diagonal:
	SUBTRACT(0, Y0, X0)
	SUBTRACT(8, Y1, X1)
	SUBTRACT(16, Y2, X2)
	SUBTRACT(24, Y3, X3)
	VFNMADD231SD (R10)(R8*1), X0, X1
	VFNMADD231SD (R10)(R8*2), X0, X2
	VFNMADD231SD (R10)(R13*1), X0, X3
	VFNMADD231SD 8(R10)(R8*2), X1, X2
	VFNMADD231SD 8(R10)(R13*1), X1, X3
	VFNMADD231SD 16(R10)(R13*1), X2, X3
	VUNPCKLPD    X1, X0, X0
	VUNPCKLPD    X3, X2, X2
	VINSERTF128  $1, X2, Y0, Y0
	VMOVUPD      Y0, (R11)
	LEAQ         (SI)(R8*4), SI
	ADDQ         $4, CX
	CMPQ         CX, n+24(FP)
	JLT          four
	VZEROUPPER
	RET

// HALVES loads two rows of the first and third columns at R10 into p, and of the second and fourth into q.
#define HALVES(off, xp, p, xq, q) \
	VMOVUPD     off(R10), xp;             \
	VMOVUPD     off(R10)(R9*1), xq;       \
	VINSERTF128 $1, off(R10)(R9*2), p, p; \
	VINSERTF128 $1, off(R10)(R13*1), q, q

// func transposeAVX2(dst, src unsafe.Pointer, dstStride, srcStride, rows, cols int)
// It goes by 4×4 blocks, of which the last in each direction steps back to fit. Both sizes are at least 4.
TEXT ·transposeAVX2(SB), NOSPLIT, $0-48
	MOVQ dstStride+16(FP), R8
	MOVQ srcStride+24(FP), R9
	MOVQ rows+32(FP), CX
	SHLQ $3, R8
	SHLQ $3, R9
	LEAQ (R8)(R8*2), R12
	LEAQ (R9)(R9*2), R13
	SUBQ $4, CX
	XORQ BX, BX

columns:
	MOVQ  BX, SI
	IMULQ R9, SI
	ADDQ  src+8(FP), SI
	MOVQ  dst+0(FP), DI
	LEAQ  (DI)(BX*8), DI
	XORQ  AX, AX

block:
	LEAQ      (SI)(AX*8), R10
	MOVQ      AX, R11
	IMULQ     R8, R11
	ADDQ      DI, R11
	HALVES(0, X0, Y0, X1, Y1)
	HALVES(16, X2, Y2, X3, Y3)
	VUNPCKLPD Y1, Y0, Y4
	VUNPCKHPD Y1, Y0, Y5
	VUNPCKLPD Y3, Y2, Y6
	VUNPCKHPD Y3, Y2, Y7
	VMOVUPD   Y4, (R11)
	VMOVUPD   Y5, (R11)(R8*1)
	VMOVUPD   Y6, (R11)(R8*2)
	VMOVUPD   Y7, (R11)(R12*1)
	CMPQ      AX, CX
	JEQ       next
	ADDQ      $4, AX
	CMPQ      AX, CX
	CMOVQGT   CX, AX
	JMP       block

next:
	MOVQ    cols+40(FP), DX
	SUBQ    $4, DX
	CMPQ    BX, DX
	JEQ     done
	ADDQ    $4, BX
	CMPQ    BX, DX
	CMOVQGT DX, BX
	JMP     columns

done:
	VZEROUPPER
	RET
