package radius_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/ctrlradius/ctrlradius/radius"
)

func init() { trials["Prove"] = trial{3, 8, proveTrial} }

// proveTrial lets Prove judge the Lower of Eising, whose bounds it shares nothing with. A proof of 0.999 of it counts
// as Certified, and a refutation is a false bound. In turn, the witness of Eising judges Check.
func proveTrial(ctx context.Context, _ generator, c stressCase) (radius.Status, error) {
	s := c.settings()
	s.Concurrent = 1
	r, err := radius.Eising(ctx, c.stateSpace(), s)
	if err != nil || r.Lower == 0 {
		return r.Status, err
	}
	s.MaxEvaluations = 3000
	p, err := radius.Prove(ctx, c.stateSpace(), 0.999*r.Lower, s)
	switch {
	case errors.Is(err, radius.ErrRefuted):
		return 0, fmt.Errorf("%w: %v: %w", errFalseBound, r, err)
	case errors.Is(err, radius.ErrUnproved):
		return radius.Bounded, ctx.Err()
	case err != nil:
		return 0, err
	}
	if p.Lower = min(r.Value, c.atMost)*(1+1e-9) + c.floor(); p.Check(ctx) == nil {
		return 0, fmt.Errorf("%w: %v passes its check, but %v", errFalseBound, p, r)
	}
	return radius.Certified, nil
}
