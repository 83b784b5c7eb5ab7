package delay

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/solver/structured"
)

// A System has any number of delays, none included, and is perturbed by D·Δ·E.
type System struct {
	A []*dense.Complex
	H []float64 // a delay for each of A but the first, positive and not decreasing
	B *dense.Complex

	D     *dense.Complex // nil for the identity
	E     *dense.Complex // nil for diag(Alpha[0]·I, …, I)
	Alpha []float64
}

// shape returns that of Δ.
func (sys System) shape() (rows, cols int) {
	rows, cols = sys.B.Rows, len(sys.A)*sys.B.Rows+sys.B.Cols
	if sys.D != nil {
		rows = sys.D.Cols
	}
	if sys.E != nil {
		cols = sys.E.Rows
	}
	return rows, cols
}

// acts reports whether A[i] is not zero, or may change.
func (sys System) acts(i int) bool {
	if n := sys.B.Rows; sys.E != nil && sys.E.ColRange(i*n, i*n+n).Norm() > 0 {
		return true
	}
	return sys.E == nil && sys.Alpha[i] > 0 || sys.A[i].Norm() > 0
}

// addE adds to dst scale times the columns of E that belong to A[i], or to B for i = len(A).
func (sys System) addE(dst *dense.Complex, i int, scale float64) {
	first := i * sys.B.Rows
	if sys.E != nil {
		dst.AddScaled(complex(scale, 0), sys.E.ColRange(first, first+dst.Cols))
		return
	}
	if i < len(sys.A) {
		scale *= sys.Alpha[i]
	}
	dst.RowRange(first, first+dst.Cols).AddDiagonal(complex(scale, 0))
}

// undelayed returns the system without its delayed terms, and whether that is all of it.
func (sys System) undelayed() (structured.System, bool) {
	plain := structured.System{A: sys.A[0], B: sys.B, D: sys.D, E: sys.E}
	for i := 1; i < len(sys.A); i++ {
		if sys.acts(i) {
			return plain, false
		}
	}
	if n, m := sys.B.Rows, sys.B.Cols; len(sys.A) > 1 || sys.E == nil && sys.Alpha[0] != 1 {
		_, outputs := sys.shape()
		plain.E = dense.New[complex128](outputs, n+m)
		sys.addE(plain.E.ColRange(0, n), 0, 1)
		sys.addE(plain.E.ColRange(n, n+m), len(sys.A), 1)
	}
	return plain, true
}

// A scaled is a system in units in which its matrices have a norm of about 1, with the weights of the norm in D and E.
type scaled struct {
	terms   []*dense.Complex // of [W; E], for each A and for λ
	factors []int            // the factor of each: terms with equal delays share one
	h       []float64        // the distinct delays, from 0 on
	d       *dense.Complex

	gain, unit float64 // the λ and the ‖Δ‖ that 1 stands for
	size       float64 // of A and B
}

// scale works in powers of two, which change no digit.
func (sys System) scale(ctx context.Context, in induced.Norm) (scaled, error) {
	n, m := sys.B.Rows, sys.B.Cols
	out := scaled{d: dense.Identity[complex128](n)}
	if sys.D != nil {
		out.d = sys.D.Clone()
	}
	for j, w := range in.ToWeights {
		dense.Scale(out.d.Col(j), 1/w)
	}
	size := math.Hypot(dense.JointNorm(sys.A...), sys.B.Norm())
	wScale, dScale := dense.UnitScale(size), 1.0
	if sys.D != nil || in.ToWeights != nil {
		dScale = dense.UnitScale(out.d.Norm())
	}
	for i, h := range slices.Concat([]float64{0}, sys.H) {
		if err := ctx.Err(); err != nil {
			return out, err
		}
		if i > 0 && !sys.acts(i) {
			continue
		}
		const shortest, longest = 1e-300, 1e300 // so that a delay stays a positive number: see provable
		if i > 0 {
			h = min(max(h/wScale, shortest), longest)
		}
		if !slices.Contains(out.h, h) {
			out.h = append(out.h, h)
		}
		term := dense.New[complex128](n+in.Cols, n+m)
		out.terms, out.factors = append(out.terms, term), append(out.factors, len(out.h)-1)
		term.Slice(0, n, 0, n).AddScaled(complex(wScale, 0), sys.A[i])
		sys.addE(term.Slice(n, term.Rows, 0, n), i, 1)
	}
	out.terms[0].Slice(0, n, n, n+m).AddScaled(complex(wScale, 0), sys.B)
	sys.addE(out.terms[0].Slice(n, n+in.Cols, n, n+m), len(sys.A), 1)
	eScale := sys.scaleE(out.terms, in.FromWeights)
	if err := ctx.Err(); err != nil {
		return out, err
	}
	shift := dense.New[complex128](n+in.Cols, n+m)
	shift.Slice(0, n, 0, n).AddDiagonal(-1)
	out.terms, out.factors = append(out.terms, shift), append(out.factors, len(out.h))
	out.d.Scale(dScale)
	out.gain, out.unit, out.size = 1/wScale, dScale*eScale/wScale, size*wScale
	return out, ctx.Err()
}

// scaleE multiplies the rows of E in the terms by the weights, and all by a power of two, which it returns.
// The size of a diagonal E is its largest entry, so that the identity stays as it is.
func (sys System) scaleE(terms []*dense.Complex, weights []float64) float64 {
	var blocks []*dense.Complex
	for _, term := range terms {
		e := term.RowRange(sys.B.Rows, term.Rows)
		for i, w := range weights {
			e.RowRange(i, i+1).Scale(w)
		}
		blocks = append(blocks, e)
	}
	var scale float64
	if sys.E == nil && weights == nil {
		scale = 2 * dense.UnitScale(max(slices.Max(sys.Alpha), 1))
	} else {
		scale = dense.UnitScale(dense.JointNorm(blocks...))
	}
	for k := 0; k < len(blocks) && scale != 1; k++ {
		blocks[k].Scale(scale)
	}
	return scale
}

// unperturbed sets E to zero.
func (s *scaled) unperturbed() {
	for _, term := range s.terms {
		term.RowRange(s.d.Rows, term.Rows).Scale(0)
	}
}

// merged returns one term for each factor.
func (s *scaled) merged() (terms []*dense.Complex) {
	for k, term := range s.terms {
		if t := s.factors[k]; t < len(terms) {
			terms[t] = terms[t].Clone().AddScaled(1, term)
		} else {
			terms = append(terms, term)
		}
	}
	return terms
}
