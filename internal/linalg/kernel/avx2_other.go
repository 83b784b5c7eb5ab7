//go:build !amd64 || purego

package kernel

import "unsafe"

// The constant removes every call to the functions below.
const useAVX2 = false

func addMulAVX2(y, a, x unsafe.Pointer, stride, rows, cols int)                              {}
func mulHAVX2(y, a, x unsafe.Pointer, stride, rows, cols int)                                {}
func addOuterAVX2(a, x, w unsafe.Pointer, stride, rows, cols int)                            {}
func eliminateAVX2(u, a, c, x, w unsafe.Pointer, stride, rows, cols int, lead, gain float64) {}
func solveUnitAVX2(u, x unsafe.Pointer, stride, n int)                                       {}
func solveUnitHAVX2(u, x unsafe.Pointer, stride, n int)                                      {}
