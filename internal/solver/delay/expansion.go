package delay

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// On a cell the scaled matrix is M + Σ δₖ·Mₖ with |δₖ| ≤ 1. Take any X and Y, and let
//
//	I + K = W(δ)·X,   r = W(δ)·Y − D,   G = E·X,   H = E(δ)·X − G·(I + K).
//
// If I + K is nonsingular, W(δ) has full rank and x = Y − X·(I + K)⁻¹·r solves W(δ)·x = D. Then 1/f is at most the norm of
//
//	E(δ)·x = [E(δ)·Y − G·r] − H·(I + K)⁻¹·r.
//
// The bracket is affine in δ, and the last term is of second order. That is bounded entry by entry, so the units of the states do not matter.

// A variation is one Mₖ: the slope along a coordinate of the cell, or the rest of one ratio.
type variation struct {
	symbol int // −1 for a rest
	t, s   int // the ratio, for a rest
	coefs  []complex128

	linear dense.Complex // its part in the bracket
	growth dense.Real    // in |K|
	h, r   []float64     // in the norms of the columns of H, and of the rows of r

	size, loss  float64    // the norm of linear, and what that adds to the bound
	lead        complex128 // linear between the leading singular vectors
	row, column float64    // the norms of the rest of that row and column
}

// An expansion is that account for one X and one Y.
type expansion struct {
	base   dense.Complex // the bracket at δ = 0
	growth dense.Real    // bounds |K|
	h, r   []float64
	gNorms []float64 // of the columns of G
	// rounding bounds what rounding errors add to the bracket.
	rounding float64
	// noiseGain is the part of the trace of |K| that is due to rounding.
	noiseGain float64

	both, centre, change, image dense.Complex
	bothModuli, errors          dense.Real
}

// expand makes the account for b.x and y, where W·y should be target.
func (b *bounder) expand(y, target *dense.Complex) {
	e, n := &b.expansion, b.rows
	e.both.Reset(y.Rows, n+y.Cols).ColRange(0, n).Copy(&b.x)
	e.both.ColRange(n, n+y.Cols).Copy(y)
	b.product(&e.centre, &b.m, &e.both)
	e.centre.Slice(0, n, 0, n).AddDiagonal(-1)
	e.centre.Slice(0, n, n, n+y.Cols).AddScaled(-1, target)
	g := e.centre.Slice(n, b.m.Rows, 0, n)
	e.gNorms = dense.Zeros(e.gNorms, n)
	for i := range n {
		e.gNorms[i] = dense.Norm(g.Col(i))
	}
	// What rounding left of W·X − I and W·Y − D is one more variation.
	e.image.Reset(b.m.Rows, e.both.Cols).Copy(&e.centre).Slice(n, b.m.Rows, 0, n).Scale(0)
	total := &b.residual
	b.account(total, g)
	e.base, e.growth, e.h, e.r = total.linear, total.growth, total.h, total.r
	b.addRounding()
	for k := range b.variations {
		v := &b.variations[k]
		b.assemble(&e.change, v.coefs)
		b.product(&e.image, &e.change, &e.both)
		b.account(v, g)
		e.growth.AddScaled(1, &v.growth)
		dense.Axpy(e.h, 1, v.h)
		dense.Axpy(e.r, 1, v.r)
	}
}

// account fills in a variation from its product with [X Y], which is in the expansion's image.
func (b *bounder) account(v *variation, g *dense.Complex) {
	image, n := &b.expansion.image, b.rows
	outputs := b.addProduct(image.RowRange(n, image.Rows), -1, g, dense.Plain, image.RowRange(0, n))
	v.linear.Reset(outputs.Rows, image.Cols-n).Copy(outputs.ColRange(n, image.Cols))
	v.growth.Reset(n, n)
	v.h, v.r = dense.Zeros(v.h, n), dense.Zeros(v.r, n)
	for j := range n {
		v.h[j] = dense.Norm(outputs.Col(j))
		for i, entry := range image.Col(j)[:n] {
			v.growth.Data[i+j*n] = dense.Abs(entry)
		}
	}
	for j := n; j < image.Cols; j++ {
		for i, entry := range image.Col(j)[:n] {
			v.r[i] += dense.Abs2(entry)
		}
	}
	for i, square := range v.r {
		v.r[i] = math.Sqrt(square)
	}
}

// addRounding allows for the rounding of the entries of M and of its products.
func (b *bounder) addRounding() {
	const relative = 1.5 * dense.Eps
	e, n := &b.expansion, b.rows
	// The last column stands for Y, by the norms of its rows.
	e.bothModuli.Reset(e.both.Rows, n+1)
	for k := range e.both.Cols {
		for j, entry := range e.both.Col(k) {
			if k < n {
				e.bothModuli.Set(j, k, relative*dense.Abs(entry))
			} else {
				e.bothModuli.Set(j, n, e.bothModuli.At(j, n)+dense.Abs2(entry))
			}
		}
	}
	for j, square := range e.bothModuli.Col(n) {
		e.bothModuli.Set(j, n, relative*math.Sqrt(square))
	}
	b.note(e.errors.Reset(b.m.Rows, n+1).AddProductContext(b.ctx, 1, &b.moduli, dense.Plain, &e.bothModuli, dense.Plain))
	inOutputs := func(k int) float64 {
		return dense.Norm(e.errors.Col(k)[n:]) + dense.Dot(e.gNorms, e.errors.Col(k)[:n])
	}
	// A rank rests on K, so there every sum is taken to round as badly as it can.
	e.growth.AddScaled(float64(e.both.Rows+len(b.terms))/2, e.errors.Slice(0, n, 0, n))
	e.noiseGain = 0
	for i := range n {
		e.h[i] += inOutputs(i)
		e.r[i] += e.errors.At(i, n)
		e.noiseGain += e.growth.At(i, i)
	}
	e.rounding = inOutputs(n)
}

// secondOrder bounds H·(I + K)⁻¹·r. It returns +Inf unless the spectral radius of |K| is clearly below 1.
func (b *bounder) secondOrder() float64 {
	const leastPivot = 1e-3 // so that the elimination loses few digits
	e, n := &b.expansion, b.rows
	a, s := b.eliminated.Reset(n, n).AddDiagonal(1).AddScaled(-1, &e.growth), append(b.amplified[:0], e.r...)
	b.amplified = s
	// A matrix I − N with N ≥ 0 has a nonnegative inverse just if elimination meets only positive pivots.
	for k := range n {
		pivot, below := a.At(k, k), a.Col(k)[k+1:]
		if !(pivot >= leastPivot) || k%64 == 63 && b.ctx.Err() != nil {
			return math.Inf(1)
		}
		dense.Axpy(s[k+1:], -s[k]/pivot, below)
		for j := k + 1; j < n; j++ {
			dense.Axpy(a.Col(j)[k+1:], -a.At(k, j)/pivot, below)
		}
	}
	dense.SolveVec(a, dense.Upper, dense.Plain, s)
	return dense.Dot(e.h, s)
}

// overlap returns the trace of a·b.
func overlap(a, b *dense.Real) (sum float64) {
	for j := range a.Cols {
		for i, entry := range a.Col(j) {
			sum += entry * b.At(j, i)
		}
	}
	return sum
}
