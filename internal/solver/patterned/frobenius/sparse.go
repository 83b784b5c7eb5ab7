package frobenius

import "github.com/ctrlradius/ctrlradius/internal/linalg/dense"

// A term is one nonzero of a sparse vector.
type term struct {
	at    int
	value float64
}

// sparseRows is a sparse matrix that is filled one row at a time. Its storage
// is reused after reset.
type sparseRows struct {
	terms  []term
	starts []int // row i is terms[starts[i]:starts[i+1]]; the last start opens the row being filled
	slot   []int // by column: where its latest term is
}

func (s *sparseRows) reset(columns int) {
	s.terms, s.starts = s.terms[:0], append(s.starts[:0], 0)
	if len(s.slot) < columns {
		s.slot = make([]int, columns)
	}
}

// add adds value to a column of the open row. A negative column is ignored.
func (s *sparseRows) add(column int, value float64) {
	if column < 0 {
		return
	}
	if i := s.slot[column]; i >= s.starts[len(s.starts)-1] && i < len(s.terms) && s.terms[i].at == column {
		s.terms[i].value += value
		return
	}
	s.slot[column] = len(s.terms)
	s.terms = append(s.terms, term{column, value})
}

func (s *sparseRows) endRow() { s.starts = append(s.starts, len(s.terms)) }

func (s *sparseRows) row(i int) []term { return s.terms[s.starts[i]:s.starts[i+1]] }

// dot returns row i times v.
func (s *sparseRows) dot(i int, v []float64) (sum float64) {
	for _, t := range s.row(i) {
		sum += t.value * v[t.at]
	}
	return sum
}

// addProduct adds factor·aᵀb to dst.
func addProduct(dst *dense.Real, factor float64, a, b *sparseRows) {
	for i := range len(a.starts) - 1 {
		left := a.row(i)
		for _, t := range b.row(i) {
			out, scaled := dst.Col(t.at), factor*t.value
			for _, s := range left {
				out[s.at] += scaled * s.value
			}
		}
	}
}
