package sos

// Monomial is 2^Exp · λ^Power · conj(λ)^ConjPower.
//
// Monomials in λ and its conjugate span the same polynomials as those in Re λ
// and Im λ, but give real data a real Gram matrix.
type Monomial struct{ Power, ConjPower, Exp int }

func (m Monomial) degree() int { return m.Power + m.ConjPower }

// units scales the data and λ by powers of two, so that squares of the data
// neither overflow nor underflow: whatever goes with degree d is measured in
// units of 2^(base + d·step).
type units struct{ base, step int }

func (u units) exp(degree int) int { return u.base + degree*u.step }

// monomials lists those of degree at most k: 1, λ, λ̄, λ², λλ̄, λ̄², ….
func monomials(k int, u units) []Monomial {
	var list []Monomial
	for d := range k + 1 {
		for c := range d + 1 {
			list = append(list, Monomial{Power: d - c, ConjPower: c, Exp: u.exp(d)})
		}
	}
	return list
}

// powerIndex returns the place of λᵈ among the monomials.
func powerIndex(d int) int { return d * (d + 1) / 2 }

// block names the n×n block of the Gram matrix for a pair of monomials.
type block struct{ row, col int }

// term is λ^power·λ̄^conjPower, with the blocks that sum to its coefficient.
type term struct {
	power, conjPower int
	blocks           []block
}

// terms sorts every block of the Gram matrix into its term.
func terms(basis []Monomial) []term {
	var list []term
	place := make(map[[2]int]int)
	for p, left := range basis {
		for q, right := range basis {
			key := [2]int{left.Power + right.ConjPower, left.ConjPower + right.Power}
			if _, ok := place[key]; !ok {
				place[key] = len(list)
				list = append(list, term{power: key[0], conjPower: key[1]})
			}
			t := &list[place[key]]
			t.blocks = append(t.blocks, block{p, q})
		}
	}
	return list
}
