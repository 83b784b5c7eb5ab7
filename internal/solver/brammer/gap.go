package brammer

import (
	"math"
	"math/cmplx"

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
	g := gapSearch{s: s, dual: dual}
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
	a, b    *dense.Real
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
	if err := g.offerLost(a, b, lost); err != nil || g.Left != nil {
		return err
	}
	g.s.Spend(min(a.Rows, g.s.Remaining())) // each mode was tried for loss
	g.a, g.b = dense.Convert[float64](a), dense.Convert[float64](g.scaling.RestoreInputs(b))
	spaces, err := eigenspace.Real(ctx, g.a, 0)
	if err != nil {
		return err
	}
	lower := 1.0
	for _, space := range spaces {
		lambda, ok := g.nearestMode(space)
		if !ok {
			continue
		}
		image, err := space.Image(ctx, g.b, 0)
		if err != nil || !g.step() {
			return err
		}
		angle, bound := g.measure(image)
		g.offerRay(lambda, image, angle)
		lower = min(lower, bound)
	}
	if g.s.Prove(lower); g.s.Settled() || !g.step() {
		return nil
	}
	// Every drive lies in the range of Bᵀ, however ill-conditioned its eigenvector is.
	image, err := eigenspace.Range(ctx, g.b, 0)
	_, bound := g.measure(image)
	g.s.Prove(bound)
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

// balanced returns a mode in the units of the search.
func (g *gapSearch) balanced(lambda complex128) complex128 {
	return units.Ldexp(lambda, -g.scaling.Rate)
}

// offerLost keeps a lost mode that is in the region, or whose nearest point there is lost as well.
func (g *gapSearch) offerLost(a, b *dense.Complex, lost []complex128) error {
	for _, lambda := range lost {
		inside := g.s.Region().Project(complex(real(lambda), math.Abs(imag(lambda))))
		moved := inside != lambda && inside != cmplx.Conj(lambda)
		w := dense.Beside(a.Clone().AddDiagonal(-g.balanced(inside)), b)
		if !w.IsFinite() {
			continue
		}
		sigma, left, _, err := dense.LeastSingular(g.s.Context(), w)
		if err != nil {
			return err
		}
		if !moved || sigma <= eigenspace.Rounding(a.Rows)*dense.JointNorm(a, b) {
			g.offer(0, inside, search.LargestPositive(left), nil)
			break
		}
	}
	return nil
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

// offerRay keeps the vector that is driven along the ray of the angle, if it is an eigenvector but for rounding.
func (g *gapSearch) offerRay(lambda float64, image eigenspace.Image, angle convex.Angle) {
	const leeway = 64 // the solves along a cascade, and the mean of a cluster, each add their own rounding
	if angle.Ray == nil {
		return
	}
	f := image.Sources.MulVec(convex.Dots(image.Basis, angle.Ray))
	dense.Normalize(f)
	residual := g.a.MulVecH(f)
	dense.Axpy(residual, -real(g.balanced(complex(lambda, 0))), f)
	if dense.Norm(residual) <= leeway*eigenspace.Rounding(len(f))*g.a.Norm() {
		g.offer(math.Sin(angle.Upper), complex(lambda, 0), dense.Convert[complex128](dense.Column(f)).Col(0), angle.Ray)
	}
}

// offer keeps a witness, with its left vector in balanced units, if it is the best so far.
func (g *gapSearch) offer(value float64, lambda complex128, left []complex128, normal []float64) {
	if value < g.s.Best() || g.Left == nil {
		g.s.Offer(value)
		g.Lambda, g.Left, g.Normal = lambda, units.Direction(left, g.scaling.States, -1), normal
	}
}
