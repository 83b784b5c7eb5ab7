package frobenius

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/cmat"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// A Witness is a perturbation with the mode it destroys, in the caller's units.
type Witness struct {
	Norm   float64 // +Inf if there is no witness
	Delta  *mat.Dense
	Lambda complex128
	Left   []complex128
}

// A Search keeps the best witness over the starts it is given.
type Search struct {
	Problem *Problem
	Workers int
	// Budget limits Evaluations, to which the caller may add its own.
	Budget, Evaluations int

	best *iterate
}

const (
	// batch is how many starts run between updates of the best witness. It is
	// fixed so that the result does not depend on the number of workers.
	batch = 4
	// maxPerStart is the most evaluations that one start may take.
	maxPerStart = 2000
)

// Try runs a local search from each start, until the budget or ctx ends or
// enough, which it asks after each batch, returns true.
func (s *Search) Try(ctx context.Context, starts []Start, enough func() bool) {
	for group := range slices.Chunk(starts, batch) {
		if s.Exhausted() || ctx.Err() != nil {
			return
		}
		s.runBatch(ctx, group)
		if enough() {
			return
		}
	}
}

// Exhausted reports whether the budget is spent.
func (s *Search) Exhausted() bool { return s.Evaluations >= s.Budget }

func (s *Search) runBatch(ctx context.Context, starts []Start) {
	type outcome struct {
		witness iterate
		found   bool
		used    int
	}
	outcomes := make([]outcome, len(starts))
	left, rival := s.Budget-s.Evaluations, s.scaledNorm()
	// A cancelled batch leaves outcomes unset, and the caller looks at ctx.
	_ = parallel.For(ctx, s.Workers, len(starts), func(i int) {
		share := left / len(starts)
		if i < left%len(starts) {
			share++
		}
		d := descent{Problem: s.Problem, ctx: ctx, budget: min(share, maxPerStart), rival: rival}
		o := &outcomes[i]
		o.witness, o.found = d.run(starts[i])
		o.used = d.used
	})
	for _, o := range outcomes {
		s.Evaluations += o.used
		if o.found && o.witness.norm() < s.scaledNorm() {
			s.best = &o.witness
		}
	}
}

func (s *Search) scaledNorm() float64 {
	if s.best == nil {
		return math.Inf(1)
	}
	return s.best.norm()
}

// Norm returns the norm of the best perturbation so far, less its offset.
func (s *Search) Norm() float64 { return s.scaledNorm() * s.Problem.Unit }

// Witness returns the best witness so far.
func (s *Search) Witness() Witness {
	if s.best == nil {
		return Witness{Norm: math.Inf(1)}
	}
	p := s.Problem
	w := Witness{Delta: p.Combine(s.best.theta), Lambda: p.mode(s.best.point), Left: slices.Clone(s.best.point.vector())}
	w.Delta.Scale(p.Unit, w.Delta)
	w.Delta.Add(w.Delta, p.Offset)
	w.Norm = mat.Norm(w.Delta, 2)
	cmat.Normalize(w.Left)
	// The point holds conj(y), which is the y of the conjugate mode.
	if imag(w.Lambda) > 0 {
		cmat.Conj(w.Left)
	} else if !cmplx.IsInf(w.Lambda) {
		w.Lambda = complex(real(w.Lambda), math.Abs(imag(w.Lambda)))
	}
	return w
}
