package modal

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// cosines bounds |aᵢᴴbⱼ| for all columns, with each of them divided by its length if lengths are given.
func cosines(ctx context.Context, a, b *dense.Complex, lengths []float64) (*dense.Real, error) {
	const band = 256 // columns at a time, to spare memory
	out, rounding := dense.New[float64](a.Cols, b.Cols), float64(a.Rows+4)*dense.Eps
	var products dense.Complex
	for first := 0; first < b.Cols; first += band {
		part := b.ColRange(first, min(first+band, b.Cols))
		if err := products.Reset(a.Cols, part.Cols).AddProductContext(ctx, 1, a, dense.Adjoint, part, dense.Plain); err != nil {
			return nil, err
		}
		for j := range part.Cols {
			column := out.Col(first + j)
			for i, v := range products.Col(j) {
				if column[i] = dense.Abs(v); lengths != nil && v != 0 {
					column[i] /= lengths[i] * lengths[first+j]
				}
				column[i] += rounding
			}
		}
	}
	return out, nil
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
	if t.rightCosines == nil || !(p[worst] < room && t.alignedWith(worst, p) < room) {
		return math.Inf(1)
	}
	q, h, next := t.work[0], t.work[1], t.work[2]
	for j := range h {
		h[j] = p[j] * p[j]
	}
	t.timesRightCosines(q, h)
	for range maxSteps {
		for j := range next {
			next[j] = p[j] * q[j]
		}
		kernel.MulH(h, t.leftCosines.Data, t.leftCosines.Stride, next)
		for j := range h {
			h[j] *= p[j]
		}
		t.timesRightCosines(next, h)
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
func (t *trial) timesRightCosines(dst, h []float64) {
	kernel.MulH(dst, t.rightCosines.Data, t.rightCosines.Stride, h)
	if i := t.controlled; i >= 0 {
		dense.Axpy(dst, t.turn*h[i], t.leaning)
		dst[i] += t.turn * dense.Dot(t.leaning, h)
	}
}
