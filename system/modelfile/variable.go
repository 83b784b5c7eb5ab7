package modelfile

import (
	"strings"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/system"
)

// A variable is a matrix, a list of names, or something that is skipped. A matrix is built only when asked for.
type variable struct {
	name       string
	rows, cols int
	visit      func(visitor) // gives the entries; those at one position add up
	sparse     bool

	kind  string   // what it is, if not a matrix
	words []string // of a list of names
}

type visitor func(i, j int, x complex128)

func (v variable) isMatrix() bool { return v.rows > 0 && v.cols > 0 }
func (v variable) isScalar() bool { return v.rows == 1 && v.cols == 1 }

// byColumns returns the matrix whose k-th entry, counted down the columns, is at(k).
func byColumns(rows, cols int, at func(k int) complex128) variable {
	return variable{rows: rows, cols: cols, visit: func(each visitor) {
		for k := range rows * cols {
			each(k%rows, k/rows, at(k))
		}
	}}
}

// byRows returns the matrix with these entries, row after row.
func byRows(rows, cols int, entries []complex128) variable {
	return byColumns(cols, rows, func(k int) complex128 { return entries[k] }).transposed()
}

func (v variable) transposed() variable {
	visit := v.visit
	v.rows, v.cols, v.visit = v.cols, v.rows, func(each visitor) { visit(func(i, j int, x complex128) { each(j, i, x) }) }
	return v
}

// characters returns count names that were padded to one length. Character j of name i is text[i·stride + j·step].
func (f *File) characters(text []rune, count, stride, step int) variable {
	f.spend(count, 32)
	words := make([]string, count)
	for i := range words {
		var word []rune
		for j := range len(text) / count {
			word = append(word, text[i*stride+j*step])
		}
		words[i] = strings.Trim(string(word), " \x00")
	}
	return variable{kind: "text", words: words}
}

func (v variable) matrix() system.Matrix {
	if v.sparse {
		var rows, cols []int
		var values []float64
		isReal := true
		v.visit(func(i, j int, x complex128) {
			rows, cols, values, isReal = append(rows, i), append(cols, j), append(values, real(x)), isReal && imag(x) == 0
		})
		s, err := system.NewSparse(v.rows, v.cols, rows, cols, values) // this checks the positions
		if want(err == nil, err, "%q: %v", v.name, err); isReal {
			return s
		}
	}
	want(v.rows <= input.MaxEntries/v.cols, system.ErrTooLarge, "%q is past the limit of 50 million entries", v.name)
	a := dense.New[complex128](v.rows, v.cols)
	v.visit(func(i, j int, x complex128) { a.Set(i, j, a.At(i, j)+x) })
	return input.Export(a)
}
