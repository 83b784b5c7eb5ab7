package frobenius

import (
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
			pt.x[i/2] += dense.Times(step[v], axis(i))
		}
	}
	return pt
}

// axis is the direction in which real coordinate i moves its entry of x.
func axis(i int) complex128 { return [2]complex128{1, 1i}[i%2] }

// addRow adds factor times one row of [Σ w[i]·K[i], w[k+1]·B] to dst.
func (p *Problem) addRow(dst []complex128, factor complex128, row []float64, w []complex128) {
	for block, weight := range w {
		if weight *= factor; weight == 0 {
			continue
		}
		from, to := p.Columns(block)
		out := dst[p.firstConstraint(block):]
		for j, v := range row[from:to] {
			out[j] += dense.Times(v, weight)
		}
	}
}

// combination returns uᵀ[Σ w[i]·K[i], w[k+1]·B], with the blocks of data.
func (p *Problem) combination(data *mat.Dense, u, w []complex128) []complex128 {
	sum := make([]complex128, p.constraints())
	for r, factor := range u {
		p.addRow(sum, factor, data.RawRowView(r), w)
	}
	return sum
}

// residual returns c for the system in data.
func (c *constraint) residual(data *mat.Dense) []float64 {
	out := make([]float64, c.equations)
	c.split(out, 1, 1, c.combination(data, c.point.vector(), c.weights.value))
	return out
}

// split stores factor·v as real equations in every stride-th place of dst.
func (c *constraint) split(dst []float64, stride int, factor complex128, v []complex128) {
	for j, z := range v {
		z *= factor
		re, im := c.parts(j)
		dst[re*stride] = real(z)
		if im >= 0 {
			dst[im*stride] = imag(z)
		}
	}
}

// join returns the ν for which Re Σ ν[j]·c[j] is the product of mu with the
// real equations.
func (c *constraint) join(mu []float64) []complex128 {
	nu := make([]complex128, c.constraints())
	for j := range nu {
		re, im := c.parts(j)
		nu[j] = complex(mu[re], 0)
		if im >= 0 {
			nu[j] -= complex(0, mu[im])
		}
	}
	return nu
}

// jacobian stores ∂c/∂x, for the system in data, in dst.
func (c *constraint) jacobian(dst, data *mat.Dense) {
	raw := dst.RawMatrix()
	column := make([]complex128, c.constraints())
	for r := range c.point.x {
		if r < c.States {
			clear(column)
			c.addRow(column, 1, data.RawRowView(r), c.weights.value)
		} else {
			column = c.combination(data, c.point.vector(), c.weights.slope)
		}
		for i := 2 * r; i < 2*r+2; i++ {
			if v := c.variable[i]; v >= 0 {
				c.split(raw.Data[v:], raw.Stride, axis(i), column)
			}
		}
	}
}

// mixedCurvature stores the derivatives of Re νᵀc in θ and x in dst, one row
// for each θ[j].
func (c *constraint) mixedCurvature(dst *sparseRows, nu []complex128) {
	dst.reset(c.variables)
	add := func(entry int, derivative complex128) {
		dst.add(c.variable[2*entry], real(derivative))
		dst.add(c.variable[2*entry+1], -imag(derivative))
	}
	for _, d := range c.Basis {
		for _, e := range d {
			factor := dense.Times(e.Value, nu[c.firstConstraint(e.Block)+e.Col])
			add(e.Row, factor*c.weights.value[e.Block])
			if slope := c.weights.slope[e.Block]; slope != 0 {
				add(c.States, factor*slope*c.point.x[e.Row])
			}
		}
		dst.endRow()
	}
}

// addCurvature adds the second derivatives of Re νᵀc in x to dst. As c is
// linear in y, they all involve z.
func (c *constraint) addCurvature(dst, data *mat.Dense, nu []complex128) {
	row := make([]complex128, c.constraints())
	for r := range c.point.x {
		if r < c.States {
			clear(row)
			c.addRow(row, 1, data.RawRowView(r), c.weights.slope)
		} else { // halved, since it is added on both sides of the diagonal
			row = c.combination(data, c.point.vector(), c.weights.curvature)
			for j := range row {
				row[j] /= 2
			}
		}
		var second complex128
		for j, v := range row {
			second += nu[j] * v
		}
		c.addSymmetric(dst, r, c.States, second)
	}
}

// addSymmetric adds the real form of a complex second derivative, in entries a
// and b of x, to both triangles of dst.
func (c *constraint) addSymmetric(dst *mat.Dense, a, b int, second complex128) {
	for i := 2 * a; i < 2*a+2; i++ {
		for j := 2 * b; j < 2*b+2; j++ {
			if v, w := c.variable[i], c.variable[j]; v >= 0 && w >= 0 {
				value := real(second * axis(i) * axis(j))
				dst.Set(v, w, dst.At(v, w)+value)
				dst.Set(w, v, dst.At(w, v)+value)
			}
		}
	}
}
