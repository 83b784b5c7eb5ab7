package modal

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A triangle is the upper triangular matrix D. It is diagonal but for the
// links, which join poles that could be parted only by nearly parallel vectors.
type triangle struct {
	poles []complex128
	links []link // by ascending column
}

type link struct {
	row, col int
	value    complex128
}

const (
	// Two poles are close if they are nearer than this share of the spread of all.
	closeShare = 1e-2
	// Close poles are linked if an eigenvector would otherwise grow past closeGrowth, and any two past maxGrowth.
	// The conjugate poles of a stiff spring have nearly parallel vectors too, and are best left apart.
	closeGrowth, maxGrowth = 1e3, 1e7
	// A coupling of rounding size is dropped if it would turn an eigenvector by more than this.
	maxNoiseTurn = 1e-8
)

// diagonalize finds D, and returns V and V⁻ᴴ with a·V ≈ V·D.
func (d *triangle) diagonalize(ctx context.Context, a *dense.Complex) (right, left *dense.Complex, err error) {
	if dense.AllReal(a) {
		return diagonalize(ctx, d, dense.Convert[float64](a))
	}
	return diagonalize(ctx, d, a)
}

func diagonalize[T dense.Scalar](ctx context.Context, d *triangle, a *dense.Matrix[T]) (right, left *dense.Complex, err error) {
	if dense.IsHermitian(a) {
		values, vectors, err := dense.HermitianEigen(ctx, a)
		if err != nil {
			return nil, nil, err
		}
		d.poles = dense.Convert[complex128](dense.Column(values)).Data
		right = dense.Convert[complex128](vectors)
		return right, right, nil
	}
	form, err := dense.NewSchur(ctx, a)
	if err != nil {
		return nil, nil, err
	}
	schur := form.Complex()
	d.poles = schur.Values
	u := d.eliminate(ctx, schur.T)
	right, _ = dense.MulContext(ctx, schur.Z, u)
	inverse := schur.T.SetH(schur.Z)
	if err := dense.SolveTriangular(ctx, u, dense.Upper, dense.Plain, inverse); err != nil {
		return nil, nil, err
	}
	return right, schur.Z.SetH(inverse), ctx.Err()
}

// eliminate returns the unit upper triangular U with t·U = U·D. Back substitution
// removes each coupling by an entry of U or, if that would be large, by a link.
func (d *triangle) eliminate(ctx context.Context, t *dense.Complex) *dense.Complex {
	u := dense.Identity[complex128](t.Rows)
	near, noise := closeShare*spread(d.poles), 16*dense.Eps*t.Norm()
	for j, pole := range d.poles {
		if ctx.Err() != nil {
			break
		}
		x := u.Col(j)
		copy(x, t.Col(j)[:j])
		for i := j - 1; i >= 0; i-- {
			coupling, gap := x[i], pole-d.poles[i]
			size, distance := dense.Abs1(coupling), dense.Abs1(gap)
			switch x[i] = 0; {
			case size == 0, size <= noise && size > maxNoiseTurn*distance:
			case size > maxGrowth*distance, size > closeGrowth*distance && distance < near:
				d.links = append(d.links, link{i, j, coupling})
				dense.Axpy(x[:i], -coupling, u.Col(i)[:i])
			default:
				x[i] = coupling / gap
				dense.Axpy(x[:i], x[i], t.Col(i)[:i])
			}
		}
	}
	return u
}

// spread returns the mean modulus of the poles.
func spread(poles []complex128) (mean float64) {
	for _, pole := range poles {
		mean += dense.Abs(pole) / float64(len(poles))
	}
	return mean
}

// addTimes computes sum += h·D.
func (d *triangle) addTimes(sum, h *dense.Complex) {
	for j, pole := range d.poles {
		dense.Axpy(sum.Col(j), pole, h.Col(j))
	}
	for _, l := range d.links {
		dense.Axpy(sum.Col(l.col), l.value, h.Col(l.row))
	}
}

// grow returns the row sizes·|D| + more.
func (d *triangle) grow(sizes []float64, more float64) []float64 {
	grown := make([]float64, len(sizes))
	for j, pole := range d.poles {
		grown[j] = sizes[j]*dense.Abs(pole) + more
	}
	for _, l := range d.links {
		grown[l.col] += sizes[l.row] * dense.Abs(l.value)
	}
	return grown
}

// leastGap returns the least gap by which [triangle.solve] divides at a pole: that of poles which only rounding parts.
func leastGap(pole complex128) float64 { return 64 * dense.Eps * (1 + dense.Abs(pole)) }

// solve overwrites c with (D − λᵢ)⁻¹·c, leaving out row i, which no link may touch. A pole that close to λᵢ is moved
// away by up to 2·leastGap(λᵢ).
func (d *triangle) solve(i int, c []complex128) {
	least, next := leastGap(d.poles[i]), len(d.links)-1
	for j := len(c) - 1; j >= 0; j-- {
		gap := d.poles[j] - d.poles[i]
		if dense.Abs2(gap) < least*least {
			gap = complex(least, 0)
		}
		c[j] *= dense.Times(1/dense.Abs2(gap), dense.Conjugate(gap))
		for ; next >= 0 && d.links[next].col == j; next-- {
			c[d.links[next].row] -= d.links[next].value * c[j]
		}
	}
	c[i] = 0
}
