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
	centre   float64
	rounding float64
	// swings holds how much the norm changes along each coordinate, or −1, and spread how much the matrix does along all.
	swings [symbols]float64
	spread float64
}

type spectral struct{}

func (spectral) on(b *bounder, limit float64) norms {
	b.expand(&b.y, b.d)
	return b.overCorners(1, limit, b.normBound)
}

// overCorners bounds a convex function of the bracket on the cell, and adds the errors. Those count stretch times their Frobenius norm.
func (b *bounder) overCorners(stretch, limit float64, norm func(a *dense.Complex, limit float64) float64) norms {
	base := &b.expansion.base
	n := norms{rounding: stretch * b.expansion.rounding, swings: [symbols]float64{-1, -1, -1, -1, -1, -1}}
	n.centre = norm(base, limit)
	n.rounding += slop * n.centre
	errors := n.rounding + stretch*b.secondOrder()
	var slopes []*variation
	for k := range b.variations {
		if v := &b.variations[k]; v.symbol < 0 {
			errors += stretch * v.linear.Norm()
		} else {
			slopes, n.spread = append(slopes, v), n.spread+stretch*v.linear.Norm()
		}
	}
	if n.total = n.centre + n.spread + errors; n.total <= limit || !(errors < n.centre) {
		return n
	}
	corners := b.corners
	if len(corners) == 0 {
		// A slope that hardly counts is not worth twice the corners.
		const maxSlopes, negligible = 4, 1.0 / 8
		slices.SortFunc(slopes, func(v, w *variation) int { return cmp.Compare(w.linear.Norm(), v.linear.Norm()) })
		for last := len(slopes) - 1; last >= 0 && (last >= maxSlopes || slopes[last].linear.Norm() < negligible*errors); last-- {
			errors, slopes = errors+stretch*slopes[last].linear.Norm(), slopes[:last]
		}
		corners = cube(slopes)
	}
	var (
		largest float64
		faces   [symbols][2]float64
	)
	for _, corner := range corners {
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
	for _, v := range slopes {
		n.swings[v.symbol] = math.Abs(faces[v.symbol][1]-faces[v.symbol][0]) / 2
	}
	n.total = min(n.total, largest+errors)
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

func (spectral) choose(s *sampler, d *dense.Complex) (u, g []complex128) {
	response := s.product(new(dense.Complex), &s.image, d)
	u = s.direction(response)
	g = response.MulVec(u)
	dense.Normalize(g)
	return u, g
}

func (spectral) sizes(input, output []complex128) (float64, float64) {
	return dense.Norm(input), dense.Norm(output)
}
