package dense

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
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
	a = a.H()
	for j := range a.Cols {
		clear(a.Col(j)[:j])
	}
	if !a.IsFinite() {
		return nil, nil, ErrNotFinite
	}
	scale := UnitScale(a.Norm())
	d, below, reflectors := tridiagonalize(ctx, a.Scale(scale))
	e := make([]float64, len(below))
	for i, v := range below {
		e[i] = Abs(v)
	}
	var z *Real
	if wantVectors {
		z = Identity[float64](len(d))
	}
	if err := tridiagonalQR(ctx, d, e, z); err != nil {
		return nil, nil, err
	}
	Scale(d, 1/scale)
	if wantVectors {
		phases := make([]T, len(d)) // of the diagonal similarity that makes the tridiagonal matrix real
		for i := range phases {
			if phases[i] = 1; i > 0 {
				phases[i] = Phase(phases[i-1] * Phase(below[i-1]))
			}
		}
		vectors = withPhases(z, phases, len(d))
		reflectors.apply(ctx, Plain, vectors)
	}
	return d, vectors, ctx.Err()
}

// withPhases returns diag(phases)·z, filled up with zeros to the given number of rows.
func withPhases[T Scalar](z *Real, phases []T, rows int) *Matrix[T] {
	out := New[T](rows, z.Cols)
	for j := range z.Cols {
		column := out.Col(j)
		for i, v := range z.Col(j) {
			column[i] = Times(v, phases[i])
		}
	}
	return out
}

// tridiagonalize reduces the Hermitian matrix in the lower triangle of a, and returns the diagonal and the entries below it.
func tridiagonalize[T Scalar](ctx context.Context, a *Matrix[T]) (d []float64, below []T, s sequence[T]) {
	n := a.Rows
	d, below, s = make([]float64, n), make([]T, n), make(sequence[T], 0, n)
	work := make([]T, n)
	for j := 0; j < n-1 && !interrupted(ctx, j); j++ {
		h, image := Reflect(a.Col(j)[j+1:], 0)
		s, below[j] = append(s, h), image
		if h.Tau == 0 {
			continue
		}
		// H·A·H = A − v·wᴴ − w·vᴴ
		rest, v, w := a.Slice(j+1, n, j+1, n), h.V, Zeros(work, n-j-1)
		for k := range v {
			column := rest.Col(k)
			w[k] += Times(Re(column[k]), v[k]) + Dot(column[k+1:], v[k+1:])
			Axpy(w[k+1:], v[k], column[k+1:])
		}
		Scale(w, h.Tau)
		Axpy(w, FromReal[T](-h.Tau/2*Re(Dot(v, w))), v)
		for k := range v {
			Axpy(rest.Col(k)[k:], -Conjugate(w[k]), v[k:])
			Axpy(rest.Col(k)[k:], -Conjugate(v[k]), w[k:])
		}
	}
	for j := range d {
		d[j] = Re(a.At(j, j))
	}
	return d, below, s
}

// An iteration that has taken patience steps without a deflation stops guarding the relative accuracy of small
// eigenvalues, and drops what is below the rounding of the whole matrix. It gives up after maxSteps.
const patience, maxSteps = 60, 600

// tridiagonalQR overwrites d with the eigenvalues, ascending, of the symmetric matrix of norm about 1 that
// has d on its diagonal and e beside it. It multiplies z, unless that is nil, by the eigenvectors.
func tridiagonalQR(ctx context.Context, d, e []float64, z *Real) error {
	for last, steps, total := len(d)-1, 0, 0; last > 0; total++ {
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
		case interrupted(ctx, total):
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
	sortColumns(d, ascending, z)
	return nil
}

// tridiagonalStep chases the bulge of Wilkinson's shift from row first to row last.
func tridiagonalStep(d, e []float64, first, last int, z *Real) {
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
		if z != nil {
			kernel.Rotate(z.Col(k), z.Col(k+1), kernel.Rotation(g))
		}
	}
}
