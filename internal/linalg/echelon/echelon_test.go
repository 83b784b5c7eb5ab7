package echelon

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
)

// lowRank returns a sparse product of Gaussian integers, with rows and columns in wild units.
func lowRank(rng *rand.Rand) *dense.Complex {
	draw := func(rows, cols int) *dense.Complex {
		a := dense.New[complex128](rows, cols)
		for i := range a.Data {
			a.Data[i] = []complex128{0, 0, 0, 1, -1, 2, 3, 1i}[rng.IntN(8)]
		}
		return a
	}
	inner := rng.IntN(7)
	a := dense.Mul(draw(1+rng.IntN(8), inner), draw(inner, 1+rng.IntN(8)))
	for i := range a.Rows {
		a.RowRange(i, i+1).Scale(math.Ldexp(1, rng.IntN(120)-60))
	}
	for j := range a.Cols {
		dense.Scale(a.Col(j), math.Ldexp(1, rng.IntN(120)-60))
	}
	return a
}

func TestRankAndNullVectorsInAnyUnits(t *testing.T) {
	rng, ctx := rand.New(rand.NewPCG(1, 1)), t.Context()
	for trial := range 2000 {
		a := lowRank(rng)
		f := Factor(ctx, From(a), nil, a.Rows)
		if want, _ := exact.Rank(ctx, a); f.Rank != want || f.Truncated {
			t.Fatalf("trial %d: rank %d, want %d", trial, f.Rank, want)
		}
		if left := f.Reduce(ctx, From(a)); left.Value.Norm() != 0 {
			t.Fatalf("trial %d: the elimination leaves %v of its own matrix", trial, left.Value)
		}
		coupling := f.Coupling(ctx).Value
		for k := range f.Nullity() {
			y := f.Left(dense.Identity[complex128](f.Nullity()).Col(k))
			if dense.Column(y).PickRows(f.Rows[:f.Rank]).AddScaled(-1, coupling.ColRange(k, k+1)).Norm() != 0 {
				t.Fatalf("trial %d: Left and Coupling differ", trial)
			}
			terms := dense.Moduli(a).MulVecH(dense.Moduli(dense.Column(y)).Data)
			for j, sum := range a.MulVecH(y) {
				if cmplx.Abs(sum) > 1e-12*terms[j] {
					t.Fatalf("trial %d: column %d leaves %g of %g", trial, j, sum, terms[j])
				}
			}
		}
	}
}

// The least singular value of this chain is 1e-60.
func TestAProductOfWeakLinksIsNotZero(t *testing.T) {
	const n = 30
	a := dense.New[complex128](n, n).AddDiagonal(0.01)
	a.Slice(1, n, 0, n).AddDiagonal(1)
	f := Factor(t.Context(), From(a), nil, n)
	if pivot, _, _ := f.LastPivot(); f.Rank != n || math.Abs(cmplx.Abs(pivot)/1e-60-1) > 1e-13 {
		t.Errorf("rank %d, last pivot %g", f.Rank, pivot)
	}
	if f := Factor(t.Context(), From(a), nil, n-1); f.Rank != n-1 || !f.Truncated {
		t.Errorf("under a limit: rank %d, truncated %v", f.Rank, f.Truncated)
	}
}

func TestSolveAndLastPivot(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	a := dense.New[complex128](5, 8)
	for i := range a.Data {
		a.Data[i] = complex(rng.NormFloat64(), rng.NormFloat64())
	}
	f := Factor(t.Context(), From(a), nil, 5)
	product := dense.Mul(a.PickCols(f.Cols[:5]), f.Solve(t.Context(), dense.Identity[complex128](5)))
	if residual := product.AddDiagonal(-1).Norm(); residual > 1e-14 {
		t.Errorf("residual %g", residual)
	}
	if pivot, y, x := f.LastPivot(); cmplx.Abs(dense.Dot(y, a.MulVec(x))-pivot) > 1e-14 {
		t.Errorf("yᴴMx is %v, and the pivot %v", dense.Dot(y, a.MulVec(x)), pivot)
	}
}

func TestWeightsChooseTheRows(t *testing.T) {
	a := From(dense.Column([]complex128{5, 1, 2}))
	if f := Factor(t.Context(), a, []float64{0, 3, 1}, 1); f.Rank != 1 || f.Rows[0] != 1 {
		t.Errorf("rank %d, rows %v", f.Rank, f.Rows)
	}
}

func TestAnEndedContextStopsTheElimination(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if f := Factor(ctx, From(dense.Identity[complex128](3)), nil, 3); f.Rank != 0 {
		t.Errorf("rank %d", f.Rank)
	}
}

// The eigenvectors of this matrix fall by many orders on both sides of their peaks.
func TestFactorAtZeroFindsEachZeroOfAGradedChain(t *testing.T) {
	const n = 40
	a, slope := dense.New[complex128](n, n), dense.Identity[complex128](n)
	a.RowRange(1, n).AddDiagonal(1)
	a.ColRange(1, n).AddDiagonal(1)
	for i := range n {
		a.Set(i, i, complex(1+math.Sqrt2*float64(i), 0))
	}
	values, _ := dense.HermitianValues(t.Context(), a)
	for _, z := range values[1:] {
		m := From(a)
		m.Value.AddDiagonal(complex(-z, 0))
		m.Size.AddDiagonal(z)
		if f := FactorAtZero(t.Context(), m, slope, n); f.Nullity() != 1 || f.Checked(m, []complex128{1}) == nil {
			t.Errorf("at %g: nullity %d", z, f.Nullity())
		}
		if m.Value.AddDiagonal(1e-9); FactorAtZero(t.Context(), m, slope, n).Nullity() != 0 {
			t.Errorf("a zero next to %g", z)
		}
	}
}

func TestAnnulsRefusesASmallTermThatNothingCancels(t *testing.T) {
	m := From(dense.Column([]complex128{0, 1, 1}))
	if !m.Annuls([]complex128{1, 1e-20, -1e-20}) || m.Annuls([]complex128{1, 1e-20, 0}) {
		t.Error("the size of the terms plays no part")
	}
}
