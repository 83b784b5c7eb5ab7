package system_test

import (
	"math/big"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// The functions here work in big integers, and share nothing with the library.

type integers [][]*big.Int

// toIntegers returns the columns of matrices of whole numbers, side by side.
func toIntegers(blocks ...mat.Matrix) (columns integers) {
	for _, a := range blocks {
		rows, cols := a.Dims()
		for j := range cols {
			column := make([]*big.Int, rows)
			for i := range column {
				column[i] = big.NewInt(int64(a.At(i, j)))
			}
			columns = append(columns, column)
		}
	}
	return columns
}

// times returns a·x.
func (a integers) times(x []*big.Int) []*big.Int {
	y := make([]*big.Int, len(a[0]))
	for i := range y {
		y[i] = new(big.Int)
		for j, v := range x {
			y[i].Add(y[i], new(big.Int).Mul(a[j][i], v))
		}
	}
	return y
}

// extend returns the basis a, which is in echelon form, with what x adds to it.
func (a integers) extend(x []*big.Int) integers {
	nonzero := func(v *big.Int) bool { return v.Sign() != 0 }
	for _, earlier := range a {
		k := slices.IndexFunc(earlier, nonzero)
		x = integers{x, earlier}.times([]*big.Int{earlier[k], new(big.Int).Neg(x[k])})
		divisor := new(big.Int)
		for _, v := range x {
			divisor.GCD(nil, nil, divisor, v)
		}
		for i := 0; i < len(x) && nonzero(divisor); i++ {
			x[i].Quo(x[i], divisor)
		}
	}
	if slices.ContainsFunc(x, nonzero) {
		return append(a, x)
	}
	return a
}

func exactRank(blocks ...mat.Matrix) int {
	var basis integers
	for _, column := range toIntegers(blocks...) {
		basis = basis.extend(column)
	}
	return len(basis)
}

// exactOrder returns the rank of [B, A·B, …].
func exactOrder(a, b mat.Matrix) int {
	var basis integers
	for _, column := range toIntegers(b) {
		basis = basis.extend(column)
	}
	for k, a := 0, toIntegers(a); k < len(basis); k++ {
		basis = basis.extend(a.times(basis[k]))
	}
	return len(basis)
}
