//go:build !amd64 || purego

package kernel

// The constant removes every call to the functions below.
const useAVX2 = false

func addMulAVX2(y, a, x *complex128, stride, rows, cols int)                              {}
func mulHAVX2(y, a, x *complex128, stride, rows, cols int)                                {}
func addOuterAVX2(a, x, w *complex128, stride, rows, cols int)                            {}
func eliminateAVX2(u, a, c, x, w *complex128, stride, rows, cols int, lead, gain float64) {}
func solveUnitAVX2(u, x *complex128, stride, n int)                                       {}
func solveUnitHAVX2(u, x *complex128, stride, n int)                                      {}
