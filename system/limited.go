package system

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/convex/affine"
	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/linalg/staircase"
	"github.com/ctrlradius/ctrlradius/internal/wire"
	"github.com/ctrlradius/ctrlradius/norm"
)

// Limited is a plant under a constant load, whose inputs saturate:
//
//	x′ = A·x + B·u + Load,    Min ≤ u ≤ Max,
//
// with n states and m ≤ 500 inputs. Load has n entries, or is nil for no load. Min and Max have m
// finite entries. A failed or jammed input has Min = Max.
type Limited struct {
	A, B           mat.Matrix
	Load, Min, Max []float64
	Discrete       bool // the left side is x⁺
}

// Trim says whether a [Limited] plant can hold its load, and with how much to spare.
type Trim struct {
	// State and Input are an equilibrium that keeps the inputs furthest from their limits. A state that it leaves
	// open, such as a position, is 0. If Reserve is negative, Input shows what it would take. If it is −Inf, both are nil.
	State, Input []float64

	// Reserve is the share of its half range that every input, but a jammed one, has to spare: 1 in the middle, and 0 at
	// a limit. It is negative if the inputs fall short, and −Inf if no range would do. Within 1e-10 of 0 it is 0.
	Reserve float64

	// Controllable says that inputs within the limits can steer the plant to every state near the equilibrium.
	Controllable bool
}

// MarshalJSON implements json.Marshaler.
func (t Trim) MarshalJSON() ([]byte, error) { return wire.Marshal(t) }

// UnmarshalJSON implements json.Unmarshaler.
func (t *Trim) UnmarshalJSON(data []byte) error { return wire.Unmarshal(data, t) }

// Validate reports the first fault in s, or nil.
func (s Limited) Validate() error {
	var c check
	n := c.square("A", s.A)
	m := c.fit("B", s.B, n, input.Any, "A")
	c.require(m <= convex.MaxDim, ErrTooLarge, "B has %d inputs, past the limit of %d", m, convex.MaxDim)
	vector := func(name string, x []float64, want int, what string) {
		c.require(len(x) == want, ErrShape, "%s has %d entries, want %d: one for each %s", name, len(x), want, what)
		for i, v := range x {
			c.require(math.Abs(v) <= math.MaxFloat64, ErrNotFinite, "%s[%d] is %v, want a finite number", name, i, v)
		}
	}
	if s.Load != nil {
		vector("Load", s.Load, n, "state")
	}
	vector("Min", s.Min, m, "input")
	vector("Max", s.Max, m, "input")
	for j := 0; j < m && c.err == nil; j++ {
		c.require(s.Min[j] <= s.Max[j], ErrValue, "Min[%d] = %v is above Max[%d] = %v", j, s.Min[j], j, s.Max[j])
	}
	return c.result()
}

// Trim finds the equilibrium with the greatest reserve. With uⱼ = middleⱼ + halfⱼ·wⱼ, that is the linear program
//
//	Reserve = 1 − min ‖w‖∞    subject to    A·x + B·u + Load = 0, or = x in discrete time.
//
// The plant is Controllable there just when Reserve is positive and [StateSpace.Controllable] holds for the inputs
// that are not jammed. With no reserve, the inputs that are at their limits push some mode one way only.
//
// The answer does not depend on units, so a weak link counts as a link. Clear any noise from the zeros of A:
// it would act as a weak spring, which holds any load at a huge State.
func (s Limited) Trim() (Trim, error) {
	if err := s.Validate(); err != nil {
		return Trim{}, err
	}
	ctx, a, b := context.Background(), input.Copy(s.A), input.Copy(s.B)
	t := Trim{State: make([]float64, a.Rows), Input: make([]float64, b.Cols)}
	halves := make([]float64, b.Cols)
	var free []int
	for j, low := range s.Min {
		halves[j] = s.Max[j]/2 - low/2
		if t.Input[j] = low + halves[j]; halves[j] > 0 {
			free = append(free, j)
		}
	}
	x, w, err := leastEffort(ctx, s.equations(a, b, t.Input, halves), a.Rows)
	switch {
	case err != nil:
		return Trim{}, err
	case x == nil:
		return Trim{Reserve: math.Inf(-1)}, nil
	}
	if t.Reserve = 1 - norm.P(math.Inf(1)).Norm(w); math.Abs(t.Reserve) <= onTheEdge {
		t.Reserve = 0
	}
	for i := range x {
		t.State[i] = real(x[i]) + 0 // adding 0 turns −0 into 0
	}
	for _, j := range free {
		if t.Input[j] += halves[j] * real(w[j]); t.Reserve >= 0 {
			t.Input[j] = min(max(t.Input[j], s.Min[j]), s.Max[j])
		}
	}
	if t.Reserve > 0 && free != nil {
		if t.Controllable, err = staircase.Controllable(ctx, a, b.PickCols(free), 0); err != nil {
			return Trim{}, testError(err)
		}
	}
	return t, nil
}

