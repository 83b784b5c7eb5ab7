//go:build !purego

#include "textflag.h"

// A Y register holds two complex numbers as (re, im, re, im). A product a·s
// is gathered in two parts, p = a·re(s) and q = a·im(s), which JOIN combines
// once at the end of a sum.
#define JOIN(q, p) \
	VPERMILPD $5, q, q; \
	VADDSUBPD q, p, p

// MAC adds the column entries at mem, times the scalar in (sr, si), to (p, q).
#define MAC(mem, t, sr, si, p, q) \
	VMOVUPD     mem, t;   \
	VFMADD231PD sr, t, p; \
	VFMADD231PD si, t, q

// A dot product conj(a)·x is gathered as p = a·x and q = a·swap(x), lane by
// lane. FOLD leaves it in the low half of p, named xp.
#define FOLD(p, q, xp, xt) \
	VHADDPD      p, p, p;     \
	VHSUBPD      q, q, q;     \
	VUNPCKLPD    q, p, p;     \
	VEXTRACTF128 $1, p, xt;   \
	VADDPD       xt, xp, xp

#define FIRST_COLUMN \
	MOVQ SI, R10; \
	MOVQ DX, R11; \
	MOVQ R9, R12

#define LOAD_SCALAR \
	VBROADCASTSD (R11), Y8; \
	VBROADCASTSD 8(R11), Y9

#define NEXT_COLUMN(loop) \
	ADDQ R8, R10;  \
	ADDQ $16, R11; \
	DECQ R12;      \
	JNZ  loop

#define NEXT_ROWS(count) \
	ADDQ $(16*count), DI; \
	ADDQ $(16*count), SI; \
	SUBQ $count, CX

// func addMulAVX2(y, a, x unsafe.Pointer, stride, rows, cols int)
// A block of 8, 4, 2 or 1 rows of y stays in registers across all columns.
TEXT ·addMulAVX2(SB), NOSPLIT, $0-48
	MOVQ y+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ x+16(FP), DX
	MOVQ stride+24(FP), R8
	MOVQ rows+32(FP), CX
	MOVQ cols+40(FP), R9
	SHLQ $4, R8

rows8:
	CMPQ    CX, $8
	JLT     rows4
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	VMOVUPD 64(DI), Y2
	VMOVUPD 96(DI), Y3
	VXORPD  Y4, Y4, Y4
	VXORPD  Y5, Y5, Y5
	VXORPD  Y6, Y6, Y6
	VXORPD  Y7, Y7, Y7
	FIRST_COLUMN

cols8:
	LOAD_SCALAR
	MAC((R10), Y10, Y8, Y9, Y0, Y4)
	MAC(32(R10), Y11, Y8, Y9, Y1, Y5)
	MAC(64(R10), Y12, Y8, Y9, Y2, Y6)
	MAC(96(R10), Y13, Y8, Y9, Y3, Y7)
	NEXT_COLUMN(cols8)
	JOIN(Y4, Y0)
	JOIN(Y5, Y1)
	JOIN(Y6, Y2)
	JOIN(Y7, Y3)
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, 64(DI)
	VMOVUPD Y3, 96(DI)
	NEXT_ROWS(8)
	JMP     rows8

rows4:
	CMPQ    CX, $4
	JLT     rows2
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	VXORPD  Y4, Y4, Y4
	VXORPD  Y5, Y5, Y5
	FIRST_COLUMN

cols4:
	LOAD_SCALAR
	MAC((R10), Y10, Y8, Y9, Y0, Y4)
	MAC(32(R10), Y11, Y8, Y9, Y1, Y5)
	NEXT_COLUMN(cols4)
	JOIN(Y4, Y0)
	JOIN(Y5, Y1)
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	NEXT_ROWS(4)

rows2:
	CMPQ    CX, $2
	JLT     rows1
	VMOVUPD (DI), Y0
	VXORPD  Y4, Y4, Y4
	FIRST_COLUMN

