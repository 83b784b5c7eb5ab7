package radius

import (
	"context"
	"fmt"
	"strings"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof/verify"
	"github.com/ctrlradius/ctrlradius/internal/region"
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
// A radius below about 1e-14 of the norm of [A B] is lost in rounding. For a Discrete system and a negative
// Underdamped, the margin must hold on all of |λ| ≥ 1.
//
// The proof covers the region with discs, at O(n²(n+m)) each. MaxEvaluations limits their number. The other settings
// serve a first call of Eising, which looks for a counterexample, and Threshold is not used.
// More than 500 states or 2,000 inputs are refused with [system.ErrTooLarge].
func Prove(ctx context.Context, sys system.StateSpace, margin float64, s *Settings) (Proof, error) {
	call, err := s.begin(ctx, sys)
	if err == nil {
		err = prover.Admit(sys.B, margin)
	}
	if err != nil {
		return Proof{}, err
	}
	quick := s.orDefaults()
	quick.Threshold = margin
	suspect, err := Eising(ctx, sys, &quick)
	call.Fail(err)
	p := Proof{System: sys, Region: quick.Region, Lower: margin}
	claim := p.claim()
	if p.evidence, err = prover.Prove(call, claim, suspect.Lambda); err != nil {
		return Proof{}, err
	}
	p.System.A, p.System.B = prover.Split(claim.W)
	return p, nil
}

// Check returns nil if p proves its claim about p.System. Compare that plant, Region and Lower with those you care about.
//
// It trusts nothing in p, searches for nothing, and assumes only IEEE arithmetic, with the worst rounding.
// The error wraps [ErrCertificate], or is that of ctx if it ended first.
func (p Proof) Check(ctx context.Context) error {
	_, err := (&Settings{Region: p.Region}).begin(ctx, p.System)
	if err == nil {
		err = prover.Admit(p.System.B, p.Lower)
	}
	if err == nil {
		if err = verify.Check(ctx, p.claim(), p.evidence); err == nil || ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return fmt.Errorf("%w: %w", ErrCertificate, err)
}

// claim returns what a valid p says.
func (p Proof) claim() verify.Claim {
	w := dense.Beside(input.Copy(p.System.A), input.Copy(p.System.B))
	c := verify.Claim{W: w, Lower: p.Lower, Discrete: p.System.Discrete}
	c.Left, c.Inner, c.Outer, c.Zeta = region.Spec(p.Region).Limits()
	return c
}

// String returns the claim, as in "radius > 0.42 in RightOf(0)". It checks nothing.
func (p Proof) String() string {
	return strings.TrimSuffix(fmt.Sprintf("radius > %v in %v", p.Lower, p.Region), " in Region{}")
}

// storedProof is the JSON form of a Proof.
type storedProof struct {
	Proof
	verify.Evidence
}

// MarshalJSON implements json.Marshaler.
func (p Proof) MarshalJSON() ([]byte, error) { return wire.Marshal(storedProof{p, p.evidence}) }

// UnmarshalJSON implements json.Unmarshaler. It checks only the form.
func (p *Proof) UnmarshalJSON(data []byte) error {
	var stored storedProof
	err := wire.Unmarshal(data, &stored)
	if err == nil {
		*p, p.evidence = stored.Proof, stored.Evidence
	}
	return err
}
