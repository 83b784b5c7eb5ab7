package radius

import (
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/solver/analytic"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/system"
)

// A plant is a scaled state-space system, and the search for the least σmin[A − λI, B].
type plant struct {
	*search
	a, b   *dense.Complex
	isReal bool
	pencil *pencil.Pencil // nil if the context ended first
}

// newPlant scales and reduces a valid system. If λ must reach a given modulus, that counts as part of the data.
func newPlant(s *search, sys system.StateSpace, modulus float64) *plant {
	p := &plant{search: s, a: input.Copy(sys.A), b: input.Copy(sys.B)}
	size := max(dense.JointNorm(p.a, p.b), modulus)
	scale := dense.UnitScale(size)
	s.setScale(1/scale, size*scale, p.a.Rows)
	p.isReal = dense.AllReal(p.a.Scale(scale), p.b.Scale(scale))
	var err error
	p.pencil, err = pencil.Reduce(s.ctx, p.a, p.b)
	s.fail(err)
	return p
}

// minimizers returns a rectangle that holds a minimiser.
func (p *plant) minimizers() optimize.Rect {
	if center, ok := pencil.Circular(p.a, p.b); ok {
		reach := p.a.Clone().AddDiagonal(-center).Norm()
		return optimize.Rect{Min: center, Max: center + complex(reach, 0)}
	}
	var r optimize.Rect
	r.Min, r.Max = pencil.Range(p.a)
	return upperHalf(r, p.isReal)
}

// upperHalf drops the lower half of a region if the data are real, and so f(λ̄) = f(λ).
func upperHalf(r optimize.Rect, isReal bool) optimize.Rect {
	if isReal {
		r.Min = complex(real(r.Min), 0)
	}
	return r
}

// A plantChart lays the allowed λ over a rectangle of points z.
type plantChart struct {
	region     optimize.Rect
	toLambda   func(z complex128) (lambda, slope complex128)
	fromLambda func(lambda complex128) complex128
	// concave returns the concavity bound on a cell, and the corners of a hull that holds the cell's λ.
	concave func(c optimize.Cell) (float64, [4]complex128)
}

// plane returns the chart λ = z.
func (p *plant) plane(region optimize.Rect) plantChart {
	return plantChart{
		region:     region,
		toLambda:   func(z complex128) (lambda, slope complex128) { return z, 1 },
		fromLambda: func(lambda complex128) complex128 { return lambda },
		concave: func(c optimize.Cell) (float64, [4]complex128) {
			return pencil.RectangleBound(c.Values, real(c.Max-c.Min), imag(c.Max-c.Min)), c.Corners()
		},
	}
}

// radius searches the chart and builds the witness.
func (p *plant) radius(c plantChart) (Result, error) {
	if p.pencil == nil { // any unit vector gives a witness
		lambda, _ := c.toLambda(c.region.Center())
		y := make([]complex128, p.a.Rows)
		y[0] = 1
		return p.result(lambda, y), p.err
	}
	if p.a.Rows < 20 && p.Method == nil && p.pencil.WeakestLink() > 1e-3 {
		p.Concurrent = 1 // the whole search takes about as long as waking a thread
	}
	problem := p.problem(c)
	// Branch and bound finds the basins for less than the eigenvalues cost, unless a weak link makes them narrow.
	if p.Method != nil || p.a.Rows <= 300 && p.pencil.WeakestLink() < 1e-7 {
		for _, lambda := range p.eigenvalues(p.a) {
			if imag(lambda) >= 0 || !p.isReal {
				problem.Starts = append(problem.Starts, c.fromLambda(lambda))
			}
		}
	}
	z := p.minimize(problem, whole).X
	lambda, _ := c.toLambda(preferReal(problem, z, p.isReal))
	_, y := p.pencil.Left(lambda)
	return p.result(lambda, y), p.err
}

// preferReal moves a minimiser that only rounding keeps off the real axis onto it.
func preferReal(p optimize.Problem, z complex128, isReal bool) complex128 {
	onAxis := p.Region.Clamp(complex(real(z), 0))
	if isReal && z != onAxis && cmplx.Abs(z-onAxis) < 1e-4*p.Region.Radius() && p.Func(onAxis) <= p.Func(z)*(1+64*dense.Eps)+dense.Eps/4 {
		return onAxis
	}
	return z
}

func (p *plant) problem(c plantChart) optimize.Problem {
	lambdaAt := func(z complex128) complex128 { lambda, _ := c.toLambda(z); return lambda }
	bounds := p.newBound(c)
	return optimize.Problem{
		Region: c.region, Nonnegative: true,
		Func:    func(z complex128) float64 { return p.pencil.Value(lambdaAt(z)) },
		Enclose: func(z complex128, level float64) (lo, hi float64) { return p.pencil.Enclose(lambdaAt(z), level) },
		Grad: func(z complex128) (float64, complex128) {
			lambda, slope := c.toLambda(z)
			f, grad := p.pencil.Gradient(lambda)
			bounds.note(lambda, f)
			return f, grad * cmplx.Conj(slope)
		},
		Bound: bounds.bound,
	}
}

// result returns the witness Δ = −y·yᴴ·[A − λI, B], which is exact for any unit y.
func (p *plant) result(lambda complex128, y []complex128) Result {
	z := append(p.a.MulVecH(y), p.b.MulVecH(y)...)
	dense.Axpy(z[:len(y)], -cmplx.Conj(lambda), y)
	return p.rankOneResult(analytic.Witness{Value: dense.Norm(z), Left: y, U: y, Z: z}, dense.Times(p.unit, lambda))
}
