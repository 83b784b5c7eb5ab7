package prover

import (
	"errors"
	"fmt"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof/verify"
)

// A series holds the norms of the terms Mₖ of [verify.Series] for the radius 1. Those for a radius r are rᵏ times as large.
type series struct {
	level    float64
	rounding float64   // overestimates the residual that the checker will find for a term of norm 1
	norms    []float64 // ‖Mₖ‖, in the Frobenius norm
	last     float64   // ‖[I 0]·M_K‖
}

// limit returns what the checker will allow ‖M₀ + z·r·M₁‖ to be, less a little for the rounding of another machine.
func (s series) limit(r float64) float64 {
	var higher, all float64
	power := 1.0
	for k, norm := range s.norms {
		if all += power * norm; k > 1 {
			higher += power * norm
		}
		power *= r
	}
	return (1-1e-7-1.1*(s.rounding*all+power*s.last))/s.level - higher
}

// reach returns about the largest radius whose limit is above norm, between 2⁻⁶⁰ and 4.
func (s series) reach(norm float64) float64 {
	r := 0x1p-60
	for factor := 0x1p31; factor > 1.01; factor = math.Sqrt(factor) {
		if s.limit(r*factor) > norm {
			r *= factor
		}
	}
	return r
}

// addDisc adds a disc about a point of the region, nearly as large as the checker will accept.
func (p *prover) addDisc(center complex128) error {
	if !p.Continue() || p.work > verify.MaxWork {
		return errors.Join(fmt.Errorf("%d discs are not enough: claim less, or raise MaxEvaluations if it is set", len(p.Discs)), p.Err())
	}
	p.Spend(1)
	ctx, w := p.Context(), p.w.Clone()
	w.ColRange(0, w.Rows).AddDiagonal(-center)
	s := series{level: max(p.level, dense.Eps*dense.Eps), rounding: float64(w.Cols+16) * dense.Eps * (w.Norm() + p.w.Norm())}
	values, err := dense.SingularValues(ctx, w)
	if err != nil {
		return err
	}
	least := values[w.Rows-1]
	if least+s.rounding < p.level {
		return fmt.Errorf("%w: a change of %.7g loses the mode %.6g", ErrRefuted, math.Ldexp(least, p.Exponent), p.mode(center))
	}

	// Raise the order while the area that it could prove, were the linear term free, grows faster than its cost.
	var (
		linear []*dense.Complex
		r      float64
	)
	for next, k := verify.Series(ctx, w, 1), 0; k <= verify.MaxOrder; k++ {
		term, longer := next(), s
		longer.norms, longer.last = append(s.norms, term.Norm()), term.RowRange(0, w.Rows).Norm()
		if k < 2 {
			linear = append(linear, term)
		}
		// Only even orders are compared: where σmin is least, the odd terms are often no smaller than those before.
		if k%2 == 0 && k > 0 {
			reach := longer.reach(1 / least)
			if reach < r*(1+1/float64(k+4)) {
				s.norms = s.norms[:k-1]
				break
			}
			r, s.last = reach, longer.last
		}
		s.norms = longer.norms
	}
	for ; r > 0x1p-50; r *= 0.8 {
		if p.linearBelow(linear[0], linear[1].Clone().Scale(r), s.limit(r)) {
			d := verify.Disc{Re: real(center), Im: imag(center), Radius: r, Order: len(s.norms) - 1}
			p.Discs, p.work = append(p.Discs, d), p.work+p.plant.Work(d)
			return nil
		}
	}
	return fmt.Errorf("at the mode %.6g the distance %.7g is within rounding of the claim", p.mode(center), math.Ldexp(least, p.Exponent))
}

// linearBelow is the checker's test of ‖M₀ + z·M₁‖ < limit, by the library's faster products.
func (p *prover) linearBelow(m0, m1 *dense.Complex, limit float64) bool {
	if m0.Norm()+m1.Norm() < limit {
		return true
	}
	for _, z := range verify.Corners {
		m := m0.Clone().AddScaled(z, m1)
		if dense.Cholesky(p.Context(), dense.MulH(m, m).Scale(-1/limit/limit).AddDiagonal(1)) != nil {
			return false
		}
	}
	return limit > 0
}
