// Package boxes is best-first branch and bound over boxes of real parameters.
//
// The caller bounds a box and says where to cut it. The tree keeps the boxes in order, spends the
// budget of a search, and works in batches of a fixed size, so that no bit depends on the number of workers.
package boxes

import (
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/queue"
	"github.com/ctrlradius/ctrlradius/internal/search"
)

// A Box is the set Lo ≤ x ≤ Hi. Its two parts begin as copies of it, so they inherit Lower and State.
type Box[S any] struct {
	Lo, Hi []float64
	// Lower bounds the objective on the box, in the scaled units of the search. +Inf discards the box.
	Lower float64
	// The box is to be cut at x[Axis] = At. If At is not strictly inside, the box is final: Lower stays as it is.
	Axis int
	At   float64
	// State is the caller's, such as a warm start. Both parts share what it points to.
	State S
}

// Halve asks for a cut in the middle of an axis.
func (b *Box[S]) Halve(axis int) { b.Axis, b.At = axis, b.Lo[axis]/2+b.Hi[axis]/2 }

// A Tree raises the least bound over a set of boxes.
type Tree[S any] struct {
	// Bound raises b.Lower, though it need not go past level, and chooses the cut. It returns its
	// evaluations: at least one, and at most budget. Calls run side by side, so it must leave the search alone.
	Bound func(b *Box[S], level float64, budget int) (evaluations int)
	// Visit sees each box before it is cut, the least first, on the caller's goroutine. It may offer
	// witnesses to the search, raise b.Lower, and change the cut.
	Visit func(b *Box[S])
	// Batch is the most boxes to cut in one round. It must be at least 1.
	Batch int
	// Ceiling is a bound on all that the roots leave out: +Inf if that is nothing.
	Ceiling float64
}

// Run cuts boxes until none is below the level of s or the ceiling, or s must stop. Round by round it proves
// and reports the least bound. It returns the last of them, which is +Inf if every box was discarded.
func (t Tree[S]) Run(s *search.Search, roots ...*Box[S]) (lower float64) {
	var open queue.Queue[*Box[S]]
	ceiling := t.Ceiling // falls to the least bound of the boxes that are done with
	level := func() float64 { return min(s.Level(), ceiling) }
	for fresh := roots; len(fresh) > 0; {
		// A box that the budget or the context skips keeps the bound that it inherited.
		spent, goal, budget := make([]int, len(fresh)), level(), s.Remaining()
		s.For(len(fresh), func(i int) {
			// Odd places go first: the two parts of a box often share work, and one worker would wait for the other.
			i = (2*i + 1) % (len(fresh) | 1)
			if share := (budget + i) / len(fresh); share > 0 {
				spent[i] = t.Bound(fresh[i], goal, share)
			}
		})
		for i, b := range fresh {
			s.Spend(spent[i])
			if b.Lower < goal {
				open.Push(b.Lower, b)
			} else {
				ceiling = min(ceiling, b.Lower)
			}
		}

		for fresh = nil; len(fresh) < 2*t.Batch && open.Least() < level(); {
			if s.Over() || s.Settled() || !s.Continue() {
				break
			}
			b := open.Pop()
			t.Visit(b)
			if !(b.Lower < level() && b.Lo[b.Axis] < b.At && b.At < b.Hi[b.Axis]) {
				ceiling = min(ceiling, b.Lower)
				continue
			}
			left, right := *b, *b
			left.Hi, right.Lo = slices.Clone(b.Hi), slices.Clone(b.Lo)
			left.Hi[b.Axis], right.Lo[b.Axis] = b.At, b.At
			fresh = append(fresh, &left, &right)
		}

		lower = min(ceiling, open.Least())
		for _, b := range fresh {
			lower = min(lower, b.Lower)
		}
		s.Prove(s.Scope().Uniform(lower))
		s.Report()
	}
	return lower
}
