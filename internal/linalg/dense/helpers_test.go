package dense

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

var background = context.Background()

func random[T Scalar](rng *rand.Rand, rows, cols int) *Matrix[T] {
	a := New[T](rows, cols)
	for i := range a.Data {
		a.Data[i] = kernel.Narrow[T](complex(rng.NormFloat64(), rng.NormFloat64()))
	}
	return a
}

// padded returns a copy of a with NaN all around it.
func padded[T Scalar](a *Matrix[T]) *Matrix[T] {
	frame := New[T](a.Rows+3, a.Cols+2)
	for i := range frame.Data {
		frame.Data[i] = FromReal[T](math.NaN())
	}
	return frame.Slice(1, a.Rows+1, 1, a.Cols+1).Copy(a)
}

func fromRows(rows ...[]float64) *Real {
	a := New[float64](len(rows[0]), len(rows))
	for i, row := range rows {
		copy(a.Col(i), row)
	}
	return a.H()
}

func diagonalOf[T Scalar](d []float64) *Matrix[T] {
	a := New[T](len(d), len(d))
	for i, v := range d {
		a.Set(i, i, FromReal[T](v))
	}
	return a
}

func randomUnitary[T Scalar](rng *rand.Rand, n int) *Matrix[T] {
	var f QR[T]
	f.Factor(random[T](rng, n, n), 0)
	return f.Q(new(Matrix[T]), n)
}

// kinds yields matrices with the exact structure that trips iterations, and random ones of extreme size.
func kinds[T Scalar](rng *rand.Rand, rows, cols int) func(yield func(string, *Matrix[T]) bool) {
	number := func() T { return random[T](rng, 1, 1).Data[0] }
	when := func(condition bool, v T) T {
		if condition {
			return v
		}
		return 0
	}
	entries := []struct {
		name string
		at   func(i, j int) T
	}{
		{"random", func(i, j int) T { return number() }},
		{"tiny", func(i, j int) T { return Times(1e-200, number()) }},
		{"huge", func(i, j int) T { return Times(1e200, number()) }},
		{"zero", func(i, j int) T { return 0 }},
		{"ones", func(i, j int) T { return 1 }},
		{"cycle", func(i, j int) T { return when(i == (j+1)%rows, 1) }},
		{"chain", func(i, j int) T { return when(i == j+1, 1) - when(i == j, 1) }},
		{"path", func(i, j int) T { return when(i == j+1 || j == i+1, 1) - when(i == j, 2) }},
		{"skew", func(i, j int) T { return when(i == j+1, 1) - when(j == i+1, 1) }},
		{"star", func(i, j int) T {
			return when(i*j == 0, 1) - when(i == j, 1) - when(i+j == 0, FromReal[T](float64(rows-1)))
		}},
		{"oscillators", func(i, j int) T { return when(i == j^1, FromReal[T](float64(i-j))) + when(i == (j+3)%rows, 1e-10) }},
		{"integers", func(i, j int) T { return when(rng.IntN(cols) < 2, FromReal[T](float64(rng.IntN(5)-2))) }},
		{"falling", func(i, j int) T { return Times(math.Pow(1e-30, float64(i+j)/float64(rows)), number()) }},
		{"rising", func(i, j int) T { return Times(math.Pow(1e30, float64(i+j)/float64(rows)), number()) }},
		{"wild", func(i, j int) T {
			return when(rng.IntN(cols) < 3, Times(math.Pow(10, float64(rng.IntN(200)-100)), number()))
		}},
	}
	return func(yield func(string, *Matrix[T]) bool) {
		for _, e := range entries {
			a := New[T](rows, cols)
			for k := range a.Data {
				a.Data[k] = e.at(k%rows, k/rows)
			}
			if !yield(fmt.Sprintf("%s %d×%d", e.name, rows, cols), padded(a)) {
				return
			}
		}
	}
}

// within fails unless got and want differ by a few roundings of size.
func within[T Scalar](t *testing.T, what string, got, want *Matrix[T], size float64) {
	t.Helper()
	tol := 8 * Eps * float64(got.Rows+got.Cols+2) * size
	if miss := got.Clone().AddScaled(-1, want).Norm(); !(miss <= tol) {
		t.Errorf("%s: off by %g, allowed %g", what, miss, tol)
	}
}

func near[T Scalar](t *testing.T, what string, got, want *Matrix[T]) {
	t.Helper()
	within(t, what, got, want, want.Norm())
}

func orthonormal[T Scalar](t *testing.T, what string, q *Matrix[T]) {
	t.Helper()
	within(t, what+", orthogonality", MulH(q, q), Identity[T](q.Cols), math.Sqrt(float64(q.Rows)))
}

func check(t testing.TB, what string, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%s: %v", what, err)
	}
}

// both runs the two instances of a generic test.
func both(t *testing.T, onReal, onComplex func(*testing.T, *rand.Rand)) {
	t.Run("real", func(t *testing.T) { onReal(t, rand.New(rand.NewPCG(2, 1))) })
	t.Run("complex", func(t *testing.T) { onComplex(t, rand.New(rand.NewPCG(2, 2))) })
}
