package radius_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// A pencil is a small descriptor system. Its e is nil for the identity.
type pencil struct{ e, a, b matrix }

func (p pencil) mass() matrix {
	if p.e == nil {
		return eye(len(p.a))
	}
	return p.e
}

func (p pencil) sparse() system.Descriptor {
	sys := system.Descriptor{A: p.a.sparse(), B: p.b.sparse()}
	if p.e != nil {
		sys.E = p.e.sparse()
	}
	return sys
}

// sparse returns a real matrix by its nonzeros, and a complex one as it is.
func (a matrix) sparse() system.Matrix {
	if !a.isReal() {
		return a.gonum()
	}
	var (
		rows, cols []int
		values     []float64
	)
	for i, row := range a {
		for j, v := range row {
			if v != 0 {
				rows, cols, values = append(rows, i), append(cols, j), append(values, real(v))
			}
		}
	}
	s, _ := system.NewSparse(len(a), a.cols(), rows, cols, values)
	return s
}

// agrees checks a result against the dense solver for matrix polynomials, and its witness by plain arithmetic.
func (p pencil) agrees(r radius.SparseResult, region system.Region) error {
	n, floor := len(p.a), 1e-13*beside(p.a, p.b).frobenius()
	want, err := radius.HigherOrder(context.Background(),
		system.HigherOrder{K: gonumAll([]matrix{p.a.scaled(-1), p.mass()}), B: p.b.gonum()},
		[]float64{1, 0}, &radius.Settings{Region: region})
	if err != nil || r.Lower > want.Value+floor || r.Value < want.Lower-floor || r.Value > want.Value*(1+1e-6)+floor {
		return fmt.Errorf("got %v, want %v, %v", r, want, err)
	}
	left, right := matrix{r.Left}, matrix{r.Right}
	if math.Abs(left.frobenius()-1) > 1e-13 || math.Abs(right.frobenius()-r.Value) > 1e-13*r.Value+floor {
		return fmt.Errorf("%v: the vectors have norms %v and %v", r, left.frobenius(), right.frobenius())
	}
	column := build(n, 1, func(i, _ int) complex128 { return r.Left[i] })
	changed := beside(p.a, p.b).plus(1,
		column.times(build(1, len(r.Right), func(_, j int) complex128 { return cmplx.Conj(r.Right[j]) })))
	w, tol := beside(p.mass(), changed.columns(n, p.b.cols())), floor+1e-13*p.mass().frobenius()
	if !cmplx.IsInf(r.Lambda) {
		w, tol = changed.plus(-r.Lambda, beside(p.mass(), zeros(n, p.b.cols()))),
			floor+1e-13*cmplx.Abs(r.Lambda)*p.mass().frobenius()
	}
	if residual := column.adjoint().times(w).frobenius(); residual > tol {
		return fmt.Errorf("%v: the witness leaves %g", r, residual)
	}
	return nil
}

// randomPencil has few entries, and small whole ones half the time.
func randomPencil(rng *rand.Rand, n int) pencil {
	whole := rng.IntN(2) == 0
	thin := func(rows, cols int, perRow float64) matrix {
		return build(rows, cols, func(int, int) complex128 {
			switch {
			case rng.Float64()*float64(cols) > perRow:
				return 0
			case whole:
				return complex(float64(rng.IntN(5)-2), 0)
			}
			return complex(rng.NormFloat64(), 0)
		})
	}
	p := pencil{a: thin(n, n, 3), b: thin(n, 1+rng.IntN(3), 0.7)}
	switch rng.IntN(6) {
	case 0:
		p.e = eye(n).scaled(3).plus(0.5, thin(n, n, 1))
	case 1: // algebraic states
		p.e, p.a = eye(n), p.a.plus(-2.5, eye(n))
		p.e[n-1][n-1] = 0
	case 2: // singular in no coordinate direction
		p.e, p.a = eye(n).scaled(complex(float64(n), 0)).plus(-1, build(n, n, func(int, int) complex128 { return 1 })),
			p.a.plus(-2.5, eye(n))
	case 3:
		p.a = p.a.plus(1i, thin(n, n, 1))
	}
	return p
}

func TestSparseAgreesWithTheDenseSolvers(t *testing.T) {
	regions := []system.Region{{}, system.Finite(), system.RightOf(0), system.Inside(3),
		system.Underdamped(0.3).And(system.Outside(0.5)).And(system.Inside(8))}
	open := 0
	for seed := range uint64(80) {
		rng := rand.New(rand.NewPCG(16, seed))
		p, region := randomPencil(rng, 1+rng.IntN(7)), regions[rng.IntN(len(regions))]
		padded, s := seed%2 == 0, &radius.Settings{Region: region}
		if padded { // idle inputs change nothing, but keep the system from the dense solvers
			p.b, s.MaxEvaluations = beside(p.b, zeros(len(p.b), 64)), 500
		}
		r, err := radius.Sparse(context.Background(), p.sparse(), s)
		if err == nil {
			err = p.agrees(r, region)
		}
		if r.Status != radius.Certified {
			open++
		}
		if err != nil || r.Status != radius.Certified && !padded && !cmplx.IsInf(r.Lambda) {
			t.Errorf("seed %d, %v: %v, %v", seed, region, r, err)
		}
	}
	if open > 10 {
		t.Errorf("%d systems are not certified", open)
	}
}

