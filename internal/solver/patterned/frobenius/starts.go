package frobenius

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/matpoly"
)

// A Start is where one local search begins.
type Start struct {
	point   point
	penalty penalty
	cost    float64   // an estimate that orders the starts
	theta   []float64 // if not nil, a perturbation that may be a witness already
}

// ModalStarts returns starts at the modes of the system and the like, the most promising first.
func (p *Problem) ModalStarts(ctx context.Context) (starts []Start) {
	modes := p.Modes(ctx, make([]float64, len(p.Basis)))
	for _, q := range []penalty{{soft, true}, {medium, false}} {
		ranked := p.startsAt(ctx, p.Data, modes, q)
		starts = append(starts, ranked[:min(len(ranked), p.affordable(12, 200, 4e6))]...)
	}
	return starts
}

// Modes returns where the system under θ is likely to lose control: at infinity,
// zero and the corners of the region, and at its modes in the upper half-plane and their real parts.
func (p *Problem) Modes(ctx context.Context, theta []float64) []complex128 {
	modes, k := append([]complex128{cmplx.Inf(), 0}, p.modes.Corners()...), p.coefficients(p.Perturbed(theta))
	for _, mode := range matpoly.Roots(ctx, k, matpoly.Frequency(k, maxExponent/p.Order)) {
		if imag(mode) >= 0 {
			modes = append(modes, mode, complex(real(mode), 0))
		}
	}
	return modes
}

// affordable returns how many starts fit in the given work, of which each takes the cube of the number of equations.
func (p *Problem) affordable(least, most, work float64) int {
	return int(max(least, min(most, work/math.Pow(float64(p.constraints()), 3))))
}

// StartsAt returns starts at the count most promising of the modes, for the system under θ.
func (p *Problem) StartsAt(ctx context.Context, theta []float64, count int, modes ...complex128) []Start {
	starts := p.startsAt(ctx, p.Perturbed(theta), modes, penalty{softness: firm})
	for i := range starts {
		starts[i].theta = theta
	}
	return starts[:min(count, len(starts))]
}

// ScatteredStarts returns starts with random vectors, spread over the real line and the upper half
// of the Riemann sphere. They are the same on every call.
func (p *Problem) ScatteredStarts() (starts []Start) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range p.affordable(16, 96, 1e6) {
		lambda := complex(p.Frequency*random.NormFloat64()/random.NormFloat64(), 0)
		if i%2 == 1 {
			lambda *= cmplx.Rect(1, math.Pi*random.Float64())
		}
		if i%16 == 6 && p.charts[1].Touches(0) {
			lambda = cmplx.Inf()
		}
		lambda, _ = p.nearestMode(lambda)
		u := make([]complex128, p.States)
		randomize(u, random, i%4 == 1) // from order two up a real vector can lose a complex pair, and cheaply
		q := []penalty{{soft, true}, {firm, false}, {medium, true}}[i/2%3]
		starts = append(starts, Start{point: p.newPoint(u, lambda), penalty: q})
	}
	return starts
}

// randomize fills u with entries of very different sizes, since a sparse
// pattern favours vectors that live on a few rows.
func randomize(u []complex128, random *rand.Rand, complexEntries bool) {
	for i := range u {
		u[i] = complex(random.NormFloat64(), 0)
		if complexEntries {
			u[i] += complex(0, random.NormFloat64())
		}
		u[i] = dense.Times(cmplx.Abs(u[i]), u[i])
	}
}

// startsAt returns the starts at the given modes, the most promising first.
func (p *Problem) startsAt(ctx context.Context, data *mat.Dense, modes []complex128, q penalty) []Start {
	var starts []Start
	seen := make(map[complex128]bool)
	for _, lambda := range modes {
		lambda, ok := p.nearestMode(lambda)
		if !ok || seen[lambda] || ctx.Err() != nil {
			continue
		}
		seen[lambda] = true
		u, cost := p.weakestVector(ctx, data, lambda, q)
		starts = append(starts, Start{point: p.newPoint(u, lambda), penalty: q, cost: cost})
	}
	slices.SortStableFunc(starts, func(a, b Start) int { return cmp.Compare(a.cost, b.cost) })
	return starts
}

// weakestVector returns the conj(y) that is cheapest to annihilate at lambda if
// each column that can move at all could move freely, and that cost.
func (p *Problem) weakestVector(ctx context.Context, data *mat.Dense, lambda complex128, q penalty) ([]complex128, float64) {
	w := p.newWeights()
	z, reversed := p.chart(lambda)
	w.set(p, z, reversed)
	scales := p.equationScales(w.value)
	weighted := p.transposeAt(new(dense.Complex), data, w.value)
	for j, slack := range q.slack(scales) {
		if s := scales[j]; s.movable {
			slack += s.leverage * s.leverage
		}
		scale := math.Sqrt(slack)
		for r := range p.States {
			weighted.Set(j, r, dense.Times(1/scale, weighted.At(j, r)))
		}
	}
	u := make([]complex128, p.States)
	for r := range u {
		u[r] = complex(math.Cos(float64(r*r)+0.5), 0) // generic, and real for a real mode
	}
	var qr dense.QR[complex128]
	if qr.FactorContext(ctx, weighted.Clone(), max(eps*eps*weighted.Norm(), negligible)) != nil {
		return u, math.Inf(1)
	}
	const inverseIterations = 6
	for range inverseIterations {
		qr.R.Direction(u, true)
		qr.R.Direction(u, false)
	}
	return u, dense.Norm(weighted.MulVec(u))
}
