package radius_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/cone"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// reachesAll reports whether the columns of B, AB, A²B, … generate all of space with weights that are not negative.
// The data are small integers, with three states. If they do not, a plane through two of them, or an axis, has all on one side.
func reachesAll(a, b *mat.Dense, steps int) bool {
	type vector = [3]big.Int
	var term big.Int
	columns, moves := make([]*vector, 0), b.RawMatrix().Cols
	for k := range steps * moves {
		v := new(vector)
		for i := range 3 {
			if k < moves {
				v[i].SetInt64(int64(b.At(i, k)))
			}
			for j := 0; j < 3 && k >= moves; j++ {
				v[i].Add(&v[i], term.Mul(big.NewInt(int64(a.At(i, j))), &columns[k-moves][j]))
			}
		}
		columns = append(columns, v)
	}
	spansAPlane := false
	for k, p := range columns {
		for _, q := range columns[:k] {
			var normal vector
			for i := range 3 {
				normal[i].Mul(&p[(i+1)%3], &q[(i+2)%3]).Sub(&normal[i], term.Mul(&p[(i+2)%3], &q[(i+1)%3]))
			}
			if normal[0].Sign() == 0 && normal[1].Sign() == 0 && normal[2].Sign() == 0 {
				continue
			}
			var sides [3]bool
			for r := 0; r < len(columns) && !(sides[0] && sides[2]); r++ {
				var height big.Int
				for i := range 3 {
					height.Add(&height, term.Mul(&normal[i], &columns[r][i]))
				}
				sides[height.Sign()+1] = true
			}
			if spansAPlane = true; !sides[0] || !sides[2] {
				return false
			}
		}
	}
	return spansAPlane
}

func TestDiscreteConesMatchTheReachableSet(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 25))
	verdicts := make(map[[2]bool]int)
	for trial := range 300 {
		m := 1 + trial%3
		a, b := mat.NewDense(3, 3, nil), mat.NewDense(3, m, nil)
		for _, x := range []*mat.Dense{a, b} {
			x.Apply(func(_, _ int, _ float64) float64 { return []float64{-2, -1, -1, 0, 0, 0, 1, 2}[rng.IntN(8)] }, x)
		}
		sys := system.Constrained{A: a, B: b, Cone: cone.Orthant(m)}
		continuous, _ := sys.Controllable()
		sys.Discrete = true
		want := reachesAll(a, b, 24)
		if ok, err := sys.Controllable(); ok != want || err != nil {
			t.Errorf("trial %d: got %v, %v; want %v", trial, ok, err, want)
		}
		for _, name := range []string{"ConeGap", "Constrained"}[:1+trial%2] {
			r := solveCone(t, name, sys, 0, nil)
			if want && r.Lower == 0 || !want && r.Value > 1e-12 || r.Normal != nil && real(r.Lambda) < 0 {
				t.Errorf("trial %d: %s gives %v, and the verdict is %v", trial, name, r, want)
			}
			if ok, err := perturbedTriple(sys, r).Controllable(); r.Left != nil && ok {
				t.Errorf("trial %d: the witness of %v leaves the system controllable (%v)", trial, r, err)
			}
		}
		verdicts[[2]bool{continuous, want}]++
	}
	if verdicts[[2]bool{false, true}] < 30 || verdicts[[2]bool{false, false}] < 30 || verdicts[[2]bool{true, false}] > 0 {
		t.Errorf("the verdicts in continuous and in discrete time are %v", verdicts)
	}
}

// x⁺ = a·x + b·u with u ≥ 0 and a < 0 is lost when a reaches 0, or b does.
func TestDiscreteConeRadiiOfOneState(t *testing.T) {
	for _, test := range []struct{ a, b, gap, brammer, both float64 }{
		{-0.5, 1, 1, 0.5, 0.5}, {-2, 0.25, 1, 2, 0.25}, {-2, 0, 0, 2, 0}, {0, 1, 0, 0, 0}, {0.5, 1, 0, 0, 0},
	} {
		sys := system.Constrained{A: mat.NewDense(1, 1, []float64{test.a}),
			B: mat.NewDense(1, 1, []float64{test.b}), Cone: cone.Orthant(1), Discrete: true}
		for name, want := range map[string]float64{"ConeGap": test.gap, "Brammer": test.brammer, "Constrained": test.both} {
			if r := solveCone(t, name, sys, 0, nil); math.Abs(r.Value-want) > 1e-14 || r.Status != radius.Certified {
				t.Errorf("%+v: %s gives %v", test, name, r)
			}
		}
	}
}

// The only real modes of this region are negative, so no mode in it can be pushed one way.
func TestDiscreteConeRadiiWithNoModeThatCounts(t *testing.T) {
	sys := system.Constrained{A: mat.NewDense(1, 1, []float64{-0.8}), B: mat.NewDense(1, 1, []float64{0.25}),
		Cone: cone.Orthant(1), Discrete: true}
	s := &radius.Settings{Region: system.Underdamped(0.2).And(system.Inside(0.9))}
	for name, want := range map[string]float64{"ConeGap": 1, "Brammer": math.Inf(1), "Constrained": 0.25} {
		r, err := coneFunctions[name](t.Context(), sys, 0, s)
		if err != nil || r.Value != want && math.Abs(r.Value-want) > 1e-14 || r.Status != radius.Certified || r.Normal != nil {
			t.Errorf("%s: got %v, %v; want %v", name, r, err, want)
		}
	}
}
