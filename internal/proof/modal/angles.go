package modal

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// cosines bounds |aᵢᴴbⱼ| for all columns, with each of them divided by its length if lengths are given.
// It returns nil if ctx ends.
func cosines(ctx context.Context, a, b *dense.Complex, lengths []float64) *dense.Real {
	products := dense.New[complex128](a.Cols, b.Cols)
	if addProduct(ctx, products, 1, a, dense.Adjoint, b, dense.Plain); ctx.Err() != nil {
		return nil
	}
	out, rounding := dense.Moduli(products), float64(a.Rows+4)*dense.Eps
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
// orthogonal, so the largest counts and not the sum. With P = diag(main[j]·‖wⱼ‖) and the cosines G of the mⱼ and H of the wⱼ,
// the main parts have a squared length of at most the Perron root of G·P·H·P. For any q > 0 that is at most max (G·P·H·P·q)ⱼ/qⱼ.
func (t *trial) lengthByAngles() float64 {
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
	if t.rightCosines, t.leftCosines = t.cosines(); t.rightCosines == nil || t.leftCosines == nil || !(t.alignedWith(worst, p) < room) {
		return math.Inf(1)
	}
	var leaning []float64
	if t.controlled >= 0 {
		if leaning = t.control.leaning(); leaning == nil {
			return math.Inf(1)
		}
	}
	q, h, next := t.work[0], t.work[1], t.work[2]
	for j := range h {
		h[j] = p[j] * p[j]
	}
	t.timesRightCosines(q, h, leaning)
	for range maxSteps {
		for j := range next {
			next[j] = p[j] * q[j]
		}
		kernel.MulH(h, t.leftCosines.Data, t.leftCosines.Stride, next)
		for j := range h {
			h[j] *= p[j]
		}
		t.timesRightCosines(next, h, leaning)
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

// alignedWith returns entry (i, i) of G·P·H, which costs O(n) and is about the least that the square root of the Perron root can be.
func (t *trial) alignedWith(i int, p []float64) (sum float64) {
	right, left := t.rightCosines.Col(i), t.leftCosines.Col(i)
	for j, size := range p {
		sum += right[j] * size * left[j]
	}
	return sum
}

// timesRightCosines stores G·h in dst. The controlled mode's m leans towards the orthogonal part of its response.
func (t *trial) timesRightCosines(dst, h, leaning []float64) {
	kernel.MulH(dst, t.rightCosines.Data, t.rightCosines.Stride, h)
	if i := t.controlled; i >= 0 {
		dense.Axpy(dst, t.turn*h[i], leaning)
		dst[i] += t.turn * dense.Dot(leaning, h)
	}
}
