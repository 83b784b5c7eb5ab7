package radius

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof/verify"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/prover"
	"github.com/ctrlradius/ctrlradius/internal/wire"
	"github.com/ctrlradius/ctrlradius/system"
)

// A Proof shows that σmin[A − λI, B] > Lower at every λ in Region: the radius of [Eising] exceeds Lower.
// It holds all that [Proof.Check] needs, and goes through encoding/json whole.
// docs/methods/proof-format.md describes that form, for those who want a checker of their own.
type Proof struct {
	System system.StateSpace // a copy of the plant
	Region system.Region
	Lower  float64

	evidence verify.Evidence
}

// An error of [Prove] for valid input wraps one of these.
var (
	// ErrRefuted says that a change smaller than the margin loses a mode, which the message names.
	ErrRefuted = prover.ErrRefuted
	// ErrUnproved says that rounding, a limit on work or the context ended the attempt. The claim may be true or false.
	ErrUnproved = prover.ErrUnproved
)

// Prove returns a proof that the radius of [Eising] in [Settings.Region] exceeds margin, for a reviewer to check
// without trusting the search. For stabilizability, set the region to RightOf(0), or to Outside(1) in discrete time.
// A margin of 0 claims that no mode in the region is lost. The proof has passed [Proof.Check].
//
// Ask for what the design needs, or for 0.9 of the radius: the work grows as the margin nears the radius.
// A radius below about 1e-12 of the norm of [A B] is lost in the worst-case rounding.
//
// The proof covers the region with discs, at O(n²(n+m)) each. MaxEvaluations limits their number. The other settings
// serve a first call of Eising, which looks for a counterexample, and Threshold is not used.
// More than 500 states or 2,000 inputs are refused with [system.ErrTooLarge].
func Prove(ctx context.Context, sys system.StateSpace, margin float64, s *Settings) (Proof, error) {
	quick := s.orDefaults()
	p := Proof{System: sys, Region: quick.Region, Lower: margin}
	call, err := p.begin(ctx, quick)
	if err != nil {
		return Proof{}, err
	}
	quick.Threshold = margin
	suspect, err := Eising(ctx, sys, &quick)
	if err != nil {
		return Proof{}, fmt.Errorf("%w: %w", ErrUnproved, err)
	}
	claim, w := p.claim()
	if p.evidence, err = prover.Prove(call, claim, w, suspect.Lambda); err != nil {
		return Proof{}, err
	}
	a, b := w.ColRange(0, w.Rows), w.ColRange(w.Rows, w.Cols)
	if p.System.A, p.System.B = a.CDense(), b.CDense(); dense.AllReal(w) {
		p.System.A, p.System.B = a.Real(), b.Real()
	}
	return p, nil
}

// Check returns nil if p proves its claim about p.System. Compare that plant, Region and Lower with those you care about.
//
// It trusts nothing in p, searches for nothing, and assumes only IEEE arithmetic, with the worst rounding.
// The error wraps [ErrCertificate], or is that of ctx if it ended first.
func (p Proof) Check(ctx context.Context) error {
	_, err := p.begin(ctx, Settings{Region: p.Region})
	if err == nil {
		claim, _ := p.claim()
		if err = verify.Check(ctx, claim, p.evidence); err == nil || ctx.Err() != nil {
			return cmp.Or(ctx.Err(), err)
		}
	}
	return fmt.Errorf("%w: %w", ErrCertificate, err)
}

// begin is Settings.begin, with the limits on a claim.
func (p Proof) begin(ctx context.Context, s Settings) (*search.Search, error) {
	call, err := s.begin(ctx, p.System)
	if err != nil {
		return nil, err
	}
	if n, m := p.System.B.Dims(); n > verify.MaxStates || m > verify.MaxInputs {
		err = input.Errorf(system.ErrTooLarge, "radius: B is %d×%d, past the limit of 500×2000 for a proof", n, m)
	} else if !(p.Lower >= 0 && p.Lower <= math.MaxFloat64) {
		err = input.Errorf(system.ErrValue, "radius: the margin is %v, want a finite number that is not negative", p.Lower)
	}
	return call, err
}

// claim returns what a valid p says, and [A B].
func (p Proof) claim() (verify.Claim, *dense.Complex) {
	w := dense.Beside(input.Copy(p.System.A), input.Copy(p.System.B))
	c := verify.Claim{States: w.Rows, Inputs: w.Cols - w.Rows, Entry: w.At, Lower: p.Lower, Discrete: p.System.Discrete}
	c.Left, c.Inner, c.Outer, c.Zeta = region.Spec(p.Region).Limits()
	return c, w
}

// String returns a line such as "radius > 0.42 in RightOf(0), by 12 discs". It rounds down, and checks nothing.
func (p Proof) String() string {
	return fmt.Sprintf("radius > %.7g in %v, by %d discs", roundTo7(p.Lower, math.Floor), p.Region, len(p.evidence.Discs))
}

// storedProof is the JSON form of a Proof.
type storedProof struct {
	Proof
	verify.Evidence
}

// MarshalJSON implements json.Marshaler.
func (p Proof) MarshalJSON() ([]byte, error) { return wire.Marshal(storedProof{p, p.evidence}) }

// UnmarshalJSON implements json.Unmarshaler. It checks nothing but the form.
func (p *Proof) UnmarshalJSON(data []byte) error {
	var stored storedProof
	if err := wire.Unmarshal(data, &stored); err != nil {
		return err
	}
	*p, p.evidence = stored.Proof, stored.Evidence
	return nil
}
