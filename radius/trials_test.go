package radius_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/radius"
)

// judge returns the outcome of a trial from the check of its witness and an independent upper bound on the radius.
func judge(b radius.Bracket, witness error, upper float64) (radius.Status, error) {
	switch {
	case witness != nil:
		return b.Status, fmt.Errorf("%w: %v: %w", errBadWitness, b, witness)
	case !(b.Lower <= upper):
		return b.Status, fmt.Errorf("%w: %v, but the radius is at most %.12g", errFalseBound, b, upper)
	}
	return b.Status, nil
}

func realTrial(ctx context.Context, g generator) (radius.Status, error) {
	g.isComplex = false
	c := realCase(g.pair(1+g.IntN(6), 1+g.IntN(3)))
	r, err := radius.Real(ctx, c.stateSpace(), nil)
	if err != nil {
		return r.Status, err
	}
	return judge(r.Bracket, c.verifyRankTwo(r), c.realUpper(g.Rand, r.Left))
}

func patternTrial(function string) trial {
	return func(ctx context.Context, g generator) (radius.Status, error) {
		c := g.patterned(3)
		r, err := patternFunctions[function](ctx, c.system(), c.pattern(), nil)
		if err != nil {
			return r.Status, err
		}
		return judge(r.Bracket, c.verifyReal(r), c.upper(g.Rand, r))
	}
}

func coneTrial(function string, states int) trial {
	return func(ctx context.Context, g generator) (radius.Status, error) {
		c := g.constrained(states)
		r, err := coneFunctions[function](ctx, c.sys, c.Level, nil)
		if err != nil {
			return r.Status, err
		}
		var upper float64
		switch function {
		case "ConeGap":
			upper = c.gapUpper(g.Rand)
		case "Brammer":
			upper = c.brammerUpper(g.Rand, r.Left)
		default:
			upper = min(c.brammerUpper(g.Rand, r.Left), c.realUpper(g.Rand, r.Left))
		}
		return judge(r.Bracket, verifyCone(c.sys, c.Level, r, function == "ConeGap"), upper)
	}
}

// sumOfSquaresTrial takes the certificate as the witness. Having no status of
// its own, a bound counts as Certified within 0.1% of the value of HigherOrder.
func sumOfSquaresTrial(ctx context.Context, g generator) (radius.Status, error) {
	c := g.generate("HigherOrder", 3)
	weighted := sosCase{c.K, c.B, c.Alpha}
	proof, err := radius.SumOfSquares(ctx, weighted.system(), c.Alpha, nil)
	r, searchErr := c.call(ctx, &radius.Settings{RelTol: 1e-4})
	if err := errors.Join(err, searchErr); err != nil {
		return 0, err
	}
	if r.Lower, r.Status = proof.Lower, radius.Bounded; proof.Lower >= 0.999*r.Value {
		r.Status = radius.Certified
	}
	if err := c.refute(g.Rand, r, 20); err != nil {
		return r.Status, fmt.Errorf("%w: %v: %w", errFalseBound, proof, err)
	}
	fault := proof.Check(weighted.system(), c.Alpha)
	unbounded := proof
	unbounded.Lower = 0
	for range 5 {
		lambda := cmplx.Rect(real(g.decades(-3, 3)), 2*math.Pi*g.Float64())
		left, right := weighted.sides(proof, lambda)
		terms, _ := weighted.sides(unbounded, lambda)
		if miss := left.plus(-1, right).frobenius(); !(miss <= 1e-11*terms.frobenius()) {
			fault = fmt.Errorf("the sides differ by %g in %g at %v", miss, terms.frobenius(), lambda)
		}
	}
	return judge(r.Bracket, fault, r.Value+c.floor())
}
