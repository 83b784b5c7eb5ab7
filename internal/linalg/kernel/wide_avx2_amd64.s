//go:build !purego

#include "textflag.h"

// func dotWideAVX2(hi, lo *[4]float64, aHi, aLo, bHi, bLo []float64)
TEXT ·dotWideAVX2(SB), NOSPLIT, $0-112
	MOVQ aHi_base+16(FP), SI
	MOVQ aHi_len+24(FP), CX
	MOVQ aLo_base+40(FP), DI
	MOVQ bHi_base+64(FP), R8
	MOVQ bLo_base+88(FP), R9
	XORQ AX, AX
	VXORPD Y0, Y0, Y0 // sum.hi
	VXORPD Y1, Y1, Y1 // sum.lo

loop:
	VMOVUPD     (SI)(AX*8), Y2
	VMOVUPD     (R8)(AX*8), Y3
	VMULPD      Y2, Y3, Y4         // p.hi
	VMOVAPD     Y4, Y5
	VFMSUB231PD Y2, Y3, Y5         // p.lo
	VFMADD231PD (R9)(AX*8), Y2, Y5 // + a.hi·b.lo
	VFMADD231PD (DI)(AX*8), Y3, Y5 // + a.lo·b.hi

	VADDPD  Y4, Y0, Y6 // s.hi
	VSUBPD  Y0, Y6, Y7 // v = s.hi − sum.hi
	VSUBPD  Y7, Y6, Y8
	VSUBPD  Y8, Y0, Y8 // sum.hi − (s.hi − v)
	VSUBPD  Y7, Y4, Y7 // p.hi − v
	VADDPD  Y7, Y8, Y8 // s.lo
	VADDPD  Y5, Y8, Y8
	VADDPD  Y8, Y1, Y1
	VMOVAPD Y6, Y0

	ADDQ $4, AX
	CMPQ AX, CX
	JLT  loop

	MOVQ    hi+0(FP), SI
	MOVQ    lo+8(FP), DI
	VMOVUPD Y0, (SI)
	VMOVUPD Y1, (DI)
	VZEROUPPER
	RET
