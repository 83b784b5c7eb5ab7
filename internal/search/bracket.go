package search

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Status is radius.Status.
type Status int

// The statuses, as package radius describes them.
const (
	Certified Status = iota + 1
	Decided
	Stopped
	Bounded
)

// A Bracket is radius.Bracket.
type Bracket struct {
	Value, Lower float64
	Status       Status
	Evaluations  int
	BelowFloor   bool
}

// A Result is radius.Result.
type Result struct {
	Bracket
	Lambda complex128
	Left   []complex128
	Delta  *mat.CDense
}

// A RealResult is radius.RealResult.
type RealResult struct {
	Bracket
	Lambda complex128
	Left   []complex128
	Delta  *mat.Dense

	Parameters []float64
}

// Refuted, if not nil, hears of each bound that exceeds the norm of a witness. That is a bug in a
// solver: the bound is dropped, and the tests set Refuted to fail.
var Refuted func(bound, value float64)

// refutes reports whether a witness shows a bound to be false.
func (s *Search) refutes(value, bound float64) bool {
	const cancellation = 1e-10 // a witness cancels in the fixed columns only to this share of their terms
	return bound > value*(1+cancellation)+2*s.floor()
}

// upheld returns a solver's bound, or 0 if a witness refutes it.
func (s *Search) upheld(bound, value float64) float64 {
	if !s.refutes(value, bound) {
		return bound
	}
	if Refuted != nil {
		Refuted(bound, value)
	}
	return 0
}

// Bracket ends the search, given the scaled norm of the witness that the user gets.
func (s *Search) Bracket(value float64) Bracket { return s.bracket(value, s.upheld(s.proved, value)) }

func (s *Search) bracket(value, lower float64) Bracket {
	b := Bracket{
		Value: value * s.unit, Lower: max(min(lower, value)-s.allowance, 0) * s.unit,
		Evaluations: s.spent, BelowFloor: 0 < value && value <= s.floor(),
	}
	switch {
	case b.Lower == b.Value || b.Value-b.Lower <= s.relTol*b.Value+s.absTol && !math.IsInf(b.Value, 1):
		b.Status = Certified
	case s.decides(b):
		b.Status = Decided
	case s.halted || s.cutShort:
		b.Status = Stopped
	default:
		b.Status = Bounded
	}
	return b
}

func (s *Search) decides(b Bracket) bool {
	return s.threshold > 0 && (b.Lower >= s.threshold || b.Value < s.threshold)
}

// A RankOne is the scaled perturbation Δ = −U·Zᴴ of norm Value, with the left
// null vector of the perturbed system. Only Value is set if that is +Inf.
type RankOne struct {
	Value      float64
	Left, U, Z []complex128
}

// Result ends the search with a witness that loses the mode lambda.
func (s *Search) Result(w RankOne, lambda complex128) Result {
	r := Result{Bracket: s.Bracket(w.Value)}
	if w.Left == nil {
		return r
	}
	r.Lambda, r.Left, r.Delta = lambda, LargestPositive(w.Left), mat.NewCDense(len(w.U), len(w.Z), nil)
	for i, u := range w.U {
		for j, z := range w.Z {
			r.Delta.Set(i, j, dense.Times(-s.unit, u*cmplx.Conj(z))+0) // adding 0 turns −0 into 0
		}
	}
	return r
}

// LargestPositive returns y turned so that its largest entry is positive. Any
// multiple of a left vector will do, and this one is real for a real mode of real data.
func LargestPositive(y []complex128) []complex128 {
	var largest complex128
	for _, v := range y {
		if dense.Abs2(v) > dense.Abs2(largest) {
			largest = v
		}
	}
	turned := make([]complex128, len(y))
	dense.Axpy(turned, cmplx.Conj(dense.Phase(largest)), y)
	return turned
}
