package structured

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
)

// A System is the pair (A, B) under the perturbation D·Δ·E. A nil D or E is the identity.
type System struct{ A, B, D, E *dense.Complex }

// shape returns that of Δ.
func (sys System) shape() (rows, cols int) {
	rows, cols = sys.A.Rows, sys.A.Cols+sys.B.Cols
	if sys.D != nil {
		rows = sys.D.Cols
	}
	if sys.E != nil {
		cols = sys.E.Rows
	}
	return rows, cols
}

func (sys System) isReal() bool { return dense.AllReal(sys.A, sys.B, sys.D, sys.E) }

func (sys System) denseD() *dense.Complex {
	if sys.D == nil {
		return dense.Identity[complex128](sys.A.Rows)
	}
	return sys.D
}

// size returns the norm of the data in the units of Δ.
func (sys System) size() float64 {
	size := dense.JointNorm(sys.A, sys.B)
	for _, m := range []*dense.Complex{sys.D, sys.E} {
		if m != nil && m.Norm() > 0 {
			size /= m.Norm()
		}
	}
	return size
}

// unevenness returns the ratio of the largest row of D to the smallest, times the same for the columns of E. Zeros do not count.
func (sys System) unevenness() float64 {
	spread := func(m *dense.Complex) float64 {
		least, most := math.Inf(1), 0.0
		for j := range m.Cols {
			if size := dense.Norm(m.Col(j)); size > 0 {
				least, most = min(least, size), max(most, size)
			}
		}
		return max(most/least, 1)
	}
	return spread(sys.denseD().H()) * spread(sys.E)
}

// gain returns the λ that z = 1 stands for.
func (sys System) gain() float64 {
	size := sys.A.Norm()
	if size == 0 {
		size = sys.B.Norm()
	}
	return 1 / dense.UnitScale(size)
}

// weighted moves the weights of a norm into D, and into E unless that is nil.
func (sys System) weighted(in induced.Norm) System {
	if in.ToWeights != nil {
		sys.D = sys.denseD().Clone()
		for j, w := range in.ToWeights {
			dense.Scale(sys.D.Col(j), 1/w)
		}
	}
	if in.FromWeights != nil && sys.E != nil {
		sys.E = sys.E.Clone()
		for i, w := range in.FromWeights {
			sys.E.RowRange(i, i+1).Scale(w)
		}
	}
	return sys
}

// A scaling is a change of the units of the states and inputs. D and E absorb it, so it leaves Δ as it is.
// The zero value changes nothing.
type scaling struct{ units.Scaling }

// balance returns the scaling that makes the entries of A and B alike, or none if that would come near overflow.
func balance(ctx context.Context, sys System) (scaling, error) {
	const widest = 200 // exponents of two: a product of four such factors is finite
	s, err := units.Balance(ctx, sys.A, sys.B)
	all := slices.Concat(s.States, s.Inputs)
	if err != nil || slices.Max(all) > widest || slices.Min(all) < -widest {
		return scaling{}, err
	}
	if scaled := (scaling{s}).apply(sys); math.IsInf(dense.JointNorm(scaled.A, scaled.B), 1) || scaled.D != nil && !scaled.D.IsFinite() || scaled.E != nil && !scaled.E.IsFinite() {
		return scaling{}, nil
	}
	return scaling{s}, nil
}

// apply returns sys in the new units. A nil E stays nil, and so no longer fits.
func (s scaling) apply(sys System) System {
	if s.States == nil {
		return sys
	}
	d := sys.denseD()
	sys.A, sys.B = units.Rescale(sys.A, s.States, s.States, 0), units.Rescale(sys.B, s.States, s.Inputs, 0)
	sys.D = units.Rescale(d, s.States, make([]int, d.Cols), 0)
	if sys.E != nil {
		sys.E = units.Rescale(sys.E, make([]int, sys.E.Rows), slices.Concat(s.States, s.Inputs), 0)
	}
	return sys
}

// restore turns a left vector in the new units into a unit one in the old.
func (s scaling) restore(y []complex128) {
	for i := range min(len(y), len(s.States)) {
		y[i] = units.Ldexp(y[i], -s.States[i])
	}
	dense.Normalize(y)
}
