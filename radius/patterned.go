package radius

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/pattern"
	"github.com/ctrlradius/ctrlradius/internal/solver/patterned/frobenius"
	"github.com/ctrlradius/ctrlradius/system"
)

// A patterned is a search for a real perturbation within a pattern. Its search
// is in the user's units, as the problem keeps a scale of its own.
//
// A perturbation is the pattern's least member plus a free part orthogonal to
// it. The local searches and the lower bound deal with the free part alone.
type patterned struct {
	*search
	problem *frobenius.Problem // nil if the context ended first
	local   frobenius.Search

	offset   float64 // the norm of the least member
	cutShort bool    // a part of the search used up its share of the budget
}

// shapeOf returns the layout of a valid system.
func shapeOf(sys system.HigherOrder) pattern.Shape {
	n, m := sys.B.Dims()
	return pattern.Shape{States: n, Order: len(sys.K) - 1, Inputs: m}
}

// newPatterned poses the problem for a valid system.
func newPatterned(s *search, sys system.HigherOrder, p system.Pattern) (*patterned, error) {
	shape := shapeOf(sys)
	data, err := realBlocks(sys)
	if err != nil {
		return nil, fmt.Errorf("radius: %w", err)
	}
	space, err := pattern.Resolve(s.ctx, pattern.Spec(p), shape)
	if err != nil && err == s.ctx.Err() {
		s.fail(err)
		return &patterned{search: s}, nil
	}
	if err != nil {
		return nil, fmt.Errorf("radius: %w", err)
	}
	problem, offset := frobenius.NewProblem(data, space), mat.Norm(space.Offset, 2)
	s.setScale(1, math.Hypot(mat.Norm(data, 2), offset), shape.States)
	s.proved = offset
	return &patterned{search: s, problem: problem, local: frobenius.Search{Problem: problem, Workers: s.Concurrent}, offset: offset}, nil
}

// realBlocks returns [K[0] … K[k] B].
func realBlocks(sys system.HigherOrder) (*mat.Dense, error) {
	shape := shapeOf(sys)
	data := mat.NewDense(shape.States, shape.Width(), nil)
	for i := range shape.InputBlock() + 1 {
		name, m := "B", sys.B
		if i < len(sys.K) {
			name, m = fmt.Sprintf("K[%d]", i), sys.K[i]
		}
		block, err := input.CopyReal(name, m)
		if err != nil {
			return nil, err
		}
		shape.Block(data, i).Copy(block)
	}
	return data, nil
}

// done reports whether more searching is useless or not allowed.
func (p *patterned) done() bool {
	status := p.bracket(p.best, p.proved).Status
	if status == Certified || status == Decided && p.local.Found() {
		return true
	}
	p.stopped = p.stopped || p.remaining() <= 0
	return p.over()
}

// try runs a local search from each start, until one settles the matter.
func (p *patterned) try(starts []frobenius.Start) {
	for batch := range frobenius.Batches(starts) {
		if p.done() {
			return
		}
		used, cutShort := p.local.Run(p.ctx, batch, p.remaining())
		p.evaluations, p.cutShort = p.evaluations+used, p.cutShort || cutShort
		p.best = math.Hypot(p.offset, p.local.Norm())
		p.report(p.best, p.proved, p.evaluations)
	}
}

// result ends the search with the best witness, if there is one.
func (p *patterned) result() (RealResult, error) {
	p.done()
	p.stopped = p.stopped || p.cutShort
	w := p.local.Witness()
	return RealResult{Bracket: p.bracket(w.Norm, p.proved), Lambda: w.Lambda, Left: w.Left, Delta: w.Delta}, p.err
}
