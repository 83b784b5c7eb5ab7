//go:build !purego

#include "textflag.h"

// Each column of a tile is three registers. SI walks the sliver, DX the columns of B, and DI those of C.

#define START(xor, p, q, r) \
	xor        p, p, p;  \
	xor        q, q, q;  \
	xor        r, r, r;  \
	PREFETCHT0 (AX);     \
	PREFETCHT0 64(AX);   \
	PREFETCHT0 (AX)(BX*1); \
	ADDQ       R8, AX

#define COLUMN(mem, a0, a1, a2, b, p, q, r) \
	VBROADCASTSD mem, b;   \
	VFMADD231PD  a0, b, p; \
	VFMADD231PD  a1, b, q; \
	VFMADD231PD  a2, b, r

#define FINISH(bytes, s, p, q, r) \
	VFMADD213PD (DI), s, p;          \
	VFMADD213PD bytes(DI), s, q;     \
	VFMADD213PD (2*bytes)(DI), s, r; \
	VMOVUPD     p, (DI);             \
	VMOVUPD     q, bytes(DI);        \
	VMOVUPD     r, (2*bytes)(DI);    \
	ADDQ        R8, DI

#define STEP_AVX2(k) \
	VMOVUPD (96*k)(SI), Y12;                                \
	VMOVUPD (96*k+32)(SI), Y13;                             \
	VMOVUPD (96*k+64)(SI), Y14;                             \
	COLUMN((8*k)(DX), Y12, Y13, Y14, Y15, Y0, Y1, Y2);       \
	COLUMN((8*k)(DX)(R9*1), Y12, Y13, Y14, Y15, Y3, Y4, Y5); \
	COLUMN((8*k)(DX)(R9*2), Y12, Y13, Y14, Y15, Y6, Y7, Y8); \
	COLUMN((8*k)(DX)(R10*1), Y12, Y13, Y14, Y15, Y9, Y10, Y11)

// func tileAVX2(c, a, b unsafe.Pointer, cStride, bStride, depth int, s float64)
// The tile is 12×4.
TEXT ·tileAVX2(SB), NOSPLIT, $0-56
	MOVQ c+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ cStride+24(FP), R8
	MOVQ bStride+32(FP), R9
	MOVQ depth+40(FP), CX
	SHLQ $3, R8
	SHLQ $3, R9
	LEAQ (R9)(R9*2), R10
	MOVQ DI, AX
	MOVQ $88, BX
	START(VXORPD, Y0, Y1, Y2)
	START(VXORPD, Y3, Y4, Y5)
	START(VXORPD, Y6, Y7, Y8)
	START(VXORPD, Y9, Y10, Y11)
	SUBQ $4, CX
	JLT  rest
	PCALIGN $32

steps4:
	STEP_AVX2(0)
	STEP_AVX2(1)
	STEP_AVX2(2)
	STEP_AVX2(3)
	ADDQ $(4*96), SI
	ADDQ $(4*8), DX
	SUBQ $4, CX
	JGE  steps4

rest:
	ADDQ $4, CX
	JZ   finish

steps1:
	STEP_AVX2(0)
	ADDQ $96, SI
	ADDQ $8, DX
	DECQ CX
	JNZ  steps1

finish:
	VBROADCASTSD s+48(FP), Y15
	FINISH(32, Y15, Y0, Y1, Y2)
	FINISH(32, Y15, Y3, Y4, Y5)
	FINISH(32, Y15, Y6, Y7, Y8)
	FINISH(32, Y15, Y9, Y10, Y11)
	VZEROUPPER
	RET

// func tileAVX512(c, a, b unsafe.Pointer, cStride, bStride, depth int, s float64)
// The tile is 24×8. R11 walks the last four columns of B.
TEXT ·tileAVX512(SB), NOSPLIT, $0-56
	MOVQ c+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ cStride+24(FP), R8
	MOVQ bStride+32(FP), R9
	MOVQ depth+40(FP), CX
	SHLQ $3, R8
	SHLQ $3, R9
	LEAQ (R9)(R9*2), R10
	LEAQ (DX)(R9*4), R11
	MOVQ DI, AX
	MOVQ $160, BX
	START(VPXORQ, Z0, Z1, Z2)
	START(VPXORQ, Z3, Z4, Z5)
	START(VPXORQ, Z6, Z7, Z8)
	START(VPXORQ, Z9, Z10, Z11)
	START(VPXORQ, Z12, Z13, Z14)
	START(VPXORQ, Z15, Z16, Z17)
	START(VPXORQ, Z18, Z19, Z20)
	START(VPXORQ, Z21, Z22, Z23)
	PCALIGN $32

step:
	VMOVUPD (SI), Z24
	VMOVUPD 64(SI), Z25
	VMOVUPD 128(SI), Z26
	COLUMN((DX), Z24, Z25, Z26, Z27, Z0, Z1, Z2)
	COLUMN((DX)(R9*1), Z24, Z25, Z26, Z28, Z3, Z4, Z5)
	COLUMN((DX)(R9*2), Z24, Z25, Z26, Z27, Z6, Z7, Z8)
	COLUMN((DX)(R10*1), Z24, Z25, Z26, Z28, Z9, Z10, Z11)
	COLUMN((R11), Z24, Z25, Z26, Z27, Z12, Z13, Z14)
	COLUMN((R11)(R9*1), Z24, Z25, Z26, Z28, Z15, Z16, Z17)
	COLUMN((R11)(R9*2), Z24, Z25, Z26, Z27, Z18, Z19, Z20)
	COLUMN((R11)(R10*1), Z24, Z25, Z26, Z28, Z21, Z22, Z23)
	ADDQ    $192, SI
	ADDQ    $8, DX
	ADDQ    $8, R11
	DECQ    CX
	JNZ     step

	VBROADCASTSD s+48(FP), Z27
	FINISH(64, Z27, Z0, Z1, Z2)
	FINISH(64, Z27, Z3, Z4, Z5)
	FINISH(64, Z27, Z6, Z7, Z8)
	FINISH(64, Z27, Z9, Z10, Z11)
	FINISH(64, Z27, Z12, Z13, Z14)
	FINISH(64, Z27, Z15, Z16, Z17)
	FINISH(64, Z27, Z18, Z19, Z20)
	FINISH(64, Z27, Z21, Z22, Z23)
	VZEROUPPER
	RET
