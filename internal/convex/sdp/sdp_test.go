package sdp

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

func identityEntries(n int, scale float64) []Entry {
	var entries []Entry
	for i := range n {
		entries = append(entries, Entry{i, i, scale / 2})
	}
	return entries
}

func unitStart(p *Problem, workers int) *Solver {
	return NewSolver(p, slices.Repeat([]float64{100}, p.C.Rows), 1e4, workers)
}

// solve returns the last iterate before the solver stalls.
func solve(t *testing.T, s *Solver) (last Iterate) {
	t.Helper()
	for range 60 {
		it, err := s.Step(context.Background())
		if errors.Is(err, ErrStalled) {
			return last
		}
		if err != nil {
			t.Fatal(err)
		}
		last = it
	}
	return last
}

// smallestEigenvalue is: maximise t subject to T − t·I ⪰ 0, T = tridiag(−1, 2, −1).
func smallestEigenvalue(n int) (*Problem, float64) {
	c := mat.NewSymDense(n, nil)
	for i := range n {
		c.SetSym(i, i, 2)
		if i > 0 {
			c.SetSym(i-1, i, -1)
		}
	}
	return &Problem{C: dense.FromGonum(c), A: [][]Entry{identityEntries(n, -1)}, B: []float64{1}},
		2 - 2*math.Cos(math.Pi/float64(n+1))
}

// lovaszTheta is minus the Lovász number of a cycle of odd length.
func lovaszTheta(n int) (*Problem, float64) {
	p := &Problem{
		C: dense.FromGonum(mat.NewSymDense(n, slices.Repeat([]float64{-1}, n*n))),
		A: [][]Entry{identityEntries(n, 1)},
		B: append([]float64{-1}, make([]float64, n)...),
	}
	for i := range n {
		p.A = append(p.A, []Entry{{i, (i + 1) % n, 1}})
	}
	cos := math.Cos(math.Pi / float64(n))
	return p, -float64(n) * cos / (1 + cos)
}

// quarticMinimum is the least value of x⁴ − 3x² + 1, by a sum of squares in 1, x, x².
func quarticMinimum() (*Problem, float64) {
	return &Problem{
		C: dense.FromGonum(mat.NewSymDense(3, []float64{1, 0, 0, 0, -3, 0, 0, 0, 1})),
		A: [][]Entry{{{0, 0, -0.5}}, {{1, 1, 1}, {0, 2, -1}}},
		B: []float64{1, 0},
	}, -1.25
}

// linearProgram is: maximise y₀ + 2y₁ subject to y₀ ≤ 3, y₁ ≤ 2, y₀ + y₁ ≤ 4.
func linearProgram() (*Problem, float64) {
	return &Problem{
		C: dense.FromGonum(mat.NewSymDense(3, []float64{3, 0, 0, 0, 2, 0, 0, 0, 4})),
		A: [][]Entry{{{0, 0, -0.5}, {2, 2, -0.5}}, {{1, 1, -0.5}, {2, 2, -0.5}}},
		B: []float64{1, 2},
	}, 6
}

// planted builds a problem around a random optimum at which X has rank one.
// With many more than n unknowns, the optimal y is far from unique.
func planted(n, unknowns int) (*Problem, float64) {
	rng := rand.New(rand.NewPCG(uint64(n), uint64(unknowns)))
	random := func(_, _ int, _ float64) float64 { return rng.NormFloat64() }
	f := mat.NewDense(n, n, nil)
	f.Apply(random, f)
	var qr mat.QR
	qr.Factorize(f)
	qr.QTo(f)
	var x, s mat.Dense
	x.Outer(1, f.ColView(0), f.ColView(0))
	s.Mul(f.Slice(0, n, 1, n), f.Slice(0, n, 1, n).T())

	// The other constraints have no trace, so the identity is inside the dual cone.
	p := &Problem{A: [][]Entry{identityEntries(n, -1)}}
	for i := range n {
		for j := 0; j < i && len(p.A) < unknowns; j++ {
			p.A = append(p.A, []Entry{{i, j, 1}, {i, i, 0.3}, {j, j, -0.3}})
		}
	}
	y := make([]float64, len(p.A))
	for i, a := range p.A {
		y[i] = rng.NormFloat64()
		p.B = append(p.B, -inner(a, dense.FromGonum(&x)))
	}
	p.C = dense.FromGonum(&s)
	p.addCombination(p.C, y)
	return p, -floats.Dot(p.B, y)
}

