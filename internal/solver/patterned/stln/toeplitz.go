package stln

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/solver/patterned/frobenius"
)

// A toeplitz stands for Tᵀ, the transposed block Toeplitz matrix of a system's
// companion form (E, A, B), which is never formed. With N states, it maps
// v = (v₁, …, v_N) to
//
//	Bᵀv₁,  Eᵀv₂ − Aᵀv₁,  Bᵀv₂,  Eᵀv₃ − Aᵀv₂,  …,  Bᵀv_N.
//
// The blocks of the system are scaled to like sizes first, which changes no rank.
type toeplitz struct {
	*frobenius.Problem
	size  int       // N = n·k
	scale []float64 // by block
}

func newToeplitz(p *frobenius.Problem) *toeplitz {
	t := &toeplitz{Problem: p, size: p.States * p.Order}
	var largest float64
	for i := range p.Order + 1 {
		t.scale = append(t.scale, math.Pow(p.Frequency, float64(i)))
		largest = max(largest, t.scale[i]*p.BlockNorm[i])
	}
	floats.Scale(t.normalizer(largest), t.scale)
	t.scale = append(t.scale, t.normalizer(p.BlockNorm[p.InputBlock()]))
	return t
}

// normalizer returns the factor that makes a block of the given norm as large
// as the identities in the companion form.
func (t *toeplitz) normalizer(norm float64) float64 {
	if norm < 1/(huge*huge) {
		return 1
	}
	return math.Sqrt(float64(t.States)) / norm
}

func (t *toeplitz) rows() int    { return t.size * (t.size + t.Inputs - 1) }
func (t *toeplitz) columns() int { return t.size * t.size }

// place returns where column col of a block of the system appears in the
// stencil: in which row, and how many columns from the left its entries begin.
func (t *toeplitz) place(block, col int) (row, offset int) {
	switch block {
	case t.InputBlock():
		return col, 0
	case t.Order:
		return t.Inputs + col, t.size
	default:
		return t.Inputs + (t.Order-1-block)*t.States + col, 0
	}
}

// stencil returns [Bᵀ 0; −Aᵀ Eᵀ] for the system perturbed by θ. Tᵀ repeats it
// down the diagonal, N columns further each time, and ends with one more Bᵀ.
func (t *toeplitz) stencil(theta []float64) *dense.Real {
	n, m, size := t.States, t.Inputs, t.size
	data, s := t.Perturbed(theta), dense.New[float64](m+size, 2*size)
	for block, scale := range t.scale {
		from, to := t.Columns(block)
		for col := range to - from {
			row, offset := t.place(block, col)
			for r := range n {
				s.Set(row, offset+r, scale*data.At(r, from+col))
			}
		}
	}
	for i := n; i < size; i++ {
		s.Set(m+i-n, i, -1)
		s.Set(m+i, size+i, 1)
	}
	return s
}

// sensitivity returns Q·S, where S = ∂(Tᵀv)/∂θ and Q has a column for each row of
// Tᵀ. An entry of the system occurs once in each stencil, so S is sparse.
func (t *toeplitz) sensitivity(v []float64, q *dense.Real) *dense.Real {
	product := dense.New[float64](q.Rows, len(t.Basis))
	for j, direction := range t.Basis {
		for _, e := range direction {
			row, col := t.place(e.Block, e.Col)
			for col += e.Row; row < t.rows(); row, col = row+t.size+t.Inputs, col+t.size {
				dense.Axpy(product.Col(j), e.Value*t.scale[e.Block]*v[col], q.Col(row))
			}
		}
	}
	return product
}