cols2:
	LOAD_SCALAR
	MAC((R10), Y10, Y8, Y9, Y0, Y4)
	NEXT_COLUMN(cols2)
	JOIN(Y4, Y0)
	VMOVUPD Y0, (DI)
	NEXT_ROWS(2)

rows1:
	TESTQ   CX, CX
	JZ      done
	VMOVUPD (DI), X0
	VXORPD  X4, X4, X4
	FIRST_COLUMN

cols1:
	LOAD_SCALAR
	MAC((R10), X10, X8, X9, X0, X4)
	NEXT_COLUMN(cols1)
	JOIN(X4, X0)
	VMOVUPD X0, (DI)

done:
	VZEROUPPER
	RET

// DOT adds the products of the entries in a and x to (p, q).
#define DOT(a, x, p, q) \
	VFMADD231PD x, a, p;  \
	VPERMILPD   $5, x, x; \
	VFMADD231PD x, a, q

// DOT4 does so for four columns at R10 and the entries of x at R11. A load of 16 bytes clears the high half.
#define DOT4(x, a) \
	VMOVUPD     (R11), x;        \
	VPERMILPD   $5, Y8, Y9;      \
	COLUMN((R10), a, Y0, Y1);       \
	COLUMN((R10)(R8*1), a, Y2, Y3); \
	COLUMN((R10)(R8*2), a, Y4, Y5); \
	COLUMN((R10)(R13*1), a, Y6, Y7)

#define COLUMN(mem, a, p, q) \
	VMOVUPD     mem, a;     \
	VFMADD231PD Y8, Y10, p; \
	VFMADD231PD Y9, Y10, q

// FOLD2 is FOLD for two dot products, which it leaves side by side in p0.
#define FOLD2(p0, q0, p1, q1) \
	VHADDPD    p1, p0, p0;        \
	VHSUBPD    q1, q0, q0;        \
	VUNPCKLPD  q0, p0, p1;        \
	VUNPCKHPD  q0, p0, q1;        \
	VPERM2F128 $0x21, q1, p1, p0; \
	VBLENDPD   $12, q1, p1, q0;   \
	VADDPD     q0, p0, p0

// func mulHAVX2(y, a, x unsafe.Pointer, stride, rows, cols int)
// Four columns share each load of x, and the rest go one by one.
TEXT ·mulHAVX2(SB), NOSPLIT, $0-48
	MOVQ y+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ x+16(FP), DX
	MOVQ stride+24(FP), R8
	MOVQ rows+32(FP), CX
	MOVQ cols+40(FP), R9
	SHLQ $4, R8
	MOVQ CX, BX
	ANDQ $-4, BX
	SHLQ $4, BX
	LEAQ (R8)(R8*2), R13

columns4:
	CMPQ   R9, $4
	JLT    column
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7
	MOVQ   SI, R10
	MOVQ   DX, R11
	MOVQ   CX, AX
	SHRQ   $1, AX
	JZ     odd

pairs:
	DOT4(Y8, Y10)
	ADDQ $32, R10
	ADDQ $32, R11
	DECQ AX
	JNZ  pairs

odd:
	TESTQ $1, CX
	JZ    store4
	DOT4(X8, X10)

store4:
	FOLD2(Y0, Y1, Y2, Y3)
	FOLD2(Y4, Y5, Y6, Y7)
	VMOVUPD Y0, (DI)
	VMOVUPD Y4, 32(DI)
	ADDQ    $64, DI
	LEAQ    (SI)(R8*4), SI
	SUBQ    $4, R9
	JNZ     columns4
	VZEROUPPER
	RET

column:
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	XORQ   AX, AX
	TESTQ  BX, BX
	JZ     rows2

rows4:
	VMOVUPD (SI)(AX*1), Y4
	VMOVUPD (DX)(AX*1), Y5
	VMOVUPD 32(SI)(AX*1), Y6
	VMOVUPD 32(DX)(AX*1), Y7
	DOT(Y4, Y5, Y0, Y1)
	DOT(Y6, Y7, Y2, Y3)
	ADDQ    $64, AX
	CMPQ    AX, BX
	JLT     rows4

