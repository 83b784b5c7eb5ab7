package brammer

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/statespace"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A pass is one attempt to prove that φ is nowhere below a target.
type pass struct {
	*objective
	target   float64
	effort   *convex.Effort
	failures int
	over     bool // the target is refuted, or out of reach
}

// charts returns the problems whose bounds reach the target.
func (p *pass) charts() []*search.Chart {
	problem := p.problem(p.explore, complex(p.best.lambda, 0))
	exact := problem.Func
	problem.Enclose = func(z complex128, level float64) (lo, hi float64) {
		// The proofs find better points by themselves, but a user's method needs values.
		if lo, _ = p.base.Pencil.Enclose(z, clearance*p.target); lo <= level && p.s.ForeignMethod() {
			return lo, exact(z)
		}
		return lo, math.Inf(1)
	}
	charts := p.objective.charts(problem)
	for _, chart := range charts {
		base := p.base.Bounds(chart.Problem.Region)
		chart.Problem.Bound = func(c optimize.Cell, _ float64) (float64, bool) { return p.bound(c, base) }
	}
	return charts
}

// clearance is the multiple of the target above which a bound on the base is the cheaper proof.
const clearance = 2

func (p *pass) bound(c optimize.Cell, base *statespace.Bounds) (lower float64, final bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	ends := min(c.Values[0], c.Values[1])
	if ends > p.target {
		lower, _ = base.Cell(c, p.target)
	}
	if lower < p.target && ends < clearance*p.target && !p.over && p.holds(real(c.Min), real(c.Max)) {
		lower = p.target
	}
	return lower, lower >= p.target || p.over
}

// holds reports whether φ is proved to reach the target from lo to hi. If not, it sees whether to end the pass.
func (p *pass) holds(lo, hi float64) bool {
	const patience = 16 // failures between two checks that the proof can succeed at all
	if p.proves(lo, hi) {
		return true
	}
	p.failures++
	middle := lo/2 + hi/2
	p.over = p.best.value < p.target || p.effort.Left <= 0 || p.failures%patience == 0 && !p.proves(middle, middle)
	return false
}

// proves is [objective.claim] for the target. A promising point at which that fails starts a descent.
func (p *pass) proves(lo, hi float64) bool {
	const promising = 1.5
	// A claim counts its own rounding errors, so half of the allowance that the search takes off a bound is to spare.
	proved, lambda, w := p.claim(lo, hi, max(p.target-p.s.Allowance()/2, p.target/2), p.effort)
	if !proved && w != nil {
		if suspect := p.at(lambda, w); suspect.value < promising*p.target {
			p.descend(suspect)
		}
	}
	return proved
}

// claim tries to prove that φ reaches sigma from lo to hi. If it cannot, it may return a point that is likely to be lower.
func (o *objective) claim(lo, hi, sigma float64, effort *convex.Effort) (proved bool, lambda float64, w []float64) {
	ctx, middle := o.s.Context(), lo/2+hi/2
	curve, err := newCurve(ctx, pencilAt(o.a, o.b, middle, nil), max(middle-lo, hi-middle)*(1+eps), sigma)
	if err != nil {
		return false, 0, nil
	}
	for k := range curve.degree() + 1 {
		lambda = min(lo+(hi-lo)*float64(k)/float64(max(curve.degree(), 1)), hi)
		q, err := curve.form(ctx, k)
		if err != nil { // most often [A − λI, B] itself comes near sigma, and then any w will do
			return false, lambda, o.best.w
		}
		if proved, w = o.allowed.Nonnegative(q, effort); !proved {
			return false, lambda, w
		}
	}
	return true, 0, nil
}
