package delay

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
	"github.com/ctrlradius/ctrlradius/internal/solver/structured"
	"github.com/ctrlradius/ctrlradius/norm"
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

// split takes apart a norm of Δ.
func (sys System) split(o norm.Operator) induced.Norm {
	rows, cols := sys.B.Rows, len(sys.A)*sys.B.Rows+sys.B.Cols
	if sys.D != nil {
		rows = sys.D.Cols
	}
	if sys.E != nil {
		cols = sys.E.Rows
	}
	return induced.Split(o, rows, cols)
}

// acts reports whether A[i] is not zero, or may change.
func (sys System) acts(i int) bool {
	if n := sys.B.Rows; sys.E != nil && sys.E.ColRange(i*n, i*n+n).Norm() > 0 {
		return true
	}
	return sys.E == nil && sys.Alpha[i] > 0 || sys.A[i].Norm() > 0
}

// setE stores in e the part of E(λ) that goes with A[i]. That of A[0] has the columns of B too.
func (sys System) setE(e *dense.Complex, i int) *dense.Complex {
	set := func(dst *dense.Complex, first int, weight float64) {
		if sys.E != nil {
			dst.Copy(sys.E.ColRange(first, first+dst.Cols))
		} else {
			dst.RowRange(first, first+dst.Cols).AddDiagonal(complex(weight, 0))
		}
	}
	n := sys.B.Rows
	if set(e.ColRange(0, n), i*n, sys.Alpha[i]); i == 0 {
		set(e.ColRange(n, e.Cols), len(sys.A)*n, 1)
	}
	return e
}

// undelayed returns the system without its delayed terms, and whether that is all of it.
func (sys System) undelayed(outputs int) (structured.System, bool) {
	plain := structured.System{A: sys.A[0], B: sys.B, D: sys.D, E: sys.E}
	if slices.ContainsFunc(dense.Indices(len(sys.A))[1:], sys.acts) {
		return plain, false
	}
	if len(sys.A) > 1 || sys.E == nil && sys.Alpha[0] != 1 {
		plain.E = sys.setE(dense.New[complex128](outputs, sys.B.Rows+sys.B.Cols), 0)
	}
	return plain, true
}

// withFewInputs returns a system with the same radius whose inputs are not many more than its states and outputs,
// where the norm allows that. If basis is not nil, the new inputs are its columns.
func (sys System) withFewInputs(ctx context.Context, in induced.Norm) (_ System, basis *dense.Complex, err error) {
	const few = 32 // so many more are cheap, and keep their exact zeros
	switch n, m := sys.B.Rows, sys.B.Cols; {
	case sys.E != nil && m > n+sys.E.Rows: // a column of [B; E] that depends on the others adds no condition
		inputs := sys.E.ColRange(sys.E.Cols-m, sys.E.Cols)
		minor, err := exact.Pivots(ctx, dense.Beside(sys.B.H(), inputs.H()))
		kept := slices.Compact(append([]int{0}, minor.Rows...))
		sys.B, sys.E = sys.B.PickCols(kept), dense.Beside(sys.E.ColRange(0, sys.E.Cols-m), inputs.PickCols(kept))
		return sys, nil, err
	case sys.E == nil && m > n+few && in.Spectral() && in.FromWeights == nil:
		sys.B, basis, err = dense.RowSpace(ctx, sys.B)
	}
	return sys, basis, err
}

// A scaled is a system in units in which its matrices have a norm of about 1, with the weights of the norm in D and E.
type scaled struct {
	terms   []*dense.Complex // of [W; E]: one for each A that acts, and one for λ
	factors []int            // the factor of each: terms with equal delays share one
	h       []float64        // the distinct delays, from 0 on
	d       *dense.Complex   // nil for the identity

	states   int
	diagonal bool // E weighs each column of [A₀ … Aₖ B] by itself

	gain, unit float64 // the λ and the ‖Δ‖ that 1 stands for
	size       float64 // of A and B
}

// scale works in powers of two, which change no digit.
func (sys System) scale(ctx context.Context, in induced.Norm) (scaled, error) {
	const shortest, longest = 1e-300, 1e300 // so that a delay stays a positive number
	n, cols, size := sys.B.Rows, sys.B.Rows+sys.B.Cols, math.Hypot(dense.JointNorm(sys.A...), sys.B.Norm())
	out, wScale, dScale, eSize := scaled{d: sys.D, states: n, diagonal: sys.E == nil}, dense.UnitScale(size), 1.0, 0.0
	if sys.D != nil || in.ToWeights != nil {
		out.d = out.denseD().Clone()
		for j, w := range in.ToWeights {
			dense.Scale(out.d.Col(j), 1/w)
		}
		dScale = dense.UnitScale(out.d.Norm())
		out.d.Scale(dScale)
	}
	for i := 0; i < len(sys.A) && ctx.Err() == nil; i++ {
		term := dense.New[complex128](n+in.Cols, cols)
		if i == 0 {
			out.h = []float64{0}
			term.Slice(0, n, n, cols).Copy(sys.B).Scale(wScale)
		} else if sys.acts(i) {
			out.h = slices.Compact(append(out.h, min(max(sys.H[i-1]/wScale, shortest), longest)))
		} else {
			continue
		}
		term.Slice(0, n, 0, n).Copy(sys.A[i]).Scale(wScale)
		e := sys.setE(term.RowRange(n, term.Rows), i)
		for i, w := range in.FromWeights {
			e.RowRange(i, i+1).Scale(w)
		}
		out.terms, out.factors, eSize = append(out.terms, term), append(out.factors, len(out.h)-1), max(eSize, e.NormBound())
	}
	eScale := 2 * dense.UnitScale(eSize) // the identity stays as it is
	for k := 0; k < len(out.terms) && eScale != 1 && ctx.Err() == nil; k++ {
		out.terms[k].RowRange(n, n+in.Cols).Scale(eScale)
	}
	shift := dense.New[complex128](n+in.Cols, cols)
	shift.Slice(0, n, 0, n).AddDiagonal(-1)
	out.terms, out.factors = append(out.terms, shift), append(out.factors, len(out.h))
	out.gain, out.unit, out.size = 1/wScale, dScale*eScale/wScale, size*wScale
	return out, ctx.Err()
}

// unperturbed returns the system without E and D.
func (s scaled) unperturbed() scaled {
	s.terms, s.d, s.diagonal = slices.Clone(s.terms), nil, false
	for k, term := range s.terms {
		s.terms[k] = term.RowRange(0, s.states)
	}
	return s
}

func (s scaled) denseD() *dense.Complex {
	if s.d == nil {
		return dense.Identity[complex128](s.states)
	}
	return s.d
}

// merged returns one term for each factor.
func (s scaled) merged() (terms []*dense.Complex) {
	for k, term := range s.terms {
		if t := s.factors[k]; t < len(terms) {
			terms[t] = terms[t].Clone().AddScaled(1, term)
		} else {
			terms = append(terms, term)
		}
	}
	return terms
}
