package spectrum

import (
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
)

// unimodular returns a matrix of integers with determinant one, and its inverse.
func unimodular(rng *rand.Rand, n int) (u, inverse *dense.Complex) {
	u, inverse = dense.Identity[complex128](n), dense.Identity[complex128](n)
	for range 2 * n {
		if i, j := rng.IntN(n), rng.IntN(n); i != j {
			dense.Axpy(u.Col(j), 1, u.Col(i))
			inverse.RowRange(i, i+1).AddScaled(-1, inverse.RowRange(j, j+1))
		}
	}
	return u, inverse
}

// jordan returns a few Jordan blocks, and their distinct eigenvalues.
func jordan(rng *rand.Rand) (a *dense.Complex, values []complex128) {
	var blocks []*dense.Complex
	for range 1 + rng.IntN(4) {
		n, z := 1+rng.IntN(3), []complex128{0, 1, -2, 0.5, 1i}[rng.IntN(5)]
		b := dense.New[complex128](n, n).AddDiagonal(z)
		b.ColRange(1, n).AddDiagonal(1)
		if blocks = append(blocks, b); !slices.Contains(values, z) {
			values = append(values, z)
		}
	}
	return dense.BlockDiagonal(blocks...), values
}

func checkDiscs(t *testing.T, trial int, a echelon.Matrix, values []complex128) {
	t.Helper()
	discs, err := Discs(t.Context(), a)
	if err != nil || len(discs) != len(values) {
		t.Fatalf("trial %d: got %v, %v, want %v", trial, discs, err, values)
	}
	for _, z := range values {
		if !slices.ContainsFunc(discs, func(d Disc) bool { return cmplx.Abs(d.Center-z) <= d.Error && d.Error < 1e-7 }) {
			t.Fatalf("trial %d: %v is in none of %v", trial, z, discs)
		}
	}
}

func TestDefectiveEigenvaluesStayTogether(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 1000 {
		a, values := jordan(rng)
		u, inverse := unimodular(rng, a.Rows)
		checkDiscs(t, trial, echelon.From(dense.Mul(u, dense.Mul(a, inverse))), values)
	}
}

func TestTheStagesOfACascadeKeepTheirAccuracy(t *testing.T) {
	const n = 40
	a, values := dense.New[complex128](n, n), make([]complex128, n)
	for i := range values {
		values[i] = complex(1+1e-9*float64(i), 0)
		a.Set(i, i, values[i])
	}
	a.RowRange(1, n).AddDiagonal(1)
	checkDiscs(t, 0, echelon.From(a), values)
}

func TestSpreadHoldsEigenvaluesThatRoundingMerges(t *testing.T) {
	const delta = 0x1p-52 // the eigenvalues are ±√δ
	discs, err := Discs(t.Context(), echelon.From(&dense.Complex{
		Rows: 2, Cols: 2, Stride: 2, Data: []complex128{1, -1 + delta, 1, -1},
	}))
	if err != nil || len(discs) != 1 || discs[0].Spread < 0x1p-26 {
		t.Errorf("got %v, %v", discs, err)
	}
}

func TestDeflateRemovesTheEigenvaluesAtInfinity(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 500 {
		a, values := jordan(rng)
		k := rng.IntN(6)
		nilpotent := dense.New[complex128](k, k+1).AddDiagonal(1).ColRange(1, k+1)
		left, _ := unimodular(rng, a.Rows+k)
		right, _ := unimodular(rng, a.Rows+k)
		hide := func(finite, infinite *dense.Complex) echelon.Matrix {
			return echelon.From(dense.Mul(left, dense.Mul(dense.BlockDiagonal(finite, infinite), right)))
		}
		f, g := hide(a, dense.Identity[complex128](k)), hide(dense.Identity[complex128](a.Rows).Scale(-1), nilpotent)
		finite, agreed := Deflate(t.Context(), f, g, a.Rows)
		if _, also := Deflate(t.Context(), f, g, a.Rows-1); !agreed || also {
			t.Fatalf("trial %d: the true count agrees: %v, and a false one: %v", trial, agreed, also)
		}
		discs, err := Discs(t.Context(), finite)
		for _, z := range values {
			if err != nil || !slices.ContainsFunc(discs, func(d Disc) bool {
				return cmplx.Abs(d.Center-z) <= d.Error || len(discs) < len(values) && cmplx.Abs(d.Center-z) <= d.Spread
			}) {
				t.Fatalf("trial %d: %v is in none of %v: %v", trial, z, discs, err)
			}
		}
	}
}
