package delay

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/norm"
)

func TestMain(m *testing.M) {
	search.Refuted = func(bound, value float64) {
		panic(fmt.Sprintf("a witness of norm %g refutes the bound %g", value, bound))
	}
	os.Exit(m.Run())
}

func fromRows(rows ...[]float64) *dense.Complex {
	a := dense.New[complex128](len(rows), len(rows[0]))
	for i, row := range rows {
		for j, x := range row {
			a.Set(i, j, complex(x, 0))
		}
	}
	return a
}

func newSolver(t *testing.T, sys System, modes region.Spec) *solver {
	t.Helper()
	call, err := search.New(context.Background(), search.Options{Region: modes})
	if err != nil {
		t.Fatal(err)
	}
	rows, cols := sys.shape()
	p, err := newProblem(call, sys, induced.Split(norm.Operator{}, rows, cols))
	if err != nil {
		t.Fatal(err)
	}
	return p.solver(call, spectral{})
}

var someDelays = [][]float64{{1}, {0.05}, {1, 2}, {0.7, 1.9}, {0.1, 0.3}, {0.2, 0.5, 3}, {0.1, 0.2, 0.35, 0.4, 0.77}}

func randomSystem(rng *rand.Rand) System {
	n, imaginary := 1+rng.IntN(3), float64(rng.IntN(2))
	draw := func(cols int) *dense.Complex {
		a := dense.New[complex128](n, cols)
		for k := range a.Data {
			a.Data[k] = complex(math.Round(3*rng.NormFloat64()), imaginary*math.Round(rng.NormFloat64()))
		}
		return a
	}
	sys := System{A: []*dense.Complex{draw(n)}, H: someDelays[rng.IntN(len(someDelays))], B: draw(1 + rng.IntN(2)), Alpha: []float64{1}}
	for range sys.H {
		sys.A, sys.Alpha = append(sys.A, draw(n).AddDiagonal(0.5)), append(sys.Alpha, float64(rng.IntN(2)))
	}
	return sys
}

// distance returns f(λ) for a weighted system by gonum's real SVD, with its rounding error.
func distance(sys System, lambda complex128) (f, noise float64) {
	n, m := sys.B.Rows, sys.B.Cols
	states, weight := dense.New[complex128](n, n).AddDiagonal(-lambda), 0.0
	for i, h := range slices.Concat([]float64{0}, sys.H) {
		mu := cmplx.Exp(complex(-h, 0) * lambda)
		states.AddScaled(mu, sys.A[i])
		weight, noise = math.Hypot(weight, sys.Alpha[i]*cmplx.Abs(mu)), noise+cmplx.Abs(mu)*(1+h*cmplx.Abs(lambda))*sys.A[i].Norm()
	}
	w, embedded := dense.Beside(states.Scale(1/weight), sys.B), mat.NewDense(2*n, 2*(n+m), nil)
	for j := range n + m {
		for i, z := range w.Col(j) {
			embedded.Set(i, j, real(z))
			embedded.Set(n+i, n+m+j, real(z))
			embedded.Set(n+i, j, imag(z))
			embedded.Set(i, n+m+j, -imag(z))
		}
	}
	var svd mat.SVD
	svd.Factorize(embedded, mat.SVDNone)
	return svd.Values(nil)[2*n-1], 1e-14 * (noise/weight + w.Norm())
}

// holds reports whether a cell holds λ.
func (p *plane) holds(c cell, lambda complex128) bool {
	x, y := real(lambda), imag(lambda)
	if c.mirrored {
		y = -y
	}
	in := func(v float64, a interval) bool { return a.lo <= v && v <= a.hi }
	ok := in(x, c.x) && in(y, c.y)
	for i := range c.phases {
		_, phase := math.Modf(p.h[i] * y / (2 * math.Pi))
		ok = ok && in(p.h[i]*x+math.Log(y), c.chains[i]) && (i == 0 || in(phase, c.phases[i]))
	}
	return ok
}

// Each mode lies in a cell however the plane is cut, and there the bound is below f and converges to it.
func TestBoundsHoldAndConverge(t *testing.T) {
	const trials, depth = 120, 100
	rng, tight := rand.New(rand.NewPCG(1, 2)), 0
	for trial := range trials {
		sys := randomSystem(rng)
		s := newSolver(t, sys, region.Spec{})
		at := mode{w: complex(rng.NormFloat64(), rng.NormFloat64())}
		if i := rng.IntN(len(s.h)); i > 0 { // near a root, where f is least
			zeta := s.eigenvalues(s.a[i])[0] + cmplx.Rect(math.Pow(10, -4*rng.Float64()), 7*rng.Float64())
			at = s.onChain(i, math.Copysign(math.Ceil(math.Pow(10, 5*rng.Float64())), rng.NormFloat64()), zeta)
		}
		lambda := at.lambda()
		f, noise := distance(sys, dense.Times(s.gain, lambda))
		f, noise = f/s.Unit(), noise/s.Unit()
		cells, b, v := s.whole(false), s.bounders.Get(), verdict{}
		for step := 0; step < depth && v.lower < (1-1e-7)*f; step++ {
			k := slices.IndexFunc(cells, func(c cell) bool { return s.holds(c, lambda) })
			if k < 0 {
				t.Fatalf("trial %d, step %d: no cell holds %v", trial, step, lambda)
			}
			if v = b.bound(&cells[k], goal{level: f, verdict: v}); v.lower > f+noise {
				t.Fatalf("trial %d: the bound on %+v is %g, but f(%v) = %g", trial, cells[k], v.lower, lambda, f)
			}
			if step%4 == 3 && cells[k].isComb() {
				v.cut = cut{rng.IntN(cutKinds), 1 + rng.IntN(len(s.h)-1)}
			}
			halves, ok := s.split(nil, cells[k], v.cut)
			if !ok {
				break
			}
			cells = halves
		}
		if v.lower >= 0.99*f {
			tight++
		}
	}
	if tight < trials*3/4 {
		t.Errorf("only %d of %d bounds came within 1%%", tight, trials)
	}
}