// Two masses of a chain are tied together. The constraint has index three, and f tends to 0 as λ grows.
func TestSparseNamesInfinityForAConstraint(t *testing.T) {
	const masses, n = 40, 81
	p := pencil{e: zeros(n, n), a: zeros(n, n), b: zeros(n, 1)}
	for i := range masses {
		p.e[i][i], p.e[masses+i][masses+i], p.a[i][masses+i] = 1, 100, 1
		for j := max(i-1, 0); j < min(i+2, masses); j++ {
			spring := map[bool]complex128{true: -6, false: 2}[i == j]
			p.a[masses+i][j], p.a[masses+i][masses+j] = spring, 2.5*spring
		}
	}
	p.a[masses][n-1], p.a[n-2][n-1], p.a[n-1][0], p.a[n-1][masses-1], p.b[masses][0] = -1, 1, 1, -1, 1
	for _, region := range []system.Region{system.RightOf(0), system.Outside(1), {}} {
		r, err := radius.Sparse(context.Background(), p.sparse(), &radius.Settings{Region: region})
		if err != nil || r.Value != 0 || !cmplx.IsInf(r.Lambda) || r.BelowFloor || r.Status != radius.Certified {
			t.Errorf("%v: got %v, %v, want 0 at infinity", region, r, err)
		}
	}
}

func TestSparseOnAnEigenvalue(t *testing.T) {
	// For a chain of integrators f(0) = 1, where A has one Jordan block.
	for _, n := range []int{1, 5, 300} {
		chain := plants.Chain(n)
		r, err := radius.Sparse(context.Background(), system.Descriptor{A: chain.A, B: chain.B},
			&radius.Settings{Region: system.Inside(0)})
		if err != nil || r.Status != radius.Certified || math.Abs(r.Value-1) > 1e-14 || r.Lambda != 0 {
			t.Errorf("%d integrators: got %v, %v", n, r, err)
		}
	}
}

// Past the size at which a dense solver takes over, a singular E is followed to infinity by its zero rows and columns.
func TestSparseWithAlgebraicStates(t *testing.T) {
	const n = 70
	ladder := func(drive float64) pencil {
		p := pencil{e: eye(n), b: zeros(n, 1), a: build(n, n, func(i, j int) complex128 {
			return map[int]complex128{-1: 1, 0: -3, 1: 1}[i-j]
		})}
		p.e[n/2][n/2], p.b[n/2][0] = 0, complex(drive, 0)
		return p
	}
	for region, p := range map[system.Region]pencil{system.RightOf(0): ladder(1), {}: ladder(0)} {
		r, err := radius.Sparse(context.Background(), p.sparse(), &radius.Settings{Region: region})
		// A is symmetric and stable, so in the right half-plane f is least at 0. With no drive, rank[E, B] < n.
		want := beside(p.a, p.b).sigmaMin() * real(p.b[n/2][0])
		if err != nil || r.Status != radius.Certified || math.Abs(r.Value-want) > 1e-9 {
			t.Errorf("%v: got %v, %v, want %v", region, r, err, want)
		}
	}
}

// The input is at the wrong end of a chain, and then of a row of tanks. Solves near the lost mode overflow.
func TestSparseFindsALostChain(t *testing.T) {
	const n = 300
	for _, mode := range []float64{0, -1} {
		a, b := mat.NewBandDense(n, n, 0, 1, nil), mat.NewVecDense(n, nil)
		for i := range n {
			if a.SetBand(i, i, mode); i > 0 {
				a.SetBand(i-1, i, 1)
			}
		}
		b.SetVec(0, 1)
		r, err := radius.Sparse(context.Background(), system.Descriptor{A: a, B: b}, nil)
		if err != nil || r.Status != radius.Certified || r.Value > 1e-14 {
			t.Errorf("mode %v: got %v, %v", mode, r, err)
		}
	}
}

func TestSparsePlate(t *testing.T) {
	for _, lumped := range []bool{true, false} {
		sys, s := plants.SparsePlate(12, lumped), radius.Settings{Region: system.RightOf(0), Concurrent: 1}
		r := survives[radius.SparseResult](t)(radius.Sparse(context.Background(), sys, &s))
		if want := beside(from(sys.A), from(sys.B)).sigmaMin(); r.Status != radius.Certified ||
			math.Abs(r.Value-want) > 1e-10*want || r.Lambda != 0 {
			t.Errorf("got %v, want %v", r, want)
		}
		s.Concurrent = 3
		if again, _ := radius.Sparse(context.Background(), sys, &s); !reflect.DeepEqual(again, r) {
			t.Errorf("three workers give %v, and one %v", again, r)
		}
		for _, share := range []float64{0.5, 2} {
			s.Threshold = share * r.Value
			if got, err := radius.Sparse(context.Background(), sys, &s); err != nil ||
				got.Lower < s.Threshold && got.Value >= s.Threshold {
				t.Errorf("got %v, %v for the threshold %v", got, err, s.Threshold)
			}
		}
	}
}

