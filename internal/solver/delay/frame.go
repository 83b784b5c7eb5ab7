package delay

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A frame is a form with each column divided by its leading factor, and by its size, on some set of modes.
type frame struct {
	*form
	largest   [][]float64 // bounds the modulus of factor t over factor s
	reference []int       // the factor of each column
	scale     []float64   // 0 for a column that has no bounded ratios
	// eWeight says how a norm in E counts beside one in W.
	eWeight float64
}

// measure fills in the largest ratios.
func (f *frame) measure(factors int, largest func(t, s int) float64) {
	for len(f.largest) < factors {
		f.largest = append(f.largest, make([]float64, factors))
	}
	for t, row := range f.largest {
		for s := range row {
			if row[s] = 1; t != s {
				row[s] = largest(t, s)
			}
		}
	}
}

// fit scales the columns of a form, for values of f about the given one.
func (f *frame) fit(to *form, value float64) {
	f.form, f.eWeight = to, value*to.dNorm
	cols := to.terms[0].Cols
	f.reference, f.scale = append(f.reference[:0], make([]int, cols)...), dense.Zeros(f.scale, cols)
	for j := range cols {
		least, leastSum := math.Inf(1), 1.0
		for s := range f.terms {
			if f.size(s, j) == 0 {
				continue
			}
			var sum float64
			for t := range f.terms {
				if size := f.size(t, j); size > 0 {
					sum += size * f.largest[t][s]
				}
			}
			if spread := sum / f.size(s, j); spread < least || math.IsInf(least, 1) {
				least, leastSum, f.reference[j] = spread, sum, s
			}
		}
		if lambda := len(f.terms) - 1; f.reference[j] == lambda && math.IsInf(f.largest[0][lambda], 1) && leastSum <= math.MaxFloat64 {
			f.reference[j], leastSum = 0, leastSum*f.largest[lambda][0] // λ, its only factor, may be 0
		}
		if leastSum <= math.MaxFloat64 {
			f.scale[j] = dense.UnitScale(leastSum)
		}
	}
}

func (f *frame) size(t, j int) float64 { return f.wNorms[t][j] + f.eWeight*f.eNorms[t][j] }

// assemble stores in dst the scaled sum of the terms, each times coefs[t·factors + s] in the columns that refer to s.
func (f *frame) assemble(dst *dense.Complex, coefs []complex128) {
	dst.Reset(f.terms[0].Rows, len(f.scale))
	for j, s := range f.reference {
		if f.interrupted(j) {
			return
		}
		for t, term := range f.terms {
			if c := coefs[t*len(f.terms)+s]; c != 0 && f.scale[j] > 0 && f.size(t, j) > 0 {
				dense.Axpy(dst.Col(j), dense.Times(f.scale[j], c), term.Col(j))
			}
		}
	}
}

// assembleModuli stores in dst a bound on the sum of the moduli of the terms.
func (f *frame) assembleModuli(dst *dense.Real) {
	dst.Reset(f.terms[0].Rows, len(f.scale))
	for j, s := range f.reference {
		if f.interrupted(j) {
			return
		}
		for t, moduli := range f.moduli {
			if f.scale[j] > 0 && f.size(t, j) > 0 {
				dense.Axpy(dst.Col(j), f.scale[j]*f.largest[t][s], moduli.Col(j))
			}
		}
	}
}
