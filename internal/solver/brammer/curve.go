package brammer

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/eigenspace"
)

// A curve reduces "φ ≥ σ on an interval" to a few claims that a quadric is not negative on the allowed cone.
// The claim is that, for every f and every multiple v of an allowed w,
//
//	‖(A − λI)ᵀf‖² + ‖Bᵀf − v‖² − σ²·‖f‖² ≥ 0.
//
// Write f as a polynomial in λ, linear in v and a free vector g. The left side is then a polynomial in λ too, and
// so is a mean of its Bernstein coefficients, the control forms. If each is positive definite in g, then g
// reaches every f, and can be eliminated. The polynomial follows the singular vectors as they turn with λ, so that
// intervals stay long where φ is tiny and flat. Any polynomial would be valid, so its own errors do no harm.
type curve struct {
	n      int
	points []*dense.Real // the Bernstein coefficients of the residual ((A − λI)ᵀf, Bᵀf − v, σf), as maps of (g, ṽ)
	noise  float64       // bounds the rounding error of a control form
	axes   *dense.Real   // orthogonal: v = axes·diag(scales)·ṽ
	scales []float64
}

// frameDegree is that of f. At 1 a satellite needs ten times the intervals, and a higher one has more forms on each.
const frameDegree = 2

// newCurve returns the curve for the interval of the given half-width about the λ of w = [A − λI, B].
func newCurve(ctx context.Context, w *dense.Real, half, sigma float64) (*curve, error) {
	n, size := w.Rows, w.Cols
	residual := dense.New[float64](size+n, size) // as a map of (f, v), at the middle
	residual.Slice(0, size, 0, n).Copy(w.H())
	residual.Slice(n, size, n, size).AddDiagonal(-1)
	residual.Slice(size, size+n, 0, n).AddDiagonal(sigma)

	c := &curve{n: n}
	frame, err := c.whiten(ctx, residual)
	if err != nil {
		return nil, err
	}
	// Each term of f cancels, as far as f can, what the change of λ does to the residual of the one before.
	inverse, moduli := frame.Slice(0, n, 0, n), dense.Moduli(frame)
	terms, f := []*dense.Real{eigenspace.Mul(ctx, residual, frame)}, frame.RowRange(0, n)
	for power := 1; half > 0 && power <= frameDegree+1; power++ {
		term := dense.New[float64](size+n, size)
		term.RowRange(0, n).AddScaled(-half, f)
		if power <= frameDegree {
			f = eigenspace.Mul(ctx, inverse, eigenspace.MulH(ctx, terms[0].Slice(0, n, 0, n), f)).Scale(half)
			term.AddScaled(1, eigenspace.Mul(ctx, residual.ColRange(0, n), f))
			moduli.RowRange(0, n).AddScaled(1, dense.Moduli(f))
		}
		terms = append(terms, term)
	}
	sizes := dense.Moduli(residual)
	sizes.Slice(0, n, 0, n).AddDiagonal(half)
	c.setPoints(terms, (longestSum(sizes)+frameDegree+4)*eps/2*eigenspace.Mul(ctx, sizes, moduli).Norm())
	return c, ctx.Err()
}

// whiten returns coordinates (g, ṽ) for (f, v) in which the residual is about as long as its argument.
func (c *curve) whiten(ctx context.Context, residual *dense.Real) (*dense.Real, error) {
	var qr dense.QR[float64]
	if err := qr.FactorContext(ctx, residual.Clone(), math.SmallestNonzeroFloat64); err != nil {
		return nil, err
	}
	frame := qr.R.Inverse()
	ofV := frame.ColRange(c.n, frame.Cols)
	svd, err := dense.ThinSVD(ctx, ofV.RowRange(c.n, frame.Rows))
	if err != nil {
		return nil, err
	}
	c.axes, c.scales = svd.U, svd.S
	ofV.Copy(dense.Mul(ofV, svd.V))
	for j, scale := range svd.S {
		v := ofV.Col(j)[c.n:]
		copy(v, svd.U.Col(j))
		dense.Scale(v, scale)
	}
	return frame, nil
}

// setPoints takes the coefficients of the residual as a polynomial on [−1, 1], and a bound on the sum of their errors.
func (c *curve) setPoints(terms []*dense.Real, err float64) {
	for i := range terms {
		point := dense.New[float64](terms[0].Rows, terms[0].Cols)
		for power, term := range terms {
			point.AddScaled(bernstein(len(terms)-1, power, i), term)
		}
		products := float64(point.Rows) * eps * point.Norm() * point.Norm() // and the Cholesky factorisation
		c.points, c.noise = append(c.points, point), max(c.noise, err*(2*point.NormBound()+err)+products)
	}
}

// degree returns that of the form in λ, which is 0 on a single point.
func (c *curve) degree() int { return 2 * (len(c.points) - 1) }

// form returns a quadric in v that control form k is nowhere below, whatever g is.
func (c *curve) form(ctx context.Context, k int) (convex.Quadric, error) {
	n, size, last := c.n, c.points[0].Cols, len(c.points)-1
	half := dense.New[float64](size, size)
	for i := max(0, k-last); 2*i <= k; i++ {
		p, q := c.points[i], c.points[k-i]
		weight := binomial(last, i) * binomial(last, k-i) / binomial(2*last, k)
		if p == q {
			weight /= 2
		}
		if err := cmp.Or(
			half.AddProductContext(ctx, weight, p.RowRange(0, size), dense.Adjoint, q.RowRange(0, size), dense.Plain),
			half.AddProductContext(ctx, -weight, p.RowRange(size, size+n), dense.Adjoint, q.RowRange(size, size+n), dense.Plain),
		); err != nil {
			return convex.Quadric{}, err
		}
	}
	form := half.H().AddScaled(1, half).AddDiagonal(-c.noise)
	free, mixed, rest := form.Slice(0, n, 0, n), form.Slice(0, n, n, size), form.Slice(n, size, n, size)
	if err := dense.Cholesky(ctx, free); err != nil {
		return convex.Quadric{}, err
	}
	if err := dense.SolveTriangular(ctx, free, dense.Upper, dense.Adjoint, mixed); err != nil {
		return convex.Quadric{}, err
	}
	rest.AddProduct(-1, mixed, dense.Adjoint, mixed, dense.Plain).AddDiagonal(-float64(n) * eps * mixed.Norm() * mixed.Norm())
	return convex.NewQuadric(ctx, c.axes, c.scales, rest)
}

// bernstein returns coefficient i of t^power in the Bernstein basis of the given degree on [−1, 1].
func bernstein(degree, power, i int) (sum float64) {
	for ones := range power + 1 {
		sum = binomial(i, ones)*binomial(degree-i, power-ones) - sum
	}
	return sum / binomial(degree, power)
}

func binomial(n, k int) float64 {
	out := 1.0
	for i := range k {
		out = out * float64(n-i) / float64(i+1)
	}
	return out
}

// longestSum returns the most nonzero entries in a row of a. Zeros add no rounding, which heavy vehicles need.
func longestSum(a *dense.Real) float64 {
	counts := make([]float64, a.Rows)
	for j := range a.Cols {
		for i, x := range a.Col(j) {
			if x != 0 {
				counts[i]++
			}
		}
	}
	return slices.Max(counts)
}
