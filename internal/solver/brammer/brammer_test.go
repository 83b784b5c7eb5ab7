package brammer

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
)

func gaussian(rng *rand.Rand, rows, cols int, size float64) *dense.Real {
	a := dense.New[float64](rows, cols)
	for i := range a.Data {
		a.Data[i] = size * rng.NormFloat64()
	}
	return a
}

func testObjective(t *testing.T, a, b *dense.Real, level float64) *objective {
	s, err := search.New(t.Context(), search.Options{})
	if err != nil {
		t.Fatal(err)
	}
	s.SetScale(1, 1, a.Rows)
	return newObjective(s, a, b, convex.NewNeighborhood(convex.Orthant{M: b.Cols}, level),
		intervals{{math.Inf(-1), math.Inf(1)}})
}

// phiByFaces returns φ(λ) for the orthant at level 0. On each face the problem is an SVD, and
// its vector counts if the drive has one sign in the inputs that the face leaves out.
func phiByFaces(a, b *dense.Real, lambda float64) float64 {
	n, least := a.Rows, math.Inf(1)
	for face := range 1 << b.Cols {
		w := dense.Beside(a.Clone().AddDiagonal(-lambda), b)
		for j := range b.Cols {
			dense.Scale(w.Col(n+j), float64(1-face>>j&1))
		}
		var svd mat.SVD
		var u mat.Dense
		svd.Factorize(w.Real(), mat.SVDThinU)
		svd.UTo(&u)
		drive := b.MulVecH(mat.Col(nil, n-1, &u))
		for j := range drive {
			drive[j] *= float64(face >> j & 1)
		}
		if slices.Min(drive) >= 0 || slices.Max(drive) <= 0 {
			least = min(least, svd.Values(nil)[n-1])
		}
	}
	return least
}

// The descents nearly always find the minimum, so a proof of too much would go unseen in a radius.
func TestClaimsHoldOnlyBelowTheMinimum(t *testing.T) {
	const trials, samples = 100, 8
	rng := rand.New(rand.NewPCG(2, 2))
	sharp := 0
	for trial := range trials {
		n, m := 2+rng.IntN(4), 2+rng.IntN(3)
		a, b := gaussian(rng, n, n, 0.1), gaussian(rng, n, m, math.Pow(10, -3*rng.Float64()))
		o, lo, width := testObjective(t, a, b, 0), 0.1*rng.NormFloat64(), math.Pow(10, -1-3*rng.Float64())
		proves := func(hi, sigma float64) bool {
			proved, _, _ := o.claim(lo, hi, sigma, &convex.Effort{Left: spareEffort})
			return proved
		}
		least := phiByFaces(a, b, lo)
		if !proves(lo, least*(1-1e-8)) || proves(lo, least*(1+1e-10)) {
			t.Errorf("trial %d: the claims at a point do not end at φ = %v", trial, least)
		}
		for k := 1.0; k <= samples; k++ {
			least = min(least, phiByFaces(a, b, lo+width*k/samples))
		}
		if proves(lo+width, least*(1+1e-10)) {
			t.Errorf("trial %d: a claim on an interval is proved above the value at a point", trial)
		}
		if proves(lo+width, least*0.99) {
			sharp++
		}
	}
	if sharp < trials*3/4 {
		t.Errorf("only %d of %d intervals are proved to within 1%%", sharp, trials)
	}
}

// For a double integrator with a weak input φ² is about λ⁴ + gain², and concavity alone would need intervals of the
// size of the gain.
func TestClaimsSpanAFlatValley(t *testing.T) {
	const gain = 1e-8
	o := testObjective(t, dense.FromGonum(mat.NewDense(2, 2, []float64{0, 1, 0, 0})),
		dense.FromGonum(mat.NewDense(2, 2, []float64{0, 0, gain, -gain})), 0)
	if proved, _, _ := o.claim(-100*gain, 100*gain, 0.999*gain, &convex.Effort{Left: spareEffort}); !proved {
		t.Error("a true claim is not proved")
	}
}
