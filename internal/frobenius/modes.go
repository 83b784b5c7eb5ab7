package frobenius

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/cmat"
)

// polynomialAt returns [Σ w[i]·K[i], w[k+1]·B]ᵀ, with the blocks of data.
func (p *Problem) polynomialAt(data *mat.Dense, w []complex128) *cmat.Dense {
	transposed := cmat.New(p.constraints(), p.States)
	for r := range p.States {
		p.addRow(transposed.Col(r), 1, data.RawRowView(r), w)
	}
	return transposed
}

// modes returns the finite eigenvalues of Σ λⁱKᵢ in the closed upper half
// plane, with the blocks of data. They serve as starts, so on failure there
// are merely none.
//
// With λ = Frequency·(shift + 1/t) the polynomial in t has an invertible
// leading coefficient even if Kₖ is singular, and so a companion matrix.
func (p *Problem) modes(data *mat.Dense) []complex128 {
	n, k := p.States, p.Order
	shift, leading := p.regularShift(data)
	companion := cmat.New(n*k, n*k)
	for i := range n * (k - 1) {
		companion.Set(i+n, i, 1)
	}
	inverseQ := leading.Q(&cmat.Dense{}, n).H()
	for degree := 1; degree <= k; degree++ {
		block := cmat.Mul(inverseQ, p.taylorCoefficient(data, shift, degree))
		for j := range n {
			leading.R.Solve(block.Col(j))
		}
		companion.Slice(0, n, (degree-1)*n, degree*n).AddScaled(-1, block)
	}
	if !(companion.Norm() < math.MaxFloat64) {
		return nil
	}
	roots, err := cmat.Eigenvalues(companion)
	if err != nil {
		return nil
	}
	var modes []complex128
	for _, t := range roots {
		if imag(t) <= 0 && cmat.Abs2(t) > epsilon*epsilon {
			modes = append(modes, cmat.Times(p.Frequency, complex(shift, 0)+1/t))
		}
	}
	return modes
}

// taylorCoefficient returns the transposed coefficient of δ^degree in Σ λⁱKᵢ,
// where λ = Frequency·(shift + δ).
func (p *Problem) taylorCoefficient(data *mat.Dense, shift float64, degree int) *cmat.Dense {
	w := make([]complex128, p.Order+1)
	factor := math.Pow(p.Frequency, float64(degree))
	for i := degree; i <= p.Order; i++ {
		w[i] = complex(factor, 0)
		factor *= p.Frequency * shift * float64(i+1) / float64(i+1-degree)
	}
	return p.polynomialAt(data, w).RowRange(0, p.States)
}

// regularShift returns, of a few arbitrary shifts, the one where the polynomial
// is farthest from singular, with its factorisation there. If it is singular
// everywhere, the floor on R perturbs it to a regular one.
func (p *Problem) regularShift(data *mat.Dense) (shift float64, factors *cmat.QR) {
	least := math.Inf(1)
	for _, s := range []float64{0.6180339887, -0.8660254038, 0.2360679775} {
		var qr cmat.QR
		value := p.taylorCoefficient(data, s, 0).Clone()
		qr.Factor(value, max(epsilon*value.Norm(), negligible))
		if inverse := slices.Max(qr.R.InvDiag); factors == nil || inverse < least {
			shift, factors, least = s, &qr, inverse
		}
	}
	return shift, factors
}
