package radius_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/cone"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// brammerByFormula minimises the paper's formula over f, by the Nelder–Mead method from random starts.
func brammerByFormula(rng *rand.Rand, sys system.Constrained, level float64) float64 {
	n, _ := sys.A.Dims()
	dual := sys.Cone.Dual()
	var image, drive mat.VecDense
	formula := func(x []float64) float64 {
		f := mat.NewVecDense(n, floats.ScaleTo(make([]float64, n), 1/floats.Norm(x, 2), x))
		image.MulVec(sys.A.T(), f)
		image.AddScaledVec(&image, -mat.Dot(&image, f), f)
		drive.MulVec(sys.B.T(), f)
		psi, _ := cone.Psi(dual, drive.RawVector().Data, level)
		return math.Hypot(psi, image.Norm(2))
	}
	least := math.Inf(1)
	for range 6 {
		least = min(least, descend(formula, realParts(gaussian(rng, 1, n, false)[0]), 0.05, 200))
	}
	return least
}

func TestBrammerIsBelowThePapersFormula(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 6))
	const trials = 60
	agreed := 0
	for trial := range trials {
		level := []float64{0, 0.05, 0.3}[trial%3]
		sys := controllableConstrained(t, rng, 2+rng.IntN(2), 1+trial%5, trial, level)
		r, want := solveCone(t, "Brammer", sys, level, nil), brammerByFormula(rng, sys, level)
		if r.Value > want*(1+1e-12) || trial%5 < 3 && r.Status != radius.Certified {
			t.Errorf("trial %d: got %v, and the formula reaches %v", trial, r, want)
		}
		if want < r.Lower*(1+1e-3) {
			agreed++
		}
	}
	if agreed < trials*3/4 {
		t.Errorf("the formula comes near Lower in %d of %d trials", agreed, trials)
	}
}

func TestBrammerFallsToZeroAtTheGapRadius(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 6))
	for trial := range 24 {
		sys := controllableConstrained(t, rng, 3+2*(trial%2), 2+trial%3, trial/2, 0.01) // an odd order has a real mode
		gap, last := solveCone(t, "ConeGap", sys, 0, nil).Value, math.Inf(1)
		for _, level := range []float64{0, gap / 2, 0.99 * gap, gap, (1 + gap) / 2, 1} {
			r := solveCone(t, "Brammer", sys, level, nil)
			if r.Value > last+1e-14 || level < gap && r.Lower == 0 || level >= gap && r.Value > 1e-13 {
				t.Errorf("trial %d: got %v at level %v, after %v, with a gap of %v", trial, r, level, last, gap)
			}
			last = r.Value
		}
	}
}

func TestBrammerClosedForms(t *testing.T) {
	dense := mat.NewDense
	plane := validCone(cone.FromGenerators(dense(3, 2, []float64{1, 0, 0, 1, -1, -1})))
	swing, identity := dense(2, 2, []float64{0, -3, 3, 0}), dense(2, 2, []float64{1, 0, 0, 1})
	opposed := dense(1, 2, []float64{3, -4})
	spring := dense(2, 2, []float64{0, 1, -1e12, 0})
	for name, test := range map[string]struct {
		sys         system.Constrained
		level, want float64
	}{
		"one state": {system.Constrained{A: dense(1, 1, []float64{7}), B: opposed, Cone: cone.Orthant(2)}, 0, 3},
		"A = 0": {
			system.Constrained{A: dense(1, 1, nil), B: opposed, Cone: ownCone{cone.Orthant(2)}}, 0.28, 3*0.96 - 4*0.28,
		},
		"B = 0":              {system.Constrained{A: swing, B: dense(2, 2, nil), Cone: cone.Orthant(2)}, 0, 3},
		"both zero":          {system.Constrained{A: dense(2, 2, nil), B: dense(2, 3, nil), Cone: cone.Orthant(3)}, 0.5, 0},
		"whole space":        {system.Constrained{A: swing, B: identity, Cone: plane}, 0.9, math.Sqrt(10)},
		"whole space halved": {system.Constrained{A: swing.T(), B: identity, Cone: plane}, 1, 3},
		"stiff spring": {
			system.Constrained{A: spring, B: mat.NewVecDense(2, []float64{0, 1}), Cone: cone.Orthant(1)}, 0, 1,
		},
	} {
		r := solveCone(t, "Brammer", test.sys, test.level, nil)
		if math.Abs(r.Value-test.want) > 1e-12 || r.Lower > test.want || r.Status != radius.Certified {
			t.Errorf("%s: got %v, want %v", name, r, test.want)
		}
	}
}

