package input

import "gonum.org/v1/gonum/mat"

// A source is the matrix of which the user passed the adjoint. Errors speak of it, by its own name and indices.
type source struct {
	name string
	of   Matrix
}

func (s source) origin() (string, Matrix) { return s.name, s.of }

type (
	realAdjoint struct {
		mat.Transpose
		source
	}
	complexAdjoint struct {
		mat.ConjTranspose
		source
	}
	faultyAdjoint struct {
		Matrix
		source
	}
)

// Adjoint returns a view of mᴴ whose faults are reported as those of m. It calls no method of m, which may be nil.
func Adjoint(name string, m Matrix) Matrix {
	switch known := m.(type) {
	case mat.Matrix:
		return realAdjoint{mat.Transpose{Matrix: known}, source{name, m}}
	case mat.CMatrix:
		return complexAdjoint{mat.ConjTranspose{CMatrix: known}, source{name, m}}
	}
	return faultyAdjoint{m, source{name, m}}
}

// blame returns the matrix that errors about m should speak of, and whether m is its adjoint.
func blame(name string, m Matrix) (string, Matrix, bool) {
	if view, ok := m.(interface{ origin() (string, Matrix) }); ok {
		name, m = view.origin()
		return name, m, true
	}
	return name, m, false
}

// IsAdjoint reports whether m comes from [Adjoint].
func IsAdjoint(m Matrix) bool {
	_, _, adjoint := blame("", m)
	return adjoint
}
