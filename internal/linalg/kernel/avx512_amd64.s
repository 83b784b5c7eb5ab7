//go:build !purego

#include "textflag.h"

// Rows are counted in real numbers, eight to a register. Every load and store of a column goes under a
// mask, which reads zeros and writes nothing past the last row, so one loop serves whole and partial blocks.

// MASKS sets K1 to K4 for the first 32 of the rows that are left. It uses AX and R12.
#define MASKS(left) \
	MOVQ     $32, R12;    \
	CMPQ     left, R12;   \
	CMOVQLT  left, R12;   \
	MOVQ     $-1, AX;     \
	BZHIQ    R12, AX, AX; \
	KMOVW    AX, K1;      \
	KSHIFTRW $8, K1, K2;  \
	SHRQ     $16, AX;     \
	KMOVW    AX, K3;      \
	KSHIFTRW $8, K3, K4

// EACH runs op on the four parts of a block of 32 rows, each with its mask and three registers.
#define EACH(op) \
	op(0, K1, Z0, Z4, Z10);   \
	op(64, K2, Z1, Z5, Z11);  \
	op(128, K3, Z2, Z6, Z12); \
	op(192, K4, Z3, Z7, Z13)

// COLUMNS runs op on the block at SI in each of the R9 columns, with that column's entry of the vector in Z8 and Z9.
#define COLUMNS(vector, scalar, op, loop) \
	MOVQ SI, R10;     \
	MOVQ vector, R11; \
	MOVQ R9, R12;     \
loop:                 \
	scalar;           \
	EACH(op);         \
	ADDQ R8, R10;     \
	DECQ R12;         \
	JNZ  loop

#define REAL_SCALAR \
	VBROADCASTSD (R11), Z8; \
	ADDQ         $8, R11

#define COMPLEX_SCALAR \
	VBROADCASTSD (R11), Z8;  \
	VBROADCASTSD 8(R11), Z9; \
	ADDQ         $16, R11

#define NEXT_BLOCK(loop) \
	ADDQ $256, DI; \
	ADDQ $256, SI; \
	SUBQ $32, CX;  \
	JGT  loop

// SIGNS sets Z16 to (−1, 1, −1, 1, …). Swapping the parts of z and multiplying by it gives i·z.
DATA signs<>+0(SB)/8, $-1.0
DATA signs<>+8(SB)/8, $1.0
GLOBL signs<>(SB), RODATA|NOPTR, $16
#define SIGNS VBROADCASTF32X4 signs<>(SB), Z16

#define LOAD(off, k, p, q, t) \
	VMOVUPD.Z off(DI), k, p; \
	VPXORQ    q, q, q

#define STORE(off, k, p, q, t) VMOVUPD p, k, off(DI)

#define REAL_GATHER(off, k, p, q, t) \
	VMOVUPD.Z   off(R10), k, t; \
	VFMADD231PD Z8, t, p

// A complex product a·s is gathered as p = a·re(s) and q = a·im(s), and JOIN adds i·q to p at the end.
#define GATHER(off, k, p, q, t) \
	REAL_GATHER(off, k, p, q, t); \
	VFMADD231PD Z9, t, q

#define JOIN(off, k, p, q, t) \
	VPERMILPD   $0x55, q, q; \
	VFMADD231PD Z16, q, p

// func addMulRealAVX512(y, a, x unsafe.Pointer, stride, rows, cols int)
TEXT ·addMulRealAVX512(SB), NOSPLIT, $0-48
	MOVQ y+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ x+16(FP), DX
	MOVQ stride+24(FP), R8
	MOVQ rows+32(FP), CX
	MOVQ cols+40(FP), R9
	SHLQ $3, R8

block:
	MASKS(CX)
	EACH(LOAD)
	COLUMNS(DX, REAL_SCALAR, REAL_GATHER, column)
	EACH(STORE)
	NEXT_BLOCK(block)
	VZEROUPPER
	RET

// func addMulAVX512(y, a, x unsafe.Pointer, stride, rows, cols int)
TEXT ·addMulAVX512(SB), NOSPLIT, $0-48
	MOVQ y+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ x+16(FP), DX
	MOVQ stride+24(FP), R8
	MOVQ rows+32(FP), CX
	MOVQ cols+40(FP), R9
	SHLQ $4, R8
	SHLQ $1, CX
	SIGNS

