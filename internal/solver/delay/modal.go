package delay

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof"
	"github.com/ctrlradius/ctrlradius/internal/proof/modal"
)

// A comparison bounds f by that of the plain system (Ā, B), for Ā = Σ Aᵢ, in O(n) a cell.
// With Aᵢ = cᵢ·Ā + Nᵢ for any numbers cᵢ, and κ = Σ cᵢ·μᵢ,
//
//	Σ μᵢ·Aᵢ − λ = κ·(Ā − λ/κ) + Σ μᵢ·Nᵢ.
//
// The modal bound of Ā takes the first term, and the second counts as a further perturbation.
type comparison struct {
	plain  [2]*dense.Complex // A₀ and Ā
	modes  *modal.Driven     // nil if Ā has no decomposition
	shares []complex128      // the cᵢ that make the Nᵢ least

	// These bound the norms of Aᵢ, of Nᵢ, and of D times the part of E that goes with Aᵢ.
	a, n, e []float64
	// A Δ of norm 1 changes yᴴAᵢ by eᵢ·zᵢᴴ and yᴴB by a multiple of zᴴ, where all the z together are at most so long.
	length float64
	// logSizes holds about the logarithm of the norm of each term, that of λ too.
	logSizes []float64
}

func newComparison(ctx context.Context, data scaled, distortion float64) comparison {
	const (
		weakest = 1e-3 // a fixed B counts as one that may change so little
		usual   = 0.1  // the size of Δ, beside the lesser of the matrices and the rate 1/h
	)
	n, d, terms := data.states, data.denseD().NormBound(), data.merged()[:len(data.h)]
	sum := dense.New[complex128](n, n)
	for _, term := range terms {
		sum.AddScaled(1, term.Slice(0, n, 0, n))
	}
	c := comparison{plain: [2]*dense.Complex{terms[0].Slice(0, n, 0, n), sum}, length: distortion}
	if !data.diagonal {
		c.length *= math.Sqrt(float64(len(terms) + 1))
	}
	for i := 0; i < len(terms) && ctx.Err() == nil; i++ {
		a := terms[i].Slice(0, n, 0, n).Clone()
		share := dense.Times(1/max(dense.Abs2(sum.Norm()), underflow), dense.Dot(sum.Data, a.Data))
		c.shares, c.a, c.e = append(c.shares, share), append(c.a, a.NormBound()), append(c.e, d*terms[i].Slice(n, terms[i].Rows, 0, n).NormBound())
		c.n = append(c.n, a.AddScaled(-share, sum).NormBound()+dense.Eps*dense.Abs(share)*sum.NormBound())
		c.logSizes = append(c.logSizes, math.Log(max(c.a[i], c.e[i]*usual/max(1, data.h[len(terms)-1]), 1/farthest)))
	}
	c.logSizes = append(c.logSizes, 0)
	inputs := terms[0].ColRange(n, terms[0].Cols)
	b := inputs.RowRange(0, n).Clone().Scale(1 / max(d*inputs.RowRange(n, inputs.Rows).NormBound(), weakest))
	if e, err := modal.Decompose(ctx, sum, dense.Identity[complex128](n).Scale(-1)); err == nil {
		c.modes, _ = e.Drive(ctx, 1, b, func(complex128) float64 { return max(dense.Norm(c.e), weakest) })
	}
	return c
}

// byNorms is the bound far from the origin and right of the chains. A lost mode is an eigenvalue, so
//
//	1 ≤ Σ |μᵢ/λ|·(‖Aᵢ‖ + ‖D‖·‖Δ‖·‖Eᵢ‖).
func (p *problem) byNorms(c cell) float64 {
	const margin = 1 + 1e-9 // for rounding
	var fixed, moved float64
	for i := range p.h {
		ratio := margin * math.Exp(min(-c[axisModulus(i)].lo, 700))
		fixed, moved = fixed+ratio*p.compared.a[i], moved+ratio*p.compared.e[i]
	}
	if !(fixed < 1) {
		return 0
	}
	return (1 - fixed) / moved / p.compared.length
}

// byModes reports whether the comparison proves the level on a cell.
//
// A witness within the level L has ‖[r/g, yᴴB]‖ ≤ L, for r = yᴴ(Σ μᵢ·Aᵢ − λ) and g² = Σ |μᵢ·eᵢ|². Let N bound Σ μᵢ·Nᵢ,
// and g′ = g + N/L. Without that term, ‖[r/g′, yᴴB]‖ is at most L·√(2 − g/g′).
func (p *problem) byModes(c cell, mirrored bool, level float64) bool {
	var (
		m     = &p.compared
		kappa proof.Ball
		g, n  float64
	)
	if m.modes == nil || !c.bounded() || math.IsInf(level, 1) {
		return false
	}
	for i, share := range m.shares {
		mu := p.ratio(c, i, 0)
		if mirrored {
			mu.Center = cmplx.Conj(mu.Center)
		}
		largest := math.Exp(interval{}.plus(-p.h[i], c[axisX]).hi) * (1 + slack)
		kappa, g, n = kappa.Plus(mu.Times(proof.Ball{Center: share})), math.Hypot(g, largest*m.e[i]), n+largest*m.n[i]
	}
	least := dense.Abs(kappa.Center) - kappa.Radius
	if !(least > kappa.Radius) {
		return false
	}
	// λ/κ is within margin of the cell divided by the centre of κ.
	x, y := c[axisX], c[axisY]
	if mirrored {
		y = interval{-y.hi, -y.lo}
	}
	inverse := 1 / kappa.Center
	margin := interval{}.plus(math.Hypot(x.largest(), y.largest())*(kappa.Radius/least+4*slack)*dense.Abs(inverse), interval{-1, 1})
	re, im := margin.plus(real(inverse), x).plus(-imag(inverse), y), margin.plus(imag(inverse), x).plus(real(inverse), y)
	level *= m.length
	wider := g + n/level
	level *= math.Sqrt(2 - g/wider)
	return m.modes.Bound(complex(re.lo, im.lo), complex(re.hi, im.hi), wider/least, level) >= level
}
