//go:build !purego

package kernel

import (
	"golang.org/x/sys/cpu"
)

// active is the instruction set in use. A kernel that has no AVX-512 version runs its AVX2 one.
var active = widest()

// widest returns the widest instruction set of the processor, which has the narrower ones too.
func widest() instructionSet {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return plain
	case cpu.X86.HasAVX512F && cpu.X86.HasBMI2:
		return avx512
	}
	return avx2
}
