// Package bernstein bounds a linear function on the real zeros, within a box, of
// polynomials with integer coefficients in a few variables.
//
// On a box, a polynomial is a mean of its Bernstein coefficients, with weights that depend only on the point and
// the degrees. So for any multipliers μ, the least coefficient of cost + Σ μₖ·pₖ bounds the cost at a common zero.
// With the best μ the error falls as the square of the box's size. The coefficients come from exact
// arithmetic, and each carries a bound on its rounding since then.
package bernstein

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
)

// A Cell holds some polynomials on a box. It never changes. With no polynomial, every point counts as a zero.
type Cell struct {
	polynomials []exact.Polynomial
	inverted    int // has a bit for each variable that stands for 1/t
	grid        grid
	lo, hi      []float64
	patches     []patch
}

// A patch holds the Bernstein coefficients of one polynomial, and a bound on the error of each.
type patch struct{ values, errors []float64 }

// underflow is more than all the error that underflow can cause in a value.
const underflow = 0x1p-1000

// New returns the cell of the box |t[j]| ≤ half[j], which must be powers of two.
func New(polynomials []exact.Polynomial, half []float64) *Cell { return newCell(polynomials, half, 0) }

func newCell(polynomials []exact.Polynomial, half []float64, inverted int) *Cell {
	c := &Cell{polynomials, inverted, slices.Repeat(grid{1}, len(half)), floats.ScaleTo(slices.Clone(half), -1, half), half, nil}
	for _, p := range polynomials {
		for axis, degree := range p.Degrees {
			c.grid[axis] = max(c.grid[axis], degree)
		}
	}
	for _, p := range polynomials {
		c.patches = append(c.patches, c.expand(p))
	}
	return c
}

// Size returns the number of coefficients.
func (c *Cell) Size() int { return c.grid.size() * len(c.patches) }

// Box returns the ends of the sides, which must not be changed.
func (c *Cell) Box() (lo, hi []float64) { return c.lo, c.hi }

// Half returns the cell of a box that is exactly one half of that of c along axis.
func (c Cell) Half(lo, hi []float64, axis int) *Cell {
	// A patch is expanded afresh once cancellation has taken too many
	// digits, or its values are so small that the multipliers would overflow.
	const leastPrecision, tiny = 0x1p-26, 0x1p-300
	upper := lo[axis] != c.lo[axis]
	c.lo, c.hi, c.patches = lo, hi, slices.Clone(c.patches)
	for k, p := range c.patches {
		p.values, p.errors = slices.Clone(p.values), slices.Clone(p.errors)
		for i, v := range p.values {
			p.errors[i] += float64(c.grid[axis]+1) * dense.Eps * (math.Abs(v) + p.errors[i])
		}
		c.deCasteljau(p.values, axis, upper)
		c.deCasteljau(p.errors, axis, upper)
		if max(floats.Max(p.errors), tiny) > leastPrecision*floats.Norm(p.values, math.Inf(1)) {
			p = c.expand(c.polynomials[k])
		}
		c.patches[k] = p
	}
	return &c
}

// deCasteljau overwrites coefficients with those on one half.
func (c *Cell) deCasteljau(values []float64, axis int, upper bool) {
	degree := c.grid[axis]
	for first, stride := range c.grid.lines(axis) {
		if !upper {
			first, stride = first+degree*stride, -stride
		}
		for count := degree; count > 0; count-- {
			for i := first; i != first+count*stride; i += stride {
				values[i] = (values[i] + values[i+stride]) / 2
			}
		}
	}
}

// curvature estimates, for each axis, how far the polynomial with these coefficients departs from a line.
func (c *Cell) curvature(values []float64) []float64 {
	most := make([]float64, len(c.grid))
	for axis, degree := range c.grid {
		for first, stride := range c.grid.lines(axis) {
			for i := first + stride; i < first+degree*stride; i += stride {
				second := math.Abs(values[i-stride]-2*values[i]+values[i+stride]) - 16*dense.Eps*math.Abs(values[i])
				most[axis] = max(most[axis], second*float64(degree*(degree-1))/8)
			}
		}
	}
	return most
}

// MostBent returns the axis along which the polynomials are least like a line, for their size.
func (c *Cell) MostBent() int {
	bend := make([]float64, len(c.grid))
	for _, p := range c.patches {
		floats.AddScaled(bend, 1/floats.Norm(p.values, math.Inf(1)), c.curvature(p.values))
	}
	return floats.MaxIdx(bend)
}

// CanHalve reports whether precision allows a cut along axis.
func (c *Cell) CanHalve(axis int) bool {
	return c.hi[axis]-c.lo[axis] > 0x1p-51*math.Abs(c.lo[axis])+underflow
}

// HoldsAll reports that there is no zero outside the box of a cell from [New]. It covers the rest of space by boxes in which
// one variable or more is inverted, and so fails where the polynomials vanish together at infinity.
func (c *Cell) HoldsAll() bool {
	budget := min(1024, 1<<20/(c.Size()+1))
	for inverted := 1; inverted < 1<<len(c.hi); inverted++ {
		half := slices.Clone(c.hi)
		for axis, x := range half {
			if inverted>>axis&1 == 1 {
				half[axis] = 1 / x
			}
		}
		if !newCell(c.polynomials, half, inverted).empty(&budget) {
			return false
		}
	}
	return true
}

// empty reports that the box holds no zero. It takes each cell from the budget, and gives up when that is spent.
func (c *Cell) empty(budget *int) bool {
	least := c.Least(0, make([]float64, len(c.grid)), 1)
	if *budget--; least.Bound >= 1 || *budget < 0 {
		return least.Bound >= 1
	}
	axis, lo, hi := c.MostBent(), slices.Clone(c.lo), slices.Clone(c.hi)
	lo[axis] = (lo[axis] + hi[axis]) / 2
	hi[axis] = lo[axis]
	return c.CanHalve(axis) && c.Half(c.lo, hi, axis).empty(budget) && c.Half(lo, c.hi, axis).empty(budget)
}
