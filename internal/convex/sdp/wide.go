package sdp

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// wide is the unevaluated sum hi + lo, which carries about 32 digits. The error
// of a sum is small relative to its terms, as Cholesky's method requires.
type wide struct{ hi, lo float64 }

// exactSum returns a + b (Knuth's two-sum).
func exactSum(a, b float64) wide {
	s := a + b
	v := s - a
	return wide{s, (a - (s - v)) + (b - v)}
}

// exactProduct returns a·b.
func exactProduct(a, b float64) wide {
	p := float64(a * b) // the conversion forbids fusing p into a later sum
	return wide{p, math.FMA(a, b, -p)}
}

// normalized returns hi + lo for |lo| ≲ |hi|.
func normalized(hi, lo float64) wide {
	s := hi + lo
	return wide{s, lo - (s - hi)}
}

func (a wide) add(b wide) wide {
	s := exactSum(a.hi, b.hi)
	return normalized(s.hi, s.lo+a.lo+b.lo)
}

func (a wide) sub(b wide) wide { return a.add(wide{-b.hi, -b.lo}) }

func (a wide) mul(b wide) wide {
	p := exactProduct(a.hi, b.hi)
	return normalized(p.hi, p.lo+a.hi*b.lo+a.lo*b.hi)
}

// inverseSqrt returns 1/√a, by one Newton step from working precision.
func (a wide) inverseSqrt() wide {
	x := wide{hi: 1 / math.Sqrt(a.hi)}
	defect := wide{hi: 1}.sub(a.mul(x).mul(x))
	return normalized(x.hi, x.hi*defect.hi/2)
}

// wideVector keeps the two parts of its elements apart, for vector registers.
type wideVector struct{ hi, lo []float64 }

func newWideVector(n int) wideVector {
	data := make([]float64, 2*n)
	return wideVector{data[:n:n], data[n:]}
}

func (v *wideVector) at(i int) wide     { return wide{v.hi[i], v.lo[i]} }
func (v *wideVector) set(i int, x wide) { v.hi[i], v.lo[i] = x.hi, x.lo }

// dot returns Σ aᵢbᵢ over the length of a. b may be longer.
func dot(a, b wideVector) wide { return exactSum(kernel.DotWide(a.hi, a.lo, b.hi, b.lo)) }
