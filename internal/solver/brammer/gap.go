package brammer

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/eigenspace"
	"github.com/ctrlradius/ctrlradius/internal/linalg/staircase"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
	"github.com/ctrlradius/ctrlradius/internal/search"
)

// Gap returns the least distance to the dual cone from a unit vector Bᵀf, over the
// real left eigenvectors f of A whose modes are in the region. It is 0 if a mode there is lost.
func Gap(s *search.Search, a, b *dense.Complex, dual convex.Cone) Result {
	s.SetScale(1, 2, a.Rows+b.Cols) // both A and B are scaled to a norm of 1
	g := gapSearch{s: s, given: normalized(a, b), dual: dual}
	s.Offer(1)
	s.Fail(g.run(a, b))
	s.Report()
	g.Bracket = s.Bracket(s.Best())
	return g.Result
}

// A gapSearch works in balanced units of the states and of time, on which the gap does not depend.
type gapSearch struct {
	Result
	s       *search.Search
	dual    convex.Cone
	scaling units.Scaling
	given   pair
}

func (g *gapSearch) run(a, b *dense.Complex) error {
	ctx := g.s.Context()
	lost, err := staircase.Lost(ctx, a, b, 0)
	if err != nil {
		return err
	}
	if g.scaling, err = units.Balance(ctx, a, b); err != nil {
		return err
	}
	a, b = g.scaling.Apply(a, b)
	if g.offerLost(pair{a, b, g.scaling.Rate}, lost); g.Left != nil || slices.ContainsFunc(lost, g.s.Region().Contains) {
		return ctx.Err()
	}
	g.s.Spend(min(a.Rows, g.s.Remaining())) // each mode was tried for loss
	return g.measureModes(dense.Convert[float64](a), dense.Convert[float64](g.scaling.RestoreInputs(b)))
}

// measureModes brackets the gap of a pair that has no lost mode in the region.
func (g *gapSearch) measureModes(a, b *dense.Real) error {
	ctx := g.s.Context()
	spaces, err := eigenspace.Real(ctx, a, 0)
	if err != nil {
		return err
	}
	lower := 1.0
	for _, space := range spaces {
		lambda, ok := g.nearestMode(space)
		if !ok {
			continue
		}
		image, err := space.Image(ctx, b, 0)
		if err != nil || !g.step() {
			return err
		}
		angle, bound := g.measure(image)
		if angle.Ray != nil {
			f := image.Sources.MulVec(convex.Dots(image.Basis, angle.Ray))
			g.offer(math.Sin(angle.Upper), lambda, f, angle.Ray)
		}
		lower = min(lower, bound)
	}
	if g.s.Prove(g.s.Scope().Cover(search.Everything, lower)); g.s.Settled() || !g.step() {
		return nil
	}
	// Every drive lies in the range of Bᵀ, however ill-conditioned its eigenvector is.
	image, err := eigenspace.Range(ctx, b, 0)
	_, bound := g.measure(image)
	g.s.Prove(g.s.Scope().Uniform(bound))
	return err
}

// step counts a mode or a proof, and reports whether there is time and budget for it.
func (g *gapSearch) step() bool {
	const reportEvery = 64
	if !g.s.Continue() {
		return false
	}
	if g.s.Spend(1); g.s.Remaining()%reportEvery == 0 {
		g.s.Report()
	}
	return true
}

// nearestMode returns the real mode of the region that is nearest to the eigenvalue, and whether the two may be equal.
func (g *gapSearch) nearestMode(space eigenspace.Space) (lambda float64, ok bool) {
	exact := math.Ldexp(space.Lambda, g.scaling.Rate)
	lambda = nearest(realIntervals(g.s.Region(), 1), exact)
	return lambda, lambda == exact || math.Abs(lambda-exact) <= math.Ldexp(space.Doubt, g.scaling.Rate)
}

// measure returns the angle between an image and the dual cone, and a lower bound on the sine of the true one.
func (g *gapSearch) measure(image eigenspace.Image) (angle convex.Angle, lower float64) {
	if len(image.Basis) == 0 {
		return angle, 0
	}
	bound := func(a convex.Angle) float64 { return max(0, math.Sin(a.Lower)-image.Blur) }
	rel, abs := g.s.Tolerances()
	angle = convex.SubspaceAngle(image.Basis, g.dual, func(a convex.Angle) bool {
		value := math.Sin(a.Upper)
		return bound(a) >= min(g.s.Level(), value*(1-rel)-abs) || value < g.s.Threshold() || !g.step()
	})
	return angle, bound(angle)
}
