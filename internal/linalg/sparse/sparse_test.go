package sparse

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// grid returns the five-point Laplacian on a square, less a complex shift.
func grid(side int) *Matrix {
	var entries []Entry
	for k := range int32(side * side) {
		entries = append(entries, Entry{k, k, -4 - 0.01i})
		for _, next := range []int32{k + 1, k + int32(side)} {
			if int(next) < side*side && (next != k+1 || int(next)%side != 0) {
				entries = append(entries, Entry{k, next, 1}, Entry{next, k, 1})
			}
		}
	}
	return New(side*side, side*side, entries)
}

func ordered(t testing.TB, a *Matrix) *Matrix {
	entries := a.Entries()
	order, err := Order(context.Background(), a.Cols, entries, math.MaxInt)
	if err != nil {
		t.Fatal(err)
	}
	for k, i := range slices.Sorted(slices.Values(order)) {
		if int(i) != k {
			t.Fatalf("%v is no permutation", order)
		}
	}
	Reorder(order, entries)
	return New(a.Rows, a.Cols, entries)
}

func TestOrderKeepsTheFactorsSparse(t *testing.T) {
	const side = 60
	star := []Entry{{0, 0, 5000}}
	for i := int32(1); i < 2000; i++ {
		star = append(star, Entry{0, i, 1}, Entry{i, 0, 1}, Entry{i, i, 2})
	}
	// A band would have 2·side³ entries, and the star's hub first would fill all.
	for a, most := range map[*Matrix]int{grid(side): 2 * side * side * side / 3, New(2000, 2000, star): len(star)} {
		var f LU
		if err := f.Factor(context.Background(), ordered(t, a), most); err != nil {
			t.Errorf("order %d: %v", a.Cols, err)
		}
	}
	if _, err := Order(context.Background(), side*side, grid(side).Entries(), 10*side*side); !errors.Is(err, ErrFill) {
		t.Errorf("got %v, want ErrFill", err)
	}
}

// W⁺·y is the one solution of W·x = y that lies in the range of Wᴴ.
func TestInverseOfRandomPatterns(t *testing.T) {
	rng := rand.New(rand.NewPCG(16, 1))
	var inverse Inverse
	for trial := range 500 {
		n, m := 1+rng.IntN(40), rng.IntN(4)
		var entries []Entry
		for j, i := range rng.Perm(n + m)[:n] { // full rank, though the leading square need not have it
			entries = append(entries, Entry{int32(i), int32(j), cmplx.Rect(2, 7*rng.Float64())})
		}
		for range rng.IntN(3 * n) {
			entries = append(entries, Entry{
				int32(rng.IntN(n + m)), int32(rng.IntN(n)), complex(rng.NormFloat64(), rng.NormFloat64()),
			})
		}
		a := ordered(t, New(n+m, n, entries))
		if err := inverse.Factor(context.Background(), a, math.MaxInt); err != nil {
			t.Fatal(err)
		}
		full := dense.New[complex128](n+m, n)
		for _, e := range a.Entries() {
			full.Set(int(e.Row), int(e.Col), e.Value)
		}
		y, z, x := make([]complex128, n), make([]complex128, n), make([]complex128, n+m)
		for i := range y {
			y[i] = complex(rng.NormFloat64(), 1)
		}
		inverse.Apply(x, y)
		inverse.ApplyH(z, x)
		solved, inRange := full.MulVecH(x), full.MulVec(z)
		dense.Axpy(solved, -1, y)
		dense.Axpy(inRange, -1, x)
		if dense.Norm(solved) > 1e-9*dense.Norm(x) || dense.Norm(inRange) > 1e-9*dense.Norm(z) ||
			inverse.Residual < dense.Norm(solved)/dense.Norm(y)/2-1e-13 {
			t.Fatalf("trial %d: residuals %g and %g, measured as %g", trial, dense.Norm(solved),
				dense.Norm(inRange), inverse.Residual)
		}
	}
}

func TestSurvivalShowsALostRank(t *testing.T) {
	f := new(LU)
	if err := f.Factor(context.Background(), New(2, 2, []Entry{{0, 0, 1}, {0, 1, 2}, {1, 0, 2}, {1, 1, 4}}),
		math.MaxInt); err != nil || f.Survival != 0 {
		t.Errorf("Survival is %g, and the error %v", f.Survival, err)
	}
}

func BenchmarkFactor(b *testing.B) {
	for _, side := range []int{32, 100, 316} {
		b.Run(fmt.Sprint(side*side), func(b *testing.B) {
			a, f := ordered(b, grid(side)), new(LU)
			for b.Loop() {
				if err := f.Factor(context.Background(), a, math.MaxInt); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(f.Entries()), "entries")
			b.ReportMetric(f.Work, "products")
		})
	}
}
