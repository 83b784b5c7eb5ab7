package realmode

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/statespace"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// Radius returns the radius of the real system (a, b) under real perturbations. It overwrites a and b.
func Radius(s *search.Search, a, b *dense.Complex) search.RealResult {
	relaxed := statespace.New(s, a, b, 0)
	w := &witnesses{a: dense.Convert[float64](a), b: dense.Convert[float64](b), allowed: s.Region().Scaled(s.Unit())}
	// Every region holds the real mode whose modulus is least in it, and any vector gives a witness.
	nearest := cmplx.Abs(w.allowed.Project(0))
	first := make([]float64, a.Rows)
	first[0] = 1
	w.offerLine(first, real(w.allowed.Project(complex(nearest, 0))))
	if !s.Over() {
		p, err := newPlant(s.Context(), w.a, w.b)
		if s.Fail(err); err == nil {
			p.search(s, relaxed, w)
		}
	}
	return w.best.result(s)
}

// search finds the cheapest real mode or complex pair to lose, and offers its witnesses.
func (p *plant) search(s *search.Search, relaxed *statespace.Plant, w *witnesses) {
	o := &objective{
		plant: p, relaxed: relaxed.Chart(), modes: relaxed.Expand(),
		allowed: w.allowed, foreign: s.ForeignMethod(), best: math.Inf(1),
	}
	chart := o.chart()
	chart.Problem.Starts = starts(s, relaxed)
	// If the complex radius has a minimiser on the real axis, so has this one.
	if len(w.allowed.Edges()) > 0 && imag(chart.Problem.Region.Max) > 0 {
		// The lost mode is an eigenvalue of A + ΔA, and so within ‖ΔA‖ of the numerical range.
		lo, hi := pencil.Range(relaxed.A)
		margin := complex(w.best.norm, w.best.norm)
		chart.Problem.Region = search.UpperHalf(optimize.Rect{Min: lo - margin, Max: hi + margin}, true)
	}

	witnessed := cmplx.NaN()
	witness := func() {
		if z := s.FoundOr(chart).Z; z != witnessed && p.ctx.Err() == nil {
			witnessed = z
			_, y := relaxed.Pencil.Left(complex(real(z), 0))
			if w.offerLine(axes(y).Col(0), real(z)); imag(z) > 0 && p.n > 1 {
				skew, _ := o.skew(z)
				p.offerPairs(w, z, skew)
			}
		}
	}
	s.Scout(chart)
	if p.ctx.Done() != nil { // there may be no time later
		witness()
	}
	// A witness under the rounding floor leaves nothing to prove, and f, which is noise there, may never confirm it.
	if s.Offer(w.best.norm); s.Level() > 0 {
		o.relaxed.Problem.Grad(s.FoundOr(chart).Z) // the complex bounds build on the lowest point that they have seen
		p.cover(s, chart)
	}
	witness()
}

// cover proves what it can. Where f is almost level over a wide area, the full proof
// outlasts the default budget and has little to show for it, and wider brackets are tried instead.
func (p *plant) cover(s *search.Search, chart *search.Chart) {
	budget := 4000 + 2000*p.n // most plants need a fifth of it
	pass := func() {
		s.Cover(search.Everything, chart)
		chart.Problem.Starts = []complex128{s.FoundOr(chart).Z}
	}
	if s.Within(budget, pass) {
		return
	}
	for _, relTol := range []float64{0.5, 0.1, 0.01} {
		if !s.Within(budget/5, func() { s.Roughly(relTol, pass) }) {
			return
		}
	}
}

// result ends the search with w.
func (w witness) result(s *search.Search) search.RealResult {
	left := dense.Convert[complex128](w.y).MulVec(w.left)
	dense.Normalize(left)
	delta := dense.New[float64](w.g.Rows, w.y.Rows).AddProduct(-s.Unit(), w.g, dense.Plain, w.y, dense.Adjoint)
	return search.RealResult{
		Bracket: s.Bracket(w.norm), Lambda: s.Region().Project(dense.Times(s.Unit(), w.lambda)),
		Left: search.LargestPositive(left), Delta: delta.H().Real(),
	}
}

// starts returns the likeliest modes, and their real parts: a search off the real axis sees nothing of the drop in cost on it.
func starts(s *search.Search, relaxed *statespace.Plant) (points []complex128) {
	const pairs = 4 // each takes some twenty factorisations, and branch and bound needs only a good first value
	for i, lambda := range relaxed.Starts() {
		if points = append(points, complex(real(lambda), 0)); imag(lambda) > 0 && (i < pairs || s.ForeignMethod()) {
			points = append(points, lambda)
		}
	}
	return points
}
