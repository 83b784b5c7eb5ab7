package delay

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

const (
	// backward is the residual that rounding explains, relative to the sum of the moduli of its terms.
	backward = 64 * dense.Eps
	// absorbed is the residual of a regular pair, as a whole, that a change of Δ below rounding takes up.
	absorbed = 1e-12
	// forward is the most that it may move the value, relative to that.
	forward = 1e-7
	// lopsided is the ratio of two factors beyond which the errors of one can pass for the other.
	lopsided = 1e3
)

// check decides whether the sample just taken is a witness. x is the multiplier of its residual.
//
// Each column must cancel to rounding unless a change of Δ can take up the rest, which in a pinned model it cannot. Beyond that a regular pair is a witness
// if the residual hardly moves its value. An irregular one exists only by an exact coincidence, so every column must cancel. Where
// one factor dwarfs another, that could still be a coincidence of the large terms alone, so there each exponential must cancel by itself.
func (s *sampler) check(p *sample, x []complex128, asGiven bool) {
	h := s.h[s.longest()]
	tolerance := backward * (1 + h*cmplx.Abs(p.w))
	residuals, terms := s.residuals(p.v, func(int) bool { return true })
	p.misfit = dense.Norm(residuals) / max(dense.Norm(terms), dense.Norm(p.v[:s.rows])*dense.Eps)
	cancels := true
	for j := range residuals {
		r := dense.Abs(residuals[j])
		p.doubt += (r + dense.Eps*terms[j]) * dense.Abs(x[j])
		cancels = cancels && (r <= tolerance*terms[j] || p.regular && !s.pinned && s.reached(j))
	}
	if asGiven {
		p.doubt = 0
	}
	p.sound = cancels && p.doubt <= forward*p.value+s.floor && (p.misfit <= tolerance || p.regular && p.misfit <= absorbed)
	if !p.sound || p.regular || h*math.Abs(real(p.w)) < math.Log(lopsided) && cmplx.Abs(p.lambda()) < lopsided*s.rate {
		return
	}
	for delay := range s.h {
		residuals, terms = s.residuals(p.v, func(t int) bool { return t%len(s.h) == delay }) // λ goes with the undelayed term
		for j, r := range residuals {
			p.sound = p.sound && dense.Abs(r) <= backward*terms[j]
		}
	}
}

// residuals returns for each column vᴴM and the sum of the moduli of its terms, for the factors that are included.
func (s *sampler) residuals(v []complex128, included func(t int) bool) (residuals []complex128, terms []float64) {
	moduli := make([]float64, len(v))
	for i, entry := range v {
		moduli[i] = dense.Abs(entry)
	}
	residuals, terms = make([]complex128, len(s.scale)), make([]float64, len(s.scale))
	for j, r := range s.reference {
		var sum complex128
		for t, term := range s.terms {
			if included(t) && s.size(t, j) > 0 {
				sum += s.coefs[t*len(s.terms)+r] * dense.Dot(v, term.Col(j))
				terms[j] += s.frame.largest[t][r] * dense.Dot(moduli, s.moduli[t].Col(j))
			}
		}
		residuals[j], terms[j] = dense.Times(s.scale[j], sum), s.scale[j]*terms[j]
	}
	return residuals, terms
}

// reached reports whether a perturbation acts on a column.
func (f *form) reached(j int) bool {
	for _, norms := range f.eNorms {
		if norms[j] > 0 {
			return true
		}
	}
	return false
}
