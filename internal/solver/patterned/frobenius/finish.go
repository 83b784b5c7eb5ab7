package frobenius

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// snapLimits are the sizes below which coordinates are tried at exactly zero.
// Where the constraint is singular they approach zero only as a root of the
// softness, hence the large ones. The limit 0 is for a stiff model, whose tiny entries are true.
var snapLimits = []float64{noise, 0, 1e-8, 1e-5, 1e-3, 3e-2}

const (
	noise = 1e-13 // a coordinate below this is rounding error
	// promise is the relative excess of a witness over its descent's estimate past which snapping may do better.
	promise = 1e-10
)

// nearby returns the witness next to an iterate, if there is one in the region. It tries snapping at each limit.
func (d *descent) nearby(it *iterate, limits ...float64) (best *iterate) {
	var last []complex128
	for i := 0; it != nil && i < len(limits) && best.norm() > it.norm()*(1+promise)+d.floor(); i++ {
		pt := it.point.clone()
		if pt.snap(limits[i]); slices.Equal(pt.x, last) {
			continue
		}
		last = pt.x
		if exact := d.project(iterate{pt, it.theta}); exact.norm() < best.norm() && d.counts(exact.point) {
			best = exact
		}
	}
	return best
}

func (it *iterate) norm() float64    { return it.measure(2) }
func (it *iterate) largest() float64 { return it.measure(math.Inf(1)) }

func (it *iterate) measure(p float64) float64 {
	if it == nil {
		return math.Inf(1)
	}
	return floats.Norm(it.theta, p)
}

// project moves an iterate onto the constraint by Gauss–Newton steps of least
// norm, and returns nil unless it arrives.
//
// A small ‖c‖ is not enough: a chain of k states lets it fall as δᵏ while the
// perturbation is still δ short. So each equation must vanish relative to its
// own terms. Then rounding errors in the nonzero data explain the residual, and
// a fixed zero stays a zero.
func (d *descent) project(it iterate) *iterate {
	const maxSteps, patience, progress = 30, 2, 0.7 // a root of any multiplicity gains a factor 1/e a step
	c := d.newConstraint(it.point)
	best, least, stalls := it, math.Inf(1), 0
	for range maxSteps {
		c.moveTo(it.point)
		perturbed := d.Perturbed(it.theta)
		residual, size := c.residual(perturbed), c.termSizes(it.norm())
		floats.Div(residual, size)
		worst := floats.Norm(residual, math.Inf(1))
		if !(worst < least*progress) {
			stalls++
		}
		if worst < least {
			best, least = it, worst
		}
		if least <= eps/2 || stalls > patience || floats.HasNaN(residual) || d.ctx.Err() != nil {
			break
		}
		it = c.correct(d.ctx, it, perturbed, residual, size)
	}
	if least > 4*eps*math.Sqrt(float64(d.Width())) {
		return nil
	}
	return &best
}

// termSizes returns, for each equation, the sum of the moduli of its terms.
// An entry that can move counts as large as a perturbation of the size of its
// block, or of the present one, can make it. Any other counts as it is.
func (c *constraint) termSizes(thetaNorm float64) []float64 {
	size := make([]float64, c.equations)
	entries := c.Data.RawMatrix().Data
	for block, weight := range c.weights.value {
		from, to := c.Columns(block)
		reach := max(c.BlockNorm[block]/float64(c.States), thetaNorm)
		for r, u := range c.point.vector() {
			factor := cmplx.Abs(u * weight)
			for col := from; col < to; col++ {
				i := r*c.Width() + col
				size[c.firstConstraint(block)+col-from] += factor * (math.Abs(entries[i]) + reach*c.mobility[i])
			}
		}
	}
	copy(size[c.constraints():], size)
	for i := range size {
		size[i] = max(size[i], math.SmallestNonzeroFloat64/eps)
	}
	return size
}

// correct takes one Gauss–Newton step, given the residual divided by size.
// Each coordinate moves in proportion to its own modulus.
func (c *constraint) correct(ctx context.Context, it iterate, perturbed *mat.Dense, residual, size []float64) iterate {
	reach := max(it.norm(), c.floor())
	for i, t := range c.byTheta.terms {
		c.byTheta.terms[i].value = t.value * reach / size[t.at]
	}
	gram := dense.New[float64](c.equations, c.equations)
	addProduct(gram, 1, &c.byTheta, &c.byTheta)
	byPoint, modulus := c.jacobian(new(dense.Real), perturbed), make([]float64, c.variables)
	for i, v := range c.variable {
		if v >= 0 {
			modulus[v] = cmplx.Abs(it.point.x[i/2])
			floats.Scale(modulus[v], byPoint.Col(v))
			floats.Div(byPoint.Col(v), size)
		}
	}
	err := gram.AddProductContext(ctx, 1, byPoint, dense.Plain, byPoint, dense.Adjoint)
	for i := range c.equations { // the equations may be redundant
		gram.Set(i, i, gram.At(i, i)*(1+16*eps)+eps*eps)
	}
	if err != nil || dense.Cholesky(ctx, gram) != nil {
		return it
	}
	floats.Scale(-1, residual)
	dense.SolveCholesky(gram, residual)

	theta := slices.Clone(it.theta)
	for j := range theta {
		theta[j] += reach * c.byTheta.dot(j, residual)
	}
	move := byPoint.MulVecH(residual)
	floats.Mul(move, modulus)
	return iterate{c.shifted(it.point, move), theta}
}
