//go:build !amd64 || purego

package kernel

import "unsafe"

func widest() instructionSet { return plain }

// With that, the functions below are never called.

func addMulAVX2(y, a, x unsafe.Pointer, stride, rows, cols int)                                  {}
func mulHAVX2(y, a, x unsafe.Pointer, stride, rows, cols int)                                    {}
func addOuterAVX2(a, x, w unsafe.Pointer, stride, rows, cols int)                                {}
func eliminateAVX2(u, a, c, x, w unsafe.Pointer, stride, rows, cols int, lead, gain float64)     {}
func solveUnitAVX2(u, x unsafe.Pointer, stride, n int)                                           {}
func solveUnitHAVX2(u, x unsafe.Pointer, stride, n int)                                          {}
func addMulRealAVX2(y, a, x unsafe.Pointer, stride, rows, cols int)                              {}
func mulHRealAVX2(y, a, x unsafe.Pointer, stride, rows, cols int)                                {}
func addOuterRealAVX2(a, x, w unsafe.Pointer, stride, rows, cols int)                            {}
func eliminateRealAVX2(u, a, c, x, w unsafe.Pointer, stride, rows, cols int, lead, gain float64) {}
func solveUnitRealAVX2(u, x unsafe.Pointer, stride, n int)                                       {}
func solveUnitHRealAVX2(u, x unsafe.Pointer, stride, n int)                                      {}
func transposeAVX2(dst, src unsafe.Pointer, dstStride, srcStride, rows, cols int)                {}
func rotateAVX2(x, y unsafe.Pointer, n int, c, s float64)                                        {}
func rotateColumnsAVX2(a, r unsafe.Pointer, stride, rows, count int)                             {}
func reflectColumnsAVX2(a, r unsafe.Pointer, stride, rows, count int)                            {}
func tileAVX2(c, a, b unsafe.Pointer, cStride, bStride, depth int, s float64)                    {}
func dotWideAVX2(hi, lo *[4]float64, aHi, aLo, bHi, bLo []float64)                               {}
func addMulAVX512(y, a, x unsafe.Pointer, stride, rows, cols int)                                {}
func mulHAVX512(y, a, x unsafe.Pointer, stride, rows, cols int)                                  {}
func addOuterAVX512(a, x, w unsafe.Pointer, stride, rows, cols int)                              {}
func eliminateAVX512(u, a, c, x, w unsafe.Pointer, stride, rows, cols int, lead, gain float64)   {}
func addMulRealAVX512(y, a, x unsafe.Pointer, stride, rows, cols int)                            {}
func mulHRealAVX512(y, a, x unsafe.Pointer, stride, rows, cols int)                              {}
func addOuterRealAVX512(a, x, w unsafe.Pointer, stride, rows, cols int)                          {}
func tileAVX512(c, a, b unsafe.Pointer, cStride, bStride, depth int, s float64)                  {}
