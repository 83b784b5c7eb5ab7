package family

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Along a chain X grows without limit in directions that D does not reach or E does not see,
// and errors in norm swamp the bound. Entry by entry they do not. Let |W·X − I| ≤ R on the disc. A witness
// has yᴴW = −zᴴE, so with ‖z‖ = 1 and gⱼ the norm of column j of E·X,
//
//	|y| ≤ g + Rᵀ|y|,   and so   |y| ≤ s = (I − Rᵀ)⁻¹·g   if the spectral radius of R is below 1.
//
// The residual then adds at most (Rᵀs)ⱼ to column j. No scaling of the rows or columns of W changes that.

// uneven reports whether X can be large where it does not count.
func (p *point) uneven() bool { return p.form != nil || p.d.Value != nil }

// An entryLedger keeps the moduli of a series and of its residual.
type entryLedger struct {
	residual dense.Real // summed over the orders
	x        [maxOrder + 1]dense.Real
	known    int // how many of x are set

	r, part dense.Real
}

func (l *entryLedger) enter(p *point, residual *dense.Complex) {
	if p.order == 0 {
		l.residual.Reset(residual.Rows, residual.Cols)
		l.known = 0
	}
	addModuli(&l.residual, residual)
}

// addModuli adds to dst a bound on the modulus of each entry of a. Neither may be a slice.
func addModuli(dst *dense.Real, a *dense.Complex) {
	for i, v := range a.Data {
		dst.Data[i] += math.Abs(real(v)) + math.Abs(imag(v))
	}
}

// errors returns what rounding, and truncation if asked, can add to the norm of each column of E·X,
// or nil if R is too large. The trace of R tells how far that is from being so.
func (l *entryLedger) errors(p *point, truncated bool) (columns []float64, trace float64) {
	columns = l.excess(p, truncated)
	s := make([]float64, p.rows)
	for j := range s {
		s[j], trace = columns[j], trace+l.r.At(j, j)
		for k := range p.order + 1 {
			s[j] += dense.Norm(p.g[k].Col(j))
		}
	}
	if !resolve(p.ctx, l.part.Reset(p.rows, p.rows).Copy(l.r.ColRange(0, p.rows)), s) {
		return nil, trace
	}
	dense.Axpy(columns, 1, l.r.MulVecH(s))
	return columns, trace
}

// excess sets R, and returns the error in the norm of each column of E·X.
func (l *entryLedger) excess(p *point, truncated bool) []float64 {
	width := l.residual.Cols
	for ; l.known <= p.order; l.known++ {
		addModuli(l.x[l.known].Reset(p.cols, width), &p.x[l.known])
	}
	l.r.Reset(p.rows, width).Copy(&l.residual)
	columns := make([]float64, width)
	for j := range p.terms {
		t, tail := &p.terms[j], p.factors[j].tail
		l.part.Reset(t.W.Cols, width)
		for k := range p.order + 1 {
			x, share := l.x[k].RowRange(t.Col, t.end()), tail[0]*t.rounding()
			if truncated {
				share += tail[p.order-k+1]
			}
			if l.part.AddScaled(share, x); t.Leak != nil {
				dense.Axpy(columns, 1, x.MulVecH(t.Leak))
			}
		}
		addProduct(p.ctx, &l.r, t.Size, &l.part)
		for i := 0; t.Weight > 0 && i < width; i++ {
			columns[i] += t.Weight * dense.Norm(l.part.Col(i))
		}
	}
	return columns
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
	return finite(dense.Norm(s))
}
