package family

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A term is a scaled block, with Size set.
type term struct {
	Block
	row     int       // its first row in E(z)
	columns []float64 // the norm of each column of Size
	entries []entry   // those of W, if it has no more of them than columns, as a shift does
}

type entry struct {
	row, col int
	value    complex128
}

func newTerm(b Block, scale float64, row int) term {
	t := term{Block: b, row: row, columns: make([]float64, b.W.Cols)}
	t.Weight, b.Gain = b.Weight*cmp.Or(b.Gain, 1), scale*cmp.Or(b.Gain, 1)
	m := b.Entries()
	t.W, t.Size = m.Value, m.Size
	t.entries = []entry{}
	for j := range t.columns {
		t.columns[j] = dense.Norm(t.Size.Col(j))
		for i, v := range t.W.Col(j) {
			if v != 0 && len(t.entries) <= t.W.Cols {
				t.entries = append(t.entries, entry{i, j, v})
			}
		}
	}
	if len(t.entries) > t.W.Cols {
		t.entries = nil
	}
	return t
}

func (t *term) end() int { return t.Col + t.W.Cols }

// addProduct computes dst += W·x.
func (t *term) addProduct(ctx context.Context, dst, x *dense.Complex) {
	if t.entries == nil {
		addProduct(ctx, dst, t.W, x)
		return
	}
	for k := range x.Cols {
		to, from := dst.Col(k), x.Col(k)
		for _, e := range t.entries {
			to[e.row] += e.value * from[e.col]
		}
	}
}

// addProduct computes dst += a·b. What is computed after ctx has ended is never used.
func addProduct[T dense.Scalar](ctx context.Context, dst, a, b *dense.Matrix[T]) *dense.Matrix[T] {
	_ = dst.AddProductContext(ctx, 1, a, dense.Plain, b, dense.Plain)
	return dst
}

// A taylor is a power of z on a disc, as a polynomial in t = (z − centre)/radius.
type taylor struct {
	coef []complex128
	// tail[k] bounds the terms from order k on, so tail[0] bounds the power itself.
	tail []float64
}

// expand finds the coefficients of z^power, with zeros up to the given order.
func (s *taylor) expand(power int, center complex128, radius float64, order int) {
	length := max(power, order) + 1
	s.coef, s.tail = dense.Zeros(s.coef, length), dense.Zeros(s.tail, length+1)
	s.coef[0] = 1
	for degree := 1; degree <= power; degree++ {
		for i := degree; i > 0; i-- {
			s.coef[i] = center*s.coef[i] + dense.Times(radius, s.coef[i-1])
		}
		s.coef[0] *= center
	}
	for k, c := range slices.Backward(s.coef[:power+1]) {
		s.tail[k] = s.tail[k+1] + dense.Abs(c)
	}
}

// rounding returns the relative error of a product with the term: that of the sum, and of each factor of the power.
func (t *term) rounding() float64 { return float64(2+t.Power) * dense.Eps }

// finite reports whether x is neither infinite nor NaN, for an x that is not negative.
func finite(x float64) bool { return x <= math.MaxFloat64 }