block:
	MASKS(CX)
	EACH(LOAD)
	COLUMNS(DX, COMPLEX_SCALAR, GATHER, column)
	EACH(JOIN)
	EACH(STORE)
	NEXT_BLOCK(block)
	VZEROUPPER
	RET

// TURN sets q to i·p, which SCATTER multiplies by the imaginary part of the scalar.
#define TURN(off, k, p, q, t) \
	VPERMILPD $0x55, p, q; \
	VMULPD    Z16, q, q

#define REAL_SCATTER(off, k, p, q, t) \
	VMOVUPD.Z   off(R10), k, t; \
	VFMADD231PD Z8, p, t;       \
	VMOVUPD     t, k, off(R10)

#define SCATTER(off, k, p, q, t) \
	VMOVUPD.Z   off(R10), k, t; \
	VFMADD231PD Z8, p, t;       \
	VFMADD231PD Z9, q, t;       \
	VMOVUPD     t, k, off(R10)

// func addOuterRealAVX512(a, x, w unsafe.Pointer, stride, rows, cols int)
TEXT ·addOuterRealAVX512(SB), NOSPLIT, $0-48
	MOVQ a+0(FP), SI
	MOVQ x+8(FP), DI
	MOVQ w+16(FP), DX
	MOVQ stride+24(FP), R8
	MOVQ rows+32(FP), CX
	MOVQ cols+40(FP), R9
	SHLQ $3, R8

block:
	MASKS(CX)
	EACH(LOAD)
	COLUMNS(DX, REAL_SCALAR, REAL_SCATTER, column)
	NEXT_BLOCK(block)
	VZEROUPPER
	RET

// func addOuterAVX512(a, x, w unsafe.Pointer, stride, rows, cols int)
TEXT ·addOuterAVX512(SB), NOSPLIT, $0-48
	MOVQ a+0(FP), SI
	MOVQ x+8(FP), DI
	MOVQ w+16(FP), DX
	MOVQ stride+24(FP), R8
	MOVQ rows+32(FP), CX
	MOVQ cols+40(FP), R9
	SHLQ $4, R8
	SHLQ $1, CX
	SIGNS

block:
	MASKS(CX)
	EACH(LOAD)
	EACH(TURN)
	COLUMNS(DX, COMPLEX_SCALAR, SCATTER, column)
	NEXT_BLOCK(block)
	VZEROUPPER
	RET

#define LEAD(off, k, p, q, t) \
	VMOVUPD.Z off(BX), k, t; \
	VMULPD    Z14, t, p;     \
	VPXORQ    q, q, q

// GAIN stores u, and leaves a + gain·u in p.
#define GAIN(off, k, p, q, t) \
	VMOVUPD.Z   off(BX), k, t; \
	VMOVUPD     p, k, off(DI); \
	VFMADD213PD t, Z15, p

// func eliminateAVX512(u, a, c, x, w unsafe.Pointer, stride, rows, cols int, lead, gain float64)
TEXT ·eliminateAVX512(SB), NOSPLIT, $0-80
	MOVQ         u+0(FP), DI
	MOVQ         a+8(FP), BX
	MOVQ         c+16(FP), SI
	MOVQ         x+24(FP), DX
	MOVQ         w+32(FP), R13
	MOVQ         stride+40(FP), R8
	MOVQ         rows+48(FP), CX
	MOVQ         cols+56(FP), R9
	VBROADCASTSD lead+64(FP), Z14
	VBROADCASTSD gain+72(FP), Z15
	SHLQ         $4, R8
	SHLQ         $1, CX
	SIGNS

block:
	MASKS(CX)
	EACH(LEAD)
	COLUMNS(DX, COMPLEX_SCALAR, GATHER, gather)
	EACH(JOIN)
	EACH(GAIN)
	EACH(TURN)
	COLUMNS(R13, COMPLEX_SCALAR, SCATTER, scatter)
	ADDQ $256, BX
	NEXT_BLOCK(block)
	VZEROUPPER
	RET

// The dot products go down four columns at a time, and then down one. Whole registers of
// rows need no mask, so K1 is full for them, and K2 holds the rows that are left over.
#define DOT_MASKS \
	MOVQ   CX, R12;     \
	ANDQ   $7, R12;     \
	MOVQ   $-1, AX;     \
	KMOVW  AX, K1;      \
	BZHIQ  R12, AX, AX; \
	KMOVW  AX, K2;      \
	SHRQ   $3, CX;      \
	LEAQ   (R8)(R8*2), R13

