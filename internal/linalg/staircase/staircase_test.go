package staircase

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Package system tests real plants against exact arithmetic. The tests here take complex data, the parts, and the extremes.

func fromRows(rows ...[]complex128) *dense.Complex {
	a := dense.New[complex128](len(rows), len(rows[0]))
	for i, row := range rows {
		for j, v := range row {
			a.Set(i, j, v)
		}
	}
	return a
}

func gaussian(random *rand.Rand, rows, cols int) *dense.Complex {
	a := dense.New[complex128](rows, cols)
	for k := range a.Data {
		a.Data[k] = complex(random.NormFloat64(), random.NormFloat64())
	}
	return a
}

func TestARotationDoesNotHideLostModes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 20 {
		n := 2 + random.IntN(40)
		order, a, b := random.IntN(n), gaussian(random, n, n), gaussian(random, n, 1+random.IntN(2))
		var want []complex128
		for i := order; i < n; i++ {
			a.Slice(i, i+1, 0, i).Scale(0)
			b.RowRange(i, i+1).Scale(0)
			a.Set(i, i, 4*a.At(i, i))
			want = append(want, a.At(i, i))
		}
		var qr dense.QR[complex128]
		qr.Factor(gaussian(random, n, n), 0)
		q := qr.Q(new(dense.Complex), n)
		a, b = dense.Mul(q, dense.Mul(a, q.H())), dense.Mul(q, b)
		f, err := New(t.Context(), a, b)
		if err != nil || f.Order != order {
			t.Fatalf("got the order %d, %v, want %d of %d", f.Order, err, order, n)
		}
		if miss := dense.JointNorm(dense.Mul(f.Q, f.A).AddScaled(-1, dense.Mul(a, f.Q)),
			dense.Mul(f.Q, f.B).AddScaled(-1, b)); !(miss < 1e-12*a.Norm()) {
			t.Errorf("the form is off by %g", miss)
		}
		for _, w := range want {
			if !slices.ContainsFunc(f.Lost, func(z complex128) bool { return cmplx.Abs(z-w) < 1e-8 }) {
				t.Errorf("%v is not among %v", w, f.Lost)
			}
		}
	}
}

func TestPeelStopsAtAFork(t *testing.T) {
	a := fromRows([]complex128{9, 9, 9, 9}, []complex128{1, 9, 9, 9}, []complex128{0, 2, 3, 4}, []complex128{0, 5, 6, 7})
	core, _ := newModel(nil, a, fromRows([]complex128{1, 0}, []complex128{0, 0}, []complex128{0, 0}, []complex128{0, 0})).peel()
	got := core.Value
	if want := fromRows([]complex128{3, 4, 2}, []complex128{6, 7, 5}); !slices.Equal(got.Data, want.Data) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestExtremeEntriesGetAnAnswer(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	sizes := []complex128{0, 0, 0, 0, 1, -1, 2, 1i, 1e-17, 5e-324, 1e-300, 1e-150, 1e150, 1e300, math.MaxFloat64}
	for range 1000 {
		n, kinds := 1+random.IntN(4), 7+random.IntN(len(sizes)-6)
		data := dense.New[complex128](n, 2*n+1+random.IntN(2))
		for k := range data.Data {
			data.Data[k] = sizes[random.IntN(kinds)]
		}
		e, a, b := data.ColRange(0, n), data.ColRange(n, 2*n), data.ColRange(2*n, data.Cols)
		f, err := New(t.Context(), a, b)
		_, withinErr := NewWithin(t.Context(), a, b, real(sizes[4+random.IntN(kinds-4)])+2)
		if err := errors.Join(err, withinErr); err != nil || f.Order+len(f.Lost) != n || !f.Q.IsFinite() {
			t.Fatalf("%v: got %+v, %v", data, f, err)
		}
		_, err = Descriptor(t.Context(), e, a, b, 0)
		if err != nil && !((errors.Is(err, ErrOverflow) || errors.Is(err, ErrUndecided)) && kinds > 9) {
			t.Fatalf("%v: %v", data, err)
		}
	}
}

func TestAnEndedContextStopsTheSearch(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	random := rand.New(rand.NewPCG(3, 3))
	if _, err := Lost(ctx, gaussian(random, 5, 5), gaussian(random, 5, 1), 0); !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v", err)
	}
}

func BenchmarkLost(b *testing.B) {
	random := rand.New(rand.NewPCG(4, 4))
	a, drive := gaussian(random, 200, 200), gaussian(random, 200, 2)
	for b.Loop() {
		if lost, err := Lost(b.Context(), a, drive, 0); lost != nil || err != nil {
			b.Fatal(lost, err)
		}
	}
}

// BenchmarkJordanChain loses a chain of 100 equal lags, one in each round.
func BenchmarkJordanChain(b *testing.B) {
	const n = 100
	a, drive := dense.Identity[complex128](2*n).Scale(-1.1), dense.New[complex128](2*n, 1)
	for i := range 2 * n {
		if i%n == 0 {
			drive.Set(i, 0, 1)
		} else {
			a.Set(i, i-1, 0.9)
		}
	}
	for b.Loop() {
		if lost, err := Lost(b.Context(), a, drive, 0); len(lost) != n || err != nil {
			b.Fatal(lost, err)
		}
	}
}
