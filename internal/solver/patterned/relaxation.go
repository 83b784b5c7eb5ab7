package patterned

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/polynomial"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A relaxation bounds the free part of a patterned perturbation from below, by
// the complex radius in which every block that the pattern touches is free.
type relaxation struct {
	*patterned
	states, inputs polynomial.Group // in the problem's scale
	// lower and value bracket the complex radius, in the user's units.
	lower, value float64
}

func newRelaxation(p *patterned) *relaxation {
	r := &relaxation{patterned: p, value: math.Inf(1)}
	touched, inputBlock := p.problem.Touched(), p.problem.InputBlock()
	allFixed := !slices.Contains(touched[:inputBlock], true)
	// HigherOrder cannot fix B, nor all of K at once. Magnifying them makes them
	// nearly fixed, and leaves the radius under the pattern as it is.
	block := func(i int, magnify bool) *dense.Complex {
		b := mat.DenseCopyOf(p.problem.Block(p.problem.Data, i))
		if magnify {
			b.Scale(r.magnification(), b)
		}
		return input.Copy(b)
	}
	r.inputs = polynomial.Group{Coefs: []*dense.Complex{block(inputBlock, !touched[inputBlock])}, Weights: []float64{1}}
	r.states.Weights = make([]float64, inputBlock)
	for i := range r.states.Weights {
		r.states.Coefs = append(r.states.Coefs, block(i, allFixed))
		if touched[i] || allFixed {
			r.states.Weights[i] = 1
		}
	}
	return r
}

// magnification returns a power of two g. The bound falls short by about 1/g²,
// and its rounding error grows as g, so the two are balanced against the best value.
func (r *relaxation) magnification() float64 {
	const most = 16
	if ratio := r.local.Norm() / r.Allowance(); ratio > 1 {
		return math.Ldexp(1, min(math.Ilogb(ratio)/3+1, most))
	}
	return 1
}

// begin tries to decide the Threshold, and otherwise proves a rough bound.
// Proving more is wasted unless the real value comes close.
func (r *relaxation) begin() {
	const rough = 0.02
	if t := r.Threshold() + 2*r.Allowance(); r.Threshold() > r.offset {
		r.solve(r.RelTol(), t*math.Sqrt(1-(r.offset/t)*(r.offset/t)))
	}
	r.solve(max(r.RelTol(), rough), 0)
}

// meetsValue reports whether a tight bound would certify the best value.
func (r *relaxation) meetsValue() bool {
	return r.local.Found() && r.local.Norm()-r.value <= (r.RelTol()*r.Best()+r.AbsTol())/2
}

// tighten proves enough to certify the best value, or if that cannot be done,
// enough to leave only a small part of the gap to the complex search's tolerance.
func (r *relaxation) tighten() {
	relTol := 0.45 * r.RelTol()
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
	how := search.Side{
		Limit: (r.Remaining() + 1) / 2, RelTol: relTol, AbsTol: min(r.AbsTol()/unit/4, 1), Threshold: min(threshold/unit, math.MaxFloat64),
		Progress: func(now optimize.Progress) { r.prove(now.Lower * unit) },
	}
	var found search.Result
	r.Aside(how, func(side *search.Search) { found = polynomial.Radius(side, r.states, r.inputs) })
	if r.prove(found.Lower * unit); found.Status == search.Stopped {
		r.CutShort()
	}
	if value := found.Value * unit; r.Err() == nil && value < r.value*(1-1e-9) {
		r.value = value
		r.try(r.problem.StartsNear(r.Context(), found.Lambda))
	}
}

func (r *relaxation) prove(lower float64) {
	r.lower = max(r.lower, lower)
	r.Prove(math.Hypot(r.offset, r.lower))
}
