// Package family is the mechanism behind the structured and the polynomial radii. Each of them is
//
//	inf over z of f(z),   1/f(z) = sup over ‖u‖ = 1 of min{ ‖E(z)·x‖ : W(z)·x = D·u },
//
// for a matrix polynomial W, and an E that weighs the columns of its coefficients. f(z) is the norm
// of the least Δ for which W(z) + D·Δ·E(z) loses rank. A formula supplies W, the weights and D, and gets
// the value of f, its gradient, a lower bound on a cell and the witness Δ.
//
// A column of weight zero is fixed: no perturbation reaches it. The rank of the fixed columns is
// a guess, and nothing rests on it. A witness is checked against each of them, and a bound measures its residual.
package family

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// A Block is one term z^Power·W of W(z). It covers W.Cols columns from Col on.
// Two blocks cover the same columns or none in common.
type Block struct {
	Power, Col int
	W          *dense.Complex

	// Weight, if not zero, gives E(z) further rows z^Power·Weight·I on the same columns.
	Weight float64
	// Gain, if not zero, multiplies z^Power. It comes from a change in the scale of z, and is no part of the data.
	Gain float64

	// Size and Leak are for a block that was computed and not given. The entries of W are off by a few roundings
	// of those of Size, and column j of E(z) is off by at most Leak[j] in norm.
	Size *dense.Real
	Leak []float64

	shift bool
}

// Entries returns Gain·W, with the sizes of its entries.
func (b Block) Entries() echelon.Matrix {
	m := echelon.From(b.W)
	if b.Size != nil {
		m.Size.Copy(b.Size)
	}
	m.Value.Scale(cmp.Or(b.Gain, 1))
	m.Size.Scale(cmp.Or(b.Gain, 1))
	return m
}

// Shift returns the block −λ·basis of a state-space system, for λ = gain·z, from the given column on.
func Shift(col int, basis *dense.Complex, gain float64) Block {
	return Block{Power: 1, Col: col, W: basis.Clone().Scale(-1), Gain: gain, shift: true}
}

// A Family is W(z), E(z) and D. Once its fields are set, its methods may be called concurrently.
//
// The data are scaled to a norm of about 1, and every value and bound of f is in multiples of Unit.
type Family struct {
	Unit float64 // a power of two
	Size float64 // the norm of the data as f sees it, in multiples of Unit

	// Isolated holds the points where f may drop below its values nearby,
	// because E(z) loses rank or the fixed columns of W(z) do.
	Isolated []complex128
	// NormalRank, if not zero, is the rank of the fixed columns at all other points.
	NormalRank int
	// Poles holds points next to which the best right inverse changes fast, such as the modes of a lightly damped plant.
	Poles []complex128

	// Span, if not nil, has orthonormal columns and multiplies E(z) from the left.
	Span *dense.Complex

	rows, cols int
	outputs    int // the rows of E(z), before Span
	terms      []term
	d          echelon.Matrix // without a Value for the identity
	dNorm      float64
	gauge      *gauge // nil for the spectral norm

	work parallel.Pool[point]
	best record
}

// New returns the family of the blocks, which it does not change. A nil d is the identity.
func New(blocks []Block, d *dense.Complex) *Family {
	f := &Family{rows: blocks[0].W.Rows, dNorm: 1}
	f.work.New = f.newPoint
	dScale, size := 1.0, weightedNorm(blocks)
	if d != nil {
		dScale = dense.UnitScale(d.Norm())
		f.d = echelon.From(d.Clone().Scale(dScale))
		f.dNorm = f.d.Value.NormBound()
	}
	wScale := dense.UnitScale(size)
	f.Unit, f.Size = dScale/wScale, size*wScale
	for _, b := range blocks {
		t := newTerm(b, wScale, f.outputs)
		if f.terms, f.cols = append(f.terms, t), max(f.cols, t.end()); b.Weight > 0 {
			f.outputs += b.W.Cols
		}
	}
	return f
}

// weightedNorm is the norm of the perturbation that would cancel the data. A
// block with a small weight, or none, counts about as it is. A shift is no part of the data.
func weightedNorm(blocks []Block) float64 {
	var plain, weighted float64
	for _, b := range blocks {
		if !b.shift {
			plain = math.Hypot(plain, b.W.Norm())
			weighted = math.Hypot(weighted, b.W.Norm()/cmp.Or(b.Weight, 1))
		}
	}
	return min(weighted, 2*plain)
}

// Reversed returns the family in 1/z, with each group of columns multiplied through to be a polynomial.
// It has the same units, and no Isolated or Poles.
func (f *Family) Reversed() *Family {
	degrees := make(map[int]int) // by first column
	for _, t := range f.terms {
		degrees[t.Col] = max(degrees[t.Col], t.Power)
	}
	g := f.clone()
	g.Isolated, g.Poles, g.terms = nil, nil, slices.Clone(f.terms)
	for i, t := range f.terms {
		g.terms[i].Power = degrees[t.Col] - t.Power
	}
	return g
}

// In returns the family with Δ measured in the given norm, whose weights are ignored. Only one
// block may be perturbed, which is constant and has the weight 1. Unless the norm
// is spectral or goes by columns, a value is only an upper bound, and Bound must not be called.
func (f *Family) In(norm induced.Norm) *Family {
	if norm.Spectral() {
		return f
	}
	g := f.clone()
	if g.gauge = newGauge(norm); f.d.Value == nil {
		g.d = echelon.From(dense.Identity[complex128](f.rows))
	}
	return g
}

func (f *Family) clone() *Family {
	g := &Family{
		Unit: f.Unit, Size: f.Size, Isolated: f.Isolated, NormalRank: f.NormalRank, Poles: f.Poles, Span: f.Span,
		rows: f.rows, cols: f.cols, outputs: f.outputs, terms: f.terms, d: f.d, dNorm: f.dNorm, gauge: f.gauge,
	}
	g.work.New = g.newPoint
	return g
}

// Budget returns a number of evaluations that is ample unless f is flat, and takes seconds for a small family.
func (f *Family) Budget() int {
	const (
		least, work = 20_000, 1e9
		overhead    = 10 // what a cell costs besides its products, as further rows
		gaugeCost   = 4
	)
	size := float64(f.rows + overhead)
	cost := size * size * size
	if f.gauge != nil {
		cost *= gaugeCost
	}
	return int(max(least, work/cost))
}

// valueContext returns the context for values and witnesses. Those of a small
// family take no time, and so a call whose context has ended still gets a witness.
func (f *Family) valueContext(ctx context.Context) context.Context {
	const (
		brief     = 1e7 // multiplications: some hundredths of a second
		gaugeCost = 1e4 // the steps of all the inner minimisations
	)
	work := float64(f.rows) * float64(f.rows) * float64(f.cols)
	if f.gauge != nil {
		work *= gaugeCost
	}
	if work < brief {
		return context.WithoutCancel(ctx)
	}
	return ctx
}
