package brammer

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/eigenspace"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
	"github.com/ctrlradius/ctrlradius/internal/search"
)

// A pair is (A, B) in some units, in which the modes are 2^−rate times the given ones.
type pair struct {
	a, b *dense.Complex
	rate int
}

// normalized returns the pair with both matrices at a norm of about 1.
func normalized(a, b *dense.Complex) pair {
	scale := dense.UnitScale(a.Norm())
	return pair{a.Clone().Scale(scale), b.Clone().Scale(dense.UnitScale(b.Norm())), -math.Ilogb(scale)}
}

// matrix returns [A − λI, B·(I − wwᵀ)], or [A − λI, B] if w is nil.
func (p pair) matrix(lambda complex128, w []float64) *dense.Complex {
	n, out := p.a.Rows, dense.Beside(p.a, p.b)
	out.ColRange(0, n).AddDiagonal(-units.Ldexp(lambda, -p.rate))
	if w != nil {
		out.ColRange(n, out.Cols).AddOuter(-1, p.b.MulVec(complexVector(w)), complexVector(w))
	}
	return out
}

// A trial is a mode with a unit left vector, the residual of that, and Newton's step toward a zero of the residual.
type trial struct {
	lambda, step complex128
	left         []complex128
	miss         float64
}

// try returns the trial of the least singular vector, at the mode of the region that is nearest to lambda.
func (g *gapSearch) try(p pair, lambda complex128, w []float64) trial {
	if !cmplx.IsNaN(lambda) && !cmplx.IsInf(lambda) {
		lambda = g.s.Region().Project(lambda)
		if sigma, y, v, err := dense.LeastSingular(g.s.Context(), p.matrix(lambda, w)); err == nil {
			return trial{lambda, units.Ldexp(complex(sigma, 0)/dense.Dot(y, v[:len(y)]), p.rate), search.LargestPositive(y), sigma}
		}
	}
	return trial{miss: math.Inf(1)}
}

// restored returns the trial of a left vector in balanced units.
func (g *gapSearch) restored(lambda complex128, left []complex128, w []float64) trial {
	left = units.Direction(left, g.scaling.States, -1)
	return trial{lambda: lambda, left: left, miss: dense.Norm(g.given.matrix(lambda, w).MulVecH(left))}
}

// offerLost keeps the first lost mode that is in the region, or whose nearest point there is lost as well.
func (g *gapSearch) offerLost(balanced pair, lost []complex128) {
	tol := eigenspace.Rounding(balanced.a.Rows)
	for _, lambda := range lost {
		t := g.try(balanced, complex(real(lambda), math.Abs(imag(lambda))), nil)
		if t.left == nil || t.miss > tol*dense.JointNorm(balanced.a, balanced.b) && !g.s.Region().Contains(lambda) {
			continue
		}
		// An ill-conditioned mode is computed some way off, and in a tight cluster it can be taken for a neighbor.
		if t = g.approach(g.restored(t.lambda, t.left, nil), t.lambda); t.miss > tol {
			for _, start := range g.neighbors(t.lambda) {
				t = g.approach(t, start)
			}
		}
		g.s.Offer(0)
		g.Lambda, g.Left = t.lambda, t.left
		return
	}
}

// approach improves on best by Newton's method from the given mode, unless it holds to rounding.
func (g *gapSearch) approach(best trial, lambda complex128) trial {
	const maxSteps = 30 // each gains a factor of e even where the zero is multiple
	for i, last := 0, math.Inf(1); i < maxSteps && best.miss > eigenspace.Rounding(len(best.left)); i++ {
		t := g.try(g.given, lambda, nil)
		if t.miss >= last {
			break
		}
		if lambda, last = t.lambda+t.step, t.miss; t.miss < best.miss {
			best = t
		}
	}
	return best
}

// neighbors returns the few modes of A that are nearest to lambda.
func (g *gapSearch) neighbors(lambda complex128) []complex128 {
	const few = 8
	values, _ := dense.Eigenvalues(g.s.Context(), g.given.a)
	for i, z := range values {
		values[i] = units.Ldexp(z, g.given.rate)
	}
	slices.SortStableFunc(values, func(x, y complex128) int { return cmp.Compare(cmplx.Abs(x-lambda), cmplx.Abs(y-lambda)) })
	return values[:min(few, len(values))]
}

// offer keeps a real mode, whose left vector f in balanced units is driven along
// the normal, if it is the best so far and holds in the given units but for rounding.
func (g *gapSearch) offer(value, lambda float64, f, normal []float64) {
	const leeway = 16 // the solves along a cascade, and the mean of a cluster, each add their own rounding
	if value >= g.s.Best() && g.Left != nil {
		return
	}
	t, tol := g.restored(complex(lambda, 0), complexVector(f), normal), eigenspace.Rounding(len(f))
	if t.miss > tol { // to undo the balancing can magnify errors
		if other := g.try(g.given, t.lambda, normal); other.miss < t.miss {
			t = other
			dense.Scale(t.left, math.Copysign(1, real(dense.Dot(complexVector(normal), g.given.b.MulVecH(t.left)))))
		}
	}
	if t.miss <= leeway*tol {
		g.s.Offer(value)
		g.Lambda, g.Left, g.Normal = t.lambda, t.left, normal
	}
}
