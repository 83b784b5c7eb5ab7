package series

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// errors bounds what truncation, rounding and the balls of the factors add to the norm of E·X·D.
//
// It goes entry by entry. Along a chain of states, X grows without limit in directions that D does not reach or E does
// not see, and errors in norm would swamp the bound. Let |W·X − I| ≤ R on the cell, and gⱼ be the norm of column j of E·X.
// A witness has yᴴW = −zᴴE, so with ‖z‖ = 1
//
//	|y| ≤ g + Rᵀ|y|,   and so   |y| ≤ s = (I − Rᵀ)⁻¹·g   if the spectral radius of R is below 1.
//
// The residual then adds at most (Rᵀs)ⱼ to column j. No scaling of the rows or columns of W changes that.
type errors struct {
	active   []int             // the slots of X in use
	x        [slots]dense.Real // the moduli of X
	residual dense.Real        // and of what the solves left over, summed over the slots
	lengths  []float64         // g

	r, part dense.Real
}

// account measures X[slot], and what its solves left over: Center·X[slot] − sum.
func (s *Inverse) account(slot int) {
	e, x := &s.errors, &s.X[slot]
	if slot == 0 {
		e.residual.Reset(s.Rows, x.Cols)
		e.active, e.lengths = e.active[:0], dense.Zeros(e.lengths, s.Rows)
	}
	e.active = append(e.active, slot)
	addModuli(&e.residual, AddProduct(s.Ctx, s.sum.Scale(-1), &s.Center, x))
	addModuli(e.x[slot].Reset(x.Rows, x.Cols), x)
	for j := range e.lengths {
		e.lengths[j] += dense.Norm(s.G[slot].Col(j))
	}
}

// addModuli adds to dst a bound on the modulus of each entry of a. Neither may be a slice.
func addModuli(dst *dense.Real, a *dense.Complex) {
	for i, v := range a.Data {
		dst.Data[i] += math.Abs(real(v)) + math.Abs(imag(v))
	}
}

// uncancelled bounds the part of factor j whose product with X[slot] no other slot cancels.
func (s *Inverse) uncancelled(j, slot int) float64 {
	factor := &s.Factors[j]
	if slot == 0 && slices.Contains(s.withOffset, j) {
		return factor.Noise + factor.Tail[s.order+1]
	}
	return factor.Noise + factor.Offset + factor.Tail[max(s.order-slot, 0)+1]
}

// cost returns what the errors add to the norm. That is +Inf if R is too large, and the trace of R tells by how much.
func (s *Inverse) cost(norm Norm) (cost, trace float64) {
	e, width := &s.errors, s.X[0].Cols
	e.r.Reset(s.Rows, width).Copy(&e.residual)
	columns := make([]float64, width) // the error in the norm of each column of E·X
	for j := range s.Terms {
		t := &s.Terms[j]
		e.part.Reset(t.Value.Cols, width)
		for _, slot := range e.active {
			e.part.AddScaled(s.uncancelled(j, slot), e.x[slot].RowRange(t.Col, t.End()))
		}
		AddProduct(s.Ctx, &e.r, t.Size, &e.part)
		for i := 0; t.Weight > 0 && i < width; i++ {
			columns[i] += t.Weight * dense.Norm(e.part.Col(i))
		}
	}
	y := slices.Clone(e.lengths)
	for j := range y {
		y[j], trace = y[j]+columns[j], trace+e.r.At(j, j)
	}
	if !resolve(s.Ctx, e.part.Reset(s.Rows, s.Rows).Copy(e.r.ColRange(0, s.Rows)), y) {
		return math.Inf(1), trace
	}
	dense.Axpy(columns, 1, e.r.MulVecH(y))
	return norm.OfColumns(columns), trace
}

// resolve overwrites s with (I − Rᵀ)⁻¹·s, and destroys r. It reports whether the spectral radius of R is
// below 1, which is so if and only if every pivot is positive. Only the pivots involve a subtraction.
func resolve(ctx context.Context, r *dense.Real, s []float64) bool {
	const leastPivot = 1e-3 // a smaller one would magnify the errors past any use, and its own rounding with them
	for k := range s {
		pivot := 1 - r.At(k, k)
		if !(pivot > leastPivot) || ctx.Err() != nil {
			return false
		}
		below := r.Col(k)[k+1:]
		dense.Scale(below, 1/pivot)
		s[k] /= pivot
		for j := k + 1; j < len(s); j++ {
			if above := r.At(k, j); above != 0 {
				dense.Axpy(r.Col(j)[k+1:], above, below)
				s[j] += above * s[k]
			}
		}
	}
	for k := len(s) - 1; k >= 0; k-- {
		s[k] += dense.Dot(r.Col(k)[k+1:], s[k+1:])
	}
	return Finite(dense.Norm(s))
}
