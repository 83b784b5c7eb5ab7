package system

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/eigenspace"
	"github.com/ctrlradius/ctrlradius/internal/linalg/staircase"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
)

var errUndecided = errors.New("controllability is undecided: an eigenspace of high dimension passes very near the dual cone")

// brammerTest checks both of Brammer's conditions, in balanced units.
func brammerTest(ctx context.Context, a, b *dense.Complex, dual convex.Cone) (bool, error) {
	lost, err := staircase.Lost(ctx, a, b, 0)
	if err != nil || len(lost) > 0 {
		return false, err
	}
	scaling, err := units.Balance(ctx, a, b)
	if err != nil || convex.NewNeighborhood(dual, 0).Empty() {
		return err == nil, err
	}
	a, b = scaling.Apply(a, b)
	views := []inputView{{dense.Convert[float64](scaling.RestoreInputs(b)), dual}}
	// Balanced inputs suit B, but they can flatten the cone. A proof in either units will do.
	if balanced, ok := convex.Rescaled(dual, scaling.Inputs); ok {
		views = slices.Insert(views, 0, inputView{dense.Convert[float64](b), balanced})
	}
	// A first-order bound says nothing of use beyond this angle, so no more is allowed for the rounding of the data.
	const wide = 1e-4
	for _, allow := range []allowance{{slack: eigenspace.Rounding(a.Rows)}, {angle: wide}} {
		spaces, failure := eigenspace.Real(ctx, dense.Convert[float64](a), allow.slack)
		if failure != nil {
			return false, failure
		}
		for _, view := range views {
			var ok bool
			if ok, err = view.pushesBothWays(ctx, spaces, allow); ok {
				return true, nil
			}
		}
	}
	return false, err
}

// An inputView is B and the dual cone in some units of the inputs.
type inputView struct {
	b    *dense.Real
	dual convex.Cone
}

// An allowance is for rounding errors in the data: as their relative size, or as the angle by which they turn a drive.
type allowance struct{ slack, angle float64 }

// pushesBothWays reports whether Bᵀf is outside the dual cone for every f in the spaces, given that it is never zero.
func (v inputView) pushesBothWays(ctx context.Context, spaces []eigenspace.Space, allow allowance) (bool, error) {
	for _, space := range spaces {
		image, err := space.Image(ctx, v.b, allow.slack)
		if err != nil {
			return false, err
		}
		if ok, err := v.avoids(image, allow); !ok {
			// Inputs that can give any force need no eigenvector to be known.
			if whole, failure := eigenspace.Range(ctx, v.b, allow.slack); failure == nil {
				ok, _ = v.avoids(whole, allow)
			}
			return ok, err
		}
	}
	return true, nil
}

// avoids reports whether an image is farther from the dual cone than its error.
func (v inputView) avoids(image eigenspace.Image, allow allowance) (bool, error) {
	blur := image.Blur + allow.angle
	if !(blur < 1) {
		return false, nil
	}
	decided := func(a convex.Angle) bool { return math.Sin(a.Lower) > blur || math.Sin(a.Upper) <= 2*blur }
	angle := convex.SubspaceAngle(image.Basis, v.dual, decided)
	if !decided(angle) {
		return false, errUndecided
	}
	return math.Sin(angle.Lower) > blur, nil
}
