package dense

import (
	"context"
	"math"
	"slices"
)

// HermitianValues returns the eigenvalues, ascending, of the Hermitian matrix whose upper triangle is that of a.
func HermitianValues[T Scalar](ctx context.Context, a *Matrix[T]) ([]float64, error) {
	values, _, err := hermitian(ctx, a, false)
	return values, err
}

// HermitianEigen is [HermitianValues] with orthonormal eigenvectors, one in each column.
func HermitianEigen[T Scalar](ctx context.Context, a *Matrix[T]) (values []float64, vectors *Matrix[T], err error) {
	return hermitian(ctx, a, true)
}

func hermitian[T Scalar](ctx context.Context, a *Matrix[T], wantVectors bool) (d []float64, vectors *Matrix[T], err error) {
	upper := a
	a = upper.H()
	for j := range a.Cols {
		copy(a.Col(j), upper.Col(j)[:j])
		a.Set(j, j, FromReal[T](Re(a.At(j, j))))
	}
	if !a.IsFinite() {
		return nil, nil, ErrNotFinite
	}
	scale := UnitScale(a.Norm())
	reflectors := reduce(ctx, a.Scale(scale), 1) // a Hermitian Hessenberg matrix is tridiagonal
	d, e := make([]float64, a.Rows), make([]float64, a.Rows)
	phases := slices.Repeat([]T{1}, a.Rows) // of the diagonal similarity that makes it real
	for i := range d {
		if d[i] = Re(a.At(i, i)); i > 0 {
			e[i-1], phases[i] = Abs(a.At(i, i-1)), Phase(phases[i-1]*Phase(a.At(i, i-1)))
		}
	}
	var z rotations
	if wantVectors {
		z.Real = Identity[float64](len(d))
	}
	if err := tridiagonalQR(ctx, d, e, z); err != nil {
		return nil, nil, err
	}
	Scale(d, 1/scale)
	if wantVectors {
		vectors = withPhases(z, phases, sortedOrder(d, ascending), len(d))
		reflectors.apply(ctx, Plain, vectors, false)
	}
	slices.Sort(d)
	return d, vectors, ctx.Err()
}

// An iteration that has taken patience steps without a deflation stops guarding the relative accuracy of small
// eigenvalues, and drops what is below the rounding of the whole matrix. It gives up after maxSteps.
const patience, maxSteps = 60, 600

// tridiagonalQR overwrites d with the eigenvalues of the symmetric matrix of norm about 1 that
// has d on its diagonal and e beside it. It multiplies z, unless that is absent, by the eigenvectors.
func tridiagonalQR(ctx context.Context, d, e []float64, z rotations) error {
	for last, steps := len(d)-1, 0; last > 0; {
		floor := negligible
		if steps > patience {
			floor = Eps / 4
		}
		first := last
		for first > 0 && math.Abs(e[first-1]) > Eps/2*(math.Abs(d[first-1])+math.Abs(d[first]))+floor {
			first--
		}
		if first > 0 {
			e[first-1] = 0
		}
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case first == last:
			last, steps = last-1, 0
		case steps > maxSteps:
			return ErrNoConvergence
		default:
			tridiagonalStep(d, e, first, last, z)
			steps++
		}
	}
	return nil
}

// tridiagonalStep chases the bulge of Wilkinson's shift from row first to row last.
func tridiagonalStep(d, e []float64, first, last int, z rotations) {
	ratio := (d[last-1] - d[last]) / (2 * e[last-1])
	shift := d[last] - e[last-1]/(ratio+math.Copysign(math.Hypot(ratio, 1), ratio))
	x, bulge := d[first]-shift, e[first]
	for k := first; k < last; k++ {
		g, r := Givens(x, bulge)
		if k > first {
			e[k-1] = r
		}
		t := (d[k+1]-d[k])*g.S + 2*g.C*e[k]
		d[k], d[k+1], e[k] = d[k]+g.S*t, d[k+1]-g.S*t, g.C*t-e[k]
		if k+1 < last {
			x, bulge, e[k+1] = e[k], g.S*e[k+1], g.C*e[k+1]
		}
		z.add(g, k)
	}
}

// IsHermitian reports whether the square matrix a equals its conjugate transpose exactly.
func IsHermitian[T Scalar](a *Matrix[T]) bool {
	for j := range a.Cols {
		for i, v := range a.Col(j)[:j+1] {
			if v != Conjugate(a.At(j, i)) {
				return false
			}
		}
	}
	return true
}
