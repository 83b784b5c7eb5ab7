// Package analytic is the one mechanism behind the complex radii. Each of them is
//
//	inf over z of f(z),   1/f(z) = sup over ‖u‖ = 1 of min{ ‖E(z)·x‖ : W(z)·x = D·u },
//
// for matrices W and E that are analytic in z. f(z) is the norm of the least Δ
// for which W(z) + D·Δ·E(z) loses rank. A formula supplies W, E and D, and gets
// the value of f, its gradient, a lower bound on a cell and the witness Δ.
package analytic

import (
	"cmp"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// A Block is one term φ(z)·W of W(z), with its part in E(z). It covers W.Cols
// columns from Col on. Two blocks cover the same columns or none in common.
type Block struct {
	Factor
	Col int
	W   *dense.Complex

	// The block adds φ(z)·E to the same columns of E(z). Where no block has an
	// E, each adds rows φ(z)·Weight·I of its own instead, which is much cheaper.
	// A block with neither is not perturbed.
	E      *dense.Complex
	Weight float64

	// Gain, if not zero, multiplies φ. It comes from a change in the scale of z, and is no part of the data.
	Gain float64

	shift bool
}

// Shift returns the block −λ·basis of a state-space system, for λ = gain·z, from the given column on.
func Shift(col int, basis *dense.Complex, gain float64) Block {
	return Block{Factor: Factor{Power: 1}, Col: col, W: basis.Clone().Scale(-1), Gain: gain, shift: true}
}

// A Family is W(z), E(z) and D. Its methods may be called concurrently.
//
// The data are scaled to a norm of about 1, and every value and bound of f is in multiples of Unit.
type Family struct {
	shape

	// Anchors are the points where f may drop below its values nearby, because
	// E(z) loses rank or the unperturbed columns of W(z) do.
	Anchors []complex128

	terms      []term
	fixedFrame *frame // set if E does not depend on z
	// usualRank is the rank of the free columns away from the anchors, if all of those are listed, and otherwise 0.
	usualRank int
	hunt      *hunt // set if there are more anchors than can be listed
	work      parallel.Pool[point]
}

// A shape is what a family keeps when its factors change.
type shape struct {
	Unit float64 // a power of two
	Size float64 // the norm of the data as f sees it, in multiples of Unit

	rows, cols int
	outputs    int            // the rows of E(z)
	dense      bool           // the blocks have an E
	d          *dense.Complex // nil for the identity
	dNorm      float64
	gauge      *gauge // nil for the spectral norm
}

// A term is a scaled block.
type term struct {
	Block
	row                int       // its first row in E(z), where it has rows of its own
	wColumns, eColumns []float64 // the norm of each column of W and of its part in E(z)
	wNorm, eNorm       float64
}

func (t *term) end() int { return t.Col + t.W.Cols }

// New returns the family of the blocks, which it does not change. A nil d is the identity.
func New(blocks []Block, d *dense.Complex) *Family {
	f := &Family{shape: shape{rows: blocks[0].W.Rows, dNorm: 1}}
	var eNorm float64
	for _, b := range blocks {
		f.cols = max(f.cols, b.Col+b.W.Cols)
		if b.E != nil {
			f.dense, f.outputs, eNorm = true, b.E.Rows, math.Hypot(eNorm, b.E.Norm())
		}
	}
	dScale, eScale := 1.0, dense.UnitScale(eNorm)
	if d != nil {
		dScale = dense.UnitScale(d.Norm())
		f.d = d.Clone().Scale(dScale)
		f.dNorm = f.d.NormBound()
	}
	size := weightedNorm(blocks)
	wScale := dense.UnitScale(size)
	f.Unit, f.Size = dScale*eScale/wScale, size*wScale
	for _, b := range blocks {
		f.add(b, wScale, eScale)
	}
	return f.ready()
}

// Refactor returns a family with the same matrices and units, no anchors, and the factor that the function gives each block.
func (f *Family) Refactor(factor func(Block) Factor) *Family {
	g := &Family{shape: f.shape, terms: slices.Clone(f.terms)}
	for i := range g.terms {
		g.terms[i].Factor = factor(g.terms[i].Block)
	}
	return g.ready()
}

// Like returns f with the factors and anchors of g, which has the same blocks.
func (f *Family) Like(g *Family) *Family {
	return (&Family{shape: f.shape, terms: g.terms, Anchors: g.Anchors, usualRank: g.usualRank}).ready()
}

// Budget returns a number of evaluations that is ample unless f is flat, and takes seconds for a small family.
func (f *Family) Budget() int {
	size := float64(f.rows + 10)
	cost := size * size * size
	if f.dense && f.fixedFrame == nil {
		cost *= 8
	}
	if f.gauge != nil {
		cost *= 4
	}
	return int(max(20_000, 1e9/cost))
}

// Spectral reports whether Δ is measured in the spectral norm.
func (f *Family) Spectral() bool { return f.gauge == nil }

// Continuous reports whether E has full column rank at z = 1. If its terms vanish only at z = 0, f is then continuous elsewhere.
func (f *Family) Continuous() bool {
	p := f.work.Get()
	defer f.work.Put(p)
	p.moveTo(1, 0, 0)
	return len(p.free) == 0
}

func (f *Family) ready() *Family {
	f.work.New = f.newPoint
	f.fixFrame()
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

func (f *Family) add(b Block, wScale, eScale float64) {
	if b.Gain != 0 {
		wScale, eScale, b.Weight = wScale*b.Gain, eScale*b.Gain, b.Weight*b.Gain
	}
	t := term{Block: b, row: f.outputs, wColumns: make([]float64, b.W.Cols), eColumns: make([]float64, b.W.Cols)}
	t.W = b.W.Clone().Scale(wScale)
	if b.E != nil {
		t.E = b.E.Clone().Scale(eScale)
	} else if b.Weight > 0 {
		f.outputs += b.W.Cols
	}
	for j := range b.W.Cols {
		t.wColumns[j], t.eColumns[j] = dense.Norm(t.W.Col(j)), b.Weight
		if b.E != nil {
			t.eColumns[j] = dense.Norm(t.E.Col(j))
		}
		t.wNorm, t.eNorm = math.Hypot(t.wNorm, t.wColumns[j]), max(t.eNorm, t.eColumns[j])
	}
	f.terms = append(f.terms, t)
}
