package radius

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/search"
)

// Status says why a bracket is as wide as it is. The zero Status goes with an error for bad input.
type Status int

const (
	// Certified means Value − Lower ≤ RelTol·Value + AbsTol, and nothing else does.
	Certified Status = iota + 1
	// Decided means that the bracket lies on one side of Threshold.
	Decided
	// Stopped means that the budget or the context ended the search.
	Stopped
	// Bounded means that the search finished, and knows no tighter bound.
	Bounded
)

func (s Status) String() string {
	if s < Certified || s > Bounded {
		return fmt.Sprintf("Status(%d)", int(s))
	}
	return [...]string{Certified: "Certified", Decided: "Decided", Stopped: "Stopped", Bounded: "Bounded"}[s]
}

// A Bracket encloses a radius.
type Bracket struct {
	Value       float64 // the radius is at most this: the norm of Delta
	Lower       float64 // the radius is at least this
	Status      Status
	Evaluations int

	// BelowFloor says that Value is positive but within the rounding errors of the data. The system
	// is then uncontrollable to working precision, or its states and inputs differ too much in size:
	// see [system.StateSpace.Rescale].
	BelowFloor bool `json:",omitempty"`
}

func newBracket(b search.Bracket) Bracket {
	return Bracket{b.Value, b.Lower, Status(b.Status), b.Evaluations, b.BelowFloor}
}

// String returns a line such as "radius in [0.4769407, 0.4769412], Certified".
// It rounds outwards, so that what it prints is true as well.
func (b Bracket) String() string { return b.describe("") }

// describe is String with some words about the witness.
func (b Bracket) describe(witness string) string {
	if b == (Bracket{}) {
		return "no radius: the call failed"
	}
	if b.BelowFloor {
		witness += " (below the rounding floor: uncontrollable to working precision, or in ill-matched units)"
	}
	lower, value := roundTo(7, b.Lower, math.Floor), roundTo(7, b.Value, math.Ceil)
	return fmt.Sprintf("radius in [%.7g, %.7g], %v%s", lower, value, b.Status, witness)
}

// roundTo rounds x to so many significant digits, by math.Floor or math.Ceil. It works on the decimal digits,
// since scaling by a power of ten could round the wrong way.
func roundTo(count int, x float64, round func(float64) float64) float64 {
	digits, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	if !(x > 0) || len(digits) <= count+1 {
		return x
	}
	kept, _ := strconv.ParseFloat(digits[:1]+digits[2:count+1]+".5", 64)
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.*fe%s", count-1, round(kept)/math.Pow10(count-1), exponent), 64)
	return rounded
}

// A Result is a radius under complex perturbations, with its witness.
type Result struct {
	Bracket

	// Lambda is the mode that Delta makes uncontrollable, with imag(Lambda) ≥ 0
	// for real data. It is cmplx.Inf() for a mode at infinity.
	Lambda complex128

	// Left is the unit vector y with yᴴW(Lambda) = 0 for the perturbed system:
	// the combination of the states that the input no longer moves.
	Left []complex128

	// Delta is the perturbation, laid out as each function says. It is nil if Value is +Inf.
	Delta *mat.CDense
}

// String returns the bracket and the lost mode on one line.
func (r Result) String() string { return describe(r.Bracket, r.Lambda, r.Left) }

// unlessRefused ends a call. A method that refuses its own settings counts as bad input, which has no result.
func unlessRefused[R any](call *search.Search, r R) (none R, err error) {
	if errors.Is(call.Err(), ErrSettings) {
		return none, call.Err()
	}
	return r, call.Err()
}

func result(call *search.Search, r search.Result) (Result, error) {
	return unlessRefused(call, Result{Bracket: newBracket(r.Bracket), Lambda: r.Lambda, Left: r.Left, Delta: r.Delta})
}

// A RealResult is a radius under real perturbations. Its fields are as in [Result].
type RealResult struct {
	Bracket
	Lambda complex128
	Left   []complex128
	Delta  *mat.Dense

	// Parameters is Delta in the terms of the pattern, from [RealStructured] and [STLN].
	// For a [system.Span], Delta is Σ Parameters[j]·basis[j], plus any offset. For
	// other patterns it lists the change of each free entry, row by row, less any offset.
	// From [Parametric] it is t, in multiples of the stated errors.
	Parameters []float64 `json:",omitempty"`

	// Relative says that Value and Lower are multiples of the stated errors, as from [Parametric], and not norms.
	Relative bool `json:",omitempty"`
}

// String returns the bracket and the lost mode on one line.
func (r RealResult) String() string {
	if r.Relative {
		return r.describeMargin()
	}
	return describe(r.Bracket, r.Lambda, r.Left)
}

func realResult(call *search.Search, r search.RealResult) (RealResult, error) {
	return unlessRefused(call, RealResult{
		Bracket: newBracket(r.Bracket), Lambda: r.Lambda, Left: r.Left, Delta: r.Delta, Parameters: r.Parameters,
	})
}

func describe(b Bracket, lambda complex128, left []complex128) string {
	if left == nil {
		return b.String()
	}
	return b.describe(", mode " + formatMode(lambda))
}

func formatMode(lambda complex128) string {
	switch {
	case cmplx.IsInf(lambda):
		return "∞"
	case imag(lambda) == 0:
		return fmt.Sprintf("%.5g", real(lambda)+0) // adding 0 turns −0 into 0
	}
	return fmt.Sprintf("%.5g%+.5gi", real(lambda)+0, imag(lambda))
}
