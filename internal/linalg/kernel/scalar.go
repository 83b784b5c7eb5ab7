package kernel

import (
	"unsafe"

	"golang.org/x/exp/constraints"
)

// Scalar is a real or complex number of the one precision that the kernels have.
type Scalar interface {
	constraints.Float | constraints.Complex
	float64 | complex128
}

// Go has no real, imag or complex for type parameters. The functions below
// stand in for them, and each compiles to the plain operation on its type.

// IsComplex reports whether T is complex128.
func IsComplex[T Scalar]() bool { return unsafe.Sizeof(*new(T)) == 16 }

// Widen returns z as a complex number.
func Widen[T Scalar](z T) complex128 {
	if unsafe.Sizeof(z) == 16 {
		return *(*complex128)(unsafe.Pointer(&z))
	}
	return complex(*(*float64)(unsafe.Pointer(&z)), 0)
}

// Narrow returns z as a T, which drops its imaginary part if T is real.
func Narrow[T Scalar](z complex128) T { return *(*T)(unsafe.Pointer(&z)) }

// Floats returns a view of x in which a complex number takes two places, its real part first.
func Floats[T Scalar](x []T) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(x))), len(x)*width[T]())
}

// first returns the address of x for the assembly.
func first[T any](x []T) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(x)) }

func conj[T Scalar](z T) T {
	c := Widen(z)
	return Narrow[T](complex(real(c), -imag(c)))
}

func times[T Scalar](s float64, z T) T {
	c := Widen(z)
	return Narrow[T](complex(s*real(c), s*imag(c)))
}

// width returns the number of real numbers in a T.
func width[T Scalar]() int { return int(unsafe.Sizeof(*new(T)) / 8) }
