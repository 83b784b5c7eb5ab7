package radius_test

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/cone"
	"github.com/ctrlradius/ctrlradius/system"
)

// patterned returns a real higher-order system in which all entries, whole blocks, some entries or a span may move.
func (g generator) patterned(states int) patternCase {
	g.isComplex = false
	drawn := g.generate("HigherOrder", states)
	c := patternCase{reference: reference{Function: drawn.Function, K: drawn.K, B: drawn.B}}
	n, width := c.states(), c.data().cols()
	noise := func() matrix { return sparse(g.Rand, gaussian(g.Rand, n, width, false), 0.3+0.7*g.Float64()) }
	switch g.IntN(4) {
	case 0:
		free := g.weights(len(c.K) + 1)
		c.Mask = build(n, width, func(_, j int) complex128 { return complex(free[min(j/n, len(c.K))], 0) })
	case 1:
		c.Mask = noise()
	case 2:
		for range 1 + g.IntN(n*width-1) {
			c.Basis = append(c.Basis, gaussian(g.Rand, n, width, false))
		}
	}
	if g.IntN(6) == 0 {
		c.offset = noise().scaled(g.decades(-3, 0))
	}
	return c
}

// A coneCase is a constrained system with a description of the dual of its cone:
// the generators Cone.Normals, or else the circular cone about Cone.Axis of half-angle π/2 − Cone.Angle.
type coneCase struct {
	reference
	sys system.Constrained
}

// constrained returns a system with a level, and a cone from any of the constructors or of the user's own type.
func (g generator) constrained(states int) coneCase {
	g.isComplex = false
	n, m := 1+g.IntN(states), 1+g.IntN(3)
	c := coneCase{reference: realCase(g.pair(n, m))}
	m = c.B.cols()
	c.Name, c.Level = g.kind, []float64{0, 0.1, 0.5, 1}[g.IntN(4)]*g.Float64()
	c.Cone.Normals = gaussian(g.Rand, 1+g.IntN(m+2), m, false)
	for _, row := range c.Cone.Normals {
		row[0] = complex(0.3+math.Abs(real(row[0])), 0) // the first axis is inside the cone
	}
	c.sys = c.reference.constrained()
	switch g.IntN(5) {
	case 0:
		c.Cone.Normals, c.sys.Cone = eye(m), cone.Orthant(m)
	case 1:
		// The columns of an inverse generate the cone that the rows bound.
		var inverse mat.Dense
		c.Cone.Normals = orthogonal(g.Rand, m).plus(0.3, orthogonal(g.Rand, m))
		if err := inverse.Inverse(c.Cone.Normals.dense()); err != nil {
			panic(err)
		}
		c.sys.Cone = validCone(cone.FromGenerators(inverse.T()))
	case 2:
		c.Cone.Normals, c.Cone.Axis, c.Cone.Angle = nil, c.Cone.Normals.dense().RawRowView(0), 0.1+1.4*g.Float64()
		c.sys = c.reference.constrained()
	}
	if g.IntN(8) == 0 {
		c.sys.Cone = ownCone{c.sys.Cone}
	}
	return c
}
