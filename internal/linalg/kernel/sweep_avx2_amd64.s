//go:build !purego

#include "textflag.h"

// A sweep carries a block of rows through the columns. The columns that the next step needs again stay in
// registers, x and y, so each entry is loaded and stored once. EACHn runs op on the registers of n rows, with
// two temporaries and the five that hold the step's coefficients.
#define ON_X(op, mov) op(mov, 0, X0, X1, X8, X9, X10, X11, X12, X13, X14)
#define ON_Y(op, off, x, y) op(VMOVUPD, off, x, y, Y8, Y9, Y10, Y11, Y12, Y13, Y14)
#define EACH1(op) ON_X(op, VMOVSD)
#define EACH2(op) ON_X(op, VMOVUPD)
#define EACH4(op) ON_Y(op, 0, Y0, Y1)
#define EACH8(op) EACH4(op); ON_Y(op, 32, Y2, Y3)
#define EACH16(op) EACH8(op); ON_Y(op, 64, Y4, Y5); ON_Y(op, 96, Y6, Y7)

// SWEEP takes count rows at DI through the R9 steps at SI. R10 is the current column, and R11 the step.
#define SWEEP(count, each, enter, coefficients, step, leave, loop, next) \
	CMPQ CX, $count;     \
	JLT  next;           \
	MOVQ DI, R10;        \
	MOVQ SI, R11;        \
	MOVQ R9, AX;         \
	each(enter);         \
loop:                    \
	coefficients;        \
	each(step);          \
	ADDQ R8, R10;        \
	DECQ AX;             \
	JNZ  loop;           \
	each(leave);         \
	ADDQ $(8*count), DI; \
	SUBQ $count, CX

#define SWEEPS(enter, coefficients, step, leave) \
rows16:                                                                  \
	SWEEP(16, EACH16, enter, coefficients, step, leave, steps16, rows8); \
	JMP rows16;                                                          \
rows8:                                                                   \
	SWEEP(8, EACH8, enter, coefficients, step, leave, steps8, rows4);    \
rows4:                                                                   \
	SWEEP(4, EACH4, enter, coefficients, step, leave, steps4, rows2);    \
rows2:                                                                   \
	SWEEP(2, EACH2, enter, coefficients, step, leave, steps2, rows1);    \
rows1:                                                                   \
	SWEEP(1, EACH1, enter, coefficients, step, leave, steps1, done);     \
done:                                                                    \
	VZEROUPPER

#define LOAD1(mov, off, x, y, t, u, k0, k1, k2, k3, k4) mov off(R10), x
#define STORE1(mov, off, x, y, t, u, k0, k1, k2, k3, k4) mov x, off(R10)
#define LOAD2(mov, off, x, y, t, u, k0, k1, k2, k3, k4) mov off(R10), x; mov off(R10)(R8*1), y
#define STORE2(mov, off, x, y, t, u, k0, k1, k2, k3, k4) mov x, off(R10); mov y, off(R10)(R8*1)

#define ROTATE(mov, off, x, y, t, u, c, s, k2, k3, k4) \
	mov          off(R10)(R8*1), y; \
	VMULPD       s, y, t;           \
	VMULPD       c, y, y;           \
	VFMADD231PD  c, x, t;           \
	VFNMADD213PD y, s, x;           \
	mov          t, off(R10)

// func rotateAVX2(x, y unsafe.Pointer, n int, c, s float64)
// It is a sweep of one step, whose stride is the distance from x to y.
TEXT ·rotateAVX2(SB), NOSPLIT, $0-40
	MOVQ         x+0(FP), DI
	MOVQ         y+8(FP), R8
	MOVQ         n+16(FP), CX
	VBROADCASTSD c+24(FP), Y10
	VBROADCASTSD s+32(FP), Y11
	SUBQ         DI, R8
	MOVQ         $1, R9
	SWEEPS(LOAD1, NOP, ROTATE, STORE1)
	RET

#define REFLECTOR \
	VBROADCASTSD (R11), Y10;    \
	VBROADCASTSD 8(R11), Y11;   \
	VBROADCASTSD 16(R11), Y12;  \
	VMULPD       Y12, Y10, Y13; \
	VMULPD       Y12, Y11, Y14; \
	ADDQ         $24, R11

#define REFLECT(mov, off, x, y, z, sum, v1, v2, tau, tauV1, tauV2) \
	mov          off(R10)(R8*2), z; \
	VMOVAPD      x, sum;            \
	VFMADD231PD  v2, z, sum;        \
	VFMADD231PD  v1, y, sum;        \
	VFNMADD231PD tau, sum, x;       \
	mov          x, off(R10);       \
	VFNMADD231PD tauV1, sum, y;     \
	VFNMADD231PD tauV2, sum, z;     \
	VMOVAPD      y, x;              \
	VMOVAPD      z, y

// func reflectColumnsAVX2(a, r unsafe.Pointer, stride, rows, count int)
TEXT ·reflectColumnsAVX2(SB), NOSPLIT, $0-40
	MOVQ a+0(FP), DI
	MOVQ r+8(FP), SI
	MOVQ stride+16(FP), R8
	MOVQ rows+24(FP), CX
	MOVQ count+32(FP), R9
	SHLQ $3, R8
	SWEEPS(LOAD2, REFLECTOR, REFLECT, STORE2)
	RET
