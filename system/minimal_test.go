package system_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/system"
)

// Two equal tanks fill from one valve, and a gauge reads their total. A third drains into nothing that is measured.
func ExampleStateSpace_Minimal() {
	tanks := system.StateSpace{A: mat.NewDiagDense(3, []float64{-1, -1, -5}), B: mat.NewVecDense(3, []float64{1, 1, 1})}
	small, c, err := tanks.Minimal(mat.NewDense(1, 3, []float64{1, 1, 0}), 0)
	if err != nil {
		log.Fatal(err)
	}
	for _, m := range []system.Matrix{small.A, small.B, c} {
		fmt.Printf("%.3g\n", mat.Formatted(m.(mat.Matrix)))
	}
	// Output:
	// [-1]
	// [1]
	// [2]
}

// response returns the first entry of C·(sI − A)⁻¹·B, by a real system of twice the order.
func response(a, b, c mat.Matrix, s complex128) complex128 {
	n, _ := a.Dims()
	var (
		lu mat.LU
		x  mat.Dense
	)
	lu.Factorize(tabulate(2*n, 2*n, func(i, j int) float64 {
		return when(i == j, real(s)) - when(i/n == j/n, a.At(i%n, j%n)) + when(i == j+n, imag(s)) - when(j == i+n, imag(s))
	}))
	// It only warns of the condition.
	_ = lu.SolveTo(&x, false, tabulate(2*n, 1, func(i, _ int) float64 { return when(i < n, b.At(i%n, 0)) }))
	var sum complex128
	for i := range n {
		sum += complex(c.At(0, i), 0) * complex(x.At(i, 0), x.At(n+i, 0))
	}
	return sum
}

func TestMinimalKeepsTheResponseInAnyUnits(t *testing.T) {
	random, reduced := rand.New(rand.NewPCG(12, 1)), 0
	for range 400 * *rounds {
		n, copies := 1+random.IntN(5), 1+random.IntN(3)
		var a, b mat.Dense
		a.Kronecker(identity(copies), smallIntegers(random, n, n))
		b.Kronecker(tabulate(copies, 1, func(i, _ int) float64 { return float64(i + 1) }), smallIntegers(random, n, 1))
		n *= copies
		c := smallIntegers(random, 1, n)
		// The minimal order is the rank of the Hankel matrix of the Markov parameters.
		markov, x := make([]float64, 2*n/copies), mat.DenseCopyOf(&b)
		for k := range markov {
			markov[k], x = product(c, x).At(0, 0), product(&a, x)
		}
		want := exactRank(tabulate(n/copies, n/copies, func(i, j int) float64 { return markov[i+j] }))
		units, inverse := randomUnits(random, n, []float64{1, 8, 10}[random.IntN(3)])
		small, smallC, err := system.StateSpace{A: product(inverse, &a, units),
			B: product(inverse, &b)}.Minimal(product(c, units), 0)
		if want == 0 && errors.Is(err, system.ErrShape) {
			continue
		}
		if err != nil {
			t.Fatal(err)
		}
		// Twice as many Markov parameters as states determine the response.
		order, _ := small.A.Dims()
		x, worst, scale := mat.DenseCopyOf(small.B.(mat.Matrix)), 0.0, 1.0
		for _, parameter := range markov {
			worst = max(worst, math.Abs(product(smallC.(mat.Matrix), x).At(0, 0)-parameter)/scale)
			x, scale = product(small.A.(mat.Matrix), x), scale*max(1, a.Norm(1))
		}
		if order != want || !(worst < 1e-10) {
			t.Errorf("got the order %d and an error of %g, want the order %d\nA = %v\nB = %v\nC = %v", order, worst, want,
				mat.Formatted(&a, mat.FormatMATLAB()), mat.Formatted(&b, mat.FormatMATLAB()),
				mat.Formatted(c, mat.FormatMATLAB()))
		}
		if want < n {
			reduced++
		}
	}
	if reduced < 50 {
		t.Errorf("only %d systems lost a mode", reduced)
	}
}