rows2:
	TESTQ   $2, CX
	JZ      rows1
	VMOVUPD (SI)(AX*1), Y4
	VMOVUPD (DX)(AX*1), Y5
	DOT(Y4, Y5, Y0, Y1)
	ADDQ    $32, AX

rows1:
	TESTQ   $1, CX
	JZ      store
	VMOVUPD (SI)(AX*1), X6 // clears the high half
	VMOVUPD (DX)(AX*1), X7
	DOT(Y6, Y7, Y2, Y3)

store:
	VADDPD  Y2, Y0, Y0
	VADDPD  Y3, Y1, Y1
	FOLD(Y0, Y1, X0, X2)
	VMOVUPD X0, (DI)
	ADDQ    $16, DI
	ADDQ    R8, SI
	DECQ    R9
	JNZ     column
	VZEROUPPER
	RET

// UPDATE adds x·w to the entries of a at offset off, where sr holds re(w) and
// si holds (−im(w), im(w)).
#define UPDATE(off, x, a, sr, si) \
	VMOVUPD     off(SI)(AX*1), x; \
	VMOVUPD     off(DI)(AX*1), a; \
	VFMADD231PD sr, x, a;         \
	VPERMILPD   $5, x, x;         \
	VFMADD231PD si, x, a;         \
	VMOVUPD     a, off(DI)(AX*1)

// func addOuterAVX2(a, x, w unsafe.Pointer, stride, rows, cols int)
TEXT ·addOuterAVX2(SB), NOSPLIT, $0-48
	MOVQ   a+0(FP), DI
	MOVQ   x+8(FP), SI
	MOVQ   w+16(FP), R11
	MOVQ   stride+24(FP), R8
	MOVQ   rows+32(FP), CX
	MOVQ   cols+40(FP), R9
	SHLQ   $4, R8
	MOVQ   CX, BX
	ANDQ   $-4, BX
	SHLQ   $4, BX
	VXORPD Y10, Y10, Y10

column:
	LOAD_SCALAR
	VADDSUBPD Y9, Y10, Y9
	XORQ      AX, AX
	TESTQ     BX, BX
	JZ        rows2

rows4:
	UPDATE(0, Y0, Y1, Y8, Y9)
	UPDATE(32, Y2, Y3, Y8, Y9)
	ADDQ $64, AX
	CMPQ AX, BX
	JLT  rows4

rows2:
	TESTQ $2, CX
	JZ    rows1
	UPDATE(0, Y0, Y1, Y8, Y9)
	ADDQ  $32, AX

rows1:
	TESTQ $1, CX
	JZ    next
	UPDATE(0, X0, X1, X8, X9)

next:
	ADDQ $16, R11
	ADDQ R8, DI
	DECQ R9
	JNZ  column
	VZEROUPPER
	RET

#define START(off, lead, p, q) \
	VMULPD off(BX), lead, p; \
	VXORPD q, q, q

// TURN stores u, and leaves s = a + gain·u in p and i·s in q.
#define TURN(off, gain, p, q, t) \
	JOIN(q, p);                   \
	VMOVUPD     off(BX), t;       \
	VMOVUPD     p, off(DI);       \
	VFMADD213PD t, gain, p;       \
	VPERMILPD   $5, p, q;         \
	VXORPD      t, t, t;          \
	VADDSUBPD   q, t, q

#define SCATTER(off, t, sr, si, p, q) \
	VMOVUPD     off(R10), t; \
	VFMADD231PD sr, p, t;    \
	VFMADD231PD si, q, t;    \
	VMOVUPD     t, off(R10)

// func eliminateAVX2(u, a, c, x, w unsafe.Pointer, stride, rows, cols int, lead, gain float64)
// A block of 8, 2 or 1 rows crosses the columns twice: to gather u, and to update C.
TEXT ·eliminateAVX2(SB), NOSPLIT, $0-80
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
	SHLQ         $4, R8

