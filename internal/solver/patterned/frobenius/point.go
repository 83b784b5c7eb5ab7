package frobenius

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/region"
)

// A point is a left vector and a mode, both in projective coordinates, so that
// the mode at infinity is a point like any other.
//
// Some of its real coordinates are frozen at zero. That is how one solver
// treats real modes (all imaginary parts), infinity (the mode), and vectors
// that must vanish on rows which the pattern fixes.
type point struct {
	// x holds conj(y), in which c is analytic, and then z.
	x []complex128
	// pivot is the entry of conj(y) that is held at one.
	pivot int
	// reversed says that λ = Frequency/z, and not Frequency·z.
	reversed bool
	// frozen has a flag for the real part and the imaginary part of each x.
	frozen []bool
	// edge, if not nil, holds z on an edge of the region, in the chart of z. The real
	// coordinate of z then moves it along the edge, and the imaginary one is frozen.
	edge *region.Edge
}

// newPoint returns the point with left vector conj(u) and mode lambda. It is
// confined to real modes if both are real, and to infinity if it starts there.
func (p *Problem) newPoint(u []complex128, lambda complex128) point {
	pt := point{x: append(slices.Clone(u), 0), frozen: make([]bool, 2*len(u)+2)}
	pt.x[len(u)], pt.reversed = p.chart(lambda)
	p.rechart(&pt)
	if !slices.ContainsFunc(pt.x, func(v complex128) bool { return imag(v) != 0 }) {
		for i := range pt.x {
			pt.frozen[2*i+1] = true
		}
	}
	if cmplx.IsInf(lambda) {
		pt.freezeMode()
	}
	return pt
}

// chart returns the coordinate of a mode in the chart where |z| ≤ 1.
func (p *Problem) chart(lambda complex128) (z complex128, reversed bool) {
	switch frequency := complex(p.Frequency, 0); {
	case cmplx.IsInf(lambda):
		return 0, true
	case cmplx.Abs(lambda) > p.Frequency:
		return frequency / lambda, true
	default:
		return lambda / frequency, false
	}
}

func (p *Problem) mode(pt point) complex128 {
	switch frequency := complex(p.Frequency, 0); {
	case !pt.reversed:
		return frequency * pt.z()
	case cmplx.IsInf(frequency / pt.z()):
		return cmplx.Inf()
	default:
		return frequency / pt.z()
	}
}

func (pt point) vector() []complex128 { return pt.x[:len(pt.x)-1] }
func (pt point) z() complex128        { return pt.x[len(pt.x)-1] }

func (pt point) clone() point {
	pt.x, pt.frozen = slices.Clone(pt.x), slices.Clone(pt.frozen)
	return pt
}

func (pt point) freezeMode() { pt.frozen[len(pt.frozen)-2], pt.frozen[len(pt.frozen)-1] = true, true }

// axis is the direction in which real coordinate i moves its entry of x.
func (pt point) axis(i int) complex128 {
	if pt.edge != nil && i == 2*len(pt.vector()) {
		return pt.edge.Tangent(pt.z())
	}
	return [2]complex128{1, 1i}[i%2]
}

// isReal reports whether the point is real and stays so.
func (pt point) isReal() bool {
	for i := range pt.x {
		if !pt.frozen[2*i+1] {
			return false
		}
	}
	return pt.edge == nil && imag(pt.z()) == 0
}

// chartRadius is how large a coordinate may grow before the chart is changed.
// It exceeds one so that a point on the border does not flip to and fro.
const chartRadius = 2

func (pt point) leftChart() bool {
	return slices.ContainsFunc(pt.x, func(v complex128) bool { return cmplx.Abs(v) > chartRadius })
}

// rechart moves to the chart in which no coordinate exceeds one.
func (p *Problem) rechart(pt *point) {
	u := pt.vector()
	for i, v := range u {
		if cmplx.Abs(v) > cmplx.Abs(u[pt.pivot]) {
			pt.pivot = i
		}
	}
	largest := u[pt.pivot]
	for i := range u {
		u[i] /= largest
		if imag(largest) != 0 && pt.frozen[2*i] != pt.frozen[2*i+1] {
			pt.frozen[2*i], pt.frozen[2*i+1] = false, false // the entry has turned off its axis
		}
	}
	u[pt.pivot] = 1
	if cmplx.Abs(pt.z()) > 1 {
		edge := slices.IndexFunc(p.allowed(*pt).Edges(), func(e region.Edge) bool { return pt.edge != nil && e == *pt.edge })
		if pt.x[len(u)], pt.reversed = 1/pt.z(), !pt.reversed; edge >= 0 {
			pt.edge = &p.allowed(*pt).Edges()[edge]
		}
	}
}

// snap freezes at zero the coordinates below limit.
func (pt *point) snap(limit float64) {
	held := pt.frozen[len(pt.frozen)-2] && pt.frozen[len(pt.frozen)-1] // at a corner, or at infinity
	if pt.edge != nil && math.Abs(imag(pt.z())) <= limit {
		pt.edge = nil
		pt.freezeMode()
	}
	for i, v := range pt.x {
		if i == len(pt.vector()) && (pt.edge != nil || held) {
			break // the region holds the mode where it is
		}
		parts := [2]float64{real(v), imag(v)}
		for k, part := range parts {
			if math.Abs(part) <= limit {
				parts[k], pt.frozen[2*i+k] = 0, true
			}
		}
		pt.x[i] = complex(parts[0], parts[1])
	}
}

// weights holds the factor of each block in c, with its first and second
// derivatives in z. In the reversed chart the K part of c is divided by a power
// of λ, which keeps it finite at infinity.
type weights struct{ value, slope, curvature []complex128 }

func (p *Problem) newWeights() weights {
	blocks := p.InputBlock() + 1
	return weights{make([]complex128, blocks), make([]complex128, blocks), make([]complex128, blocks)}
}

func (w weights) set(p *Problem, z complex128, reversed bool) {
	var power, slope, curvature complex128 = 1, 0, 0
	for degree := range p.Order + 1 {
		block := degree
		if reversed {
			block = p.Order - degree
		}
		scale := complex(math.Ldexp(1, block*math.Ilogb(p.Frequency)), 0)
		w.value[block], w.slope[block], w.curvature[block] = scale*power, scale*slope, scale*curvature
		power, slope, curvature = z*power, z*slope+power, z*curvature+2*slope
	}
	w.value[p.InputBlock()] = 1
}
