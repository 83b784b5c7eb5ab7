package exact

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

func fromRows(rows ...[]complex128) *dense.Complex {
	a := dense.New[complex128](len(rows), len(rows[0]))
	for i, row := range rows {
		for j, v := range row {
			a.Set(i, j, v)
		}
	}
	return a
}

// unimodular returns a sparse matrix of Gaussian integers with determinant one, and its inverse.
func unimodular(random *rand.Rand, n int) (u, inverse *dense.Complex) {
	u, inverse = dense.Identity[complex128](n), dense.Identity[complex128](n)
	for range 2 * n {
		if i, j := random.IntN(n), random.IntN(n); i != j {
			s := []complex128{1, -1, 1i}[random.IntN(3)]
			dense.Axpy(u.Col(j), s, u.Col(i))
			inverse.RowRange(i, i+1).AddScaled(-s, inverse.RowRange(j, j+1))
		}
	}
	return u, inverse
}

func TestFieldsAgreeWithBigIntegers(t *testing.T) {
	for _, f := range fields {
		p := new(big.Int).SetUint64(f.p)
		if !p.ProbablyPrime(20) || !new(big.Int).Rsh(p, 2).ProbablyPrime(20) || f.mul(f.i, f.i) != f.p-1 {
			t.Fatalf("%#x is not 4q + 1 with the root %#x", f.p, f.i)
		}
		for _, x := range []float64{1, -0.1, math.Pi, math.MaxFloat64, -5e-324, 3e-310, 1 << 62} {
			r := new(big.Rat).SetFloat64(x)
			want := new(big.Int).ModInverse(r.Denom(), p)
			want.Mod(want.Mul(want, r.Num()), p)
			if got := f.fromFloat(x); got != want.Uint64() || f.mul(got, f.inv(got)) != 1 {
				t.Errorf("%g modulo %#x: got %d with the inverse %d, want %v", x, f.p, got, f.inv(got), want)
			}
		}
	}
}

func TestPivots(t *testing.T) {
	// The determinant of this matrix is the first prime.
	unlucky := fromRows([]complex128{1 << 31, -complex(float64(fields[0].p%(1<<31)), 0)},
		[]complex128{1, complex(float64(fields[0].p>>31), 0)})
	for name, c := range map[string]struct {
		a          *dense.Complex
		rows, cols []int
	}{
		"empty": {dense.New[complex128](0, 3), nil, nil},
		"repeats": {fromRows([]complex128{0, 0, 0, 0}, []complex128{0, 1, 2, 0},
			[]complex128{0, 2, 4, 0}, []complex128{0, 1, 2, 5e-324}), []int{1, 3}, []int{1, 3}},
		"rounded":       {fromRows([]complex128{1, 3}, []complex128{0.1, 0.3}), []int{0, 1}, []int{0, 1}},
		"complex":       {fromRows([]complex128{1, 1i}, []complex128{1i, -1}), []int{0}, []int{0}},
		"unlucky prime": {unlucky, []int{0, 1}, []int{0, 1}},
		"unlucky, wide": {dense.BlockDiagonal(unlucky, dense.New[complex128](1, 2)), []int{0, 1}, []int{0, 1}},
	} {
		if got, err := Pivots(t.Context(), c.a); err != nil || !slices.Equal(got.Rows, c.rows) ||
			!slices.Equal(got.Cols, c.cols) {
			t.Errorf("%s: got %v, %v, want rows %v and columns %v", name, got, err, c.rows, c.cols)
		}
	}
}

func TestRankOfAFamily(t *testing.T) {
	// Every skew matrix of order 3 is singular.
	var terms []*dense.Complex
	for k := range 3 {
		terms = append(terms, dense.New[complex128](3, 3))
		terms[k].Set(k, (k+1)%3, 1)
		terms[k].Set((k+1)%3, k, -1)
	}
	for want, a := range map[int]*dense.Complex{
		2: terms[0], 3: fromRows([]complex128{1, 0, 0}, []complex128{0, 0, 0}, []complex128{0, 0, 0}),
	} {
		if got, err := Rank(t.Context(), a, terms...); got != want || err != nil {
			t.Errorf("got %d, %v, want %d", got, err, want)
		}
	}
}

func TestControllableFindsAPlantedOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		n := 1 + random.IntN(8)
		want, a, b := random.IntN(n+1), dense.New[complex128](n, n), dense.New[complex128](n, 2)
		for j := range n {
			for i := range j + 1 {
				a.Set(i, j, complex(float64(random.IntN(3)-1), 0))
			}
			if j+1 < want {
				a.Set(j+1, j, 1)
			}
			if j < want {
				b.Set(0, 1, 1)
				b.Set(j, 0, complex(float64(random.IntN(2)), 0))
			}
		}
		u, inverse := unimodular(random, n)
		if got, err := Controllable(t.Context(), dense.Mul(u, dense.Mul(a, inverse)), dense.Mul(u, b)); got != want ||
			err != nil {
			t.Fatalf("A = %v, B = %v: got %d, %v, want %d", a, b, got, err, want)
		}
	}
}

func TestFindZerosOfAPlantedKroneckerForm(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 1000 {
		var fs, gs []*dense.Complex
		var want Zeros
		roots := map[int]int{}
		for range 1 + random.IntN(5) {
			k := random.IntN(4)
			one, shift := dense.New[complex128](k, k+1).AddDiagonal(1), dense.New[complex128](k, k+1)
			shift.ColRange(1, k+1).AddDiagonal(1)
			f, g := shift, one
			switch random.IntN(4) {
			case 0:
				f, g = f.H(), g.H()
			case 1:
				f, g = one.ColRange(0, k), shift.ColRange(0, k)
			case 2:
				root := random.IntN(3)
				f, g = shift.ColRange(0, k).AddDiagonal(complex(float64(root), 0)), one.ColRange(0, k)
				if want.Count += k; k > 0 {
					roots[root] += k
					want.Drops++
				}
			}
			fs, gs, want.Rank = append(fs, f), append(gs, g), want.Rank+k
		}
		want.Distinct = len(roots)
		f, g := dense.BlockDiagonal(fs...), dense.BlockDiagonal(gs...)
		left, _ := unimodular(random, f.Rows)
		right, _ := unimodular(random, f.Cols)
		f, g = dense.Mul(left, dense.Mul(f, right)), dense.Mul(left, dense.Mul(g, right))
		if got, err := FindZeros(t.Context(), f, g); got != want || err != nil {
			t.Fatalf("F = %v, G = %v: got %+v, %v, want %+v", f, g, got, err, want)
		}
	}
}

func TestAnEndedContextStopsEveryFunction(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	a := dense.Identity[complex128](2)
	_, rank := Rank(ctx, a)
	_, order := Controllable(ctx, a, a)
	_, zeros := FindZeros(ctx, a, a)
	for _, err := range []error{rank, order, zeros} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got the error %v", err)
		}
	}
}

func BenchmarkControllable(b *testing.B) {
	const n = 200
	random, data := rand.New(rand.NewPCG(3, 3)), dense.New[complex128](n, n+1)
	for k := range data.Data {
		data.Data[k] = complex(random.NormFloat64(), 0)
	}
	for b.Loop() {
		if order, err := Controllable(b.Context(), data.ColRange(0, n), data.ColRange(n, n+1)); order != n {
			b.Fatal(order, err)
		}
	}
}