#define ONE(op, k) op((R10), k, Z0, Z4, Y0, X0, 0)

#define FOUR(op, k) \
	ONE(op, k);                            \
	op((R10)(R8*1), k, Z1, Z5, Y1, X1, 1); \
	op((R10)(R8*2), k, Z2, Z6, Y2, X2, 2); \
	op((R10)(R13*1), k, Z3, Z7, Y3, X3, 3)

#define CLEAR(mem, k, p, q, yp, xp, j) \
	VPXORQ p, p, p; \
	VPXORQ q, q, q

// DOTS stores count dot products, of the columns at SI with x, while as many are left. There is at least one whole register of rows.
#define DOTS(count, bytes, each, vector, dot, fold, columns, rows, next) \
columns:                      \
	CMPQ  R9, $count;         \
	JLT   next;               \
	each(CLEAR, K1);          \
	MOVQ  SI, R10;            \
	MOVQ  DX, R11;            \
	MOVQ  CX, AX;             \
rows:                         \
	vector(K1);               \
	each(dot, K1);            \
	ADDQ  $64, R10;           \
	ADDQ  $64, R11;           \
	DECQ  AX;                 \
	JNZ   rows;               \
	vector(K2);               \
	each(dot, K2);            \
	each(fold, K1);           \
	ADDQ  $(count*bytes), DI; \
	LEAQ  (SI)(R8*count), SI; \
	SUBQ  $count, R9;         \
	JMP   columns

#define REAL_VECTOR(k) VMOVUPD.Z (R11), k, Z8

#define REAL_DOT(mem, k, p, q, yp, xp, j) \
	VMOVUPD.Z   mem, k, Z10; \
	VFMADD231PD Z8, Z10, p

// HALVE adds the four pairs of lanes of p into the first.
#define HALVE(p, yp, xp) \
	VEXTRACTF64X4 $1, p, Y10;  \
	VADDPD        Y10, yp, yp; \
	VEXTRACTF128  $1, yp, X10; \
	VADDPD        X10, xp, xp

#define REAL_FOLD(mem, k, p, q, yp, xp, j) \
	HALVE(p, yp, xp);   \
	VHADDPD xp, xp, xp; \
	VMOVSD  xp, (8*j)(DI)

// func mulHRealAVX512(y, a, x unsafe.Pointer, stride, rows, cols int)
TEXT ·mulHRealAVX512(SB), NOSPLIT, $0-48
	MOVQ y+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ x+16(FP), DX
	MOVQ stride+24(FP), R8
	MOVQ rows+32(FP), CX
	MOVQ cols+40(FP), R9
	SHLQ $3, R8
	DOT_MASKS
	DOTS(4, 8, FOUR, REAL_VECTOR, REAL_DOT, REAL_FOLD, columns4, rows4, columns1)
	DOTS(1, 8, ONE, REAL_VECTOR, REAL_DOT, REAL_FOLD, columns1, rows1, done)

done:
	VZEROUPPER
	RET

// conj(a)·x is gathered lane by lane as p = a·x and q = a·swap(x). The sum of p
// is its real part, and the even lanes of q less the odd ones are its imaginary part.
#define VECTOR(k) \
	REAL_VECTOR(k); \
	VPERMILPD $0x55, Z8, Z9

#define DOT(mem, k, p, q, yp, xp, j) \
	REAL_DOT(mem, k, p, q, yp, xp, j); \
	VFMADD231PD Z9, Z10, q

#define FOLD(mem, k, p, q, yp, xp, j) \
	VUNPCKHPD    q, p, Z10;   \
	VUNPCKLPD    q, p, p;     \
	VFNMADD231PD Z16, Z10, p; \
	HALVE(p, yp, xp);         \
	VMOVUPD      xp, (16*j)(DI)

// func mulHAVX512(y, a, x unsafe.Pointer, stride, rows, cols int)
TEXT ·mulHAVX512(SB), NOSPLIT, $0-48
	MOVQ y+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ x+16(FP), DX
	MOVQ stride+24(FP), R8
	MOVQ rows+32(FP), CX
	MOVQ cols+40(FP), R9
	SHLQ $4, R8
	SHLQ $1, CX
	SIGNS
	DOT_MASKS
	DOTS(4, 16, FOUR, VECTOR, DOT, FOLD, columns4, rows4, columns1)
	DOTS(1, 16, ONE, VECTOR, DOT, FOLD, columns1, rows1, done)

done:
	VZEROUPPER
	RET
