package realmode

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A block is the matrix Λ = [alpha −s; t alpha].
type block struct{ alpha, s, t float64 }

// newBlock returns the block with eigenvalues α ± iβ, β > 0, and t − s = 2·skew.
// Unlike γ, the skew that attains f has a limit as λ nears the real axis.
func newBlock(lambda complex128, skew float64) block {
	beta := imag(lambda)
	t := skew + math.Hypot(skew, beta)
	return block{real(lambda), beta * (beta / t), t}
}

// alongBeta returns the derivative of newBlock in β.
func (l block) alongBeta(beta float64) block {
	rate := 2 * beta / (l.s + l.t)
	return block{s: rate, t: rate}
}

// alongSkew returns the derivative of newBlock in the skew.
func (l block) alongSkew() block {
	return block{s: -2 * l.s / (l.s + l.t), t: 2 * l.t / (l.s + l.t)}
}

// norm returns the spectral norm of l.
func (l block) norm() float64 { return math.Hypot(l.alpha, (l.t+l.s)/2) + math.Abs(l.t-l.s)/2 }

// subtractColumn takes column j of I ⊗ Λ off x, unless j is negative.
func (l block) subtractColumn(x []float64, j int) {
	if j >= 0 {
		x[j] -= l.alpha
		x[j^1] -= l.offDiagonal(j)
	}
}

// offDiagonal returns the entry of column j of I ⊗ Λ that is in row j ^ 1.
func (l block) offDiagonal(j int) float64 { return [2]float64{l.t, -l.s}[j&1] }

// addProduct adds x·(I ⊗ Λ) to sum.
func (l block) addProduct(sum, x *dense.Real) {
	for j := range x.Cols {
		dense.Axpy(sum.Col(j), l.alpha, x.Col(j))
		dense.Axpy(sum.Col(j), l.offDiagonal(j), x.Col(j^1))
	}
}

// A derivative holds those of a singular value by the entries of Λ.
type derivative [2][2]float64

// along returns the derivative as Λ moves in the direction l.
func (d derivative) along(l block) float64 {
	return l.alpha*(d[0][0]+d[1][1]) - l.s*d[0][1] + l.t*d[1][0]
}

// plus returns d + c·e.
func (d derivative) plus(c float64, e derivative) derivative {
	return derivative{{d[0][0] + c*e[0][0], d[0][1] + c*e[0][1]}, {d[1][0] + c*e[1][0], d[1][1] + c*e[1][1]}}
}
