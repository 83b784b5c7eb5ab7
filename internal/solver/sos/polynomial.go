package sos

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// underflow is far above any error that underflow causes in one operation, even
// after it is multiplied by the rounding unit.
const underflow = 0x1p-1000

// polynomial is R(λ) in given units, as a function of the bound ρ.
type polynomial struct {
	n, k  int
	units units
	alpha []float64
	basis []Monomial
	terms []term

	// Block (i, j) of atZero is the coefficient of λⁱλ̄ʲ for ρ = 0. Each element
	// is a sum of at most products products, whose magnitudes sum to magnitude.
	atZero    *dense.Complex
	magnitude *dense.Real
	products  int
}

func newPolynomial(sys System, u units) *polynomial {
	n, k := sys.states(), sys.order()
	p := &polynomial{
		n: n, k: k, units: u, alpha: sys.Alpha, basis: monomials(k, u),
		atZero:    dense.New[complex128]((k+1)*n, (k+1)*n),
		magnitude: dense.New[float64]((k+1)*n, (k+1)*n),
		products:  n + sys.B.Cols,
	}
	p.terms = terms(p.basis)
	var stacked [][]complex128
	for i, ki := range sys.K {
		stacked = append(stacked, scaledRows(1, ki, -u.exp(i))...)
		p.addOuterProduct(i*n, scaledRows(sys.Alpha[i], sys.B, -u.exp(i)))
	}
	p.addOuterProduct(0, stacked)
	return p
}

// addOuterProduct adds F·Fᴴ to the diagonal block that starts at offset, and
// keeps atZero exactly Hermitian.
func (p *polynomial) addOuterProduct(offset int, f [][]complex128) {
	for r := range f {
		for c := range r + 1 {
			i, j := offset+r, offset+c
			sum, magnitude := p.atZero.At(i, j), p.magnitude.At(i, j)
			for l, a := range f[r] {
				b := f[c][l]
				sum += a * cmplx.Conj(b)
				magnitude += (dense.Abs1(a) + underflow) * (dense.Abs1(b) + underflow)
			}
			if i == j {
				sum = complex(real(sum), 0)
			}
			p.atZero.Set(j, i, cmplx.Conj(sum))
			p.atZero.Set(i, j, sum)
			p.magnitude.Set(j, i, magnitude)
			p.magnitude.Set(i, j, magnitude)
		}
	}
}

// coefficient returns element (r, c) of the coefficient of t, and the summed
// magnitudes of its parts. A negative bound stands for ρ² = −bound².
func (p *polynomial) coefficient(t term, r, c int, bound float64) (value complex128, magnitude float64) {
	if t.power > p.k || t.conjPower > p.k {
		return 0, 0
	}
	i, j := t.power*p.n+r, t.conjPower*p.n+c
	value, magnitude = p.atZero.At(i, j), p.magnitude.At(i, j)
	if i == j {
		root := scaledProduct(p.alpha[t.power], bound, -p.units.exp(t.power))
		value -= complex(root*math.Abs(root), 0)
		magnitude += root * root
	}
	return value, magnitude
}

// scaledRows returns the rows of weight·a·2^exp.
func scaledRows(weight float64, a *dense.Complex, exp int) [][]complex128 {
	n, m := a.Rows, a.Cols
	rows := make([][]complex128, n)
	for i := range rows {
		rows[i] = make([]complex128, m)
		for j := range m {
			v := a.At(i, j)
			rows[i][j] = complex(scaledProduct(weight, real(v), exp), scaledProduct(weight, imag(v), exp))
		}
	}
	return rows
}

// scaledProduct returns a·b·2^exp, even where a·b is out of range.
func scaledProduct(a, b float64, exp int) float64 {
	fa, ea := math.Frexp(a)
	fb, eb := math.Frexp(b)
	return math.Ldexp(fa*fb, ea+eb+exp)
}
