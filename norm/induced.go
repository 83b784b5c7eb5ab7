package norm

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// induced brackets the norm of one matrix.
type induced struct {
	a                  *dense.Complex
	svd                dense.SVD[complex128]
	from, fromDual, to Vector
}

// lower ascends from the top singular vector and from each column and row.
func (in induced) lower() float64 {
	best := in.ascend(in.svd.V.Col(0))
	columns, rows := dense.Identity[complex128](in.a.Cols), in.a.H()
	for j := range columns.Cols {
		best = max(best, in.ascend(columns.Col(j)))
	}
	for i := range rows.Cols {
		best = max(best, in.ascend(in.from.Attain(rows.Col(i))))
	}
	return best
}

// ascend is the power method for general norms, which never lowers the ratio.
func (in induced) ascend(x []complex128) (ratio float64) {
	const maxSteps = 100
	toDual := in.to.Dual()
	for range maxSteps {
		image := in.a.MulVec(x)
		next := in.to.Norm(image) / in.from.Norm(x)
		if !(next > ratio*(1+4*dense.Eps)) {
			break
		}
		ratio, x = next, in.from.Attain(in.a.MulVecH(toDual.Attain(image)))
	}
	return ratio
}

// upper is the least of four bounds: by columns, by rows, by the spectral norm, and by terms of rank one.
func (in induced) upper() float64 {
	var rankOnes float64
	for j, sigma := range in.svd.S {
		rankOnes += sigma * in.to.Norm(in.svd.U.Col(j)) * in.fromDual.Norm(in.svd.V.Col(j))
	}
	spectral := in.svd.S[0] * stretch(in.to, in.a.Rows) * stretch(in.fromDual, in.a.Cols)
	return min(byColumns(in.a, in.to, in.fromDual), byColumns(in.a.H(), in.fromDual, in.to), spectral, rankOnes)
}

// byColumns bounds the norm through the norm of each column, and the outer norm of those.
func byColumns(a *dense.Complex, column, outer Vector) float64 {
	sizes := make([]complex128, a.Cols)
	for j := range sizes {
		sizes[j] = complex(column.Norm(a.Col(j)), 0)
	}
	if _, ok := outer.(P); ok {
		return outer.Norm(sizes)
	}
	// Another norm may depend on the phases of the entries.
	return real(dense.Dot(sizes, unitNorms(outer, a.Cols)))
}

// stretch bounds the norm v of a vector of n entries and unit Euclidean length.
func stretch(v Vector, n int) float64 {
	if p, ok := v.(P); ok {
		return math.Pow(float64(n), max(1/float64(p)-0.5, 0))
	}
	return dense.Norm(unitNorms(v, n))
}

// unitNorms returns the norm of each vector of the standard basis.
func unitNorms(v Vector, n int) []complex128 {
	norms, e := make([]complex128, n), make([]complex128, n)
	for j := range e {
		e[j] = 1
		norms[j], e[j] = complex(v.Norm(e), 0), 0
	}
	return norms
}
