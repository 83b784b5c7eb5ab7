package brammer

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/eigenspace"
	"github.com/ctrlradius/ctrlradius/internal/linalg/rankdrop"
	"github.com/ctrlradius/ctrlradius/internal/linalg/staircase"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
	"github.com/ctrlradius/ctrlradius/internal/oneway"
	"github.com/ctrlradius/ctrlradius/internal/search"
)

// Gap returns the least distance to the dual cone from a unit vector Bᵀf, over the
// real left eigenvectors f of A whose modes count. It is 0 if a mode of the region is lost.
func Gap(s *search.Search, p Plant) Result {
	s.SetScale(1, 2, p.A.Rows+p.B.Cols) // the gap is the same with A and B at a norm of 1
	g := gapSearch{s: s, Plant: p}
	s.Offer(1)
	s.Fail(g.run())
	s.Report()
	g.Bracket = s.Bracket(s.Best())
	return g.Result
}

type gapSearch struct {
	Result
	Plant
	s *search.Search
}

func (g *gapSearch) run() error {
	ctx := g.s.Context()
	if err := g.findLost(); err != nil || g.Left != nil {
		return err
	}
	g.s.Spend(min(g.A.Rows, g.s.Remaining())) // each mode was tried for loss
	modes := g.realModes(g.s.Region(), 1)
	if modes == nil {
		g.s.Prove(g.s.Scope().Uniform(1))
		return nil
	}
	witnesses, err := g.measure(modes)
	// A witness holds for a matrix within rounding of A. A proof in better units can show that A itself lacks it.
	slices.SortStableFunc(witnesses, func(v, w oneway.Witness) int { return cmp.Compare(v.Gap, w.Gap) })
	for _, w := range witnesses {
		if w.Left == nil || w.Gap < g.s.Proved()-g.s.Allowance() {
			continue
		}
		if left := g.improved(complex(w.Lambda, 0), complexVector(w.Left), w.Normal); left != nil {
			g.s.Offer(w.Gap)
			g.Lambda, g.Left, g.Normal = complex(w.Lambda, 0), left, w.Normal
			break
		}
	}
	return cmp.Or(err, ctx.Err())
}

// measure proves a bound on the gaps of the real modes, and returns their witnesses.
func (g *gapSearch) measure(modes intervals) (witnesses []oneway.Witness, err error) {
	ctx, best := g.s.Context(), 1.0
	rel, abs := g.s.Tolerances()
	gauge := oneway.Gauge{Context: ctx, Dual: g.Dual, Nearest: modes.nearest}
	gauge.Enough = func(lower, upper float64) bool {
		upper = min(upper, best)
		return lower >= min(g.s.Level(), upper*(1-rel)-abs) || upper < g.s.Threshold() || !g.step()
	}
	for form, err := range oneway.Forms(ctx, g.A) {
		if err != nil {
			return witnesses, err
		}
		in, least := form.Inputs(g.B, make([]int, g.B.Cols)), 1.0
		for _, cluster := range form.Clusters() {
			if !g.step() {
				return witnesses, nil
			}
			lower, witness := gauge.Cluster(form, cluster, in)
			least, best, witnesses = min(least, lower), min(best, witness.Gap), append(witnesses, witness)
		}
		if ctx.Err() != nil {
			break
		}
		if g.s.Prove(g.s.Scope().Cover(search.Everything, least)); !gauge.Enough(g.s.Proved(), best) {
			g.s.Prove(g.s.Scope().Uniform(gauge.Range(g.B)))
		}
		if gauge.Enough(g.s.Proved(), best) {
			break
		}
	}
	return witnesses, nil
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

// improved returns a unit f for which fᴴ[A − λI, B·(I − wwᵀ)] is rounding in the given units, or nil.
// That is the one proposed, unless the return from balanced units has magnified its errors.
func (g *gapSearch) improved(lambda complex128, f []complex128, w []float64) []complex128 {
	const leeway = 16 // for the rounding of λ and w
	matrix, tol := pencilAt(g.A, g.B, lambda, w), eigenspace.Rounding(len(f))
	if dense.Norm(matrix.MulVecH(f)) <= tol {
		return f
	}
	sigma, f, _, err := dense.LeastSingular(g.s.Context(), matrix)
	if err != nil || sigma > leeway*tol {
		return nil
	}
	if f = search.LargestPositive(f); w != nil {
		dense.Scale(f, math.Copysign(1, real(dense.Dot(complexVector(w), g.B.MulVecH(f)))))
	}
	return f
}

// pencilAt returns [A − λI, B·(I − wwᵀ)], with A and B each at a norm of about 1. A nil w stands for zero.
func pencilAt(a, b *dense.Complex, lambda complex128, w []float64) *dense.Complex {
	b = b.Clone().Scale(dense.UnitScale(b.Norm()))
	if w != nil {
		b.AddOuter(-1, b.MulVec(complexVector(w)), complexVector(w))
	}
	return dense.Beside(a.Clone().AddDiagonal(-lambda).Scale(dense.UnitScale(a.Norm())), b)
}

// findLost makes a witness of the first lost mode that is in the region, or whose nearest point there is lost as well.
func (g *gapSearch) findLost() error {
	ctx, region := g.s.Context(), g.s.Region()
	lost, err := staircase.Lost(ctx, g.A, g.B, 0)
	if err != nil || lost == nil {
		return err
	}
	scaling, _ := units.Balance(ctx, g.A, g.B) // its only error is that of ctx
	for i := 0; i < len(lost) && ctx.Err() == nil; i++ {
		a, b := scaling.Apply(g.A, g.B)
		lambda := region.Project(complex(real(lost[i]), math.Abs(imag(lost[i]))))
		sigma, y, _, err := dense.LeastSingular(ctx, pencilAt(a, b, units.Ldexp(lambda, -scaling.Rate), nil))
		if !region.Contains(lost[i]) && (err != nil || sigma > eigenspace.Rounding(a.Rows)) {
			continue
		}
		g.Lambda, g.Left = lambda, units.Direction(search.LargestPositive(y), scaling.States, -1)
		if err != nil || dense.Norm(pencilAt(g.A, g.B, lambda, nil).MulVecH(g.Left)) > eigenspace.Rounding(a.Rows) {
			g.polishLost()
		}
		g.s.Offer(0)
		break
	}
	return ctx.Err()
}

// polishLost moves an ill-conditioned lost mode, which is computed some way off, to where the given pair loses rank.
func (g *gapSearch) polishLost() {
	ctx, scale, least := g.s.Context(), dense.UnitScale(g.A.Norm()), math.Inf(1)
	rankdrop.Find(ctx, g.Lambda, least, eigenspace.Rounding(g.A.Rows), func(lambda complex128) (float64, complex128) {
		lambda = g.s.Region().Project(lambda)
		sigma, y, v, err := dense.LeastSingular(ctx, pencilAt(g.A, g.B, lambda, nil))
		if err != nil {
			return math.Inf(1), cmplx.NaN()
		}
		if sigma < least {
			least, g.Lambda, g.Left = sigma, lambda, search.LargestPositive(y)
		}
		return sigma, complex(sigma/scale, 0) / dense.Dot(y, v[:len(y)])
	})
}
