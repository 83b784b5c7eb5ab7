package family

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/linalg/lanczos"
)

// A point is a workspace that holds the family at one z, factorised.
type point struct {
	*Family
	ctx     context.Context
	center  complex128
	factors []taylor // one for each term
	w       dense.Complex

	weights         []float64 // the norm of each column of E
	weighted, fixed []int     // the columns whose weight is positive, and the others

	solver
	series
	ledger  ledger
	corner  gram
	columns []column
	lanczos lanczos.Solver
}

func (f *Family) newPoint() *point { return &point{Family: f, factors: make([]taylor, len(f.terms))} }

// borrow returns a workspace, which must go back to f.work.
func (f *Family) borrow(ctx context.Context) *point {
	p := f.work.Get()
	p.ctx, p.lanczos.Done = ctx, ctx.Done()
	return p
}

// moveTo expands the family on a disc, and factorises it at the centre. It reports false if the context ended first.
func (p *point) moveTo(center complex128, radius float64, order int) bool {
	if p.ctx.Err() == nil {
		p.expand(center, radius, order)
		p.factorize()
	}
	return p.ctx.Err() == nil
}

func (p *point) expand(center complex128, radius float64, order int) {
	p.center = center
	p.w.Reset(p.rows, p.cols)
	for j := range p.terms {
		t := &p.terms[j]
		p.factors[j].expand(t.Power, center, radius, order)
		p.w.ColRange(t.Col, t.end()).AddScaled(p.factors[j].coef[0], t.W)
	}
	p.weigh()
}

// weigh sorts the columns into weighted and fixed ones.
func (p *point) weigh() {
	const negligible = 1e-30 // a weight below this share of its column is as good as none, and dividing by it could overflow
	p.weights = dense.Zeros(p.weights, 2*p.cols)
	weights, sizes := p.weights[:p.cols], p.weights[p.cols:]
	for j := range p.terms {
		t, modulus := &p.terms[j], dense.Abs(p.factors[j].coef[0])
		if len(t.columns) == 0 {
			continue
		}
		dense.Axpy(sizes[t.Col:t.end()], modulus, t.columns)
		weight := math.Hypot(weights[t.Col], modulus*t.Weight)
		for i := range t.columns {
			weights[t.Col+i] = weight
		}
	}
	p.weighted, p.fixed = p.weighted[:0], p.fixed[:0]
	for j, weight := range weights {
		if weight > negligible*sizes[j] {
			p.weighted = append(p.weighted, j)
		} else {
			p.fixed = append(p.fixed, j)
		}
	}
}

// fixedColumns returns the fixed columns of W, with the size of each entry before its terms cancel.
func (p *point) fixedColumns() echelon.Matrix {
	m := echelon.Matrix{Value: p.w.PickCols(p.fixed), Size: dense.New[float64](p.rows, len(p.fixed))}
	for j := range p.terms {
		t, modulus := &p.terms[j], dense.Abs(p.factors[j].coef[0])
		for k, col := range p.fixed {
			if t.Col <= col && col < t.end() {
				dense.Axpy(m.Size.Col(k), modulus, t.Size.Col(col-t.Col))
			}
		}
	}
	return m
}
