package radius

import (
	"math/cmplx"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/cmat"
	"github.com/ctrlradius/ctrlradius/internal/family"
	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/pencil"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/system"
)

// A plant is a scaled state-space system, and the search for the least σmin[A − λI, B].
type plant struct {
	*search
	a, b   *cmat.Dense
	isReal bool
	pencil *pencil.Pencil // nil if the context ended first
}

// newPlant scales and reduces a valid system. If λ must reach a given modulus, that counts as part of the data.
func newPlant(s *search, sys system.StateSpace, modulus float64) *plant {
	p := &plant{search: s, a: input.Copy(sys.A), b: input.Copy(sys.B)}
	size := max(cmat.JointNorm(p.a, p.b), modulus)
	scale := cmat.UnitScale(size)
	s.setScale(1/scale, size*scale, p.a.Rows)
	p.isReal = cmat.AllReal(p.a.Scale(scale), p.b.Scale(scale))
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
	// concave returns the concavity bound on a cell, and a rectangle that holds the cell's λ.
	concave func(c optimize.Cell) (float64, optimize.Rect)
}

// plane returns the chart λ = z.
func (p *plant) plane(region optimize.Rect) plantChart {
	return plantChart{
		region:     region,
		toLambda:   func(z complex128) (lambda, slope complex128) { return z, 1 },
		fromLambda: func(lambda complex128) complex128 { return lambda },
		concave: func(c optimize.Cell) (float64, optimize.Rect) {
			return pencil.RectangleBound(c.Values, real(c.Max-c.Min), imag(c.Max-c.Min)), c.Rect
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
	if isReal && z != onAxis && cmplx.Abs(z-onAxis) < 1e-4*p.Region.Radius() && p.Func(onAxis) <= p.Func(z)*(1+64*cmat.Eps)+cmat.Eps/4 {
		return onAxis
	}
	return z
}

func (p *plant) problem(c plantChart) optimize.Problem {
	lambdaAt := func(z complex128) complex128 { lambda, _ := c.toLambda(z); return lambda }
	return optimize.Problem{
		Region: c.region, Nonnegative: true,
		Func:    func(z complex128) float64 { return p.pencil.Value(lambdaAt(z)) },
		Enclose: func(z complex128, level float64) (lo, hi float64) { return p.pencil.Enclose(lambdaAt(z), level) },
		Grad: func(z complex128) (float64, complex128) {
			lambda, slope := c.toLambda(z)
			f, grad := p.pencil.Gradient(lambda)
			return f, grad * cmplx.Conj(slope)
		},
		Bound: p.bound(c),
	}
}

// bound returns the cell bound. Concavity costs nothing beyond the corners,
// but needs cells no wider than f. Where that would take many more evaluations
// than an O(n³) series costs, the series is tried too.
func (p *plant) bound(chart plantChart) func(optimize.Cell, float64) (float64, bool) {
	n := p.a.Rows
	series := sync.OnceValue(func() *family.Family {
		return family.New([]family.Block{{W: p.a, Weight: 1}, family.Shift(0, cmat.Identity(n), 1), {Col: n, W: p.b, Weight: 1}}, nil)
	})
	worthwhile := 3 * float64(n+4) // about what one series costs, in evaluations
	return func(c optimize.Cell, level float64) (float64, bool) {
		lower, cover := chart.concave(c)
		size := cover.Max - cover.Min
		if lower >= level || pencil.CornersNeeded(c.Values, real(size), imag(size), level) < worthwhile {
			return lower, false
		}
		// Concavity goes on improving below the size at which rounding limits the series.
		f := series()
		bound, _ := f.Bound(p.ctx, cover, level/f.Unit)
		return max(lower, bound*f.Unit), false
	}
}

// result returns the witness Δ = −y·yᴴ·[A − λI, B], which is exact for any unit y.
func (p *plant) result(lambda complex128, y []complex128) Result {
	z := append(p.a.MulVecH(y), p.b.MulVecH(y)...)
	cmat.Axpy(z[:len(y)], -cmplx.Conj(lambda), y)
	return p.rankOneResult(family.Witness{Value: cmat.Norm(z), Left: y, U: y, Z: z}, cmat.Times(p.unit, lambda))
}
