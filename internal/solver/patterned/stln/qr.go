package stln

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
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
	// work is transposed, so that a column of Tᵀ is contiguous. It holds R and,
	// in place of the zeros, the reflectors.
	work    *mat.Dense
	tau     []float64
	carried int // rows taken over from the stage before
}

func (t *toeplitz) factorize(theta []float64) *bandedQR {
	f := &bandedQR{toeplitz: t, stages: make([]stage, t.size)}
	size, stencil := t.size, mat.DenseCopyOf(t.stencil(theta).T())
	for j := range f.stages {
		s := &f.stages[j]
		if j > 0 {
			s.carried = len(f.stages[j-1].tau) - size
		}
		columns, fresh := 2*size, size+t.Inputs
		if j == size-1 {
			columns, fresh = size, t.Inputs
		}
		s.work = mat.NewDense(columns, s.carried+fresh, nil)
		for c := range columns {
			column := s.work.RawRowView(c)
			if j > 0 && c < size {
				copy(column[:min(c+1, s.carried)], f.stages[j-1].work.RawRowView(size + c)[size:])
			}
			copy(column[s.carried:], stencil.RawRowView(c))
		}
		s.triangularize()
	}
	return f
}

// leastPivot keeps R invertible. The entries of Tᵀ are of order one.
const leastPivot = 1e-18

func (s *stage) triangularize() {
	columns, rows := s.work.Dims()
	s.tau = make([]float64, min(rows, columns))
	for c := range s.tau {
		x := s.work.RawRowView(c)[c:]
		if tail := floats.Norm(x[1:], 2); tail > leastPivot*leastPivot {
			beta := -math.Copysign(math.Hypot(x[0], tail), x[0])
			s.tau[c] = (beta - x[0]) / beta
			floats.Scale(1/(x[0]-beta), x[1:])
			x[0] = beta
		}
		if math.Abs(x[0]) < leastPivot {
			x[0] = leastPivot
		}
		for other := c + 1; other < columns; other++ {
			s.reflect(c, s.work.RawRowView(other))
		}
	}
}

// reflect applies reflector c to x.
func (s *stage) reflect(c int, x []float64) {
	tail := s.work.RawRowView(c)[c+1:]
	if factor := s.tau[c] * (x[c] + floats.Dot(tail, x[c+1:])); factor != 0 {
		x[c] -= factor
		floats.AddScaled(x[c+1:], -factor, tail)
	}
}

// diagonal returns the transpose of diagonal block j of R.
func (f *bandedQR) diagonal(j int) blas64.Triangular {
	raw := f.stages[j].work.RawMatrix()
	return blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: f.size, Data: raw.Data, Stride: raw.Stride}
}

// coupling returns the transpose of the block of R to the right of block j.
func (f *bandedQR) coupling(j int) blas64.General {
	return f.stages[j].work.Slice(f.size, 2*f.size, 0, f.size).(*mat.Dense).RawMatrix()
}

func (f *bandedQR) block(v []float64, j int) blas64.Vector {
	return blas64.Vector{N: f.size, Data: v[j*f.size:], Inc: 1}
}

// solve overwrites v with R⁻¹v.
func (f *bandedQR) solve(v []float64) {
	for j := f.size - 1; j >= 0; j-- {
		if j < f.size-1 {
			blas64.Gemv(blas.Trans, -1, f.coupling(j), f.block(v, j+1), 1, f.block(v, j))
		}
		blas64.Trsv(blas.Trans, f.diagonal(j), f.block(v, j))
	}
}

// solveTransposed overwrites v with R⁻ᵀv.
func (f *bandedQR) solveTransposed(v []float64) {
	for j := range f.size {
		if j > 0 {
			blas64.Gemv(blas.NoTrans, -1, f.coupling(j-1), f.block(v, j-1), 1, f.block(v, j))
		}
		blas64.Trsv(blas.NoTrans, f.diagonal(j), f.block(v, j))
	}
}

// residualBasis returns orthonormal columns: first Q·u, for a unit u, and then
// a basis of the vectors orthogonal to the range of Tᵀ.
func (f *bandedQR) residualBasis(u []float64) *mat.Dense {
	basis := mat.NewDense(f.rows(), 1+f.rows()-f.columns(), nil)
	var passed [][]float64 // for each column begun so far, its entries in the carried rows
	for j := f.size - 1; j >= 0; j-- {
		s := &f.stages[j]
		_, rows := s.work.Dims()
		vectors := make([][]float64, max(1, len(passed)))
		for i := range vectors {
			vectors[i] = make([]float64, rows)
			if passed != nil {
				copy(vectors[i][f.size:], passed[i])
			}
		}
		copy(vectors[0], u[j*f.size:(j+1)*f.size])
		for zeroed := len(s.tau); zeroed < rows; zeroed++ {
			unit := make([]float64, rows)
			unit[zeroed] = 1
			vectors = append(vectors, unit)
		}
		for i, x := range vectors {
			for c := len(s.tau) - 1; c >= 0; c-- {
				s.reflect(c, x)
			}
			for r, value := range x[s.carried:] {
				basis.Set(j*(f.size+f.Inputs)+r, i, value)
			}
			vectors[i] = x[:s.carried]
		}
		passed = vectors
	}
	return basis
}
