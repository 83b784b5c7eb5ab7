package patterned

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
	"github.com/ctrlradius/ctrlradius/internal/pattern"
	"github.com/ctrlradius/ctrlradius/internal/solver/patterned/bernstein"
)

// critical bounds the distance to the parameter values at which control is lost, for a pattern with few parameters.
//
// It measures parameter j in units of 2^exps[j], which change the problem's scaled data by about 1.
type critical struct {
	*patterned
	varieties []bernstein.Variety // together they hold every critical value; nil if out of reach
	metric    bernstein.Metric    // maps parameters to the problem's scaled coordinates
	spread    []float64           // the most that a unit of distance moves each parameter
	open      bool                // the first shell holds no critical value, and the others are still to do
	work      float64             // what is left of boxWork
}

const (
	maxParameters = 4
	// exactWork limits the modular multiplications, to some seconds' worth.
	exactWork = 5e9
	// boxWork limits the operations on boxes before the local searches, and again after them, to as much.
	boxWork = 6e9
	// maxDegree limits the sum of the degrees, as a Bernstein coefficient can be 2^−degree times the others.
	maxDegree = 600
)

// family returns the system and its pattern as the user gave them, free of any rounding.
func (p *patterned) family() exact.Family {
	given := p.problem.Parameters()
	family := exact.Family{Order: p.problem.Order, Fixed: []*dense.Complex{input.Copy(p.data), input.Copy(given.Offset)}, FiniteOnly: !p.Region().All()}
	for _, m := range given.Matrices {
		family.Moving = append(family.Moving, input.Copy(m))
	}
	return family
}

// proveImmune proves the radius infinite where the fixed entries alone keep every mode controllable.
func (p *patterned) proveImmune() {
	entries := float64(len(p.problem.Basis)) * float64(p.problem.States*p.problem.Width())
	const maxEntries = 1 << 22 // of the dense matrices that span the pattern
	if p.local.Found() || p.proved() || entries > maxEntries || entries*float64(p.problem.Width()) > exactWork {
		return
	}
	immune, err := exact.Immune(p.Context(), p.family())
	if p.Fail(err); immune {
		p.bound = math.Inf(1)
	}
}

// newCritical returns nil if there are too many parameters, or if the search is done.
func newCritical(p *patterned) *critical {
	count, unit := len(p.problem.Basis), p.problem.Unit
	if count > maxParameters || p.proved() {
		return nil
	}
	given := p.problem.Parameters()
	c := &critical{patterned: p, spread: make([]float64, count)}
	for _, x := range given.Origin {
		c.metric.Origin = append(c.metric.Origin, x/unit)
	}
	if dense.Norm(c.metric.Origin) > lastShell { // an offset that dwarfs the data
		return nil
	}
	var (
		exps   []int
		scaled pattern.Parameters
	)
	for j, coordinates := range given.Coordinates {
		scale, column := dense.UnitScale(dense.Norm(coordinates)), make([]float64, count)
		floats.ScaleTo(column[:j+1], scale, coordinates)
		exps = append(exps, math.Ilogb(scale)+math.Ilogb(unit))
		c.metric.Columns, scaled.Coordinates = append(c.metric.Columns, column), append(scaled.Coordinates, column[:j+1])
	}
	for k := range count {
		for j, t := range scaled.Solve(dense.Identity[float64](count).Col(k)) {
			c.spread[j] = math.Hypot(c.spread[j], t)
		}
	}
	c.findVarieties(exps)
	return c
}

func (c *critical) findVarieties(exps []int) {
	locus, err := exact.FindLocus(c.Context(), c.family(), exactWork, c.Workers())
	if err != nil {
		return
	}
	varieties := []bernstein.Variety{}
	for _, v := range []bernstein.Variety{{locus.Surface}, locus.Rest} {
		if len(v) == 0 || slices.ContainsFunc(v, func(p exact.Polynomial) bool { return len(p.Coefficients) == 1 }) {
			continue // a constant has no zero
		}
		for i, p := range v {
			if slices.Max(p.Degrees)*len(p.Degrees) > maxDegree {
				return
			}
			v[i] = bernstein.Stretched(p, exps)
		}
		varieties = append(varieties, v)
	}
	c.varieties = varieties
}
