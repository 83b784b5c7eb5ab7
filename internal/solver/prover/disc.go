package prover

import (
	"errors"
	"fmt"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof/verify"
)

// A term holds the Frobenius norms that belong to one Mₖ of [verify.Series] for the radius 1.
// For a radius r they are rᵏ times as large.
type term struct {
	norm, top float64 // of Mₖ and of [I 0]·Mₖ
	residual  float64 // overestimates what a checker on any machine will find for W·Mₖ − [I 0]·Mₖ₋₁
}

// limit returns a little less than the checker will allow ‖M₀ + z·r·M₁‖ to be.
func (p *prover) limit(series []term, r float64) float64 {
	var higher, residual float64
	power := 1.0
	for k, t := range series {
		if residual += power * t.residual; k > 1 {
			higher += power * t.norm
		}
		power *= r
	}
	return (1-1e-7-residual-1.1*power*series[len(series)-1].top)/max(p.level, 1e-30) - higher
}

// reach returns about the largest radius whose limit is above norm, between 2⁻⁶⁰ and 4.
func (p *prover) reach(series []term, norm float64) float64 {
	r := 0x1p-60
	for factor := 0x1p31; factor > 1.01; factor = math.Sqrt(factor) {
		if p.limit(series, r*factor) > norm {
			r *= factor
		}
	}
	return r
}

// addDisc adds a disc about a point of the region, nearly as large as the checker will accept.
func (p *prover) addDisc(center complex128) error {
	if !p.Continue() || p.work > verify.MaxWork {
		return fmt.Errorf("%d discs are not enough: claim less, or raise MaxEvaluations if it is set", len(p.Discs))
	}
	p.Spend(1)
	w := p.w.Clone()
	w.ColRange(0, w.Rows).AddDiagonal(-center)
	values, err := dense.SingularValues(p.Context(), w)
	if err != nil {
		return err
	}
	least := values[w.Rows-1]
	found := fmt.Sprintf("a change of %.7g loses the mode %.6g", math.Ldexp(least, p.Exponent), p.mode(center))
	if floor := float64(w.Cols+16) * dense.Eps * (values[0] + dense.Abs(center)); least+floor < p.level {
		return fmt.Errorf("%w: %s", ErrRefuted, found)
	}
	series, linear, r := p.expand(w, center, least)
	for ; r > 0x1p-50; r *= 0.8 {
		if p.linearBelow(linear[0], linear[1].Clone().Scale(r), p.limit(series, r)) {
			d := verify.Disc{Re: real(center), Im: imag(center), Radius: r, Order: len(series) - 1}
			p.Discs, p.work = append(p.Discs, d), p.work+p.plant.Work(d)
			return nil
		}
	}
	return errors.New(found + ", which is within rounding of the margin")
}

// expand raises the order of the series of w = W(center) while the area that it could prove grows faster than its cost.
// It returns the series, its first two matrices, and the radius that it would prove if M₁ cost nothing.
func (p *prover) expand(w *dense.Complex, center complex128, least float64) (series []term, linear []*dense.Complex, r float64) {
	n, next := w.Rows, verify.Series(p.Context(), w, 1)
	top := dense.Identity[complex128](n)
	for k := range verify.MaxOrder + 1 {
		m := next()
		// The residual is noise, and another machine's may be larger. To that comes the checker's bound on its own rounding.
		noise, lengths := top.Clone().Scale(-1).AddMul(w, m).Norm(), make([]float64, m.Rows)
		for i, rows := 0, m.H(); i < m.Rows; i++ {
			lengths[i] = dense.Norm(rows.Col(i))
		}
		top = m.RowRange(0, n)
		rounding := float64(w.Cols+16) * dense.Eps * (dense.Norm(p.moduli.MulVec(lengths)) + dense.Abs(center)*top.Norm())
		if series = append(series, term{m.Norm(), top.Norm(), 2*noise + rounding}); k < 2 {
			linear = append(linear, m)
		} else if k%2 == 0 { // where σmin is least, an odd term is often no smaller than the one before
			reach := p.reach(series, 1/least)
			if !(reach >= r*(1+1/float64(k+4))) {
				return series[:k-1], linear, r
			}
			r = reach
		}
	}
	return series, linear, r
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
