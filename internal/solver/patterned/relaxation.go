package patterned

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/input"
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
	r.states, r.inputs = p.relaxed(p.problem.Data)
	return r
}

// relaxed returns the blocks of data, with the weight 1 on those that the pattern touches.
func (p *patterned) relaxed(data *mat.Dense) (states, inputs polynomial.Group) {
	touched, inputBlock := p.problem.Touched(), p.problem.InputBlock()
	allFixed := !slices.Contains(touched[:inputBlock], true)
	// A complex radius cannot fix B, nor all of K at once. Magnifying them makes them
	// nearly fixed, and leaves the radius under the pattern as it is.
	for i, touched := range touched {
		group, block, weight := &states, input.Copy(p.problem.Block(data, i)), 1.0
		if i == inputBlock {
			group = &inputs
		}
		if !touched && (allFixed || i == inputBlock) {
			block.Scale(p.magnification())
		}
		if !touched && i != inputBlock && (i > 0 || !allFixed) {
			weight = 0
		}
		group.Coefs, group.Weights = append(group.Coefs, block), append(group.Weights, weight)
	}
	return states, inputs
}

// magnification returns a power of two g. The bound falls short by about 1/g²,
// and its rounding error grows as g, so the two are balanced against the best value.
func (p *patterned) magnification() float64 {
	const most = 16
	if ratio := p.local.Norm() / p.Allowance(); ratio > 1 {
		return math.Ldexp(1, min(math.Ilogb(ratio)/3+1, most))
	}
	return 1
}

// begin tries to decide the Threshold, and otherwise proves a rough bound.
// Proving more is wasted unless the real value comes close.
func (r *relaxation) begin() {
	const rough = 0.02
	if goal := r.Threshold() + 2*r.Allowance(); r.Threshold() > r.offset {
		r.solve(r.RelTol(), math.Sqrt(goal-r.offset)*math.Sqrt(goal+r.offset))
	}
	if r.solve(max(r.RelTol(), rough), 0); r.meetsValue() {
		r.tighten()
	}
}

// meetsValue reports whether a tight bound would certify the best value.
func (r *relaxation) meetsValue() bool {
	return r.local.Found() && r.local.Norm()-r.value <= (r.RelTol()*r.Best()+r.AbsTol())/2
}

// tighten proves enough to certify the best value, or if that cannot be done,
// enough to leave only a small part of the gap to the complex search's tolerance.
func (r *relaxation) tighten() {
	const share = 0.45 // of the tolerance; meetsValue takes a half
	relTol := share * r.RelTol()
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
		Limit: (r.Remaining() + 1) / 2, RelTol: relTol, AbsTol: min(r.AbsTol()/unit/4, 1),
		Threshold: min(threshold/unit, math.MaxFloat64),
		Progress:  func(now optimize.Progress) { r.prove(now.Lower * unit) },
	}
	var found search.Result
	r.Aside(how, func(side *search.Search) { found = polynomial.Radius(side, r.states, r.inputs) })
	if r.prove(found.Lower * unit); found.Status == search.Stopped {
		r.CutShort()
	}
	const lower = 1 - 1e-9 // by more than the polish leaves, so at another minimiser
	if value := found.Value * unit; r.Err() == nil && value < r.value*lower {
		r.value = value
		r.tryAt(make([]float64, len(r.problem.Basis)), 2, found.Lambda, complex(real(found.Lambda), 0))
	}
}

func (r *relaxation) prove(lower float64) {
	r.lower = max(r.lower, lower)
	r.Prove(r.Scope().Uniform(math.Hypot(r.offset, r.lower)))
}
