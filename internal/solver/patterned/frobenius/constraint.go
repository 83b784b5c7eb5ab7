package frobenius

import (
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A constraint evaluates c and its derivatives as real vectors and matrices.
// Its equations are the real parts of c and then, off the real axis, the
// imaginary parts. Its variables are the coordinates of a point that may move.
type constraint struct {
	*Problem
	equations int
	variables int
	// variable numbers the real and the imaginary part of each entry of a
	// point's x, with −1 for those that stay.
	variable []int

	point   point
	weights weights
	byTheta sparseRows // row j is ∂c/∂θ[j]
	scratch dense.Complex
}

// newConstraint prepares for the points that share a chart and frozen
// coordinates with pt.
func (p *Problem) newConstraint(pt point) constraint {
	c := constraint{Problem: p, equations: p.constraints(), weights: p.newWeights()}
	if !pt.isReal() {
		c.equations *= 2
	}
	for i, frozen := range pt.frozen {
		if frozen || i/2 == pt.pivot {
			c.variable = append(c.variable, -1)
		} else {
			c.variable = append(c.variable, c.variables)
			c.variables++
		}
	}
	return c
}

// parts returns the equations for the real and the imaginary part of c[j],
// with −1 for one that is left out.
func (c *constraint) parts(j int) (re, im int) {
	if c.equations == c.constraints() {
		return j, -1
	}
	return j, j + c.constraints()
}

// moveTo makes pt the point at which the other methods work.
func (c *constraint) moveTo(pt point) {
	c.point = pt
	c.weights.set(c.Problem, pt.z(), pt.reversed)
	c.byTheta.reset(c.equations)
	for _, d := range c.Basis {
		for _, e := range d {
			g := dense.Times(e.Value, pt.x[e.Row]*c.weights.value[e.Block])
			re, im := c.parts(c.firstConstraint(e.Block) + e.Col)
			c.byTheta.add(re, real(g))
			c.byTheta.add(im, imag(g))
		}
		c.byTheta.endRow()
	}
}

// shifted returns pt with step added to its variables.
func (c *constraint) shifted(pt point, step []float64) point {
	pt = pt.clone()
	for i, v := range c.variable {
		if v >= 0 {
			pt.x[i/2] += dense.Times(step[v], pt.axis(i))
		}
	}
	if pt.edge != nil {
		pt.x[c.States] = pt.edge.Foot(pt.z())
	}
	return pt
}

// transposeAt stores [Σ w[i]·K[i], w[k+1]·B]ᵀ, with the blocks of data, in dst and returns it.
func (p *Problem) transposeAt(dst *dense.Complex, data *mat.Dense, w []complex128) *dense.Complex {
	dst.Reset(p.constraints(), p.States)
	for block, weight := range w {
		from, to := p.Columns(block)
		for r := 0; r < p.States && weight != 0; r++ {
			out := dst.Col(r)[p.firstConstraint(block):]
			for j, v := range data.RawRowView(r)[from:to] {
				out[j] += complex(v*real(weight), v*imag(weight))
			}
		}
	}
	return dst
}

// residual returns c for the system in data.
func (c *constraint) residual(data *mat.Dense) []float64 {
	out := make([]float64, c.equations)
	c.split(out, 1, c.transposeAt(&c.scratch, data, c.weights.value).MulVec(c.point.vector()))
	return out
}

// split stores factor·v in dst as real equations.
func (c *constraint) split(dst []float64, factor complex128, v []complex128) {
	for j, z := range v {
		z *= factor
		re, im := c.parts(j)
		if dst[re] = real(z); im >= 0 {
			dst[im] = imag(z)
		}
	}
}

// join returns the ν for which Re νᴴc is the product of mu with the real equations.
func (c *constraint) join(mu []float64) []complex128 {
	nu := make([]complex128, c.constraints())
	for j := range nu {
		re, im := c.parts(j)
		if nu[j] = complex(mu[re], 0); im >= 0 {
			nu[j] += complex(0, mu[im])
		}
	}
	return nu
}

// jacobian stores ∂c/∂x, for the system in data, in dst and returns it.
func (c *constraint) jacobian(dst *dense.Real, data *mat.Dense) *dense.Real {
	dst.Reset(c.equations, c.variables)
	column := c.transposeAt(&c.scratch, data, c.weights.slope).MulVec(c.point.vector())
	c.transposeAt(&c.scratch, data, c.weights.value)
	for i, v := range c.variable {
		switch {
		case v < 0:
		case i/2 < c.States:
			c.split(dst.Col(v), c.point.axis(i), c.scratch.Col(i/2))
		default:
			c.split(dst.Col(v), c.point.axis(i), column)
		}
	}
	return dst
}

// mixedCurvature stores the derivatives of Re νᴴc in θ and x in dst, one row
// for each θ[j].
func (c *constraint) mixedCurvature(dst *sparseRows, nu []complex128) {
	dst.reset(c.variables)
	add := func(entry int, derivative complex128) {
		dst.add(c.variable[2*entry], real(derivative*c.point.axis(2*entry)))
		dst.add(c.variable[2*entry+1], -imag(derivative))
	}
	for _, d := range c.Basis {
		for _, e := range d {
			factor := dense.Times(e.Value, cmplx.Conj(nu[c.firstConstraint(e.Block)+e.Col]))
			add(e.Row, factor*c.weights.value[e.Block])
			if slope := c.weights.slope[e.Block]; slope != 0 {
				add(c.States, factor*slope*c.point.x[e.Row])
			}
		}
		dst.endRow()
	}
}

// addCurvature adds the second derivatives of Re νᴴc in x to dst. As c is
// linear in y, they all involve z.
func (c *constraint) addCurvature(dst *dense.Real, data *mat.Dense, nu []complex128) {
	// That in z alone is halved, since it is added on both sides of the diagonal.
	inZ := dense.Dot(nu, c.transposeAt(&c.scratch, data, c.weights.curvature).MulVec(c.point.vector())) / 2
	seconds := c.transposeAt(&c.scratch, data, c.weights.slope).MulVecH(nu)
	if z, edge := c.point.z(), c.point.edge; edge != nil { // z bends with its edge
		tangent := edge.Tangent(z)
		inZ += dense.Dot(seconds, c.point.vector()) * edge.Bend(z) / (2 * tangent * tangent)
	}
	dense.Conj(seconds)
	seconds = append(seconds, inZ)
	for i, v := range c.variable {
		for j := 2 * c.States; j < len(c.variable); j++ {
			if w := c.variable[j]; v >= 0 && w >= 0 {
				value := real(seconds[i/2] * c.point.axis(i) * c.point.axis(j))
				dst.Set(v, w, dst.At(v, w)+value)
				dst.Set(w, v, dst.At(w, v)+value)
			}
		}
	}
}
