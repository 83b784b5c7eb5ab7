package brammer

import (
	"cmp"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/eigenspace"
	"github.com/ctrlradius/ctrlradius/internal/linalg/staircase"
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
	lost, err := staircase.Modes(ctx, g.A, g.B, 0)
	if err != nil {
		return err
	}
	for _, mode := range lost {
		lambda, left := g.s.Region().Project(mode.Lambda), search.LargestPositive(mode.Left[0])
		if g.bears(left, dense.Abs(lambda-mode.Lambda)) {
			g.s.Offer(0)
			g.Lambda, g.Left = lambda, left
			return nil
		}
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
		if left := g.left(w); left != nil {
			g.s.Offer(w.Gap)
			g.Lambda, g.Left, g.Normal = complex(w.Lambda, 0), complexVector(left), w.Normal
			break
		}
	}
	return cmp.Or(err, ctx.Err())
}

// measure proves a bound on the gaps of the real modes, and returns their witnesses.
func (g *gapSearch) measure(modes intervals) (witnesses []oneway.Witness, err error) {
	ctx, best := g.s.Context(), oneway.None
	rel, abs := g.s.Tolerances()
	gauge := oneway.Gauge{Context: ctx, Dual: g.Dual, Nearest: modes.nearest}
	gauge.Enough = func(lower, upper float64) bool {
		upper = min(upper, best.Gap)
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
			if least, witnesses = min(least, lower), append(witnesses, witness); witness.Gap < best.Gap {
				best = witness
			}
		}
		if best.Left != nil && g.left(best) == nil { // it fails in the given units, and another form may do better
			best = oneway.None
		}
		if ctx.Err() != nil {
			break
		}
		if g.s.Prove(g.s.Scope().Cover(search.Everything, least)); !gauge.Enough(g.s.Proved(), best.Gap) {
			g.s.Prove(g.s.Scope().Uniform(gauge.Range(g.B)))
		}
		if gauge.Enough(g.s.Proved(), best.Gap) {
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

// bears reports whether a left eigenvector y still holds to rounding when its mode moves by so much:
// shift·|y| ≤ tol·|A|ᵀ|y|. A lost mode on the edge of the region may be computed just outside.
func (g *gapSearch) bears(y []complex128, shift float64) bool {
	size := dense.Moduli(dense.Column(y)).Data
	terms := dense.Moduli(g.A).Scale(eigenspace.Rounding(len(y))).MulVecH(size)
	dense.Axpy(terms, -shift, size)
	return slices.Min(terms) >= 0
}

// left returns a unit f for which fᵀ[A − λI, B·(I − wwᵀ)] is rounding in the given units, or nil.
// That is the vector of the witness, unless the return from balanced units has magnified its errors.
func (g *gapSearch) left(w oneway.Witness) []float64 {
	const leeway = 16 // for the rounding of λ and w
	a, b := dense.Convert[float64](g.A), dense.Convert[float64](g.B)
	scale, tol := dense.UnitScale(a.Norm()), eigenspace.Rounding(a.Rows)
	matrix := pencilAt(a.Scale(scale), b.Scale(dense.UnitScale(b.Norm())), w.Lambda*scale, w.Normal)
	if dense.Norm(matrix.MulVecH(w.Left)) <= tol {
		return w.Left
	}
	sigma, f, _, err := dense.LeastSingular(g.s.Context(), matrix)
	if err != nil || sigma > leeway*tol {
		return nil
	}
	dense.Scale(f, math.Copysign(1, dense.Dot(w.Normal, b.MulVecH(f))))
	return f
}
