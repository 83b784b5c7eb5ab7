package eigenspace

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Cluster is a set of eigenvalues that rounding cannot tell apart, nor from the real axis.
type Cluster struct {
	Center, Radius float64   // the true eigenvalues that are real lie in this interval
	Members        []float64 // the real parts of the computed ones
	indices        []int     // ascending, on the diagonal of T
}

// Clusters returns clusters that hold every real eigenvalue, unless the context has ended.
func (f *Form) Clusters() (clusters []Cluster) {
	done := make([]bool, len(f.values))
	for seed, value := range f.values {
		if done[seed] || imag(value) < 0 || f.ctx.Err() != nil {
			continue
		}
		indices, center, radius := f.grow(seed)
		c := Cluster{Center: real(center), Radius: radius, indices: indices}
		for _, i := range indices {
			done[i], c.Members = true, append(c.Members, real(f.values[i]))
		}
		// A well-conditioned eigenvalue can lie in the disc of a defective one, whose cluster then takes its place.
		clusters = slices.DeleteFunc(clusters, func(earlier Cluster) bool {
			return !slices.ContainsFunc(earlier.indices, func(i int) bool { return !slices.Contains(indices, i) })
		})
		if !(math.Abs(imag(center)) > radius) {
			clusters = append(clusters, c)
		}
	}
	return clusters
}

// grow adds to an eigenvalue those nearest to it, until the disc that holds them is far from the others.
func (f *Form) grow(seed int) (indices []int, center complex128, radius float64) {
	const (
		apart  = 4 // in radii: from here on, a factor of 2 covers the terms of higher order
		asNear = 2 // a part of a defective eigenvalue has a huge disc, so a round adds only the nearest
	)
	for reach := f.resolution; ; {
		indices, center = nil, 0
		next := math.Inf(1)
		for i, value := range f.values {
			if distance := dense.Abs(value - f.values[seed]); distance <= reach {
				indices, center = append(indices, i), center+(value-f.values[seed])
			} else {
				next = min(next, distance)
			}
		}
		center = f.values[seed] + dense.Times(1/float64(len(indices)), center)
		radius = f.reduce(indices, center, 0).spectralRadius()
		if len(indices) == len(f.values) || next > apart*radius+dense.Abs(center-f.values[seed]) || f.ctx.Err() != nil {
			return indices, center, radius
		}
		reach = asNear * next
	}
}

// A block is what is left of W = T − λI once the eigenvalues outside a cluster are eliminated.
// The left null vectors of W are Y·g, for the left null vectors g of the Schur complement C = Yᴴ·W·X.
type block struct {
	*Form
	y, x   *dense.Complex // n×p, with the identity in the rows of the cluster
	spread *dense.Real    // Δᵀ·|Y|, where Δ bounds the error of W
	c      *dense.Complex
	cErr   *dense.Real // |Y|ᵀ·Δ·|X|, doubled for the terms of higher order
}

// reduce returns the block of a cluster, with errors that hold for every λ within radius of center.
// Until the next call, a solve with f.t is one with the rest of W.
func (f *Form) reduce(indices []int, center complex128, radius float64) block {
	for i, value := range f.values {
		f.t.Set(i, i, value-center)
	}
	b := block{Form: f, y: f.t.PickRows(indices).H().Scale(-1), x: f.t.PickCols(indices).Scale(-1)}
	columns := f.t.PickCols(indices)
	for _, i := range indices {
		f.t.Set(i, i, complex(math.Inf(1), 0)) // a solve then leaves this row and column out
	}
	f.solve(dense.Adjoint, b.y)
	f.solve(dense.Plain, b.x)
	for k, i := range indices {
		b.y.Set(i, k, 1)
		b.x.Set(i, k, 1)
	}
	size := dense.Moduli(b.y)
	b.spread = MulH(f.ctx, f.err, size).AddScaled(radius+eps*dense.Abs(center), size)
	b.c, b.cErr = MulH(f.ctx, b.y, columns), MulH(f.ctx, b.spread, dense.Moduli(b.x)).Scale(2)
	return b
}

func (f *Form) solve(form dense.Form, x *dense.Complex) *dense.Complex {
	_ = dense.SolveTriangular(f.ctx, f.t, dense.Upper, form, x) // the callers check the context
	return x
}

// spectralRadius bounds the distance from λ to the eigenvalues of the cluster, which are those of (Yᴴ·X)⁻¹·C.
// On each irreducible part M of that matrix it uses ρ(M) ≤ ‖M^q‖^(1/q), with M^q enclosed as a midpoint and a radius.
// The best q is the order of the largest Jordan block, and gives about ε^(1/q).
func (b block) spectralRadius() (radius float64) {
	const maxPower = 16 // from here on, ε^(1/q) is as large as the matrix
	inverse := dense.Identity[complex128](b.c.Rows)
	_ = dense.SolveTriangular(b.ctx, MulH(b.ctx, b.y, b.x), dense.UnitUpper, dense.Plain, inverse)
	whole, wholeErr := Mul(b.ctx, inverse, b.c), Mul(b.ctx, dense.Moduli(inverse), b.cErr)
	order, starts := dense.TriangularOrder(dense.Moduli(whole).AddScaled(1, wholeErr))
	for k, end := range starts[1:] {
		part := order[starts[k]:end]
		m, err := whole.PickCols(part).PickRows(part), wholeErr.PickCols(part).PickRows(part)
		scale := dense.UnitScale(m.Norm() + err.Norm())
		size := dense.Moduli(m.Scale(scale)).AddScaled(1, err.Scale(scale))
		least, power, powerErr := math.Inf(1), m, err
		for q := 1; q <= min(len(part), maxPower); q++ {
			least = min(least, math.Pow(power.NormBound()+powerErr.NormBound(), 1/float64(q)))
			powerErr = Mul(b.ctx, powerErr, size).AddScaled(1, Mul(b.ctx, dense.Moduli(power), err))
			power = Mul(b.ctx, power, m)
		}
		radius = max(radius, least/scale)
	}
	return radius
}
