package brammer

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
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
	point  bool
	gram   *dense.Real // block (i, j) is the product of the residuals at control points i and j
	noise  float64     // bounds the rounding error of a control form
	axes   *dense.Real // orthogonal: v = axes·diag(scales)·ṽ
	scales []float64
}

const (
	frameDegree = 2 // of f. A higher one gives fewer intervals, but each has more forms
	controls    = frameDegree + 2
	formDegree  = 2 * (controls - 1)
)

// newCurve returns the curve for the interval of the given half-width about the λ of w = [A − λI, B].
func newCurve(ctx context.Context, w *dense.Real, half, sigma float64) (*curve, error) {
	n, size := w.Rows, w.Cols
	// residual takes (f, v) to ((A − λI)ᵀf, Bᵀf − v, σf).
	residual := dense.New[float64](size+n, size)
	residual.Slice(0, size, 0, n).Copy(w.H())
	residual.Slice(n, size, n, size).AddDiagonal(-1)
	residual.Slice(size, size+n, 0, n).AddDiagonal(sigma)

	c, work := &curve{n: n, point: half == 0}, products{ctx: ctx}
	frame, err := c.whiten(ctx, residual)
	if err != nil {
		return nil, err
	}
	// Each term of f cancels, as far as f can, what the change of λ does to the residual of the one before.
	inverse := frame.Slice(0, n, 0, n)
	turn := work.of(inverse, dense.Plain, work.of(inverse, dense.Adjoint, w.ColRange(0, n))).Scale(half)
	points, moduli := dense.New[float64](size+n, controls*size), dense.New[float64](size, size)
	var before *dense.Real
	for power := range controls {
		term := work.of(residual, dense.Plain, frame)
		if power > 0 {
			term.RowRange(0, n).AddScaled(-half, before)
		}
		for i := range controls {
			points.ColRange(i*size, (i+1)*size).AddScaled(bernstein(power, i), term)
		}
		moduli.AddScaled(1, abs(frame))
		before, frame = frame.RowRange(0, n), dense.New[float64](size, size)
		if power < frameDegree {
			frame.RowRange(0, n).Copy(work.of(turn, dense.Plain, before))
		}
	}
	signed := points.Clone()
	signed.RowRange(size, size+n).Scale(-1)
	c.gram = work.of(points, dense.Adjoint, signed)

	reach := abs(residual)
	reach.Slice(0, n, 0, n).AddDiagonal(half)
	c.setNoise(points, (longestSum(reach)+controls+2)*eps/2*work.of(reach, dense.Plain, moduli).Norm())
	return c, work.err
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

// setNoise bounds the error of a control form, given that of a control point. It includes the
// errors of the products and of the Cholesky factorisation.
func (c *curve) setNoise(points *dense.Real, pointErr float64) {
	size := points.Cols / controls
	for i := range controls {
		point := points.ColRange(i*size, (i+1)*size)
		sum := point.Norm()
		c.noise = max(c.noise, pointErr*(2*point.NormBound()+pointErr)+float64(points.Rows)*eps*sum*sum)
	}
}

// order returns the control forms to check, the likeliest to fail first.
func (c *curve) order() []int {
	order := []int{formDegree / 2}
	for k := formDegree/2 - 1; k >= 0 && !c.point; k-- {
		order = append(order, k, formDegree-k)
	}
	return order
}

// form returns a quadric in v that control form k is nowhere below, whatever g is.
func (c *curve) form(ctx context.Context, k int) (convex.Quadric, error) {
	n, size := c.n, c.gram.Cols/controls
	form := dense.New[float64](size, size).AddDiagonal(-c.noise)
	for i := max(0, k-controls+1); i < min(k+1, controls); i++ {
		j := k - i
		weight := binomial(controls-1, i) * binomial(controls-1, j) / binomial(formDegree, k)
		form.AddScaled(weight, c.gram.Slice(i*size, (i+1)*size, j*size, (j+1)*size))
	}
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

// bernstein returns the coefficient i of t^power in the Bernstein basis on [−1, 1].
func bernstein(power, i int) (sum float64) {
	for ones := range power + 1 {
		sum = binomial(i, ones)*binomial(controls-1-i, power-ones) - sum
	}
	return sum / binomial(controls-1, power)
}

func binomial(n, k int) float64 {
	out := 1.0
	for i := range k {
		out = out * float64(n-i) / float64(i+1)
	}
	return out
}

// products multiplies matrices until its context ends.
type products struct {
	ctx context.Context
	err error
}

func (p *products) of(a *dense.Real, form dense.Form, b *dense.Real) *dense.Real {
	rows := a.Rows
	if form == dense.Adjoint {
		rows = a.Cols
	}
	out := dense.New[float64](rows, b.Cols)
	p.err = cmp.Or(p.err, out.AddProductContext(p.ctx, 1, a, form, b, dense.Plain))
	return out
}

func abs(a *dense.Real) *dense.Real {
	out := a.Clone()
	for i, x := range out.Data {
		out.Data[i] = math.Abs(x)
	}
	return out
}

// longestSum returns the most nonzero entries in a row of a.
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
