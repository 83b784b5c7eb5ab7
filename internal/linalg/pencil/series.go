package pencil

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// The series bound. With W(c)·Q = R and Q₁ the rows of Q that multiply A, W(c + δ)·Q = R − δ·Q₁, whose least singular
// value σ is at most f(c + δ). Let F = R⁻¹·Q₁ and Mₖ = Fᵏ·R⁻¹. The unit p with (R − δ·Q₁)·p = g and ‖g‖ = σ obeys
//
//	p = (M₀ + δ·M₁ + … + δᵏ·Mₖ)·g + δᵏ⁺¹·Mₖ·Q₁·p.
//
// The powers of F shrink far faster than ‖F‖ says, so this covers cells much wider than f. No Mₖ is formed. The norm of the
// first terms comes from the Lanczos iteration. The rest add up to one vector h, which does not depend on a few Gaussian
// rows Ω, so ‖h‖ ≤ ‖Ω·h‖/√leastImage but for the risk that the Lanczos iteration also takes. Ω·Mₖ costs O(n²) an order.
const (
	probes   = 8 // as many rows as the kernels keep in registers
	maxOrder = 24
	// ‖Ω·h‖² < leastImage·‖h‖² has a chance below leastImage⁸/8!, which times the 2·maxOrder choices of h is below lanczos.Risk.
	leastImage = 0.125
	// The corners are worth four Lanczos runs if the probes put the first order at this many times the room for it.
	cornersPayAt = 3
)

// Series returns a lower bound of f on the convex hull of the points. It gives up on one below level.
func (p *Pencil) Series(ctx context.Context, hull []complex128, level float64) float64 {
	w := p.work.Get()
	defer p.work.Put(w)
	center, radius := enclosingDisc(hull)
	w.factor(center)
	lo, hi := w.enclose(level)
	if !(lo > level) {
		return 0
	}
	rows := w.freshProbes()
	w.solveRows(rows)
	var first, higher float64 // bound the terms of order 1, and those of orders 2 to k
	for k, last := 1, rows.Norm()/math.Sqrt(leastImage); k <= maxOrder && ctx.Err() == nil; k++ {
		w.rowsTimesQ(rows, radius)
		w.solveRows(rows)
		term := rows.Norm() / math.Sqrt(leastImage)
		if k == 1 {
			first = term
		} else {
			higher += term
		}
		tail, ratio := radius*term, term/last
		if bound := (1 - tail) / (1/lo + first + higher); bound >= level {
			return bound
		}
		room := 1/level - 1/hi - higher
		needsCorners := first > cornersPayAt*room
		if !needsCorners {
			room -= first
		}
		if !(room > 0) || k > 1 && !(ratio < 1 && term*ratio/(1-ratio) < room && tail*math.Pow(ratio, float64(maxOrder-k)) < room*level) {
			return 0
		}
		if needsCorners && tail < room*level/8 {
			return (1 - tail) / (w.linearNorm(hull, center, (1-tail)/level-higher) + higher)
		}
		last = term
	}
	return 0
}

// enclosingDisc returns a disc that holds the points.
func enclosingDisc(points []complex128) (center complex128, radius float64) {
	for _, z := range points {
		center += z
	}
	center = dense.Times(1/float64(len(points)), center)
	for _, z := range points {
		radius = max(radius, dense.Abs(z-center))
	}
	return center, radius
}

// gaussianRows returns Ω, whose entries have unit variance.
func gaussianRows(n int) *dense.Complex {
	rng, rows := rand.New(rand.NewPCG(0x94d049bb133111eb, 0xd6e8feb86659fd93)), dense.New[complex128](probes, n)
	for i := range rows.Data {
		rows.Data[i] = complex(rng.NormFloat64()/math.Sqrt2, rng.NormFloat64()/math.Sqrt2)
	}
	return rows
}

// freshProbes returns a copy of Ω in the workspace.
func (w *workspace) freshProbes() *dense.Complex {
	if w.rows == nil {
		w.rows = dense.New[complex128](probes, w.n)
	}
	copy(w.rows.Data, w.gaussian().Data)
	return w.rows
}

// solveRows overwrites x, which has [probes] rows, with x·R⁻¹.
func (w *workspace) solveRows(x *dense.Complex) {
	for j, inverse := range w.triangle.R.InvDiag {
		column := (*[probes]complex128)(x.Data[j*probes:])
		for i, v := range column {
			column[i] = dense.Times(-inverse, v)
		}
		kernel.AddMul(column[:], x.Data, probes, w.triangle.R.U.Col(j)[:j])
		for i, v := range column {
			column[i] = -v
		}
	}
}

// linearNorm bounds ‖M₀ + δ·M₁‖ on the hull. It is convex in δ, so largest at a vertex. It returns +Inf rather than more than limit.
func (w *workspace) linearNorm(hull []complex128, center complex128, limit float64) (norm float64) {
	for i, z := range hull {
		if i > 0 && z == hull[i-1] || i > 0 && z == hull[0] { // a cell may be a segment
			continue
		}
		lo, _ := w.triangle.Enclose(linear{w, z - center}, w.n, 1/limit)
		if norm = max(norm, 1/lo); norm > limit {
			return math.Inf(1)
		}
	}
	return norm
}

// linear is the operator Nᴴ·N for N = R⁻¹ + δ·R⁻¹·Q₁·R⁻¹.
type linear struct {
	w     *workspace
	delta complex128
}

func (l linear) Apply(x []complex128) {
	w := l.w
	copy(w.image, x)
	w.triangle.R.Solve(w.image)
	dense.Axpy(x, l.delta, w.timesQ(w.image))
	w.triangle.R.Solve(x)

	copy(w.image, x)
	w.triangle.R.SolveH(w.image)
	dense.Conj(w.image)
	w.rowsTimesQ(&dense.Complex{Rows: 1, Cols: w.n, Stride: 1, Data: w.image}, 1)
	dense.Conj(w.image)
	dense.Axpy(x, cmplx.Conj(l.delta), w.image)
	w.triangle.R.SolveH(x)
}