func TestSamplesAreTheDistance(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	for trial := range 100 {
		sys := randomSystem(rng)
		s := newSolver(t, sys, region.Spec{})
		at := s.onBranch(s.longest(), float64(rng.IntN(5)), complex(rng.NormFloat64()/s.h[s.longest()], rng.NormFloat64()))
		p := s.settle(s.model, at, request{guess: 1})
		f, noise := distance(sys, dense.Times(s.gain, at.lambda()))
		if !p.sound || math.Abs(p.value*s.Unit()-f) > 1e-12*f+noise {
			t.Errorf("trial %d: got %g, sound %v, want %g", trial, p.value*s.Unit(), p.sound, f)
		}
		step := cmplx.Rect(1e-6*s.unit(), 7*rng.Float64())
		ahead, _ := distance(sys, dense.Times(s.gain, at.lambda()+step))
		behind, _ := distance(sys, dense.Times(s.gain, at.lambda()-step))
		if got, want := real(cmplx.Conj(p.slope)*step)*s.Unit(), (ahead-behind)/2; math.Abs(got-want) > 1e-4*math.Abs(want)+noise {
			t.Errorf("trial %d: the slope gives a change of %g, want %g", trial, got, want)
		}
	}
}

// The delayed matrix is nilpotent and the determinant is (λ − 1)², so far to the left a left vector exists only to rounding.
func TestRoundingIsNoWitness(t *testing.T) {
	sys := System{
		A: []*dense.Complex{fromRows([]float64{1, 0}, []float64{0, 1}), fromRows([]float64{1, 1}, []float64{-1, -1})}, H: []float64{1},
		B: fromRows([]float64{1}, []float64{2}), E: fromRows([]float64{0, 0, 0, 0, 1}),
	}
	s := newSolver(t, sys, region.Spec{})
	for x := -5.0; x > -200; x *= 1.3 {
		if p := s.settle(s.model, mode{w: complex(x, 3) / complex(s.gain, 0)}, request{guess: 1}); p.sound {
			t.Errorf("a witness of norm %g at x = %g", p.value, x)
		}
	}
}

func TestTurnsOfFarBranches(t *testing.T) {
	for _, branch := range []float64{0, 3, 1e9 + 7, 0x1p60, 1e40} {
		want := new(big.Rat).Mul(new(big.Rat).SetFloat64(branch), new(big.Rat).SetFloat64(0.7))
		want.Quo(want, new(big.Rat).SetFloat64(1.9))
		fraction, _ := new(big.Rat).SetFrac(new(big.Int).Mod(want.Num(), want.Denom()), want.Denom()).Float64()
		if got := turns(branch, 0.7, 1.9); math.Abs(math.Remainder(got-fraction, 1)) > 1e-15 {
			t.Errorf("branch %g: got %v, want %v", branch, got, fraction)
		}
	}
}

func TestReductions(t *testing.T) {
	zero := []float64{0, 0, 0}
	tunnel := System{
		A: []*dense.Complex{fromRows([]float64{-1, 0, 0}, []float64{0, 0, 1}, []float64{0, -36, -9}), fromRows([]float64{0, 2, 0}, zero, zero)},
		H: []float64{0.3}, B: fromRows([]float64{0}, []float64{0}, []float64{36}), E: fromRows([]float64{0, 0, 0, 0, 0, 0, 1}),
	}
	m := newSolver(t, tunnel, region.Spec{}).model
	blocks := m.blocks()
	if !m.pinned || m.rows != 3 || len(blocks) != 2 || !slices.Equal(blocks[1].rows, []int{1, 2}) || !slices.Equal(blocks[1].earlier, []int{0}) {
		t.Errorf("with only B perturbed: got pinned %v, %d rows and the blocks %v", m.pinned, m.rows, blocks)
	}
	tunnel.E = fromRows([]float64{1, 0, 0, 0, 0, 0, 0})
	if m = newSolver(t, tunnel, region.Spec{}).model; m.rows != 0 {
		t.Errorf("with the input and both links fixed: %d rows are left, want none", m.rows)
	}
	tunnel.D, tunnel.E = fromRows([]float64{1}, []float64{0}, []float64{0}), fromRows([]float64{0, 0, 0, 0, 1, 0, 0})
	if m = newSolver(t, tunnel, region.Spec{}).model; m.rows != 1 {
		t.Errorf("with the delayed link perturbed: %d rows are left, want 1", m.rows)
	}
}

func TestCellsKeepTheRegion(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 4))
	for _, spec := range []region.Spec{
		region.RightOf(-2), region.Inside(40), region.Outside(40), region.Underdamped(0.1), region.Underdamped(-0.5),
		region.Underdamped(0.7).And(region.Outside(3)).And(region.Inside(500)),
	} {
		allowed, _ := spec.Resolve()
		p := newPlane([]float64{0, 0.7, 1.9}, allowed)
		for range 200 {
			lambda, cells := cmplx.Rect(math.Pow(10, 3*rng.Float64()), 7*rng.Float64()), p.whole(false)
			for step := 0; step < 30 && allowed.Contains(lambda); step++ {
				k := slices.IndexFunc(cells, func(c cell) bool { return p.holds(c, lambda) })
				if k < 0 {
					t.Fatalf("%v: no cell holds %v after %d cuts", spec, lambda, step)
				}
				if halves, ok := p.split(nil, cells[k], cut{cutChain, rng.IntN(3)}); ok {
					cells = halves
				}
			}
		}
	}
}
