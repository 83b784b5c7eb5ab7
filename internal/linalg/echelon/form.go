package echelon

import (
	"context"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Form is the factorisation M[Rows, Cols] = L·U with complete pivoting. The first Rank
// rows and columns hold the pivots, and each later row is a combination of those rows.
//
// So the vectors y with yᴴM = 0 are y = Y·t, where t is the part of y in the later rows.
type Form struct {
	Rank       int
	Rows, Cols []int
	// Truncated says that the limit on the rank left out an entry that is not rounding.
	Truncated bool

	lu    Matrix
	noise float64
}

// Factor eliminates m in its own storage, with at most maxRank pivots. The pivot is the largest entry when
// the rows are multiplied by the weights and each column is brought to one size. Nil weights
// are ones, and a row of weight zero has no pivot. The form is of no use if ctx has ended.
func Factor(ctx context.Context, m Matrix, weights []float64, maxRank int) *Form {
	return factor(ctx, m, weights, -1, maxRank)
}

// factor takes a pivot from column last, if there is such a column, only as a last resort.
func factor(ctx context.Context, m Matrix, weights []float64, last, maxRank int) *Form {
	rows, cols := m.Value.Rows, m.Value.Cols
	f := &Form{Rows: dense.Indices(rows), Cols: dense.Indices(cols), lu: m, noise: Noise(min(rows, cols))}
	p := newPivoting(f, weights, last)
	for f.Rank < min(rows, cols) && ctx.Err() == nil {
		i, j, ok := p.choose()
		if f.Truncated = ok && f.Rank == maxRank; !ok || f.Truncated {
			break
		}
		p.swap(i, j)
		p.eliminate()
	}
	return f
}

// Nullity returns the number of columns of Y.
func (f *Form) Nullity() int { return len(f.Rows) - f.Rank }

// Reduce returns Yᴴ·x: what the elimination of M leaves of further columns x in the rows without a pivot.
func (f *Form) Reduce(ctx context.Context, x Matrix) Matrix {
	x = x.Rows(f.Rows)
	for j := 0; j < x.Value.Cols && ctx.Err() == nil; j++ {
		c := x.column(j)
		for k := range f.Rank {
			if c.flush(k, f.noise); c.value[k] != 0 {
				c.from(k+1).subtract(c.value[k], c.size[k], f.lu.column(k).from(k+1), f.noise)
			}
		}
	}
	return x.Rows(dense.Indices(len(f.Rows))[f.Rank:])
}

// Left returns the null vector Y·t.
func (f *Form) Left(t []complex128) []complex128 {
	return scatter(append(f.pivotPart(f.Rank, f.Rank, t).value, t...), f.Rows)
}

// NullVector returns column k of Y, with the sizes of its computed entries.
func (f *Form) NullVector(k int) (y []complex128, sizes []float64) {
	part := f.pivotPart(f.Rank, f.Rank+k, []complex128{1})
	y = scatter(part.value, f.Rows)
	y[f.Rows[f.Rank+k]] = 1
	return y, scatter(part.size, f.Rows)
}

// Coupling returns the rows of Y that have pivots, in the order of Rows. Its other rows are the identity.
func (f *Form) Coupling(ctx context.Context) Matrix {
	coupling := New(f.Rank, f.Nullity())
	for j := 0; j < f.Nullity() && ctx.Err() == nil; j++ {
		part := f.pivotPart(f.Rank, f.Rank+j, []complex128{1})
		copy(coupling.Value.Col(j), part.value)
		copy(coupling.Size.Col(j), part.size)
	}
	return coupling
}

// pivotPart returns the entries at the first rank pivots of the vector that is orthogonal
// to their columns, and whose other entries are zero but for t from the given row on.
func (f *Form) pivotPart(rank, row int, t []complex128) column {
	y := column{make([]complex128, rank), make([]float64, rank)}
	for k := rank - 1; k >= 0; k-- {
		l := f.lu.column(k)
		add := func(i int, v complex128, size float64) {
			y.value[k] -= cmplx.Conj(l.value[i]) * v
			y.size[k] = larger(y.size[k], larger(l.size[i]*abs(v), abs(l.value[i])*size))
		}
		for i := k + 1; i < rank; i++ {
			add(i, y.value[i], y.size[i])
		}
		for i, v := range t {
			add(row+i, v, 0)
		}
		y.flush(k, f.noise)
	}
	return y
}

// Solve returns the x with M·x = b that uses only the columns with pivots, and has a row for each of those
// in the order of Cols. It reads only the rows of b with pivots, as the others follow if there is such an x.
func (f *Form) Solve(ctx context.Context, b *dense.Complex) *dense.Complex {
	x := b.PickRows(f.Rows[:f.Rank])
	_ = dense.SolveTriangular(ctx, f.lu.Value, dense.UnitLower, dense.Plain, x)
	_ = dense.SolveTriangular(ctx, f.lu.Value, dense.Upper, dense.Plain, x)
	return x
}

// LastPivot returns the last pivot, and the vectors y and x that would be null
// vectors if it were zero. A small change dM changes the pivot by yᴴ·dM·x.
func (f *Form) LastPivot() (pivot complex128, y, x []complex128) {
	last := f.Rank - 1
	x = dense.Column(f.lu.Value.Col(last)[:last]).Clone().Scale(-1).Data
	dense.SolveVec(f.lu.Value, dense.Upper, dense.Plain, x)
	y = f.pivotPart(last, last, []complex128{1}).value
	return f.lu.Value.At(last, last), scatter(append(y, 1), f.Rows), scatter(append(x, 1), f.Cols)
}
