// Package staircase finds the modes of a system that no input reaches, and sets them apart.
//
// Exact arithmetic says how many modes the data as given lose. Any further mode counts as lost only on a witness: a left
// vector y with |yᴴW(λ)| ≤ tol·|y|ᵀ|W(λ)| in every column of W(λ) = [A − λI, B]. Singular values in
// some units propose such vectors, and decide nothing. docs/methods/verdicts.md has the reasons.
package staircase

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
)

// ErrUndecided reports that exact arithmetic proves more modes lost than floating point can locate.
var ErrUndecided = errors.New("the system is uncontrollable, but its modes are too ill-conditioned to tell which are lost")

// A part is the controllable part of (A, B, C). Its states are some of the given ones, and the others are combinations of them.
type part struct {
	a, b, c echelon.Matrix
	lost    []complex128 // the modes left out, with multiplicity
}

// Lost returns the modes of (a, b) that no input reaches, with multiplicity. tol is the relative change of each entry
// that counts as rounding. A tol of 0 means 16·n²·ε, or none at all if the data are like whole numbers.
func Lost(ctx context.Context, a, b *dense.Complex, tol float64) ([]complex128, error) {
	p, err := newSearch(ctx, newModel(nil, a, b), newRule(tol, a, b)).reduce(ctx, echelon.New(0, a.Cols))
	return p.lost, err
}

// Controllable reports whether [Lost] finds nothing. It does not locate modes that exact arithmetic proves lost.
func Controllable(ctx context.Context, a, b *dense.Complex, tol float64) (bool, error) {
	s := newSearch(ctx, newModel(nil, a, b), newRule(tol, a, b))
	if s.known > 0 {
		return false, ctx.Err()
	}
	err := s.run(ctx, true)
	return err == nil && s.modes == nil, err
}

// A Mode is a lost mode with a basis of unit left vectors, each of which is a witness in the data as given.
type Mode struct {
	Lambda complex128
	Left   [][]complex128
}

// Modes returns the distinct modes that [Lost] finds, and of a real pair the upper one.
// Of modes that rounding does not tell apart it returns one.
func Modes(ctx context.Context, a, b *dense.Complex, tol float64) ([]Mode, error) {
	w := newModel(nil, a, b)
	if ctx.Err() != nil { // with thousands of states each pass over the data takes a while
		return nil, ctx.Err()
	}
	s := newSearch(ctx, w, newRule(tol, a, b))
	err := s.run(ctx, true)
	return s.modes, err
}

// Minimal returns the observable part of the controllable part of (a, b, c). tol is as for [Lost].
func Minimal(ctx context.Context, a, b, c *dense.Complex, tol float64) (minimalA, minimalB, minimalC *dense.Complex, err error) {
	p, r := part{a: echelon.From(a), b: echelon.From(b), c: echelon.From(c)}, newRule(tol, a, b)
	for range 2 { // the second time for the dual
		if p, err = newSearch(ctx, model{Matrix: echelon.Beside(p.a, p.b)}, r).reduce(ctx, p.c); err != nil {
			return nil, nil, nil, err
		}
		p.a, p.b, p.c = p.a.H(), p.c.H(), p.b.H()
		r.isExact = newRule(tol, a, c.H()).isExact && len(p.lost) == 0
	}
	return p.a.Value, p.b.Value, p.c.Value, nil
}

// newSearch returns a search that knows n − rank [B, A·B, …] by exact arithmetic. Only the context can fail that.
func newSearch(ctx context.Context, w model, r rule) *search {
	core, _ := w.peel()
	a, b := core.pair()
	order, _ := exact.Controllable(ctx, a, b)
	r.known = a.Rows - order
	return &search{rule: r, model: w}
}

// A rule says which modes count as lost.
type rule struct {
	tol     float64
	known   int  // how many the data as given lose
	isExact bool // no more than those count
}

// newRule returns the rule for the given matrices, of which the first is square.
func newRule(tol float64, data ...*dense.Complex) rule {
	// A number is like a whole one if its last 12 bits are zero. One rounded number in 4,096 is.
	rounded := func(z complex128) bool { return (math.Float64bits(real(z))|math.Float64bits(imag(z)))%(1<<12) != 0 }
	n := float64(data[0].Rows)
	return rule{cmp.Or(tol, 16*n*n*dense.Eps), 0, tol == 0 && !slices.ContainsFunc(dense.Beside(data...).Data, rounded)}
}

// reduce leaves out the states that no path reaches, and then the modes that have witnesses.
func (s *search) reduce(ctx context.Context, c echelon.Matrix) (part, error) {
	w := s.model
	reached, rest := Reachable(w.Value)
	lost, err := dense.Eigenvalues(ctx, w.Value.PickRows(rest).PickCols(rest))
	s.model, s.c, s.kept, s.known = w.part(reached, w.inputs()), c.Cols(reached), reached, s.known-len(rest)
	p := part{a: w.Rows(reached).Cols(reached)}
	if err = cmp.Or(err, s.run(ctx, false)); len(s.lost) > 0 {
		n := len(s.kept)
		p.a = model{Matrix: s.Cols(dense.Indices(n))}.scaled(units.Scaling{States: make([]int, n), Rate: -s.rate}).Matrix
	}
	p.b, p.c, p.lost = w.Rows(s.kept).Cols(w.inputs()), s.c, append(lost, s.lost...)
	return p, err
}

// count returns the number of entries above the given size.
func (w model) count(size float64) (count int) {
	for _, v := range w.Value.Data {
		if dense.Abs1(v) > size {
			count++
		}
	}
	return count
}

// normalizing returns the scaling that keeps the states, and gives A and each input a norm of about 1.
func (w model) normalizing() units.Scaling {
	n := w.states()
	exponent := func(first, end int) int { return math.Ilogb(dense.UnitScale(w.Size.ColRange(first, end).Norm())) }
	s := units.Scaling{States: make([]int, n), Rate: -exponent(0, n)}
	for _, j := range w.inputs() {
		s.Inputs = append(s.Inputs, s.Rate+exponent(j, j+1))
	}
	return s
}

// scaled returns a copy of w under the scaling.
func (w model) scaled(s units.Scaling) model {
	cols := slices.Concat(s.States, s.Inputs)
	w.Value = units.Rescale(w.Value, s.States, cols, -s.Rate)
	w.Size = dense.Convert[float64](units.Rescale(dense.Convert[complex128](w.Size), s.States, cols, -s.Rate))
	return w
}
