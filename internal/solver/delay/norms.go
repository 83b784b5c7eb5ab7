package delay

import "math"

// norms bounds, for each exponential, the norm of its matrix Aᵢ and ‖D·Δ·Eᵢ‖₂ for a Δ of norm 1.
type norms struct{ a, e []float64 }

func newNorms(data scaled, distortion float64) (s norms) {
	n, d := data.states, distortion*data.denseD().NormBound()
	for _, term := range data.merged()[:len(data.h)] {
		s.a, s.e = append(s.a, term.Slice(0, n, 0, n).NormBound()), append(s.e, d*term.Slice(n, term.Rows, 0, n).NormBound())
	}
	return s
}

// byNorms is the bound far from the origin and right of the chains. A lost mode is an eigenvalue, so
//
//	1 ≤ Σ |μᵢ/λ|·(‖Aᵢ‖ + ‖D·Δ·Eᵢ‖).
func (p *problem) byNorms(c cell) float64 {
	const margin = 1 + 1e-9 // for rounding
	var fixed, moved float64
	for i := range p.h {
		ratio := margin * math.Exp(min(-c[axisModulus(i)].lo, 700))
		fixed, moved = fixed+ratio*p.norms.a[i], moved+ratio*p.norms.e[i]
	}
	if !(fixed < 1) {
		return 0
	}
	return (1 - fixed) / moved
}

// excess returns the range on a cell of the logarithm of the size of term t over that of term u.
func (p *problem) excess(c cell, t, u int) interval {
	const usual = 0.1 // the size of Δ, beside the lesser of the matrices and the rate 1/h
	size := func(t int) float64 {
		if t == len(p.h) {
			return 1
		}
		return max(p.norms.a[t], p.norms.e[t]*usual/max(1, p.longest()), 1/farthest)
	}
	a, _ := p.logRatio(c, t, u)
	return a.plus(math.Log(size(t)/size(u)), interval{1, 1})
}