// monic returns the coefficients, from the constant up, of the polynomial with the given roots.
func monic(roots ...float64) []float64 {
	p := []float64{1}
	for _, root := range roots {
		p = append([]float64{0}, p...)
		for k := range len(p) - 1 {
			p[k] -= root * p[k+1]
		}
	}
	return p
}

func TestMinimalKeepsAStiffCompanionFormStable(t *testing.T) {
	poles := monic(-1000, -1, -1e-5, -1e-5, -1e-5)
	a := tabulate(5, 5, func(i, j int) float64 { return when(j == i+1, 1) - when(i == 4, poles[j]) })
	sys := system.StateSpace{A: a, B: mat.NewDense(5, 1, []float64{0, 0, 0, 0, 1}), Discrete: true}
	for _, zeros := range [][]float64{nil, {-3}, {-1}, {-1000}, {-1e-5}, {-1, -1000}, {-1e-5, -1e-5, -1000}} {
		c := mat.NewDense(1, 5, append(monic(zeros...), make([]float64, 4-len(zeros))...))
		small, smallC, err := sys.Minimal(c, 0)
		if err != nil || !small.Discrete {
			t.Fatalf("zeros %v: got %+v, %v", zeros, small, err)
		}
		smallA, smallB := small.A.(mat.Matrix), small.B.(mat.Matrix)
		if len(zeros) == 0 || zeros[0] == -3 {
			if !mat.Equal(smallA, a) || !mat.Equal(smallB, sys.B.(mat.Matrix)) || !mat.Equal(smallC.(mat.Matrix), c) {
				t.Errorf("zeros %v: the data have changed", zeros)
			}
			continue
		}
		var eigen mat.Eigen
		eigen.Factorize(smallA, mat.EigenNone)
		for _, pole := range eigen.Values(nil) {
			if real(pole) > -0.9e-5 || len(eigen.Values(nil)) != 5-len(zeros) {
				t.Fatalf("zeros %v: the poles are %v", zeros, eigen.Values(nil))
			}
		}
		for decade := -7; decade <= 4; decade++ {
			s, want := complex(0, math.Pow10(decade)), complex128(1)
			for _, zero := range zeros {
				want *= s - complex(zero, 0)
			}
			want /= (s + 1000) * (s + 1) * cmplx.Pow(s+1e-5, 3)
			if got := response(smallA, smallB, smallC.(mat.Matrix), s); cmplx.Abs(got-want) > 1e-6*cmplx.Abs(want) {
				t.Errorf("zeros %v: the response at %v is %v, want %v", zeros, s, got, want)
			}
		}
	}
}

func TestMinimalWithComplexData(t *testing.T) {
	// B is the eigenvector of A for the mode i, so the response is 1/(s − i).
	sys := system.StateSpace{A: mat.NewDense(2, 2, []float64{0, 1, -1, 0}), B: mat.NewCDense(2, 1, []complex128{1, 1i})}
	small, c, err := sys.Minimal(mat.NewDense(1, 2, []float64{1, 0}), 0)
	if err != nil {
		t.Fatal(err)
	}
	at := func(m system.Matrix) complex128 {
		if real, ok := m.(mat.Matrix); ok {
			return complex(real.At(0, 0), 0)
		}
		return m.(mat.CMatrix).At(0, 0)
	}
	if n, _ := small.A.Dims(); n != 1 || cmplx.Abs(at(small.A)-1i)+cmplx.Abs(at(c)*at(small.B)-1) > 1e-14 {
		t.Errorf("got %v, %v, %v", small.A, small.B, c)
	}
}

func TestMinimalRefusesBadInput(t *testing.T) {
	sys := system.StateSpace{A: identity(2), B: identity(2)}
	for _, test := range []struct {
		c     system.Matrix
		tol   float64
		cause error
	}{
		{nil, 0, system.ErrNil}, {identity(3), 0, system.ErrShape}, {identity(2), -1, system.ErrValue},
		{mat.NewDense(1, 2, []float64{1, math.NaN()}), 0, system.ErrNotFinite}, {mat.NewDense(1, 2, nil), 0, system.ErrShape},
	} {
		if _, _, err := sys.Minimal(test.c, test.tol); !errors.Is(err, test.cause) {
			t.Errorf("C = %v: got %v, want %v", test.c, err, test.cause)
		}
	}
}
