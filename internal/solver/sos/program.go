package sos

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex/sdp"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Unknowns returns the size of the semidefinite program for n states and order
// k: the dimension of the Gram matrices, less that of the polynomials, plus one
// for the bound. It is a float64 so that it cannot overflow.
func Unknowns(n, k int, realData bool) float64 {
	fn, fk := float64(n), float64(k)
	order := fn * (fk + 1) * (fk + 2) / 2
	if realData {
		return order*(order+1)/2 - (fk+1)*(fn*(fn+1)/2+fk*fn*fn) + 1
	}
	return order*order - (fk+1)*(2*fk+1)*fn*fn + 1
}

// program is the semidefinite program whose slack matrices are the Gram
// matrices of R. Unknown 0 is the squared bound. Every other unknown moves an
// amount between two blocks of one term, so each iterate represents R whether
// or not the solver has converged. Complex matrices are embedded in real ones.
type program struct {
	sdp.Problem
	poly     *polynomial
	order    int // of the Gram matrix
	doubled  bool
	boundExp int // the bound is 2^boundExp·√y[0]
}

func newProgram(poly *polynomial, realData bool) *program {
	p := &program{poly: poly, order: len(poly.basis) * poly.n, doubled: !realData}
	p.addBoundUnknown()
	constant := dense.New[complex128](p.order, p.order)
	for _, t := range poly.terms {
		if t.power < t.conjPower {
			continue // the conjugate transpose of another term
		}
		home := p.homeBlock(t)
		p.placeCoefficient(constant, t, home)
		for _, b := range t.blocks {
			if b != home {
				p.addMoves(b, home, t.power == t.conjPower)
			}
		}
	}
	p.C = embed(constant, p.doubled)
	p.B = make([]float64, len(p.A))
	p.B[0] = 1
	return p
}

// addBoundUnknown adds the Gram matrix of −s·I.
func (p *program) addBoundUnknown() {
	p.boundExp = -largestWeightExp(p.poly.alpha, p.poly.units)
	var entries []sdp.Entry
	for d, alpha := range p.poly.alpha {
		weight := math.Ldexp(alpha, p.boundExp-p.poly.units.exp(d))
		for r := range p.poly.n {
			i := powerIndex(d)*p.poly.n + r
			entries = append(entries, p.realPart(i, i, -weight*weight/2)...)
		}
	}
	p.A = append(p.A, entries)
}

// homeBlock picks the block that takes up what the others leave of a term. The
// one whose monomials are closest in degree is the largest, so it suffers least
// from rounding; with any other, badly scaled data get the bound 0.
// For |λ|²ᵈ it is the diagonal block of λᵈ.
func (p *program) homeBlock(t term) block {
	imbalance := func(b block) int {
		d := p.poly.basis[b.row].degree() - p.poly.basis[b.col].degree()
		return max(d, -d)
	}
	return slices.MinFunc(t.blocks, func(a, b block) int { return imbalance(a) - imbalance(b) })
}

// placeCoefficient puts the coefficient of t for the bound 0 into one block of
// gram, and its conjugate transpose into the opposite block.
func (p *program) placeCoefficient(gram *dense.Complex, t term, b block) {
	n := p.poly.n
	for r := range n {
		for c := range n {
			v, _ := p.poly.coefficient(t, r, c, 0)
			gram.Set(b.col*n+c, b.row*n+r, cmplx.Conj(v))
			gram.Set(b.row*n+r, b.col*n+c, v)
		}
	}
}

// addMoves adds the unknowns that move an element from home to b. A term that
// is its own conjugate holds both of two opposite elements: one unknown serves.
func (p *program) addMoves(b, home block, selfConjugate bool) {
	n := p.poly.n
	for r := range n {
		for c := range n {
			i, j := b.row*n+r, b.col*n+c
			if selfConjugate && i > j {
				continue
			}
			hi, hj := home.row*n+r, home.col*n+c
			p.A = append(p.A, append(p.realPart(i, j, 1), p.realPart(hi, hj, -1)...))
			if p.doubled && i != j {
				p.A = append(p.A, append(p.imagPart(i, j, 1), p.imagPart(hi, hj, -1)...))
			}
		}
	}
}

// realPart adds v to elements (i, j) and (j, i) of the Gram matrix.
func (p *program) realPart(i, j int, v float64) []sdp.Entry {
	entries := []sdp.Entry{{Row: i, Col: j, Value: v}}
	if p.doubled {
		entries = append(entries, sdp.Entry{Row: p.order + i, Col: p.order + j, Value: v})
	}
	return entries
}

// imagPart adds v·√−1 to element (i, j), and its conjugate to (j, i).
func (p *program) imagPart(i, j int, v float64) []sdp.Entry {
	if i == j {
		return nil
	}
	return []sdp.Entry{{Row: p.order + i, Col: j, Value: v}, {Row: p.order + j, Col: i, Value: -v}}
}

// bound returns the bound that y stands for, with the sign of y[0].
func (p *program) bound(y []float64) float64 {
	return math.Copysign(math.Ldexp(math.Sqrt(math.Abs(y[0])), p.boundExp), y[0])
}

// gram returns the Gram matrix that y stands for.
func (p *program) gram(y []float64) *dense.Complex {
	slack := p.Slack(y)
	gram := dense.New[complex128](p.order, p.order)
	for i := range p.order {
		for j := range p.order {
			var im float64
			if p.doubled {
				im = slack.At(p.order+i, j)
			}
			gram.Set(i, j, complex(slack.At(i, j), im))
		}
	}
	return gram
}

// proves reports whether the Gram matrix of y passes the check.
func (p *program) proves(y []float64) bool {
	return p.poly.prove(p.gram(y), p.bound(y)) == nil
}
