package family

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/proof"
	"github.com/ctrlradius/ctrlradius/internal/proof/series"
)

// A point is a workspace that holds the family at one z, factorised.
type point struct {
	*Family
	series.Inverse
	solver

	center  complex128
	factors []series.Factor
	penalty penalty
	norm    series.Norm // of the last bound

	weights         []float64 // the norm of each column of E, with its penalty
	weighted, fixed []int     // the columns whose weight is positive, and the others
}

// A penalty adds to the weight of each column, so that the solves avoid those whose value is in doubt. Then none
// is fixed, and no rank is decided. It changes which right inverse is found, and not how that is measured.
type penalty struct {
	level float64 // the value of f that matters: it converts a change in W to one in E
	// A column pays these multiples of its size, and of its variation on the cell.
	size, variation float64
}

func (f *Family) newPoint() *point {
	p := &point{Family: f}
	p.Matrix, p.Solve = &f.matrix, p.solveRefined
	return p
}

// borrow returns a workspace, which must go back to f.work.
func (f *Family) borrow(ctx context.Context) *point {
	p := f.work.Get()
	p.Ctx, p.Lanczos.Done, p.penalty = ctx, ctx.Done(), penalty{}
	return p
}

// moveTo expands the family on a disc, and factorises it at the centre. It reports false if the context ended first.
func (p *point) moveTo(center complex128, radius float64, order int) bool {
	if p.Ctx.Err() == nil {
		p.place(center)
		p.expand(radius, order)
		p.factorize()
	}
	return p.Ctx.Err() == nil
}

// place sets the factors for a point.
func (p *point) place(center complex128) {
	if p.center = center; p.local != nil {
		p.setFactors(p.local(center))
		return
	}
	p.factors = p.factors[:0]
	for _, l := range p.labels {
		p.factors = append(p.factors, series.Factor{Scale: proof.Ball{Center: 1}, Origin: center, Power: l.power})
	}
}

// expand evaluates the family, and sorts the columns into weighted and fixed ones.
func (p *point) expand(radius float64, order int) {
	const negligible = 1e-30 // a weight below this share of its column is as good as none, and dividing by it could overflow
	p.Expand(p.factors, radius, order)
	p.weights = dense.Zeros(p.weights, 3*p.Cols)
	weights, sizes, penalties := p.weights[:p.Cols], p.weights[p.Cols:2*p.Cols], p.weights[2*p.Cols:]
	for j := range p.Terms {
		t, factor := &p.Terms[j], &p.Factors[j]
		modulus := dense.Abs(factor.Coef[0])
		share := p.penalty.size*factor.Tail[0] + p.penalty.variation*factor.Variation()
		for i, norm := range t.Norms {
			if sizes[t.Col+i] += modulus * norm; t.Weight > 0 {
				weights[t.Col+i] = math.Hypot(weights[t.Col+i], modulus*t.Weight)
			}
			if column := t.Size.Col(i); share > 0 {
				inW, inE := dense.Norm(column[:p.states]), dense.Norm(column[p.states:])+t.Weight
				penalties[t.Col+i] += share * (inW/p.penalty.level + inE)
			}
		}
	}
	p.weighted, p.fixed = p.weighted[:0], p.fixed[:0]
	for j := range weights {
		if weights[j] = math.Hypot(weights[j], penalties[j]); weights[j] > negligible*sizes[j] {
			p.weighted = append(p.weighted, j)
		} else {
			p.fixed = append(p.fixed, j)
		}
	}
	if p.penalized() { // Householder's QR is accurate in each row of a graded matrix only if the large ones come first
		slices.SortStableFunc(p.weighted, func(i, j int) int { return cmp.Compare(sizes[j]/weights[j], sizes[i]/weights[i]) })
	}
}

func (p *point) penalized() bool { return p.penalty.size > 0 }

// entries returns some columns of W, with the size of each entry before its terms cancel.
func (p *point) entries(cols []int) echelon.Matrix {
	m := echelon.Matrix{Value: p.Center.PickCols(cols), Size: dense.New[float64](p.Rows, len(cols))}
	for j := range p.Terms {
		t, modulus := &p.Terms[j], dense.Abs(p.Factors[j].Coef[0])
		for k, col := range cols {
			if t.Col <= col && col < t.End() {
				dense.Axpy(m.Size.Col(k), modulus, t.Size.Col(col-t.Col))
			}
		}
	}
	return m
}

// slope returns the derivative of W.
func (p *point) slope() *dense.Complex {
	var factor series.Taylor
	slope := dense.New[complex128](p.Rows, p.Cols)
	for j, t := range p.Terms {
		if factor.Set(p.factors[j], 1, 1); len(factor.Coef) > 1 {
			slope.ColRange(t.Col, t.End()).AddScaled(factor.Coef[1], t.Value)
		}
	}
	return slope
}