func TestSparseStopsWithAWitness(t *testing.T) {
	sys := plants.SparsePlate(9, false)
	p := pencil{from(sys.E), from(sys.A), from(sys.B)}
	check := func(r radius.SparseResult) {
		t.Helper()
		w := beside(p.a.plus(-r.Lambda, p.e), p.b)
		if r.Status != radius.Stopped || real(r.Lambda) < 1 || r.Value < w.sigmaMin()*(1-1e-12) ||
			math.Abs(matrix{r.Right}.frobenius()-r.Value) > 1e-12*r.Value {
			t.Errorf("got %v", r)
		}
	}
	for _, budget := range []int{1, 2, 7, 30} {
		r, err := radius.Sparse(context.Background(), sys, &radius.Settings{Region: system.RightOf(1), MaxEvaluations: budget})
		if check(r); err != nil || r.Evaluations > budget {
			t.Errorf("budget %d: %d evaluations, %v", budget, r.Evaluations, err)
		}
	}
	for _, atOnce := range []bool{true, false} {
		ctx, cancel := context.WithCancel(context.Background())
		if atOnce {
			cancel()
		}
		r, err := radius.Sparse(ctx, sys, &radius.Settings{
			Region: system.RightOf(1), Progress: func(optimize.Progress) { cancel() },
		})
		if cancel(); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
		check(r)
	}
}

func TestSparseTakesGonumsBandMatrices(t *testing.T) {
	const n = 20_000 // too many for a dense copy
	a, b := mat.NewSymBandDense(n, 1, nil), mat.NewVecDense(n, nil)
	e := mat.NewDiagDense(n, nil)
	for i := range n {
		e.SetDiag(i, 1)
		if a.SetSymBand(i, i, -2-float64(i)); i > 0 {
			a.SetSymBand(i-1, i, 1e-9)
		}
	}
	b.SetVec(0, 1)
	r, err := radius.Sparse(context.Background(), system.Descriptor{E: e, A: a.T(), B: b},
		&radius.Settings{Region: system.RightOf(0)})
	if err != nil || r.Status != radius.Certified || math.Abs(r.Value-math.Sqrt(5)) > 1e-9 {
		t.Errorf("got %v, %v, want √5", r, err)
	}
}

func TestSparseErrors(t *testing.T) {
	one := mat.NewDense(2, 1, []float64{1, 1})
	huge, _ := system.NewSparse(100_000, 100_000, nil, nil, nil)
	for _, c := range []struct {
		sys   system.Descriptor
		cause error
		text  string
	}{
		{system.Descriptor{B: one}, system.ErrNil, "A is nil"},
		{system.Descriptor{A: eye(2).sparse(), E: eye(3).sparse(), B: one}, system.ErrShape, "E is 3×3"},
		{system.Descriptor{A: mat.NewDiagDense(2, []float64{1, math.NaN()}), B: one}, system.ErrNotFinite, "NaN at (1, 1)"},
		{system.Descriptor{A: matrix{{1, 2}, {2, 4}}.sparse(), E: matrix{{1, 3}, {2, 6}}.sparse(), B: one},
			system.ErrValue, "singular"},
		{system.Descriptor{A: matrix{{1, 0}, {0, 0}}.sparse(), E: matrix{{1, 0}, {0, 0}}.sparse(), B: one},
			system.ErrValue, "singular"},
		{system.Descriptor{A: huge, B: huge}, system.ErrTooLarge, "B is 100000×100000"},
		{randomGraph(40_000), system.ErrTooLarge, "fill"},
	} {
		if _, err := radius.Sparse(context.Background(), c.sys, nil); !errors.Is(err, c.cause) ||
			!strings.Contains(err.Error(), c.text) {
			t.Errorf("got %v, want %q", err, c.text)
		}
	}
}

// randomGraph returns a system that no order keeps sparse.
func randomGraph(n int) system.Descriptor {
	rng := rand.New(rand.NewPCG(16, 0))
	i, j, v := make([]int, 4*n), make([]int, 4*n), make([]float64, 4*n)
	for k := range v {
		i[k], j[k], v[k] = k/4, rng.IntN(n), 1
	}
	a, _ := system.NewSparse(n, n, i, j, v)
	return system.Descriptor{A: a, B: mat.NewVecDense(n, v[:n])}
}

// BenchmarkSparse is to be read beside the BenchmarkFactor of the sparse LU, which has the same grids.
func BenchmarkSparse(b *testing.B) {
	for _, side := range []int{32, 100, 316} {
		b.Run(fmt.Sprint(side*side), func(b *testing.B) {
			sys := plants.SparsePlate(side, true)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			for b.Loop() {
				r, err := radius.Sparse(context.Background(), sys, &radius.Settings{Region: system.RightOf(0)})
				if err != nil || r.Status != radius.Certified {
					b.Fatal(r, err)
				}
				b.ReportMetric(float64(r.Evaluations), "evaluations")
			}
			runtime.ReadMemStats(&after)
			b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/float64(b.N)/(1<<20), "MiB/op")
		})
	}
}
