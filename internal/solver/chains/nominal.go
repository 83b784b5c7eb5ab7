package chains

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/norm"
)

// nominal asks whether the balanced system p is controllable as it stands. If it
// is not, the result has the lost mode. If that is proved, the result has a positive Lower.
func nominal(s *search.Search, p perturbed) (r search.Result, lost bool) {
	// With only A[0] and B perturbed, f is σmin W(λ).
	p.d, p.e, p.alpha = nil, nil, append([]float64{1}, make([]float64, len(p.a)-1)...)
	p = p.withoutFeedback(beyond(p.b))
	floor := 8 * float64(p.b.Rows) * dense.Eps * math.Hypot(dense.JointNorm(p.a...), p.b.Norm())
	s.Aside(search.Side{Limit: s.Remaining() / 2, OwnMethod: true, RelTol: 1e-6, AbsTol: floor, Threshold: floor}, func(side *search.Search) {
		r = p.radius(side, norm.Operator{})
	})
	return r, r.Value <= floor && p.cancels(r.Lambda, r.Left)
}

// cancels reports whether each entry of yᴴW(λ) is small because its terms
// cancel, and not merely because they are small. A weak link is still a link.
func (p perturbed) cancels(lambda complex128, left []complex128) bool {
	y := slices.Clone(left)
	for i, v := range y {
		if dense.Abs(v) < 1e-13 {
			y[i] = 0
		}
	}
	n := len(y)
	sums, terms := make([]complex128, n+p.b.Cols), make([]float64, n+p.b.Cols)
	add := func(col int, factor complex128, a *dense.Complex) {
		for j := range a.Cols {
			for i, v := range a.Col(j) {
				if v != 0 && y[i] != 0 {
					sums[col+j] += factor * v * cmplx.Conj(y[i])
					terms[col+j] += dense.Abs(factor * v * y[i])
				}
			}
		}
	}
	for i, a := range p.a {
		const extreme = 300 // an exponential must not underflow to no link at all
		exponent := dense.Times(-p.h[i], lambda)
		add(0, cmplx.Rect(math.Exp(min(max(real(exponent), -extreme), extreme)), imag(exponent)), a)
	}
	add(n, 1, p.b)
	for j, v := range y { // λ itself is uncertain in proportion to A
		sums[j], terms[j] = sums[j]-lambda*cmplx.Conj(v), terms[j]+p.gain()*dense.Abs(v)
	}
	for j, sum := range sums {
		if dense.Abs(sum) > terms[j]/10 {
			return false
		}
	}
	return true
}
