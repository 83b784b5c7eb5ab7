//go:build !purego

package kernel

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// Sizes are positive, and even for the two solves.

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