func TestBrammerCertifiesAwkwardPlants(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 6))
	for trial := range 24 {
		m := 2 + trial%2
		sys := controllableConstrained(t, rng, 4, m, trial/2, 0.15)
		a, b := from(sys.A), from(sys.B)
		switch trial / 2 % 6 {
		case 0:
			b = b.scaled(1e-6)
		case 1:
			b = b.scaled(1e6)
		case 2: // inputs in unlike units
			b = build(4, m, func(i, j int) complex128 { return b[i][j] * complex(math.Pow(100, float64(j-1)), 0) })
		case 3: // states in unlike units
			a = build(4, 4, func(i, j int) complex128 { return a[i][j] * complex(math.Pow(100, float64(i-j)), 0) })
		case 4: // stiff
			a = build(4, 4, func(i, j int) complex128 { return a[i][j] * complex(math.Pow(100, float64(i)), 0) })
		case 5: // a double mode with two eigenvectors
			jordan, _ := jordanSystem(rng, m, 0, 1, 1)
			a = from(jordan.A)
		}
		sys.A, sys.B = a.dense(), b.dense()
		level := 0.1 * float64(trial/12%2)
		r, rotated := solveCone(t, "Brammer", sys, level, nil), solveCone(t, "Brammer", rotatedConstrained(rng, sys), level, nil)
		if r.Status != radius.Certified || rotated.Status != radius.Certified || r.Lower > rotated.Value ||
			rotated.Lower > r.Value {
			t.Errorf("trial %d: got %v, and in another basis %v", trial, r, rotated)
		}
	}
}

// brammerByAlternation returns the least value that many starts reach, by turns in f and in (λ, w).
// It has its own projection, so the cone must be the orthant. λ is kept to the right of an edge.
func brammerByAlternation(rng *rand.Rand, sys system.Constrained, level, edge float64, starts int) float64 {
	const turns = 25
	n, m := sys.B.Dims()
	least, f := math.Inf(1), mat.NewVecDense(n, nil)
	var image, drive, along mat.VecDense
	var svd mat.SVD
	for step := range starts * turns {
		if step%turns == 0 {
			random := realParts(gaussian(rng, 1, n, false)[0])
			clear(random[:n/2*rng.IntN(2)])
			f.ScaleVec(1/floats.Norm(random, 2), mat.NewVecDense(n, random))
		}
		image.MulVec(sys.A.T(), f)
		drive.MulVec(sys.B.T(), f)
		lambda, w := max(edge, mat.Dot(&image, f)), mat.NewVecDense(m, towardOrthant(drive.RawVector().Data, level))
		along.MulVec(sys.B, w)
		var b, whole, u mat.Dense
		b.RankOne(sys.B, -1, &along, w)
		whole.Augment(sys.A, &b)
		for i := range n {
			whole.Set(i, i, whole.At(i, i)-lambda)
		}
		svd.Factorize(&whole, mat.SVDThinU)
		svd.UTo(&u)
		f.CopyVec(u.ColView(n - 1))
		least = min(least, svd.Values(nil)[n-1])
	}
	return least
}

// towardOrthant returns the unit vector within level of the orthant whose line passes nearest to x.
func towardOrthant(x []float64, level float64) []float64 {
	in, out := make([]float64, len(x)), make([]float64, len(x))
	for i, v := range x {
		in[i], out[i] = max(v, 0), min(v, 0)
	}
	if floats.Norm(in, 2) < floats.Norm(out, 2) {
		return towardOrthant(floats.ScaleTo(in, -1, x), level)
	}
	if floats.Norm(in, 2) == 0 {
		in[0] = 1
	}
	sin := min(level, floats.Norm(out, 2)/floats.Norm(slices.Concat(in, out), 2))
	floats.Scale(math.Sqrt(1-sin*sin)/floats.Norm(in, 2), in)
	if sin > 0 {
		floats.AddScaled(in, sin/floats.Norm(out, 2), out)
	}
	return in
}
