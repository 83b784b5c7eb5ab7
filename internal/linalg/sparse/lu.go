package sparse

import (
	"context"
	"math"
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
	weights       []float64 // of the rows, in the choice of a pivot
	diagonal      []int32   // the row that each column prefers
	owner         []int32   // the column that prefers each row
	seen          []int32   // the last column, counted from 1, in whose pattern each row was
	prunedEnd     []int     // where the search may stop in each column of L, or none
	path, reached []visit
	candidates    []int32
}

type visit struct {
	row  int32
	next int
}

// Pivoting says how much stability may be given up to keep the factors sparse.
type Pivoting struct {
	// Diagonal is the share of the largest candidate that a diagonal entry needs to be the pivot.
	Diagonal float64
	// Extra weighs the rows past the square, which are apt to be dense.
	Extra float64
	// Scaled compares the entries as shares of the largest in their rows.
	Scaled bool
}

// Thrifty nearly always keeps to the order, whatever the units of the rows.
var Thrifty = Pivoting{Diagonal: 0.01, Extra: 1e-4, Scaled: true}

// tiny replaces a smaller pivot. It is far below rounding even in the small entries of badly scaled data, and its inverse square is finite.
const tiny = 1e-100

// Entries returns the size of the factors.
func (f *LU) Entries() int { return len(f.l.Value) + len(f.u.Value) + len(f.inverse) }

// Factor factorises t, whose norm is about 1. It returns ErrFill once the factors have more than limit entries.
func (f *LU) Factor(ctx context.Context, t *Matrix, pivoting Pivoting, limit int) error {
	const between = 1e7 // multiplications between two looks at the context
	f.reset(t, pivoting)
	for k, look := 0, 0.0; k < t.Cols; k++ {
		if f.Work >= look {
			if look = f.Work + between; ctx.Err() != nil {
				return ctx.Err()
			}
		}
		f.finishColumn(k, f.solveColumn(t, k), pivoting)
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

func (f *LU) reset(t *Matrix, pivoting Pivoting) {
	for _, factor := range []*Matrix{&f.l, &f.u} {
		*factor = Matrix{t.Rows, t.Cols, append(factor.Start[:0], 0), factor.Index[:0], factor.Value[:0]}
	}
	f.Work, f.Survival, f.inverse, f.prunedEnd = 0, 1, f.inverse[:0], f.prunedEnd[:0]
	f.column, f.weights = dense.Zeros(f.column, t.Rows), dense.Zeros(f.weights, t.Rows)
	f.Position, f.seen, f.diagonal, f.owner = f.Position[:0], f.seen[:0], f.diagonal[:0], f.owner[:0]
	for i := range int32(t.Rows) {
		f.Position, f.seen, f.diagonal, f.owner = append(f.Position, none), append(f.seen, 0), append(f.diagonal, i), append(f.owner, i)
	}
	for p, i := range t.Index {
		f.weights[i] = max(f.weights[i], dense.Abs1(t.Value[p]))
	}
	for i, largest := range f.weights {
		if f.weights[i] = 1; pivoting.Scaled && largest > tiny {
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
		j := f.Position[f.path[top].row]
		end := f.prunedEnd[j]
		if end == none {
			end = f.l.Start[j+1]
		}
		for p := f.path[top].next; p < end; p++ {
			if i := f.l.Index[p]; f.seen[i] != stamp && enter(i) {
				f.path[top].next = p + 1
				continue descend
			}
		}
		f.reached, f.path = append(f.reached, f.path[top]), f.path[:top]
	}
}

// finishColumn chooses the pivot of column k, and stores the column of L.
func (f *LU) finishColumn(k int, largestTerm float64, pivoting Pivoting) {
	row := f.choosePivot(k, pivoting)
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
	f.l.Start, f.prunedEnd = append(f.l.Start, len(f.l.Index)), append(f.prunedEnd, none)
	f.prune(k, row)
}

func (f *LU) choosePivot(k int, pivoting Pivoting) int32 {
	weighted := func(i int32) float64 { return f.weights[i] * dense.Abs1(f.column[i]) }
	isExtra := func(i int32) bool { return int(i) >= f.l.Cols }
	square, extra := f.diagonal[k], f.diagonal[k]
	var largest, largestSquare, largestExtra float64
	for _, i := range f.candidates {
		size := dense.Abs1(f.column[i])
		switch {
		case isExtra(i) && size > largestExtra:
			extra, largestExtra = i, size
		case !isExtra(i) && weighted(i) > largest:
			square, largest, largestSquare = i, weighted(i), size
		}
	}
	switch {
	case pivoting.Extra*largestExtra > largestSquare:
		return extra
	case !isExtra(f.diagonal[k]) && weighted(f.diagonal[k]) >= pivoting.Diagonal*largest:
		return f.diagonal[k]
	}
	return square
}

// prune shortens later searches, after Eisenstat and Liu, "Exploiting structural symmetry in a sparse partial pivoting
// code": a column of L that reaches column k, and was used by it, reaches its rows that are not yet pivots through k.
func (f *LU) prune(k int, pivotRow int32) {
	used, _ := f.u.Col(k)
	for _, j := range used {
		if f.prunedEnd[j] != none {
			continue
		}
		rows, values := f.l.Col(int(j))
		if !slices.Contains(rows, pivotRow) {
			continue
		}
		kept := 0
		for p, i := range rows {
			if f.Position[i] != none {
				rows[p], rows[kept], values[p], values[kept] = rows[kept], i, values[kept], values[p]
				kept++
			}
		}
		f.prunedEnd[j] = f.l.Start[j] + kept
	}
}

// solve overwrites x, which has an entry for each row of P·T, so that its first entries y have (P·T·y)ᵢ = xᵢ in the square.
func (f *LU) solve(x []complex128) {
	for j := range f.l.Cols {
		rows, values := f.l.Col(j)
		scatter(x, rows, values, x[j])
	}
	f.solveUpper(x)
}

func (f *LU) solveUpper(x []complex128) {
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

// NearNull overwrites x with a unit vector along U⁻¹·x, which T maps to little if it has all but lost rank.
// It rescales as it goes, and so works where a solve overflows.
func (f *LU) NearNull(x []complex128) {
	const large = 1e150
	for j, inverse := range slices.Backward(f.inverse) {
		if x[j] *= inverse; dense.Abs1(x[j]) > large {
			dense.Scale(x, 1/large)
		}
		rows, values := f.u.Col(j)
		scatter(x, rows, values, x[j])
	}
	if size := dense.Normalize(x); !(size > 0 && size < math.Inf(1)) {
		clear(x)
		x[0] = 1
	}
}