// equations returns the M for which the equilibria are the solutions of (x, w, 1)·M = 0.
// Each entry comes with the size of its terms, against which it may cancel to zero.
func (s Limited) equations(a, b *dense.Complex, middles, halves []float64) echelon.Matrix {
	const leeway = 32 // the data may have been through some arithmetic, such as a matrix exponential
	n := a.Rows
	m := echelon.From(dense.Beside(a, b, dense.New[complex128](n, 1)))
	add := func(i, j int, term complex128) {
		m.Value.Col(j)[i] += term
		m.Size.Col(j)[i] += dense.Abs(term)
	}
	for i, load := range s.Load {
		add(i, n+b.Cols, complex(load, 0))
	}
	for i := 0; i < n && s.Discrete; i++ {
		add(i, i, -1)
	}
	for j, half := range halves {
		for i, v := range b.Col(j) {
			add(i, n+b.Cols, dense.Times(middles[j], v))
		}
		dense.Scale(m.Value.Col(n+j), half)
		dense.Scale(m.Size.Col(n+j), half)
	}
	m.Size.Scale(leeway)
	return m.H()
}

// leastEffort returns the solution of (x, w, 1)·M = 0 with the least ‖w‖∞, where x has n entries. It is nil if there is none.
func leastEffort(ctx context.Context, m echelon.Matrix, n int) (x, w []complex128, err error) {
	errOverflow := input.Errorf(ErrNotFinite, "system: the forces or the equilibrium are too large for a float64")
	if !m.Size.IsFinite() {
		return nil, nil, errOverflow
	}
	last := m.Value.Rows - 1
	normalize := func(from, to int) float64 {
		scale := dense.UnitScale(m.Size.RowRange(from, to).Norm())
		m.Value.RowRange(from, to).Scale(scale)
		m.Size.RowRange(from, to).Scale(scale)
		return scale
	}
	ofStates, ofForces := normalize(0, n), normalize(n, last+1)
	// Each equation is solved for a state if it has one, and else for an input. One that has neither reads 1 = 0.
	const priority = 0x1p300
	weights := slices.Concat(slices.Repeat([]float64{priority}, n), dense.Ones(last-n), []float64{1 / priority})
	form := echelon.Factor(ctx, m, weights, n)
	open := form.Rows[form.Rank:] // the unknowns that the others follow from
	if !slices.Contains(open, last) {
		return nil, nil, nil
	}
	solve := func(given []complex128) []complex128 { return form.Left(dense.Column(given).PickRows(open).Data) }
	moves := dense.New[complex128](last-n, 0)
	for _, i := range open {
		if axis := make([]complex128, last+1); n <= i && i < last {
			axis[i] = 1
			moves = dense.Beside(moves, dense.Column(solve(axis)[n:last]))
		}
	}
	given := append(make([]complex128, last), 1)
	space := affine.Subspace{Basis: dense.Complement(moves), Normal: true} // the cheaper form for few equations
	best := affine.Nearest(ctx, norm.P(math.Inf(1)), solve(given)[n:last], space, 0)
	copy(given[n:], best.X)
	solution := solve(given)
	if dense.Column(solution[:n]).Scale(ofStates).Scale(1 / ofForces); !dense.Column(solution).IsFinite() {
		return nil, nil, errOverflow
	}
	return solution[:n], solution[n:last], nil
}