rows8:
	CMPQ CX, $8
	JLT  rows2
	START(0, Y14, Y0, Y4)
	START(32, Y14, Y1, Y5)
	START(64, Y14, Y2, Y6)
	START(96, Y14, Y3, Y7)
	FIRST_COLUMN

gather8:
	LOAD_SCALAR
	MAC(0(R10), Y10, Y8, Y9, Y0, Y4)
	MAC(32(R10), Y11, Y8, Y9, Y1, Y5)
	MAC(64(R10), Y12, Y8, Y9, Y2, Y6)
	MAC(96(R10), Y13, Y8, Y9, Y3, Y7)
	NEXT_COLUMN(gather8)
	TURN(0, Y15, Y0, Y4, Y10)
	TURN(32, Y15, Y1, Y5, Y11)
	TURN(64, Y15, Y2, Y6, Y12)
	TURN(96, Y15, Y3, Y7, Y13)
	FIRST_COLUMN
	MOVQ R13, R11

scatter8:
	LOAD_SCALAR
	SCATTER(0, Y10, Y8, Y9, Y0, Y4)
	SCATTER(32, Y11, Y8, Y9, Y1, Y5)
	SCATTER(64, Y12, Y8, Y9, Y2, Y6)
	SCATTER(96, Y13, Y8, Y9, Y3, Y7)
	NEXT_COLUMN(scatter8)
	ADDQ $(16*8), BX
	NEXT_ROWS(8)
	JMP  rows8

rows2:
	CMPQ CX, $2
	JLT  rows1
	START(0, Y14, Y0, Y4)
	FIRST_COLUMN

gather2:
	LOAD_SCALAR
	MAC(0(R10), Y10, Y8, Y9, Y0, Y4)
	NEXT_COLUMN(gather2)
	TURN(0, Y15, Y0, Y4, Y10)
	FIRST_COLUMN
	MOVQ R13, R11

scatter2:
	LOAD_SCALAR
	SCATTER(0, Y10, Y8, Y9, Y0, Y4)
	NEXT_COLUMN(scatter2)
	ADDQ $(16*2), BX
	NEXT_ROWS(2)
	JMP  rows2

rows1:
	CMPQ CX, $1
	JLT  done
	START(0, X14, X0, X4)
	FIRST_COLUMN

gather1:
	LOAD_SCALAR
	MAC(0(R10), X10, X8, X9, X0, X4)
	NEXT_COLUMN(gather1)
	TURN(0, X15, X0, X4, X10)
	FIRST_COLUMN
	MOVQ R13, R11

scatter1:
	LOAD_SCALAR
	SCATTER(0, X10, X8, X9, X0, X4)
	NEXT_COLUMN(scatter1)
	ADDQ $(16*1), BX
	NEXT_ROWS(1)
	JMP  rows1

done:
	VZEROUPPER
	RET

// func solveUnitAVX2(u, x unsafe.Pointer, stride, n int)
// Columns j and j+1 (at SI and DX; BX is 16j) are taken together, last pair first.
TEXT ·solveUnitAVX2(SB), NOSPLIT, $0-32
	MOVQ  u+0(FP), SI
	MOVQ  x+8(FP), DI
	MOVQ  stride+16(FP), R8
	MOVQ  n+24(FP), BX
	SHLQ  $4, R8
	MOVQ  BX, AX
	IMULQ R8, AX
	ADDQ  AX, SI
	SHLQ  $4, BX

