package stln

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A bandedQR is the factorisation Tᵀ = Q·R. R is block bidiagonal, so it takes
// O(N⁴) operations where a dense one takes O(N⁶).
type bandedQR struct {
	*toeplitz
	stages []stage
}

// A stage eliminates one block column. It works on the rows that the stage
// before left unfinished, followed by one stencil. Its first N rows become a
// block row of R, the next ones pass to the following stage, and the rest
// become zero.
type stage struct {
	r          *dense.Real
	reflectors []dense.Reflector[float64]
	carried    int // rows taken over from the stage before
}

// leastPivot keeps R invertible. The entries of Tᵀ are of order one.
const leastPivot = 1e-18

func (t *toeplitz) factorize(theta []float64) *bandedQR {
	f := &bandedQR{toeplitz: t, stages: make([]stage, t.size)}
	stencil, carried := t.stencil(theta), dense.New[float64](0, t.size)
	for j := range f.stages {
		if j == t.size-1 {
			stencil = stencil.Slice(0, t.Inputs, 0, t.size)
		}
		work := dense.New[float64](carried.Rows+stencil.Rows, stencil.Cols)
		work.Slice(0, carried.Rows, 0, t.size).Copy(carried)
		work.RowRange(carried.Rows, work.Rows).Copy(stencil)
		s := stage{r: dense.New[float64](min(work.Rows, work.Cols), work.Cols), carried: carried.Rows}
		for c := range work.Cols {
			copy(s.r.Col(c), work.Col(c)[:min(c, work.Rows)])
			if c < work.Rows {
				h, pivot := dense.Reflect(work.Col(c)[c:], 0)
				h.Left(work.Slice(c, work.Rows, c+1, work.Cols))
				s.r.Set(c, c, math.Copysign(max(math.Abs(pivot), leastPivot), pivot))
				s.reflectors = append(s.reflectors, h)
			}
		}
		f.stages[j], carried = s, s.r.Slice(t.size, s.r.Rows, t.size, s.r.Cols)
	}
	return f
}

// coupling returns the block of R to the right of diagonal block j.
func (f *bandedQR) coupling(j int) *dense.Real {
	return f.stages[j].r.Slice(0, f.size, f.size, 2*f.size)
}

func (f *bandedQR) block(v []float64, j int) []float64 { return v[j*f.size:][:f.size] }

// solve overwrites v with R⁻¹v.
func (f *bandedQR) solve(v []float64) {
	for j, s := range slices.Backward(f.stages) {
		if j < f.size-1 {
			floats.Sub(f.block(v, j), f.coupling(j).MulVec(f.block(v, j+1)))
		}
		dense.SolveVec(s.r, dense.Upper, dense.Plain, f.block(v, j))
	}
}

// solveTransposed overwrites v with R⁻ᵀv.
func (f *bandedQR) solveTransposed(v []float64) {
	for j, s := range f.stages {
		if j > 0 {
			floats.Sub(f.block(v, j), f.coupling(j-1).MulVecH(f.block(v, j-1)))
		}
		dense.SolveVec(s.r, dense.Upper, dense.Adjoint, f.block(v, j))
	}
}

// residualBasis returns orthonormal rows: first Q·u, for a unit u, and then
// a basis of the vectors orthogonal to the range of Tᵀ.
func (f *bandedQR) residualBasis(u []float64) *dense.Real {
	basis := dense.New[float64](1+f.rows()-f.columns(), f.rows())
	passed := dense.New[float64](0, 1) // for each vector begun so far, its entries in the carried rows
	for j, s := range slices.Backward(f.stages) {
		rows := len(s.reflectors[0].V)
		vectors := dense.New[float64](rows, passed.Cols+rows-s.r.Rows)
		copy(vectors.Col(0), f.block(u, j))
		vectors.Slice(f.size, s.r.Rows, 0, passed.Cols).Copy(passed)
		vectors.Slice(s.r.Rows, rows, passed.Cols, vectors.Cols).AddDiagonal(1)
		for c, h := range slices.Backward(s.reflectors) {
			h.Left(vectors.RowRange(c, rows))
		}
		first := j * (f.size + f.Inputs)
		basis.Slice(0, vectors.Cols, first, first+rows-s.carried).Copy(vectors.RowRange(s.carried, rows).H())
		passed = vectors.RowRange(0, s.carried)
	}
	return basis
}
