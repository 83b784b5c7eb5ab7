package analytic

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/solver/chains/affine"
	"github.com/ctrlradius/ctrlradius/norm"
)

// A gauge measures Δ in an induced norm other than the spectral one. Then
//
//	1/f = sup over To(u) = 1 of min over w of From(G·D·u + Z·w),
//
// where G is E times the least-squares right inverse, and the columns of Z are the images of the solutions of W·x = 0.
type gauge struct {
	from, fromDual, to, toDual norm.Vector

	stretch float64 // From(x) ≤ stretch·‖x‖₂
	// extremes holds the only u that can attain the supremum, if they are finitely many up to phase.
	extremes *dense.Complex
}

// Measure makes f the radius in the given norms, whose stretch is a bound on
// From(x)/‖x‖₂. It must be called before any other method, on a dense E.
//
// It reports whether f is then exact, as it is when D has one column or to is the
// 1-norm. Otherwise a value is only an upper bound, and Bound must not be called.
func (f *Family) Measure(from, to norm.Vector, stretch float64) (exact bool) {
	if f.d == nil {
		f.d = dense.Identity[complex128](f.rows)
	}
	f.gauge = &gauge{from: from, fromDual: from.Dual(), to: to, toDual: to.Dual(), stretch: stretch}
	p, ok := to.(norm.P)
	if exact = f.d.Cols == 1 || ok && p == 1; exact {
		f.gauge.extremes = dense.Identity[complex128](f.d.Cols)
		f.gauge.extremes.Scale(1 / to.Norm(f.gauge.extremes.Col(0)))
	}
	return exact
}

// images returns G and Z at the given order of the series.
func (p *point) images(order int) (g, z *dense.Complex) {
	return p.g[order].ColRange(0, p.rows), p.g[order].ColRange(p.rows, p.g[order].Cols)
}

// gaugedValue returns f, or a lower bound on it that is at least high.
func (p *point) gaugedValue(high float64) float64 {
	if p.gauge.extremes == nil {
		return p.gaugedWitness(false).Value
	}
	if !p.reachable() {
		return math.Inf(1)
	}
	p.beginInverse()
	g, z := p.images(0)
	targets, largest := dense.Mul(g, dense.Mul(p.d, p.gauge.extremes)), 0.0
	for j := range targets.Cols {
		largest = max(largest, affine.Nearest(p.gauge.from, targets.Col(j), z, max(largest, 1/high)).Norm)
	}
	if math.IsNaN(largest) { // the inverse has overflowed
		return 0
	}
	return 1 / largest
}

// gaugedWitness ascends over u from each extreme, or else from the spectral optimum and a few basis vectors.
func (p *point) gaugedWitness(precise bool) Witness {
	const maxStarts, maxSteps = 3, 30
	_, y := p.least()
	if y == nil {
		return Witness{Value: math.Inf(1)}
	}
	best := p.rankOne(y, p.output(p.v.MulVecH(y)))
	starts := p.gauge.extremes
	if starts == nil {
		starts = dense.Beside(dense.Column(best.U), dense.Identity[complex128](p.d.Cols).ColRange(0, min(p.d.Cols, maxStarts)))
	}
	p.beginInverse()
	for j := range starts.Cols {
		last := Witness{Value: math.Inf(1), U: starts.Col(j)}
		for range maxSteps {
			next := p.respond(last.U, precise)
			if next.Value < best.Value {
				best = next
			}
			if !(next.Value < last.Value*(1-1e-10)) || p.gauge.extremes != nil {
				break
			}
			last = next
		}
	}
	return best
}

// respond returns the best witness that one u points to. Any z orthogonal to Z
// has zᴴE = yᴴW for y = Gᴴz, and the best is the dual solution of the inner minimum.
func (p *point) respond(u []complex128, precise bool) Witness {
	g, null := p.images(0)
	target := g.MulVec(p.d.MulVec(u))
	if size := dense.Normalize(target); !(size > 0 && size <= math.MaxFloat64) {
		return Witness{Value: math.Inf(1)}
	}
	z := affine.Nearest(p.gauge.from, target, null, 0).Dual
	dense.Column(z).AddScaled(-1, dense.Column(null.MulVec(null.MulVecH(z))))
	if _, known := p.gauge.from.(norm.P); precise && !known { // the norm may have a kink, where that is only a start
		z = affine.Nearest(p.gauge.fromDual, z, dense.Complement(dense.Beside(null, dense.Column(target))), 0).X
	}
	y := g.MulVecH(z)
	dense.Scale(z, 1/dense.Normalize(y))
	return p.rankOne(y, z)
}

// rankOne returns the least Δ with yᴴ·D·Δ = −zᴴ.
func (p *point) rankOne(y, z []complex128) Witness {
	input := p.inputOf(y)
	dense.Scale(z, 1/p.gauge.toDual.Norm(input))
	return Witness{Value: p.gauge.fromDual.Norm(z), Left: y, U: p.gauge.to.Attain(input), Z: z}
}

// measureColumns is measure under a gauge. For each extreme u it takes the best
// w at each corner and interpolates between them, which keeps the bound of
// second order even where From has a kink.
func (p *point) measureColumns(s *estimate, corners []complex128, level float64) bool {
	inputs := dense.Mul(p.d, p.gauge.extremes)
	if p.order == 2 {
		p.columns = p.columns[:0]
		for j := range inputs.Cols {
			p.columns = append(p.columns, p.newColumn(inputs.Col(j), corners, 1/level))
		}
	}
	s.linear, s.higher, s.gain = 0, 0, 0
	_, z := p.images(p.order)
	for j := range p.columns {
		c := &p.columns[j]
		c.higher += dense.Norm(p.g[p.order].MulVec(c.mix)) + z.Norm()*c.drift
		if linear, higher := slices.Max(c.norms), p.gauge.stretch*c.higher; !(linear+higher <= s.linear+s.higher) {
			s.linear, s.higher, s.spread = linear, higher, linear-slices.Min(c.norms)
		}
		s.gain = max(s.gain, p.gauge.stretch*(dense.Norm(c.mix)+c.drift))
	}
	return s.plain <= math.MaxFloat64
}

// A column is the solution for one extreme u, as a combination of the columns of the series.
type column struct {
	mix    []complex128 // D·u, then the best w at the centre
	drift  float64      // how far the best w at a corner is from that
	norms  []float64    // at the centre, and at the corners
	higher float64
}

// newColumn works only as hard as it must to keep the norms well below limit.
func (p *point) newColumn(du []complex128, corners []complex128, limit float64) column {
	g, z := p.images(0)
	center := affine.Nearest(p.gauge.from, g.MulVec(du), z, limit/2)
	c := column{mix: slices.Concat(du, center.W), norms: []float64{center.Norm}}
	g0, g1 := p.g[0].MulVec(c.mix), p.g[1].MulVec(c.mix)
	for _, t := range corners {
		x := slices.Clone(g0)
		dense.Axpy(x, t, g1)
		corner := affine.Nearest(p.gauge.from, x, z, (center.Norm+limit)/2)
		c.norms, c.drift = append(c.norms, corner.Norm), max(c.drift, dense.Norm(corner.W))
	}
	_, z1 := p.images(1)
	c.higher = z1.Norm() * c.drift
	return c
}
