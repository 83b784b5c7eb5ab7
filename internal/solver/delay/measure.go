package delay

import (
	"cmp"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A measure is the norm of Δ, as far as bounds and witnesses depend on it.
type measure interface {
	// on bounds 1/f on the bounder's cell by its right inverse. It may be coarse well below limit.
	on(b *bounder, limit float64) norms
	// choose returns the input u to which the sampler's right inverse responds most, and the g that measures S·X·D·u.
	choose(s *sampler, d *dense.Complex) (u, g []complex128)
	// sizes returns the dual norms of Dᴴy and of z.
	sizes(input, output []complex128) (float64, float64)
}

// norms is a bound on 1/f, and what it is made of.
type norms struct {
	total    float64
	centre   float64 // the norm of the bracket at δ = 0
	errors   float64 // the terms that are not affine in δ
	rounding float64 // the part of those that no smaller cell removes
}

// begin returns the norms with the triangle inequality for a bound. Each error counts stretch times its Frobenius norm.
func (b *bounder) begin(centre, stretch float64) norms {
	n := norms{centre: centre, rounding: stretch*b.expansion.rounding + slop*centre}
	n.errors = n.rounding + stretch*b.secondOrder()
	n.total = centre + n.errors
	for k := range b.variations {
		v := &b.variations[k]
		v.size = stretch * v.linear.Norm()
		v.loss, n.total = v.size, n.total+v.size
	}
	return n
}

// overCorners improves the bound: a norm of the bracket is convex in the coordinates, and so largest at a corner.
func (b *bounder) overCorners(n norms, limit float64, norm func(a *dense.Complex, limit float64) float64) norms {
	errors, corners := n.errors, b.corners
	var (
		slopes []*variation
		spread float64
	)
	for k := range b.variations {
		if v := &b.variations[k]; v.symbol < 0 {
			errors += v.size
		} else {
			slopes, spread = append(slopes, v), spread+v.size
		}
	}
	if n.total <= limit || !(n.centre+errors < min(n.total, 2*n.centre)) {
		return n
	}
	if len(corners) == 0 {
		// A slope that hardly counts is not worth twice the corners.
		const maxSlopes, negligible = 4, 1.0 / 8
		slices.SortFunc(slopes, func(v, w *variation) int { return cmp.Compare(w.size, v.size) })
		for last := len(slopes) - 1; last >= 0 && (last >= maxSlopes || slopes[last].size < negligible*errors); last-- {
			errors, slopes = errors+slopes[last].size, slopes[:last]
		}
		corners = cube(slopes)
	}
	var (
		largest float64
		faces   [symbols][2]float64 // the largest norm on either side
	)
	for _, corner := range corners {
		base := &b.expansion.base
		b.vertex.Reset(base.Rows, base.Cols).Copy(base)
		for _, v := range slopes {
			b.vertex.AddScaled(complex(corner[v.symbol], 0), &v.linear)
		}
		size := norm(&b.vertex, limit-errors)
		largest = max(largest, size)
		for _, v := range slopes {
			face := &faces[v.symbol][int(max(math.Copysign(1, corner[v.symbol]), 0))]
			*face = max(*face, size)
		}
	}
	if largest+errors < n.total {
		n.total = largest + errors
		for k := range b.variations {
			b.variations[k].loss = b.variations[k].size
		}
		for _, v := range slopes {
			v.loss = min(v.size, math.Abs(faces[v.symbol][1]-faces[v.symbol][0])/2+v.size*spread/n.centre)
		}
	}
	return n
}

// cube returns the corners of the coordinates that the slopes belong to.
func cube(slopes []*variation) [][symbols]float64 {
	corners := make([][symbols]float64, 1<<len(slopes))
	for k := range corners {
		for bit, v := range slopes {
			corners[k][v.symbol] = float64(k>>bit&1*2 - 1)
		}
	}
	return corners
}