func TestKnownOptima(t *testing.T) {
	for name, build := range map[string]func() (*Problem, float64){
		"scalar":         func() (*Problem, float64) { return smallestEigenvalue(1) },
		"eigenvalue":     func() (*Problem, float64) { return smallestEigenvalue(20) },
		"pentagon":       func() (*Problem, float64) { return lovaszTheta(5) },
		"11-cycle":       func() (*Problem, float64) { return lovaszTheta(11) },
		"quartic":        quarticMinimum,
		"linear program": linearProgram,
		"planted":        func() (*Problem, float64) { return planted(8, 6) },
		"degenerate":     func() (*Problem, float64) { return planted(12, 60) },
	} {
		t.Run(name, func(t *testing.T) {
			p, want := build()
			it := solve(t, unitStart(p, 1))
			if !it.Feasible || math.Abs(it.Objective-want) > 1e-12 || it.Gap > 1e-12 {
				t.Fatalf("objective %v, gap %g, feasible %t; want %v", it.Objective, it.Gap, it.Feasible, want)
			}
			var eigen mat.EigenSym
			if !eigen.Factorize(mat.NewSymDense(p.C.Rows, p.Slack(it.Y).Data), true) || eigen.RawValues()[0] < -1e-13 {
				t.Errorf("the slack matrix has the eigenvalues %v", eigen.RawValues())
			}
		})
	}
}

func TestHopelessProblemsAreNotCalledSolved(t *testing.T) {
	for name, p := range map[string]*Problem{
		"infeasible": {C: dense.FromGonum(mat.NewSymDense(2, []float64{-1, 0, 0, -1})),
			A: [][]Entry{{{0, 0, 1}, {1, 1, -1}}}, B: []float64{1}},
		"unbounded": {C: dense.FromGonum(mat.NewSymDense(1, []float64{1})), A: [][]Entry{{{0, 0, 1}}}, B: []float64{1}},
		"NaN in C": {C: dense.FromGonum(mat.NewSymDense(2, []float64{1, math.NaN(), 0, 1})),
			A: [][]Entry{{{0, 0, -1}}}, B: []float64{1}},
		"Inf in A": {C: dense.FromGonum(mat.NewSymDense(2, []float64{1, 0, 0, 1})),
			A: [][]Entry{{{0, 1, math.Inf(1)}}}, B: []float64{1}},
	} {
		if it := solve(t, unitStart(p, 1)); it.Feasible {
			t.Errorf("%s: got %+v", name, it)
		}
	}
}

func TestRepeatedConstraintIsHarmless(t *testing.T) {
	p, want := quarticMinimum()
	p.A, p.B = append(p.A, p.A[1]), append(p.B, 0)
	if it := solve(t, unitStart(p, 1)); math.Abs(it.Objective-want) > 1e-12 {
		t.Errorf("objective %v, want %v", it.Objective, want)
	}
}

func TestWorkersGiveTheSameBits(t *testing.T) {
	p, _ := planted(26, parallelRows+10)
	one, seven := unitStart(p, 1), unitStart(p, 7)
	for range 3 {
		a, errA := one.Step(context.Background())
		b, errB := seven.Step(context.Background())
		if errA != nil || errB != nil || !slices.Equal(a.Y, b.Y) {
			t.Fatalf("the iterates differ (errors %v and %v)", errA, errB)
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	p, _ := linearProgram()
	if _, err := unitStart(p, 1).Step(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want %v", err, context.Canceled)
	}
}
