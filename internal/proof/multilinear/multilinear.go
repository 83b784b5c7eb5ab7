// Package multilinear bounds σmin[A − λI, B] over a cell of modes and a box of plants that are linear along each axis.
//
// A weak mode moves with the plant, so σmin has a narrow valley across the box. In the singular vectors at the centre,
//
//	W = ⎡Σ + E₁₁  E₁₂⎤   has the Schur complement   s = g − E₂₁·(Σ + E₁₁)⁻¹·E₁₂,
//	    ⎣  E₂₁     g ⎦
//
// where g is a row and each E vanishes at the centre. The least ‖g‖ is a convex problem that follows the valley, and the
// rest is of second order. So a box may be as wide as the geometric mean of the two least singular values.
package multilinear

import (
	"context"
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Box is a set of matrices [A − λI, B].
type Box struct {
	// Corners are the 2ᵈ plants [A B]. Bit k of an index says at which end of axis k the corner lies.
	Corners []*dense.Complex
	// Hull has the vertices of the cell of modes, and Center and Half give the rectangle around it.
	Hull         []complex128
	Center, Half complex128
}

// An Estimate is a bound on a box, with advice on how to go on.
type Estimate struct {
	Lower float64
	// Least is the least ‖g‖, which predicts the least σmin. At has its place along each axis, from −1 to 1.
	Least float64
	At    []float64
	// Trusted says that the terms of second order are smaller than the level, so that Least is near the truth.
	Trusted bool
	// Loss says how much each axis takes from the bound, and at index d, how much λ does.
	Loss []float64
}

// Bound returns a lower bound on σmin over the box. It need not go past level.
func (b Box) Bound(ctx context.Context, level float64) (Estimate, error) {
	terms := b.expand()
	n, axes := terms[0].Rows, bits.Len(uint(len(terms)-1))
	svd, err := dense.ThinSVD(ctx, terms[0])
	if err != nil {
		return Estimate{}, err
	}
	// From here on term 0 is the change with λ, for a unit step.
	terms[0].Reset(n, terms[0].Cols).ColRange(0, n).AddDiagonal(-1)
	last, reach := n-1, cmplx.Abs(b.Half)
	sigma, next := svd.S[last], math.Inf(1)
	roots := make([]float64, last) // of Σ⁻¹
	for i := range roots {
		roots[i], next = 1/math.Sqrt(svd.S[i]), svd.S[i]
	}

	// sizes bounds the blocks of each term, scaled by Σ^(−1/2) on each side that meets Σ: E₁₁ and E₂₁ entry
	// by entry, and in its last column E₁₂ row by row. total is their sum.
	var (
		total   = dense.New[float64](n, n)
		sizes   = make([]*dense.Real, len(terms))
		rows    = make([][]complex128, len(terms)) // of g
		squares = make([]*dense.Complex, len(terms))
	)
	for s, term := range terms {
		weight := 1.0
		if s == 0 {
			weight = reach
		}
		rest := dense.MulH(svd.U, term)
		squares[s] = dense.Mul(rest, svd.V)
		rest = rest.AddProduct(-1, squares[s].ColRange(0, last), dense.Plain, svd.V.ColRange(0, last), dense.Adjoint).H()
		size := dense.Moduli(squares[s])
		for j, root := range roots {
			size.Set(j, last, dense.Norm(rest.Col(j)))
			size.RowRange(j, j+1).Scale(root)
			dense.Scale(size.Col(j), root)
		}
		rows[s], sizes[s] = rest.Col(last), size.Scale(weight)
		total.AddScaled(1, size)
	}
	blocks := func(size *dense.Real) (e11 *dense.Real, e12, e21 []float64) {
		return size.Slice(0, last, 0, last), size.Col(last)[:last], size.H().Col(last)[:last]
	}
	e11, e12, e21 := blocks(total)

	e := Estimate{Loss: make([]float64, axes+1)}
	center := slices.Clone(svd.V.Col(last))
	dense.Scale(center, sigma)
	floor := b.leastRow(&e, center, rows)
	for s, size := range sizes {
		own11, own12, own21 := blocks(size)
		loss := own11.NormBound() + (dense.Dot(e21, own12)+dense.Dot(own21, e12))/max(e.Least, level, sigma/64)
		for k := range e.Loss {
			if s>>k&1 == 1 || s == 0 && k == axes {
				e.Loss[k] += loss
			}
		}
	}

	// With M = (Σ + E₁₁)⁻¹, a right inverse of W has the blocks 1/s, M·E₁₂/s, E₂₁·M/s and M + M·E₁₂·E₂₁·M/s.
	if room := 1 - e11.NormBound(); room > 0 {
		// ‖E₂₁·M·E₁₂‖ by Neumann's series: one term as it is, and the others by their norms.
		second := dense.Dot(e21, e12) + dense.Norm(e21)*dense.Norm(e11.MulVec(e12))/room
		e.Trusted = second < level
		if s, gain := floor-second, 1/room/math.Sqrt(next); s > 0 {
			left, right := dense.Norm(e21)*gain, dense.Norm(e12)*gain
			corner := s/(room*next) + left*right
			norm := (math.Hypot(1+corner, left-right) + math.Hypot(1-corner, left+right)) / 2 // of [1 right; left corner]
			e.Lower = s / norm
		}
	}
	if !(e.Lower >= level) && sigma > level && next < 2*sigma && b.tangentClears(ctx, svd.S, squares, level) {
		e.Lower = level
	}
	return e, ctx.Err()
}

// expand returns the terms of W = Σ ξ^S·W_S about the centre, for ξ from −1 to 1 and each set S of axes.
func (b Box) expand() []*dense.Complex {
	terms := make([]*dense.Complex, len(b.Corners))
	for s, corner := range b.Corners {
		terms[s] = corner.Clone().Scale(1 / float64(len(terms)))
	}
	for bit := 1; bit < len(terms); bit *= 2 {
		for s := range terms {
			if s&bit == 0 {
				difference := terms[s|bit].Clone().AddScaled(-1, terms[s])
				terms[s].AddScaled(1, terms[s|bit])
				terms[s|bit] = difference
			}
		}
	}
	terms[0].ColRange(0, terms[0].Rows).AddDiagonal(-b.Center)
	return terms
}

// leastRow finds where the linear part of gᴴ is least, and returns a lower bound on ‖g‖: the least
// component of g along its direction there, which is linear in each term.
func (b Box) leastRow(e *Estimate, center []complex128, rows [][]complex128) float64 {
	axes := len(e.Loss) - 1
	linear := dense.New[complex128](len(center), axes+2)
	for k := range axes {
		copy(linear.Col(k), rows[1<<k])
	}
	dense.Axpy(linear.Col(axes), complex(real(b.Half), 0), rows[0])
	dense.Axpy(linear.Col(axes+1), complex(0, -imag(b.Half)), rows[0])
	slope := dense.Convert[float64](dense.Column(linear.MulVecH(center)))
	e.At = minimize(dense.Convert[float64](dense.MulH(linear, linear)), slope.Data)
	direction := linear.MulVec(dense.Convert[complex128](dense.Column(e.At)).Data)
	dense.Axpy(direction, 1, center)
	e.Least = dense.Normalize(direction)

	floor, alongModes := math.Inf(1), dense.Dot(direction, rows[0])
	for _, z := range b.Hull {
		floor = min(floor, real(alongModes*cmplx.Conj(z-b.Center)))
	}
	for _, row := range rows[1:] {
		floor -= math.Abs(real(dense.Dot(direction, row)))
	}
	return floor + real(dense.Dot(direction, center))
}

// tangentClears serves where the least singular value is repeated, as in a symmetric plant. With all of them in Σ,
// W·Wᴴ ⪰ Σ² + E·Σ + Σ·Eᴴ. That is linear along each axis and in λ, so it exceeds level² if it does at the vertices.
func (b Box) tangentClears(ctx context.Context, sigma []float64, terms []*dense.Complex, level float64) bool {
	n := len(sigma)
	e, scaled := dense.New[complex128](n, n), dense.New[complex128](n, n)
	for corner := range terms {
		for _, z := range b.Hull {
			e.Reset(n, n).AddScaled(z-b.Center, terms[0])
			for s, term := range terms[1:] {
				e.AddScaled(complex(float64(1-bits.OnesCount(uint((s+1)&corner))%2*2), 0), term)
			}
			for j := range n { // divided by Σ on both sides
				for i := range j + 1 {
					scaled.Set(i, j, dense.Times(1/sigma[i], e.At(i, j))+dense.Times(1/sigma[j], cmplx.Conj(e.At(j, i))))
				}
				scaled.Col(j)[j] += complex(1-math.Pow(level/sigma[j], 2)-8*float64(n)*dense.Eps, 0)
			}
			if dense.Cholesky(ctx, scaled) != nil {
				return false
			}
		}
	}
	return true
}
