package realmode

import (
	"math"

	"gonum.org/v1/gonum/mat"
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

// plus returns l + c·d.
func (l block) plus(c float64, d block) block {
	return block{l.alpha + c*d.alpha, l.s + c*d.s, l.t + c*d.t}
}

// norm returns the spectral norm of l.
func (l block) norm() float64 {
	return math.Hypot(l.alpha, (l.t+l.s)/2) + math.Abs(l.t-l.s)/2
}

// fill sets dst to w ⊗ I less I ⊗ Λ in its last columns: to P(Λ) if w is [B A].
func fill(dst, w *mat.Dense, l block) {
	n, cols := w.Dims()
	dst.Reset()
	dst.ReuseAs(2*n, 2*cols)
	for i := range n {
		upper, lower := dst.RawRowView(2*i), dst.RawRowView(2*i+1)
		for j, v := range w.RawRowView(i) {
			upper[2*j], lower[2*j+1] = v, v
		}
		j := 2 * (cols - n + i)
		upper[j], upper[j+1] = upper[j]-l.alpha, l.s
		lower[j], lower[j+1] = -l.t, lower[j+1]-l.alpha
	}
}