pair:
	SUBQ $32, BX
	SUBQ R8, SI
	MOVQ SI, DX
	SUBQ R8, SI

	// x[j] −= u[j, j+1]·x[j+1]
	VBROADCASTSD 16(DI)(BX*1), Y10
	VBROADCASTSD 24(DI)(BX*1), Y11
	VMOVUPD      (DI)(BX*1), X0
	VXORPD       X1, X1, X1
	VMOVUPD      (DX)(BX*1), X2
	VFNMADD231PD X10, X2, X0
	VFNMADD231PD X11, X2, X1
	JOIN(X1, X0)
	VMOVUPD      X0, (DI)(BX*1)
	VPERMPD      $0x00, Y0, Y8
	VPERMPD      $0x55, Y0, Y9
	MOVQ         BX, AX
	SUBQ         $32, AX
	JLT          done

	// The rows go upwards, so that the next pair can start early.
rows:
	VMOVUPD      (DI)(AX*1), Y0
	VXORPD       Y1, Y1, Y1
	VMOVUPD      (DX)(AX*1), Y2
	VMOVUPD      (SI)(AX*1), Y3
	VFNMADD231PD Y10, Y2, Y0
	VFNMADD231PD Y11, Y2, Y1
	VFNMADD231PD Y8, Y3, Y0
	VFNMADD231PD Y9, Y3, Y1
	JOIN(Y1, Y0)
	VMOVUPD      Y0, (DI)(AX*1)
	SUBQ         $32, AX
	JGE          rows
	JMP          pair

done:
	VZEROUPPER
	RET

// PAIR_DOT adds two rows of both columns, times x, to (p0, q0) and (p1, q1).
#define PAIR_DOT(off, p0, q0, p1, q1) \
	VMOVUPD   off(DI)(AX*1), Y8;           \
	VPERMILPD $5, Y8, Y9;                  \
	MAC(off(SI)(AX*1), Y4, Y8, Y9, p0, q0); \
	MAC(off(DX)(AX*1), Y5, Y8, Y9, p1, q1)

// func solveUnitHAVX2(u, x unsafe.Pointer, stride, n int)
// Columns j and j+1 (at SI and DX; BX is 16j) are taken together, first pair first.
TEXT ·solveUnitHAVX2(SB), NOSPLIT, $0-32
	MOVQ u+0(FP), SI
	MOVQ x+8(FP), DI
	MOVQ stride+16(FP), R8
	MOVQ n+24(FP), CX
	SHLQ $4, R8
	SHLQ $4, CX
	XORQ BX, BX

pair:
	LEAQ   (SI)(R8*1), DX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	XORQ   AX, AX
	MOVQ   BX, R9
	ANDQ   $-64, R9
	JZ     rows2
	VXORPD Y10, Y10, Y10
	VXORPD Y11, Y11, Y11
	VXORPD Y12, Y12, Y12
	VXORPD Y13, Y13, Y13

rows4:
	PAIR_DOT(0, Y0, Y1, Y2, Y3)
	PAIR_DOT(32, Y10, Y11, Y12, Y13)
	ADDQ   $64, AX
	CMPQ   AX, R9
	JLT    rows4
	VADDPD Y10, Y0, Y0
	VADDPD Y11, Y1, Y1
	VADDPD Y12, Y2, Y2
	VADDPD Y13, Y3, Y3

rows2:
	CMPQ AX, BX
	JGE  diagonal
	PAIR_DOT(0, Y0, Y1, Y2, Y3)

diagonal:
	FOLD(Y0, Y1, X0, X4)
	FOLD(Y2, Y3, X2, X5)
	VMOVUPD (DI)(BX*1), X6
	VMOVUPD 16(DI)(BX*1), X7
	VSUBPD  X0, X6, X6
	VSUBPD  X2, X7, X7

	// x[j+1] −= conj(u[j, j+1])·x[j]
	VMOVDDUP     (DX)(BX*1), X8
	VMOVDDUP     8(DX)(BX*1), X9
	VFNMADD231PD X8, X6, X7
	VMULPD       X9, X6, X1
	JOIN(X1, X7)
	VINSERTF128  $1, X7, Y6, Y6
	VMOVUPD      Y6, (DI)(BX*1)
	LEAQ         (DX)(R8*1), SI
	ADDQ         $32, BX
	CMPQ         BX, CX
	JLT          pair
	VZEROUPPER
	RET
