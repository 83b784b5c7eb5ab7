package echelon

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Annuls reports whether each entry of yᴴm vanishes because its terms cancel, and not merely because they are small.
// Then a change in the last digits of the entries of m makes y an exact null vector, and no zero becomes a coupling.
func (m Matrix) Annuls(y []complex128) bool {
	// Small entries of y are less accurate than large ones, but a false coupling leaves a share near 1.
	const lastDigits, growth = 1e-10, 16
	sums, terms := m.Residuals(y)
	for j, sum := range sums {
		if !(sum <= lastDigits*terms[j]) {
			return false
		}
	}
	return dense.Norm(sums) <= growth*Noise(m.Value.Rows)*m.Size.Norm()*dense.Norm(y)
}

// Checked returns Y·t if that annuls m, the matrix of the form, and otherwise nil. Elimination can
// leave a small entry the rounding of large ones, so it may first take a step of iterative refinement.
func (f *Form) Checked(m Matrix, t []complex128) []complex128 {
	y := f.Left(t)
	if m.Annuls(y) {
		return y
	}
	step := f.solveVecH(m.Value.MulVecH(y))
	noise := f.noise * dense.Norm(step)
	for i := range y {
		if y[i] -= step[i]; step[i] != 0 && abs(y[i]) <= noise {
			y[i] = 0
		}
	}
	if m.Annuls(y) {
		return y
	}
	return nil
}

// Residuals returns the modulus of each entry of yᴴm, and the sum of the sizes of its terms.
func (m Matrix) Residuals(y []complex128) (sums, terms []float64) {
	return moduli(m.Value.MulVecH(y)), m.Size.MulVecH(moduli(y))
}

func moduli(x []complex128) []float64 { return dense.Moduli(dense.Column(x)).Data }

// FactorAtZero is Factor for a matrix function m(z) at a point where it should have less than its normal
// rank. slope is its derivative. It does not change m.
//
// All rounding lands in the row and column that are left without a pivot. Where the null vectors decay
// along a chain, that hides the zero unless those are the ones where the vectors are largest.
func FactorAtZero(ctx context.Context, m Matrix, slope *dense.Complex, normalRank int) *Form {
	f := Factor(ctx, m.Clone(), nil, normalRank)
	if f.Rank < normalRank || ctx.Err() != nil {
		return f
	}
	y, x := f.eigenvectors(slope)
	if f = twisted(ctx, m, y, x, normalRank); f.Rank < normalRank {
		return f
	}
	// A change dM changes the last pivot by yᴴ·dM·x. If it is more than rounding, no zero is here, and it points to one.
	pivot, y, x := f.LastPivot()
	if _, terms := m.Residuals(y); abs(pivot) > dense.Eps*dense.Dot(terms, moduli(x)) {
		return f
	}
	return twisted(ctx, m, y, x, normalRank-1)
}

// twisted factorises m, and leaves to the last the row and the column that weigh most in yᴴ·m·x.
func twisted(ctx context.Context, m Matrix, y, x []complex128, maxRank int) *Form {
	ySizes, xSizes := moduli(y), moduli(x)
	weights := dense.Ones(len(y))
	weights[heaviest(ySizes, m.Size.MulVec(xSizes))] = lastResort
	return factor(ctx, m.Clone(), weights, heaviest(xSizes, m.Size.MulVecH(ySizes)), maxRank)
}

// heaviest returns the index of the largest product.
func heaviest(a, b []float64) (index int) {
	for i := range a {
		if a[i]*b[i] > a[index]*b[index] {
			index = i
		}
	}
	return index
}

// eigenvectors returns those of the minor with the pivots, for its zero that is nearest, by inverse iteration.
func (f *Form) eigenvectors(slope *dense.Complex) (y, x []complex128) {
	const steps = 4 // each gains nearly all the digits, and a long chain can bias the start by several times that
	y, x = generic(len(f.Rows)), generic(len(f.Cols))
	for range steps {
		x, y = f.solveVec(slope.MulVec(x)), f.solveVecH(slope.MulVecH(y))
		dense.Normalize(x)
		dense.Normalize(y)
	}
	return y, x
}

// generic returns a vector that no data should be orthogonal to.
func generic(n int) []complex128 {
	x := make([]complex128, n)
	for i := range x {
		x[i] = complex(math.Sin(float64(i*i+1)), 0)
	}
	return x
}

// solveVec returns the x with M·x = b in the rows with pivots that uses only their columns.
func (f *Form) solveVec(b []complex128) []complex128 {
	return scatter(f.Solve(context.Background(), dense.Column(b)).Data, f.Cols)
}

// solveVecH is solveVec for Mᴴ.
func (f *Form) solveVecH(b []complex128) []complex128 {
	y := dense.Column(b).PickRows(f.Cols[:f.Rank]).Data
	dense.SolveVec(f.lu.Value, dense.Upper, dense.Adjoint, y)
	dense.SolveVec(f.lu.Value, dense.UnitLower, dense.Adjoint, y)
	return scatter(y, f.Rows)
}

// scatter returns the vector with x at the first places of a permutation, and zeros at the others.
func scatter[T any](x []T, places []int) []T {
	all := make([]T, len(places))
	for k, v := range x {
		all[places[k]] = v
	}
	return all
}
