package mu

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Scaling holds log τ and asinh g for each term.
type Scaling []struct{ tau, g coordinate }

// A coordinate follows a fixed-point iteration. Where singular values meet, full steps would swing
// to and fro, so the damping rises when the direction turns and falls while it holds.
type coordinate struct{ value, damping, last float64 }

// move takes a step of at most stride, and stays within ±limit.
func (c *coordinate) move(step, stride, limit float64) {
	if c.damping *= 0.7; step*c.last < 0 {
		c.damping = min(3*c.damping+1, 64)
	}
	c.value, c.last = min(max(c.value+min(max(step, -stride), stride)/(1+c.damping), -limit), limit), step
}

// A Test is the outcome of the bound on one box.
type Test struct {
	// Sigma is σmin(P^−½·W·Q^−½) less its rounding error. The box is clear if that exceeds 1.
	Sigma float64
	// Width and Shift are the derivatives of −log Sigma by the half-width and by the middle of each side.
	// Where Width exceeds |Shift|, the bound gives away the difference.
	Width, Shift []float64
	// Next is a scaling that should do better.
	Next Scaling
}

// Test tries the bound on the box lo ≤ s ≤ hi. A nil scaling is a first guess. floor is the square of the
// relative error that is granted to every column, which keeps Q regular where a column is fixed.
func (f *Family) Test(ctx context.Context, lo, hi []float64, scaling Scaling, floor float64) Test {
	n, width := f.Base.Rows, f.Base.Cols
	out := Test{Width: make([]float64, f.count), Shift: make([]float64, f.count), Next: make(Scaling, len(f.terms))}
	copy(out.Next, scaling)
	w, p, q := f.Base.Clone(), dense.New[float64](n, n), dense.New[float64](width, width)
	discs := make([]struct{ radius, cosh, tau, reach float64 }, len(f.terms))
	for k, t := range f.terms {
		from, to, d := lo[t.parameter], hi[t.parameter], &discs[k]
		g, largest := math.Sinh(out.Next[k].g.value), max(-from, to, tiny)
		half := (to-from)/2 + 2*dense.Eps*largest
		d.cosh, d.tau = math.Sqrt(1+g*g), math.Exp(out.Next[k].tau.value)
		d.radius, d.reach = half*d.cosh, largest+2*half*d.cosh
		addOuter(w, t.phase*complex((from+to)/2, g*half), t.u, t.v)
		addOuter(p, d.radius*d.tau, t.u, t.u)
		addOuter(q, d.radius/d.tau, t.v, t.v)
	}
	left, rowNorms, leftCondition := whiten(ctx, p)
	for j := range width {
		for i, x := range w.Col(j) {
			q.Data[j+j*width] += floor * dense.Abs2(x) * rowNorms[i] * rowNorms[i]
		}
	}
	right, colNorms, rightCondition := whiten(ctx, q)
	svd, err := dense.ThinSVD(ctx, dense.MulH(left, dense.Mul(w, right)))
	if err != nil || !(svd.S[n-1] > 0) {
		return out
	}

	// Every error in forming and factorising Yᵀ·W·Z is a few ε times Σ ‖row i of Y‖·(terms of Wᵢⱼ)·‖row j of Z‖.
	size := floats.Dot(rowNorms, dense.Moduli(f.Base).MulVec(colNorms))
	for k, t := range f.terms {
		size += discs[k].reach * weighted(t.u, rowNorms) * weighted(t.v, colNorms)
	}
	rounding := float64(4*width+f.count) * dense.Eps
	least := svd.S[n-1]
	out.Sigma = (least - rounding*size) / (1 + (rounding+float64(len(f.terms))*dense.Eps)*(leftCondition+rightCondition))

	// The derivatives are those of a smooth minimum, in which singular value i has a weight of σᵢ⁻³².
	weights := make([]float64, n)
	for i, sigma := range svd.S {
		weights[i] = math.Pow(least/sigma, 32)
	}
	floats.Scale(1/floats.Sum(weights), weights)
	first := max(slices.IndexFunc(weights, func(weight float64) bool { return weight > 1e-12 }), 0)
	ys, xs := dense.Mul(left, svd.U.ColRange(first, n)), dense.Mul(right, svd.V.ColRange(first, n))
	for k, t := range f.terms {
		var (
			d, next  = discs[k], &out.Next[k]
			byU, byV float64    // the shares of the term in yᴴPy and xᴴQx, over its radius
			slope    complex128 // of log σ by its centre
		)
		for i, weight := range weights[first:] {
			a, b := dot(t.u, ys.Col(i)), dot(t.v, xs.Col(i))
			byU += weight * d.tau * dense.Abs2(a)
			byV += weight / d.tau * dense.Abs2(b)
			slope += dense.Times(weight/svd.S[first+i], cmplx.Conj(a)*b*t.phase)
		}
		mean := (byU + byV) / 2
		out.Width[t.parameter] += mean / d.cosh
		out.Shift[t.parameter] -= real(slope)
		// The best τ makes the two shares equal, and the best g/√(1 + g²) is −Im slope/mean. A term with
		// next to no share stays as it is, or its τ would run off and swamp the matrix.
		idle := 1e-3 / float64(len(f.terms)) / d.radius
		next.tau.move(math.Log((byV+idle)/(byU+idle))/2, 3, 100)
		next.g.move((-imag(slope)-math.Tanh(next.g.value)*mean)/(mean+idle)*d.cosh*d.cosh, 1, 3)
	}
	return out
}

// tiny keeps a side or a column that is zero from making P or Q singular.
const tiny = 1e-100

// whiten returns a Y with ‖Yᵀ·p·Y‖ ≤ 1 + a few ε·condition, and the norms of its rows. It overwrites p.
// If it fails Y is not finite.
func whiten(ctx context.Context, p *dense.Real) (y *dense.Complex, rowNorms []float64, condition float64) {
	const ridge = 0x1p-26 // relative to the diagonal, which keeps the condition below n²/ridge
	inverse, roots := dense.Identity[float64](p.Rows), make([]float64, p.Rows)
	for i := range p.Rows {
		p.Set(i, i, p.At(i, i)*(1+ridge)+tiny*tiny)
		roots[i] = math.Sqrt(p.At(i, i))
	}
	if dense.Cholesky(ctx, p) != nil || dense.SolveTriangular(ctx, p, dense.Upper, dense.Plain, inverse) != nil {
		inverse.Scale(math.NaN())
	}
	rows := inverse.H()
	for i := range p.Rows {
		rowNorms = append(rowNorms, dense.Norm(rows.Col(i)))
	}
	condition = floats.Dot(roots, rowNorms)
	return dense.Convert[complex128](inverse), rowNorms, condition * condition
}
