package analytic

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/lanczos"
)

// A point is a workspace that holds the family at one z, factorised.
type point struct {
	*Family
	center  complex128
	factors []taylor // one for each term
	w       dense.Complex
	frame   *frame
	solver
	series
	ledger  ledger
	corner  gram
	columns []column
	lanczos lanczos.Solver
}

func (f *Family) newPoint() *point {
	return &point{Family: f, factors: make([]taylor, len(f.terms)), frame: f.fixedFrame}
}

// moveTo expands the factors on a disc, and factorises the family at its centre.
func (p *point) moveTo(center complex128, radius float64, order int) {
	p.expand(center, radius, order)
	p.assemble(&p.w, 0)
	if p.fixedFrame == nil {
		p.frame = p.newFrame()
	}
	p.factorize()
}

func (p *point) expand(center complex128, radius float64, order int) {
	p.center = center
	for j := range p.terms {
		t := &p.terms[j]
		factor := t.Factor
		if factor.Delay -= p.leadingDelay(t.Col, center); t.wNorm+t.eNorm == 0 {
			factor = Factor{} // it could only overflow
		}
		p.factors[j].expand(factor, center, radius, order)
	}
}

// leadingDelay returns the delay of the largest term in a group of columns.
// Dividing those columns of W and E by its exponential leaves f as it is,
// prevents overflow, and lets one series span many periods.
func (f *Family) leadingDelay(col int, z complex128) (delay float64) {
	delayed := false
	for j := range f.terms {
		delayed = delayed || f.terms[j].Col == col && f.terms[j].Delay != 0
	}
	largest := math.Inf(-1)
	for j := 0; delayed && j < len(f.terms); j++ {
		if t := &f.terms[j]; t.Col == col {
			if size := t.logModulus(z) + math.Log(t.wNorm+t.eNorm); size > largest {
				largest, delay = size, t.Delay
			}
		}
	}
	return delay
}

// Swamped reports whether the exponentials at z outweigh the other terms by
// half the digits or more. Ranks found there say little about the true system.
func (f *Family) Swamped(z complex128) bool {
	return math.Exp(f.leadingDelay(0, z)*real(z))*(1+cmplx.Abs(z)) < 1e-8
}

// assemble stores in dst the coefficient of the given order in the series of W.
func (p *point) assemble(dst *dense.Complex, order int) *dense.Complex {
	dst.Reset(p.rows, p.cols)
	for j := range p.terms {
		t := &p.terms[j]
		dst.ColRange(t.Col, t.end()).AddScaled(p.factors[j].coef[order], t.W)
	}
	return dst
}

// assembleE is like assemble, for a dense E.
func (p *point) assembleE(order int) *dense.Complex {
	e := dense.New[complex128](p.outputs, p.cols)
	for j := range p.terms {
		if t := &p.terms[j]; t.E != nil {
			e.ColRange(t.Col, t.end()).AddScaled(p.factors[j].coef[order], t.E)
		}
	}
	return e
}
