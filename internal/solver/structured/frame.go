package structured

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/solver/family"
)

// A frame is a basis for x in which E is [span 0], where span has orthonormal columns. Each of its first vectors combines
// the pivot columns of E. Each of the others adds to one further column what cancels it. No matrix has the
// square of the number of inputs for its size.
//
// It need not be accurate: what it misses of that form is measured, and enters every bound.
type frame struct {
	pivots, others []int
	inverse        echelon.Matrix // the first vectors, on the pivot columns
	coupling       echelon.Matrix // the others, on the pivot columns
	span           *dense.Complex
}

// newFrame returns the frame of an e that has at most the given rank, for the columns of w.
func newFrame(ctx context.Context, e, w *dense.Complex, rank int) (frame, error) {
	// A large column of W makes a poor pivot, since it would swamp the others.
	weights := make([]float64, w.Cols)
	for j := range weights {
		weights[j] = 1 / max(dense.Norm(w.Col(j)), 1)
	}
	form := echelon.Factor(ctx, echelon.From(e).H(), weights, rank)
	f := frame{pivots: form.Rows[:form.Rank], others: form.Rows[form.Rank:], coupling: form.Coupling(ctx)}
	// With the pivots on the diagonal, an E that only selects columns is factorised without rounding.
	var qr dense.QR[complex128]
	var q dense.Complex
	if err := qr.FactorContext(ctx, e.PickCols(f.pivots).PickRows(form.Cols), leastWeight); err != nil {
		return f, err
	}
	if err := qr.QContext(ctx, &q, form.Rank); err != nil {
		return f, err
	}
	places := make([]int, e.Rows)
	for k, i := range form.Cols {
		places[i] = k
	}
	inverse := dense.Identity[complex128](form.Rank)
	err := qr.R.SolveMany(ctx, dense.Plain, inverse)
	f.span, f.inverse = q.PickRows(places), echelon.From(inverse)
	return f, err
}

// leastWeight stands in for a smaller singular value of an E of norm 1, so that its inverse can be squared.
const leastWeight = 1e-100

// split returns m times the two parts of the basis, with the size of each entry before its terms cancel.
func (f frame) split(ctx context.Context, m *dense.Complex) (weighted, fixed echelon.Matrix) {
	pivots := echelon.From(m.PickCols(f.pivots))
	weighted, fixed = echelon.New(m.Rows, len(f.pivots)), echelon.From(m.PickCols(f.others))
	return weighted.AddProduct(ctx, pivots, f.inverse), fixed.AddProduct(ctx, pivots, f.coupling)
}

// blocks returns [w₀ − λ·w₁] in the frame, for λ = gain·z: the two blocks of the weighted columns, and those of the fixed ones.
func (f frame) blocks(ctx context.Context, w0, w1, e *dense.Complex, gain float64) (weighted, fixed [2]family.Block) {
	v0, m0 := f.split(ctx, w0)
	v1, m1 := f.split(ctx, w1)
	nearSpan, nearZero := f.split(ctx, e)
	nearSpan.Value.AddScaled(-1, f.span)
	pair := func(col int, constant, slope, missed echelon.Matrix) [2]family.Block {
		b := [2]family.Block{{Col: col, W: constant.Value, Size: constant.Size}, family.Shift(col, slope.Value, gain)}
		b[1].Size = slope.Size
		for j := range missed.Value.Cols {
			b[0].Leak = append(b[0].Leak, dense.Norm(missed.Value.Col(j))+2*dense.Eps*dense.Norm(missed.Size.Col(j)))
		}
		return b
	}
	weighted, fixed = pair(0, v0, v1, nearSpan), pair(len(f.pivots), m0, m1, nearZero)
	weighted[0].Weight = 1
	return weighted, fixed
}

// diagonalBlocks is blocks for E = diag(weights), where no column is fixed. Nil weights are ones.
func diagonalBlocks(w0, w1 *dense.Complex, weights []float64, gain float64) []family.Block {
	w0, w1 = w0.Clone(), w1.Clone()
	for j, w := range weights {
		dense.Scale(w0.Col(j), 1/w)
		dense.Scale(w1.Col(j), 1/w)
	}
	return []family.Block{{W: w0, Weight: 1}, family.Shift(0, w1, gain)}
}
