package frobenius

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// A Witness is a perturbation with the mode it destroys, in the caller's units.
type Witness struct {
	Norm   float64 // +Inf if there is no witness
	Delta  *mat.Dense
	Lambda complex128
	Left   []complex128
	Theta  []float64 // the coordinates of Delta, less its offset
}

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
	for i := range descents {
		share := budget / len(batch)
		if i < budget%len(batch) {
			share++
		}
		descents[i] = descent{Problem: s.Problem, ctx: ctx, budget: min(share, maxPerStart), rival: s.norm(s.best)}
	}
	// A cancelled batch leaves witnesses nil, and the caller looks at ctx.
	_ = parallel.For(ctx, s.Workers, len(batch), func(i int) {
		var (
			witness iterate
			found   bool
		)
		if s.Gain > 0 {
			witness, found = descents[i].runLargest(batch[i], s.Gain)
		} else {
			witness, found = descents[i].run(batch[i])
		}
		if found {
			witnesses[i] = &witness
		}
	})
	for i, d := range descents {
		used, cutShort = used+d.used, cutShort || d.used == d.budget && budget < maxPerStart*len(batch)
		// Of two that differ only by rounding, the first stays.
		if w := witnesses[i]; w != nil && s.norm(w) < s.norm(s.best)*(1-16*eps) && w.norm()*s.Problem.Unit <= s.Remote {
			s.best = w
		}
	}
	return used, cutShort
}

// Found reports whether there is a witness yet.
func (s *Search) Found() bool { return s.best != nil }

func (s *Search) norm(it *iterate) float64 {
	switch {
	case it == nil:
		return math.Inf(1)
	case s.Gain > 0:
		return it.largest()
	}
	return it.norm()
}

// Norm returns the norm of the best perturbation so far, less its offset.
func (s *Search) Norm() float64 { return s.norm(s.best) * s.Problem.Unit }

// Witness returns the best witness so far.
func (s *Search) Witness() Witness {
	if s.best == nil {
		return Witness{Norm: math.Inf(1)}
	}
	p := s.Problem
	w := Witness{Delta: p.Combine(s.best.theta), Lambda: p.mode(s.best.point), Left: slices.Clone(s.best.point.vector())}
	w.Theta = floats.ScaleTo(make([]float64, len(p.Basis)), p.Unit, s.best.theta)
	w.Lambda, _ = p.nearestMode(w.Lambda) // rounding may have taken it just outside
	w.Delta.Scale(p.Unit, w.Delta)
	w.Delta.Add(w.Delta, p.Offset)
	w.Norm = mat.Norm(w.Delta, 2)
	dense.Normalize(w.Left)
	// The point holds conj(y), which is the y of the conjugate mode.
	if imag(w.Lambda) > 0 {
		dense.Conj(w.Left)
	} else if !cmplx.IsInf(w.Lambda) {
		w.Lambda = complex(real(w.Lambda), math.Abs(imag(w.Lambda)))
	}
	return w
}
