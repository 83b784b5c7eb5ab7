package series

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/lanczos"
	"github.com/ctrlradius/ctrlradius/internal/proof"
)

// An Inverse is a workspace for a polynomial X(t) = Σ X[k]·tᵏ that keeps W·X constant up to its order,
// and for the series Σ G[k]·tᵏ of E·X. The cell lies in the disc |t| ≤ 1.
type Inverse struct {
	*Matrix
	Ctx context.Context
	// Solve stores in x a solution of Center·x = u, for each column of u. The bound is best if E·x is least.
	Solve func(x, u *dense.Complex)

	Factors []Taylor             // one for each term
	Center  dense.Complex        // W at t = 0
	X, G    [slots]dense.Complex // the orders, and then the first-order terms for the factors with an [Factor.Offset]
	Lanczos lanczos.Solver

	order        int
	withOffset   []int // the term of each slot past the orders
	shifted, sum dense.Complex
	errors       errors
	spectral     spectral
}

// maxOffset is the most factors whose Offset the series follows to first order. That of any other counts as an error.
const maxOffset = 3

const firstOffset, slots = proof.MaxOrder + 1, proof.MaxOrder + 1 + maxOffset

// Expand sets Factors and Center for a disc of the given radius.
func (s *Inverse) Expand(factors []Factor, radius float64, order int) {
	if s.Center.Reset(s.Rows, s.Cols); s.Factors == nil {
		s.Factors = make([]Taylor, len(s.Terms))
	}
	for j := range s.Terms {
		t := &s.Terms[j]
		s.Factors[j].Set(factors[j], radius, order)
		s.Center.ColRange(t.Col, t.End()).AddScaled(s.Factors[j].Coef[0], t.Value)
	}
}

// Begin starts the series from X[0], which the caller has set.
func (s *Inverse) Begin() {
	s.order, s.withOffset = 0, s.withOffset[:0]
	s.G[0].Reset(s.Outputs, s.X[0].Cols)
	s.addLeading(0)
}

// Raise adds the order k, by Center·X[k] = −Σ W[i]·X[k − i] over i ≥ 1. It leaves that right-hand side in sum.
func (s *Inverse) Raise() {
	s.order++
	k, width := s.order, s.X[0].Cols
	s.sum.Reset(s.Rows, width)
	s.G[k].Reset(s.Outputs, width)
	for j := range s.Terms {
		t, coef := &s.Terms[j], s.Factors[j].Coef
		if len(coef) == 1 {
			continue
		}
		s.shifted.Reset(t.Value.Cols, width)
		for i := 1; i <= min(k, len(coef)-1); i++ {
			s.shifted.AddScaled(coef[i], s.X[k-i].RowRange(t.Col, t.End()))
		}
		s.addChange(k, t)
	}
	s.finish(k)
}

// addOffset adds the first order in the Offset of term j, by Center·X[slot] = −Offset·Mⱼ·X[0].
func (s *Inverse) addOffset(j int) (slot int) {
	slot, t, width := firstOffset+len(s.withOffset), &s.Terms[j], s.X[0].Cols
	s.withOffset = append(s.withOffset, j)
	s.sum.Reset(s.Rows, width)
	s.G[slot].Reset(s.Outputs, width)
	s.shifted.Reset(t.Value.Cols, width).AddScaled(complex(s.Factors[j].Offset, 0), s.X[0].RowRange(t.Col, t.End()))
	s.addChange(slot, t)
	s.finish(slot)
	return slot
}

// addChange adds the term's matrices times shifted to sum and to G[slot].
func (s *Inverse) addChange(slot int, t *Term) {
	AddProduct(s.Ctx, &s.sum, t.Value, &s.shifted)
	s.addOutput(slot, t, 1, &s.shifted)
}

// finish sets the X[slot] that cancels sum.
func (s *Inverse) finish(slot int) {
	s.Solve(&s.X[slot], s.sum.Scale(-1))
	s.addLeading(slot)
}

// addLeading adds E(0)·X[slot] to G[slot].
func (s *Inverse) addLeading(slot int) {
	for j := range s.Terms {
		t := &s.Terms[j]
		s.addOutput(slot, t, s.Factors[j].Coef[0], s.X[slot].RowRange(t.Col, t.End()))
	}
}

// addOutput adds the term's part in E, times c·x, to G[slot].
func (s *Inverse) addOutput(slot int, t *Term, c complex128, x *dense.Complex) {
	if t.Weight > 0 {
		s.G[slot].RowRange(t.Row, t.Row+x.Rows).AddScaled(dense.Times(t.Weight, c), x)
	}
}

// Load returns about how much a unit change in factor j adds to level·‖E·X‖. It tells which factor to narrow.
func (s *Inverse) Load(j int, level float64) float64 {
	t := &s.Terms[j]
	x := s.errors.x[0].RowRange(t.Col, t.End())
	return dense.Norm(x.MulVecH(t.Norms)) + level*t.Weight*x.Norm()
}
