package verify

import (
	"context"
	"math"
)

const (
	eps   = 0x1p-52  // twice the relative error of one operation
	slack = 0x1p-48  // more than the relative error of 30 operations
	tiny  = 0x1p-500 // more than any error that underflow causes, also under a square root
	huge  = 0x1p500  // less than any square root whose argument overflows
)

// up returns a number above the exact value of an expression whose computed value is x. The expression is one
// difference, or a few sums, products, quotients and square roots of numbers that are not negative. Fusing a
// product into a sum only spares a rounding. An overflow gives +Inf or NaN, and either fails every test here.
func up(x float64) float64 { return x + math.Abs(x)*slack + tiny }

// down is as up, from below.
func down(x float64) float64 {
	x = min(x, huge)
	return x - math.Abs(x)*slack - tiny
}

// modulus returns |z| to three roundings, for up or down. It avoids math.Hypot, whose error is not specified.
func modulus(z complex128) float64 { return math.Sqrt(real(z)*real(z) + imag(z)*imag(z)) }

// A ball is the set of matrices within radius of mid, in the Frobenius norm. The result of each operation holds the
// exact result for all members of its operands, and so allows for its own worst rounding.
type ball struct {
	mid    [][]complex128 // by rows; never empty, and never changed
	radius float64
	norm   float64 // bounds the Frobenius norm, and so the spectral norm, of every member
}

// enclose returns the ball about mid. A sum of k squares is off by less than (k + 2)·eps of itself.
func enclose(mid [][]complex128, radius float64) ball {
	var sum float64
	for _, row := range mid {
		for _, z := range row {
			sum += real(z)*real(z) + imag(z)*imag(z)
		}
	}
	return ball{mid, radius, up(math.Sqrt(sum*(1+float64(len(mid)*len(mid[0])+2)*eps)) + radius)}
}

// tabulate returns the ball about the matrix with the given entries.
func tabulate(rows, cols int, radius float64, entry func(i, j int) complex128) ball {
	mid := make([][]complex128, rows)
	for i := range mid {
		mid[i] = make([]complex128, cols)
		for j := range cols {
			mid[i][j] = entry(i, j)
		}
	}
	return enclose(mid, radius)
}

// identity returns [I 0], with no radius.
func identity(rows, cols int) ball {
	return tabulate(rows, cols, 0, func(i, j int) complex128 {
		if i == j {
			return 1
		}
		return 0
	})
}

func (a ball) adjoint() ball {
	return tabulate(len(a.mid[0]), len(a.mid), a.radius, func(i, j int) complex128 {
		return complex(real(a.mid[j][i]), -imag(a.mid[j][i]))
	})
}

// rows returns the rows from first up to end.
func (a ball) rows(first, end int) ball { return enclose(a.mid[first:end], a.radius) }

// plus returns a + s·b. Each part of an entry takes three roundings, so the entry is off by less than 3·eps·(|a| + |s|·|b|).
func (a ball) plus(s complex128, b ball) ball {
	size := up(modulus(s))
	radius := up(a.radius + size*b.radius + 3*eps*(a.norm+size*b.norm))
	return tabulate(len(a.mid), len(a.mid[0]), radius, func(i, j int) complex128 { return a.mid[i][j] + s*b.mid[i][j] })
}

// times returns a·b. In a sum of k nonzero products each term takes k + 2 roundings at most, so row i is off by less than
// (k + 2)·eps·Σ|aᵢₗ|·‖row l of b‖. On a stiff plant that is far below eps·‖a‖·‖b‖. Once ctx has ended the radius is infinite.
func (a ball) times(ctx context.Context, b ball) ball {
	lengths := make([]float64, len(b.mid))
	for l := range lengths {
		lengths[l] = b.rows(l, l+1).norm
	}
	mid, errors := make([][]complex128, len(a.mid)), make([]complex128, len(a.mid))
	for i := range mid {
		mid[i] = make([]complex128, len(b.mid[0]))
		if ctx.Err() != nil {
			errors[i] = complex(math.Inf(1), 0)
			continue
		}
		var terms, size float64
		for l, s := range a.mid[i] {
			if s != 0 {
				addMultiple(mid[i], s, b.mid[l])
				terms, size = terms+1, up(size+up(modulus(s))*lengths[l])
			}
		}
		errors[i] = complex(up(size*(terms+2)*eps), 0)
	}
	return enclose(mid, up(a.radius*b.norm+a.norm*b.radius+enclose([][]complex128{errors}, 0).norm))
}

// addMultiple adds s·x to y. Most of a check's time is spent here, and inlining it would spill its registers.
//
//go:noinline
func addMultiple(y []complex128, s complex128, x []complex128) {
	for j, z := range x[:len(y)] {
		y[j] += s * z
	}
}

// below reports whether every member M has a spectral norm below limit. For any matrix R and number s > 0,
//
//	s·‖M‖² ≤ ‖s·MᴴM + RᴴR‖ ≤ 1 + ‖I − s·MᴴM − RᴴR‖.
//
// With s just above 1/limit², a Cholesky factor of I − s·MᴴM leaves only rounding in the last term.
func (a ball) below(ctx context.Context, limit float64) bool {
	if a.norm < limit {
		return true
	}
	n, s := len(a.mid[0]), (1+0x1p-29)/(limit*limit)
	rest := identity(n, n).plus(complex(-s, 0), a.adjoint().times(ctx, a))
	r := proposeCholesky(ctx, rest)
	return up(math.Sqrt(up((1+rest.plus(-1, r.adjoint().times(ctx, r)).norm)/s))) < limit
}
