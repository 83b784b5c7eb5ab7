package system

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/pattern"
)

// An Uncertainty lets the n×(n+m) matrix [A B] of a [StateSpace] change by
//
//	Σ tⱼ·Mⱼ
//
// for real tⱼ. The stated errors are |tⱼ| ≤ 1.
//
// It holds copies of the matrices it was made from and never changes. Any fault in them shows when it
// is used with a system, and so does an uncertainty that lets no entry move, such as the zero value.
type Uncertainty pattern.Bounds

// EntryBounds returns the uncertainty in which entry (i, j) of [A B] is within ±r[i, j], by itself.
// A bound of 0 keeps the entry fixed, and none may be negative. The parameters are the other entries, row by row.
func EntryBounds(r mat.Matrix) Uncertainty { return Uncertainty(pattern.EntryBounds(r)) }

// ParameterBounds returns the uncertainty with one parameter for each m[j], which is
// the change of [A B] when that parameter is off by its stated error.
func ParameterBounds(m ...mat.Matrix) Uncertainty { return Uncertainty(pattern.ParameterBounds(m)) }
