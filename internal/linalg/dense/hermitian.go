package dense

import (
	"context"
	"math"
	"slices"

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
	d, below, reflectors := tridiagonalize(ctx, a.Scale(scale))
	e := make([]float64, len(below))
	for i, v := range below {
		e[i] = Abs(v)
	}
	var z *rotations
	if wantVectors {
		z = newRotations(len(d))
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
		vectors = withPhases(ctx, z, phases, sortedOrder(d, ascending), len(d))
		reflectors.apply(ctx, Plain, vectors, false)
	}
	slices.Sort(d)
	return d, vectors, ctx.Err()
}

// tridiagonalize reduces the Hermitian matrix a, and returns the diagonal and the entries below it.
//
// A reflector changes A by −v·wᴴ − w·vᴴ, where w comes from A·v. That change waits for the pass that forms the next
// such product, so each step reads the matrix once. The pass takes a few columns at a time, from their diagonal block down.
func tridiagonalize[T Scalar](ctx context.Context, a *Matrix[T]) (d []float64, below []T, s Reflectors[T]) {
	const group = 8
	n := a.Rows
	d, s = make([]float64, n), make(Reflectors[T], 0, n)
	work := make([]T, 4*n)
	below, v, w, product := work[:n], work[n:], work[2*n:3*n], work[3*n:] // v runs on into w, as the columns of a matrix
	waiting := false
	update := func(top, end int) {
		for k := top; k < end && waiting; k++ {
			kernel.AddMul(a.Col(k)[top:], v[top:], n, []T{-Conjugate(w[k]), -Conjugate(v[k])})
		}
	}
	for j := 0; j < n && ctx.Err() == nil; j++ {
		update(j, j+1)
		if d[j] = Re(a.At(j, j)); j == n-1 {
			break
		}
		h, image := Reflect(a.Col(j)[j+1:], 0)
		s, below[j] = append(s, h), image
		next := a.Col(j) // holds h.V from row j+1 on
		clear(product)
		for top, end := j+1, 0; top < n; top = end {
			end = min(top/group*group+group, n)
			if update(top, end); h.Tau != 0 {
				var dots [group]T
				kernel.MulH(dots[:end-top], a.Data[top+top*a.Stride:], a.Stride, next[top:])
				Axpy(product[top:end], 1, dots[:end-top])
				kernel.AddMul(product[end:], a.Data[end+top*a.Stride:], a.Stride, next[top:end])
			}
		}
		copy(v[j+1:], h.V)
		copy(w, product)
		Scale(w[j+1:], h.Tau)
		Axpy(w[j+1:], FromReal[T](-h.Tau/2*Re(Dot(h.V, w[j+1:]))), h.V)
		waiting = h.Tau != 0
	}
	return d, below, s
}

// An iteration that has taken patience steps without a deflation stops guarding the relative accuracy of small
// eigenvalues, and drops what is below the rounding of the whole matrix. It gives up after maxSteps.
const patience, maxSteps = 60, 600

// tridiagonalQR overwrites d with the eigenvalues of the symmetric matrix of norm about 1 that
// has d on its diagonal and e beside it. It multiplies z, unless that is nil, by the eigenvectors.
func tridiagonalQR(ctx context.Context, d, e []float64, z *rotations) error {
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
			z.begin(ctx, first)
			tridiagonalStep(d, e, first, last, z)
			steps++
		}
	}
	return nil
}

// tridiagonalStep chases the bulge of Wilkinson's shift from row first to row last.
func tridiagonalStep(d, e []float64, first, last int, z *rotations) {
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
		z.add(g)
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
