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

// ModalStarts returns starts at infinity, at zero, and at the modes of the
// system and their real parts, the most promising first.
func (p *Problem) ModalStarts(ctx context.Context) []Start {
	modes := append([]complex128{cmplx.Inf(), 0}, p.modes.Corners()...)
	for _, mode := range p.roots(ctx, p.Data) {
		modes = append(modes, mode)
		if imag(mode) != 0 {
			modes = append(modes, complex(real(mode), 0))
		}
	}
	var starts []Start
	for _, q := range []penalty{{soft, true}, {medium, false}} {
		ranked := p.startsAt(ctx, p.Data, modes, q)
		starts = append(starts, ranked[:min(len(ranked), p.affordable(modalStarts))]...)
	}
	return starts
}

// roots returns the finite roots of Σ λⁱKᵢ in the closed upper half plane, with the blocks of data.
func (p *Problem) roots(ctx context.Context, data *mat.Dense) []complex128 {
	return upperHalf(matpoly.Roots(ctx, p.coefficients(data), p.Frequency))
}

func upperHalf(roots []complex128) []complex128 {
	return slices.DeleteFunc(roots, func(z complex128) bool { return imag(z) < 0 })
}

// A quota says how many starts of a kind to take. The work of one is the cube of the number of equations.
type quota struct{ least, most, work float64 }

var modalStarts, scatteredStarts = quota{12, 200, 4e6}, quota{16, 96, 1e6}

func (p *Problem) affordable(q quota) int {
	return int(max(q.least, min(q.most, q.work/math.Pow(float64(p.constraints()), 3))))
}

// StartsNear returns starts at a mode that a complex perturbation destroys.
func (p *Problem) StartsNear(ctx context.Context, lambda complex128) []Start {
	modes := []complex128{lambda}
	if !cmplx.IsInf(lambda) && imag(lambda) != 0 {
		modes = append(modes, complex(real(lambda), 0))
	}
	return append(p.startsAt(ctx, p.Data, modes, penalty{soft, true}), p.startsAt(ctx, p.Data, modes, penalty{softness: firm})...)
}

// StartsAt returns a start at each of the modes, for the system under θ, the most promising first.
func (p *Problem) StartsAt(ctx context.Context, theta []float64, modes []complex128) []Start {
	starts := p.startsAt(ctx, p.Perturbed(theta), modes, penalty{softness: firm})
	for i := range starts {
		starts[i].theta = theta
	}
	return starts
}

// StartsAfter returns starts at the count modes that θ has most nearly made uncontrollable. guesses are
// candidates besides the eigenvalues. A large θ spreads those over many scales, so they are sought at several.
func (p *Problem) StartsAfter(ctx context.Context, theta []float64, count int, guesses ...complex128) []Start {
	modes, k := append(guesses, cmplx.Inf(), 0), p.coefficients(p.Perturbed(theta))
	for i := range p.Order {
		modes = append(modes, upperHalf(matpoly.Roots(ctx, k, matpoly.Frequency(k[i:i+2], maxExponent/p.Order)))...)
	}
	starts := p.StartsAt(ctx, theta, modes)
	return starts[:min(count, len(starts))]
}

// ScatteredStarts returns starts spread over the real line and the upper half
// of the Riemann sphere. They are the same on every call.
func (p *Problem) ScatteredStarts(ctx context.Context) []Start {
	const golden = 0.6180339887498949
	random := rand.New(rand.NewPCG(1, 2))
	var starts []Start
	for i, count := 0, p.affordable(scatteredStarts); i < count && ctx.Err() == nil; i++ {
		_, turn := math.Modf(float64(i/2+1) * golden)
		lambda := complex(p.Frequency*math.Tan(math.Pi*(turn-0.5)), 0)
		if i%2 == 1 {
			lambda = cmplx.Rect(p.Frequency*math.Sqrt(turn/(1-turn)), math.Pi*random.Float64())
		}
		lambda, _ = p.nearestMode(lambda)
		q := []penalty{{soft, true}, {firm, false}, {medium, true}}[i/2%3]
		u, _ := p.weakestVector(ctx, p.Data, lambda, q)
		if i/2%4 != 0 {
			randomize(u, random, i%2 == 1)
		}
		if _, ok := p.nearestMode(cmplx.Inf()); ok && i/2%8 == 3 {
			lambda = cmplx.Inf()
			randomize(u, random, false)
		}
		if i%2 == 1 && p.Order > 1 && i/2%5 < 2 {
			starts = append(starts, Start{point: p.newPoint(u, lambda).withRealVector(), penalty: q})
		} else {
			starts = append(starts, Start{point: p.newPoint(u, lambda), penalty: q})
		}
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
		pt := p.newPoint(u, lambda)
		starts = append(starts, Start{point: pt, penalty: q, cost: cost})
		if p.Order > 1 && !pt.isReal() {
			starts = append(starts, Start{point: pt.withRealVector(), penalty: q, cost: cost})
		}
	}
	slices.SortStableFunc(starts, func(a, b Start) int { return cmp.Compare(a.cost, b.cost) })
	return starts
}

// withRealVector confines y to real vectors. From order two up such a vector
// can lose a complex pair, and yᴴB = 0 is then m equations and not 2m, so the
// cost drops at these points and no search over complex y would settle there.
func (pt point) withRealVector() point {
	pt = pt.clone()
	pt.freezeImaginary(len(pt.vector()))
	return pt
}

// weakestVector returns the conj(y) that is cheapest to annihilate at lambda if
// each column that can move at all could move freely, and that cost.
func (p *Problem) weakestVector(ctx context.Context, data *mat.Dense, lambda complex128, q penalty) (u []complex128, cost float64) {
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
	u = make([]complex128, p.States)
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
