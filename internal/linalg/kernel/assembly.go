package kernel

import "unsafe"

// These have bodies only on amd64. Elsewhere active is the constant plain, so every call is
// compiled away, and each must stand behind a comparison with active itself.
//
// Sizes are positive, and strides count entries. The callers check the bounds.

//go:noescape
func addMulAVX2(y, a, x unsafe.Pointer, stride, rows, cols int)

//go:noescape
func mulHAVX2(y, a, x unsafe.Pointer, stride, rows, cols int)

//go:noescape
func addOuterAVX2(a, x, w unsafe.Pointer, stride, rows, cols int)

//go:noescape
func eliminateAVX2(u, a, c, x, w unsafe.Pointer, stride, rows, cols int, lead, gain float64)

//go:noescape
func solveUnitAVX2(u, x unsafe.Pointer, stride, n int)

//go:noescape
func solveUnitHAVX2(u, x unsafe.Pointer, stride, n int)

//go:noescape
func addMulRealAVX2(y, a, x unsafe.Pointer, stride, rows, cols int)

//go:noescape
func mulHRealAVX2(y, a, x unsafe.Pointer, stride, rows, cols int)

//go:noescape
func addOuterRealAVX2(a, x, w unsafe.Pointer, stride, rows, cols int)

//go:noescape
func eliminateRealAVX2(u, a, c, x, w unsafe.Pointer, stride, rows, cols int, lead, gain float64)

//go:noescape
func solveUnitRealAVX2(u, x unsafe.Pointer, stride, n int)

//go:noescape
func solveUnitHRealAVX2(u, x unsafe.Pointer, stride, n int)

//go:noescape
func transposeAVX2(dst, src unsafe.Pointer, dstStride, srcStride, rows, cols int)

//go:noescape
func rotateAVX2(x, y unsafe.Pointer, n int, c, s float64)

//go:noescape
func reflectColumnsAVX2(a, r unsafe.Pointer, stride, rows, count int)

//go:noescape
func tileAVX2(c, a, b unsafe.Pointer, cStride, bStride, depth int, s float64)

//go:noescape
func dotWideAVX2(hi, lo *[4]float64, aHi, aLo, bHi, bLo []float64)

//go:noescape
func addMulAVX512(y, a, x unsafe.Pointer, stride, rows, cols int)

//go:noescape
func mulHAVX512(y, a, x unsafe.Pointer, stride, rows, cols int)

//go:noescape
func addOuterAVX512(a, x, w unsafe.Pointer, stride, rows, cols int)

//go:noescape
func eliminateAVX512(u, a, c, x, w unsafe.Pointer, stride, rows, cols int, lead, gain float64)

//go:noescape
func addMulRealAVX512(y, a, x unsafe.Pointer, stride, rows, cols int)

//go:noescape
func mulHRealAVX512(y, a, x unsafe.Pointer, stride, rows, cols int)

//go:noescape
func addOuterRealAVX512(a, x, w unsafe.Pointer, stride, rows, cols int)

//go:noescape
func tileAVX512(c, a, b unsafe.Pointer, cStride, bStride, depth int, s float64)
