package sparse

import (
	"context"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// LU is the factorisation P·T = L·U of a matrix with no fewer rows than columns, by the left-looking method of
// Gilbert and Peierls, "Sparse partial pivoting in time proportional to arithmetic operations". The columns are
// taken in their order. The zero value is ready for use, and buffers are reused between calls.
type LU struct {
	Position []int32 // row i of T is row Position[i] of P·T
	// Work counts the multiplications that the factors took.
	Work float64
	// Survival is the least ratio of a pivot to the terms that it is the sum of. It is at rounding level if T has lost rank.
	Survival float64

	l, u    Matrix       // without their diagonals; that of L is 1
	inverse []complex128 // of the diagonal of U

	// The state of a factorisation under way, in which L has the row numbers of T.
	column        []complex128
	weights       []float64 // 1 over the largest entry of each row, so that its units do not affect the pivots
	diagonal      []int32   // the row that each column prefers
	owner         []int32   // the column that prefers each row
	seen          []int32   // the last column, counted from 1, in whose pattern each row was
	path, reached []visit
	candidates    []int32
}

const none = -1

type visit struct {
	row  int32
	next int
}

// Pivots give up some stability to keep the factors sparse. The residual of each solve shows what that has cost.
const (
	diagonalShare = 0.01 // of the largest candidate, in the units of their rows, which a diagonal entry needs to be the pivot
	leastShare    = 1e-4 // the same without those units; also the weight of the rows past the square, which are apt to be dense
)

// tiny replaces a smaller pivot. It is far below rounding even in the small entries of badly scaled data,
// and its inverse square is finite.
const tiny = 1e-100

// Entries returns the size of the factors.
func (f *LU) Entries() int { return len(f.l.Value) + len(f.u.Value) + len(f.inverse) }

// Factor factorises t, whose norm is about 1. It returns ErrFill once the factors have more than limit entries.
func (f *LU) Factor(ctx context.Context, t *Matrix, limit int) error {
	const between = 1e7 // multiplications between two looks at the context
	f.reset(t)
	for k, look := 0, 0.0; k < t.Cols; k++ {
		if f.Work >= look {
			if look = f.Work + between; ctx.Err() != nil {
				return ctx.Err()
			}
		}
		f.finishColumn(k, f.solveColumn(t, k))
		if f.Entries() > limit {
			return ErrFill
		}
	}
	next := int32(t.Cols)
	for i, position := range f.Position {
		if position == none {
			f.Position[i], next = next, next+1
		}
	}
	for p, i := range f.l.Index {
		f.l.Index[p] = f.Position[i]
	}
	return nil
}

func (f *LU) reset(t *Matrix) {
	for _, factor := range []*Matrix{&f.l, &f.u} {
		*factor = Matrix{t.Rows, t.Cols, append(factor.Start[:0], 0), factor.Index[:0], factor.Value[:0]}
	}
	f.Work, f.Survival, f.inverse = 0, 1, f.inverse[:0]
	f.column, f.weights = dense.Zeros(f.column, t.Rows), dense.Zeros(f.weights, t.Rows)
	f.Position, f.seen, f.diagonal = slices.Repeat([]int32{none}, t.Rows), make([]int32, t.Rows), f.diagonal[:0]
	for i := range int32(t.Rows) {
		f.diagonal = append(f.diagonal, i)
	}
	f.owner = slices.Clone(f.diagonal)
	for p, i := range t.Index {
		f.weights[i] = max(f.weights[i], dense.Abs1(t.Value[p]))
	}
	for i, largest := range f.weights {
		if f.weights[i] = 1; largest > tiny {
			f.weights[i] = 1 / largest
		}
	}
}

// solveColumn applies the columns of L so far to column k of t. It stores the part that belongs to U,
// leaves the rest in column at the candidates, and returns the largest weighted term that it met.
func (f *LU) solveColumn(t *Matrix, k int) (largest float64) {
	rows, values := t.Col(k)
	f.reached, f.candidates = f.reached[:0], f.candidates[:0]
	for p, i := range rows {
		if values[p] != 0 {
			f.column[i], largest = values[p], max(largest, f.weights[i]*dense.Abs1(values[p]))
			f.search(i, int32(k+1))
		}
	}
	for _, v := range slices.Backward(f.reached) {
		j, s := f.Position[v.row], f.column[v.row]
		f.column[v.row], largest = 0, max(largest, f.weights[v.row]*dense.Abs1(s))
		f.u.Index, f.u.Value = append(f.u.Index, j), append(f.u.Value, s)
		rows, values := f.l.Col(int(j))
		scatter(f.column, rows, values, s)
		f.Work += float64(len(rows) + 1)
	}
	f.u.Start = append(f.u.Start, len(f.u.Index))
	return largest
}

// search finds the rows that an entry in the given one fills in. Pivot rows go to reached, each after those
// that it fills in, and the others to candidates.
func (f *LU) search(row, stamp int32) {
	enter := func(i int32) bool {
		if f.seen[i] = stamp; f.Position[i] == none {
			f.candidates = append(f.candidates, i)
			return false
		}
		f.path = append(f.path, visit{i, f.l.Start[f.Position[i]]})
		return true
	}
	if f.seen[row] != stamp {
		enter(row)
	}
descend:
	for len(f.path) > 0 {
		top := len(f.path) - 1
		for p, end := f.path[top].next, f.l.Start[f.Position[f.path[top].row]+1]; p < end; p++ {
			if i := f.l.Index[p]; f.seen[i] != stamp && enter(i) {
				f.path[top].next = p + 1
				continue descend
			}
		}
		f.reached, f.path = append(f.reached, f.path[top]), f.path[:top]
	}
}

// finishColumn chooses the pivot of column k, and stores the column of L.
func (f *LU) finishColumn(k int, largestTerm float64) {
	row := f.choosePivot(k)
	pivot := f.column[row]
	f.Survival = min(f.Survival, f.weights[row]*dense.Abs1(pivot)/max(largestTerm, tiny))
	if dense.Abs1(pivot) < tiny {
		pivot = tiny
	}
	inverse := 1 / pivot
	// The column that loses its preferred row gets the one that this column passed over.
	passed, loser := f.diagonal[k], f.owner[row]
	f.diagonal[loser], f.owner[passed] = passed, loser
	f.Position[row], f.column[row], f.inverse = int32(k), 0, append(f.inverse, inverse)
	for _, i := range f.candidates {
		if i != row {
			f.l.Index, f.l.Value, f.column[i] = append(f.l.Index, i), append(f.l.Value, f.column[i]*inverse), 0
		}
	}
	f.l.Start = append(f.l.Start, len(f.l.Index))
}

func (f *LU) choosePivot(k int) int32 {
	diagonal := f.diagonal[k]
	best, largest, weighted := diagonal, 0.0, 0.0
	for _, i := range f.candidates {
		size := dense.Abs1(f.column[i])
		if int(i) >= f.l.Cols {
			size *= leastShare
		} else {
			weighted = max(weighted, f.weights[i]*size)
		}
		if size > largest {
			best, largest = i, size
		}
	}
	size := dense.Abs1(f.column[diagonal])
	if int(max(diagonal, best)) < f.l.Cols && size >= leastShare*largest && f.weights[diagonal]*size >= diagonalShare*weighted {
		return diagonal
	}
	return best
}

// solve overwrites x, which has an entry for each row of P·T, so that its first entries y have (P·T·y)ᵢ = xᵢ in the square.
func (f *LU) solve(x []complex128) {
	for j := range f.l.Cols {
		rows, values := f.l.Col(j)
		scatter(x, rows, values, x[j])
	}
	for j, inverse := range slices.Backward(f.inverse) {
		x[j] *= inverse
		rows, values := f.u.Col(j)
		scatter(x, rows, values, x[j])
	}
}

// solveH overwrites the first entries of x, a right side y, so that (P·T)ᴴ·x = y. The entries past the square stay as given.
func (f *LU) solveH(x []complex128) {
	for j, inverse := range f.inverse {
		rows, values := f.u.Col(j)
		x[j] = (x[j] - gather(x, rows, values)) * cmplx.Conj(inverse)
	}
	f.solveLowerH(x)
}

func (f *LU) solveLowerH(x []complex128) {
	for j := f.l.Cols - 1; j >= 0; j-- {
		rows, values := f.l.Col(j)
		x[j] -= gather(x, rows, values)
	}
}
