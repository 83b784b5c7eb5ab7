package frobenius

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// A Search keeps the best witness over the starts it is given.
type Search struct {
	Problem *Problem
	Workers int
	// Gain, if positive, says that the norm is max|θⱼ| and not the Euclidean one, in a basis that need not be
	// orthonormal. It is the least relative gain for which a search is followed to its end.
	Gain float64
	// Remote is the norm past which a witness is refused. A perturbation far larger
	// than the data rounds them away, and can pass for a witness by that alone.
	Remote float64

	best *iterate
}

// Run searches from a batch of starts. It returns the evaluations it made,
// and whether the budget ended any search early.
func (s *Search) Run(ctx context.Context, batch []Start, budget int) (used int, cutShort bool) {
	const maxPerStart = 2000
	descents, witnesses := make([]descent, len(batch)), make([]*iterate, len(batch))
	// A cancelled batch leaves witnesses nil, and the caller looks at ctx.
	_ = parallel.For(ctx, s.Workers, len(batch), func(i int) {
		d := &descents[i]
		*d = descent{Problem: s.Problem, ctx: ctx, budget: min((budget+i)/len(batch), maxPerStart), rival: s.norm(s.best)}
		if s.Gain > 0 {
			witnesses[i] = d.runLargest(batch[i], s.Gain)
		} else {
			witnesses[i] = d.run(batch[i])
		}
	})
	for i, d := range descents {
		used, cutShort = used+d.used, cutShort || d.used == d.budget && budget < maxPerStart*len(batch)
		// Of two that differ only by rounding, the first stays.
		if norm := s.norm(witnesses[i]); norm < s.norm(s.best)*(1-16*eps) && norm*s.Problem.Unit <= s.Remote {
			s.best = witnesses[i]
		}
	}
	return used, cutShort
}

// Found reports whether there is a witness yet.
func (s *Search) Found() bool { return s.best != nil }

func (s *Search) norm(it *iterate) float64 {
	if s.Gain > 0 {
		return it.largest()
	}
	return it.norm()
}

// Norm returns the norm of the best perturbation so far, less its offset.
func (s *Search) Norm() float64 { return s.norm(s.best) * s.Problem.Unit }

// Witness returns the coordinates of the best perturbation so far, in the caller's units, with the mode
// that it loses in the upper half-plane and the unit left vector. They are nil if there is none.
func (s *Search) Witness() (theta []float64, lambda complex128, left []complex128) {
	if s.best == nil {
		return nil, 0, nil
	}
	p := s.Problem
	lambda, _ = p.nearestMode(p.mode(s.best.point)) // rounding may have taken it just outside
	left = slices.Clone(s.best.point.vector())
	dense.Normalize(left)
	// The point holds conj(y), which is the y of the conjugate mode.
	if imag(lambda) > 0 {
		dense.Conj(left)
	}
	theta = floats.ScaleTo(make([]float64, len(p.Basis)), p.Unit, s.best.theta)
	return theta, complex(real(lambda), math.Abs(imag(lambda))), left
}
