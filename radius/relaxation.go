package radius

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/system"
)

// A relaxation bounds the free part of a patterned perturbation from below, by
// the complex radius in which every block that the pattern touches is free.
type relaxation struct {
	*patterned
	sys   system.HigherOrder // in the problem's scale
	alpha []float64
	// lower and value bracket the complex radius, in the user's units.
	lower, value float64
}

func newRelaxation(p *patterned) *relaxation {
	r := &relaxation{patterned: p, value: math.Inf(1)}
	touched, inputBlock := p.problem.Touched(), p.problem.InputBlock()
	allFixed := !slices.Contains(touched[:inputBlock], true)
	// HigherOrder cannot fix B, nor all of K at once. Magnifying them makes them
	// nearly fixed, and leaves the radius under the pattern as it is.
	block := func(i int, magnify bool) *mat.Dense {
		b := mat.DenseCopyOf(p.problem.Block(p.problem.Data, i))
		if magnify {
			b.Scale(r.magnification(), b)
		}
		return b
	}
	r.sys.B = block(inputBlock, !touched[inputBlock])
	r.alpha = make([]float64, inputBlock)
	for i := range r.alpha {
		r.sys.K = append(r.sys.K, block(i, allFixed))
		if touched[i] || allFixed {
			r.alpha[i] = 1
		}
	}
	return r
}

// magnification returns a power of two g. The bound falls short by about 1/g²,
// and its rounding error grows as g, so the two are balanced against the best value.
func (r *relaxation) magnification() float64 {
	const most = 16
	if ratio := r.local.Norm() / r.allowance; ratio > 1 {
		return math.Ldexp(1, min(math.Ilogb(ratio)/3+1, most))
	}
	return 1
}

// begin tries to decide the Threshold, and otherwise proves a rough bound.
// Proving more is wasted unless the real value comes close.
func (r *relaxation) begin() {
	const rough = 0.02
	if t := r.Threshold + 2*r.allowance; r.Threshold > r.offset {
		r.solve(r.RelTol, t*math.Sqrt(1-(r.offset/t)*(r.offset/t)))
	}
	r.solve(max(r.RelTol, rough), 0)
}

// meetsValue reports whether a tight bound would certify the best value.
func (r *relaxation) meetsValue() bool {
	return r.local.Found() && r.local.Norm()-r.value <= (r.RelTol*r.best+r.AbsTol)/2
}

// tighten proves enough to certify the best value, or if that cannot be done,
// enough to leave only a small part of the gap to the complex search's tolerance.
func (r *relaxation) tighten() {
	relTol := 0.45 * r.RelTol
	if !r.meetsValue() {
		relTol = max(relTol, (1-r.value/r.local.Norm())/4)
	}
	if r.lower < r.value*(1-relTol) {
		r.solve(relTol, 0)
	}
}

// solve raises the lower bound, and searches from the complex minimiser.
func (r *relaxation) solve(relTol, threshold float64) {
	if r.done() {
		return
	}
	unit := r.problem.Unit
	settings := Settings{
		RelTol: relTol, AbsTol: min(r.AbsTol/unit/4, 1), Threshold: min(threshold/unit, math.MaxFloat64),
		MaxEvaluations: (r.remaining() + 1) / 2, Concurrent: r.Concurrent, Method: r.Method,
	}
	if r.Progress != nil {
		settings.Progress = func(now optimize.Progress) {
			r.prove(now.Lower * unit)
			r.report(r.best, r.proved, r.evaluations+now.Evaluations)
		}
	}
	found, err := HigherOrder(r.ctx, r.sys, r.alpha, &settings)
	r.evaluations, r.cutShort = r.evaluations+found.Evaluations, r.cutShort || found.Status == Stopped
	r.prove(found.Lower * unit)
	if err != nil {
		r.err, r.stopped = err, true
	} else if value := found.Value * unit; value < r.value*(1-1e-9) {
		r.value = value
		r.try(r.problem.StartsNear(r.ctx, found.Lambda))
	}
}

func (r *relaxation) prove(lower float64) {
	r.lower = max(r.lower, lower)
	r.proved = math.Hypot(r.offset, r.lower)
}
