// Package family is the engine of the structured, polynomial and delay radii. Each of them is
//
//	inf over z of f(z),   1/f(z) = sup over ‖u‖ = 1 of min{ ‖E(z)·x‖ : W(z)·x = D·u },
//
// for W(z) = Σ φⱼ(z)·Mⱼ and an E(z) with the same factors φⱼ, which are powers or exponentials. f(z) is the norm
// of the least Δ for which W(z) + D·Δ·E(z) loses rank. A formula supplies W, E and D, and gets the value of f,
// its gradient, a lower bound on a cell and the witness Δ.
//
// Inside, E only weighs the columns of W: [New] takes it so, and [Stacked] brings any other E to that form.
// A column of weight zero is fixed: no perturbation reaches it. The rank of the fixed columns is
// a guess, and nothing rests on it. A witness is checked against each of them, and a bound measures its residual.
package family

import (
	"cmp"
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
	"github.com/ctrlradius/ctrlradius/internal/proof/series"
)

// A Block is one term z^Power·W of W(z). It covers W.Cols columns from Col on.
type Block struct {
	Power, Col int
	W          *dense.Complex

	// Weight, if not zero, gives E(z) further rows z^Power·Weight·I on the same columns.
	Weight float64
	// Gain, if not zero, multiplies z^Power. It comes from a change in the scale of z, and is no part of the data.
	Gain float64

	shift bool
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

	matrix series.Matrix
	labels []label                    // one for each term of the matrix
	local  func(z complex128) Factors // nil if the factors are powers of z
	gauge  *gauge                     // nil for the spectral norm

	// The rest is for a stacked family: see [Stacked].
	states int   // the rows of W as given, above those that come from E
	places []int // the row of the given E for each output
	height int   // of the given E

	work *parallel.Pool[point]
	best *record
}

// A label says which factor a term has: z^power, or in a stacked family the one of its term and class.
type label struct {
	power int
	Pair
}

// New returns the family of the blocks, which it does not change. A nil d is the identity.
func New(blocks []Block, d *dense.Complex) *Family {
	f, dScale, size := Family{}, 1.0, weightedNorm(blocks)
	if d != nil {
		dScale = dense.UnitScale(d.Norm())
		d = d.Clone().Scale(dScale)
	}
	wScale := dense.UnitScale(size)
	f.Unit, f.Size = dScale/wScale, size*wScale
	for _, b := range blocks {
		gain := cmp.Or(b.Gain, 1)
		m := echelon.From(b.W.Clone().Scale(gain * wScale))
		f.add(label{power: b.Power}, series.Term{Matrix: m, Col: b.Col, Weight: b.Weight * gain})
	}
	return f.withD(d)
}

func (f *Family) add(l label, t series.Term) {
	f.labels = append(f.labels, l)
	f.matrix.Add(t)
}

// withD returns a copy of f with the given D, which is nil for the identity.
func (f Family) withD(d *dense.Complex) *Family {
	if d != nil {
		f.matrix.D = echelon.From(d)
	}
	return f.fresh()
}

// fresh returns a copy of f with workspaces of its own.
func (f Family) fresh() *Family {
	f.work, f.best = &parallel.Pool[point]{New: f.newPoint}, new(record)
	return &f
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
	for j, t := range f.matrix.Terms {
		degrees[t.Col] = max(degrees[t.Col], f.labels[j].power)
	}
	g := f.fresh()
	g.Isolated, g.Poles, g.labels = nil, nil, nil
	for j, t := range f.matrix.Terms {
		g.labels = append(g.labels, label{power: degrees[t.Col] - f.labels[j].power})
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
	g := f.withD(cmp.Or(f.matrix.D.Value, dense.Identity[complex128](f.matrix.Rows)))
	g.gauge = &gauge{norm, norm.Stretch()}
	return g
}

// Budget returns a number of evaluations that is ample unless f is flat, and takes seconds for a small family.
func (f *Family) Budget() int {
	const (
		least, work = 20_000, 1e9
		overhead    = 10 // what a cell costs besides its products, as further rows
		gaugeCost   = 4
	)
	size := float64(f.matrix.Rows + overhead)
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
	work := float64(f.matrix.Rows) * float64(f.matrix.Rows) * float64(f.matrix.Cols)
	if f.gauge != nil {
		work *= gaugeCost
	}
	if work < brief {
		return context.WithoutCancel(ctx)
	}
	return ctx
}
