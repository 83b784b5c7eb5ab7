package radius

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/solver/brammer"
	"github.com/ctrlradius/ctrlradius/system"
)

// ConeGap returns by how much the cone Ω alone must shrink, in the sense of
// cone.Gap, for sys to become uncontrollable:
//
//	r_{A,B}(Ω) = min{ d(v, Ω⁺) : v ∈ Bᵀ·Ker(Aᵀ − λI), ‖v‖ = 1, λ real },
//
// where Ω⁺ is the dual cone. It is the sine of an angle, whatever the scale of A
// and of B. It is 0 if (A, B) is uncontrollable, and otherwise 1, with a nil Left,
// if A has no real eigenvalue. Normal is the nearest v, and Delta is nil.
//
// The radius jumps when eigenvalues meet or leave the real axis, so those that
// rounding cannot tell apart count as one, and as real if it cannot tell them from
// the axis. Ill-conditioned eigenvectors widen the bracket. So can a repeated
// eigenvalue, if the cone has very many faces or is of the user's own making.
//
// An evaluation is one mode, face or cell. There is no search for λ, so Method is not used.
// The formula is Theorem 3.2 of Son and Thuan, "Controllability Radius of Linear
// Systems with Perturbed Control Sets".
func ConeGap(ctx context.Context, sys system.Constrained, s *Settings) (ConeResult, error) {
	search, err := newSearch(ctx, sys, s)
	if err != nil {
		return ConeResult{}, err
	}
	var guard convex.Guard
	dual, err := dualCone(sys, &guard)
	if err != nil {
		return ConeResult{}, err
	}
	n, m := sys.B.Dims()
	search.setScale(1, 2, n+m) // both A and B are scaled to a norm of 1
	margin, err := brammer.Gap(ctx, mat.DenseCopyOf(sys.A), mat.DenseCopyOf(sys.B), dual, search.gapControl())
	if err := guard.Err(); err != nil {
		return ConeResult{}, fmt.Errorf("radius: %w", err)
	}
	search.fail(err)
	search.report(margin.Value, margin.Lower, search.evaluations)
	return ConeResult{
		RealResult: RealResult{Bracket: search.bracket(margin.Value, margin.Lower), Lambda: margin.Lambda, Left: margin.Left},
		Normal:     margin.Normal,
	}, search.err
}

// gapControl makes the search for the gap follow the settings.
func (s *search) gapControl() brammer.Control {
	return brammer.Control{
		Settled: func(lower, value float64) bool {
			s.best = value
			return lower >= s.level() || value < s.Threshold
		},
		Step: func(value float64) bool {
			if s.fail(s.ctx.Err()); s.remaining() <= 0 {
				s.stopped = true
			}
			if s.stopped {
				return false
			}
			if s.evaluations++; s.evaluations%256 == 0 {
				s.report(value, 0, s.evaluations)
			}
			return true
		},
	}
}
