package modal

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// cosines bounds |aᵢᴴbⱼ| for all columns, with each of them divided by its length if lengths are given.
func cosines(ctx context.Context, a, b *dense.Complex, lengths []float64) *dense.Real {
	products, rounding := dense.New[complex128](a.Cols, b.Cols), float64(a.Rows+4)*dense.Eps
	if products.AddProductContext(ctx, 1, a, dense.Adjoint, b, dense.Plain) != nil {
		rounding = math.Inf(1) // the products are unfinished
	}
	out := dense.Moduli(products)
	for j := range out.Cols {
		column := out.Col(j)
		for i, v := range column {
			if lengths != nil && v != 0 {
				v /= lengths[i] * lengths[j]
			}
			column[i] = v + rounding
		}
	}
	return out
}

// lengthByAngles bounds ‖x·W‖ where many modes matter at once. They share one z, and in a structure their vectors are nearly
// orthogonal, so the largest counts and not the sum. Let P = diag(main[j]·‖wⱼ‖), and let G and H bound the cosines among the mⱼ
// and among the wⱼ. Then ‖Σ (zᴴmⱼ)·wⱼ‖² is at most the Perron root of G·P·H·P, and so at most max (G·P·H·P·q)ⱼ/qⱼ for any q > 0.
func (t *hypothesis) lengthByAngles() float64 {
	const maxSteps = 8 // of the power method, whose bound falls fast at first and then hardly
	rest, p := dense.Dot(t.rest, t.condition), t.main
	room, worst := 1-t.defect-rest, 0
	for j := range p {
		if p[j] *= t.condition[j]; p[j] > p[worst] {
			worst = j
		}
	}
	if t.normal() || !(p[worst] < room) {
		return math.Inf(1)
	}
	right, left := t.cosines()
	// applyG stores G·P·h in dst, and overwrites h. The controlled mode's m has a part across its vⱼ.
	applyG := func(dst, h []float64) {
		kernel.MulH(dst, right.Data, right.Stride, floats.MulTo(h, p, h))
		if i := t.controlled; i >= 0 {
			dense.Axpy(dst, t.tilt*h[i], t.control.cosines())
			dst[i] += t.tilt * dense.Dot(t.control.cosines(), h)
		}
	}
	q, h, next := t.work[0], t.work[1], t.work[2]
	// Entry (i, i) of G·P·H costs O(n), and is about the least that the square root of the Perron root can be.
	if !(dense.Dot(right.Col(worst), floats.MulTo(h, p, left.Col(worst))) < room) {
		return math.Inf(1)
	}
	copy(h, p)
	applyG(q, h)
	for range maxSteps {
		kernel.MulH(h, left.Data, left.Stride, floats.MulTo(next, p, q))
		applyG(next, h)
		var root float64
		for j := range next {
			root = max(root, next[j]/q[j])
		}
		if root < room*room {
			return math.Sqrt(root) + rest
		}
		if !(dense.Dot(h, next) < room*room*dense.Dot(h, q)) { // Rayleigh's quotient says that no q will do
			break
		}
		q, next = next, q
	}
	return math.Inf(1)
}
