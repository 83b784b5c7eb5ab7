package staircase

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/linalg/spectrum"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
)

// A search removes lost modes from a pair, in rounds. A round finds the left null vectors at
// each mode, and eliminates a state for each. A Jordan chain takes one round for each of its members.
type search struct {
	rule
	model       // what is left of the pair
	c     model // and of the outputs
	kept  []int // its states
	lost  []complex128

	modes []Mode

	rate   int // the modes given are 2^rate times those of the model
	isReal bool
	units  []int   // the exponents that balance the states in which a witness has entries
	work   float64 // the sum of n³ over the calls of refine
}

// A cluster is a group of eigenvalues that rounding does not tell apart.
type cluster struct {
	starts []complex128 // their mean, which is accurate even if they are defective, and then each of them
	reach  float64      // half the distance to the next cluster
	room   int          // how many are not yet lost; for real data the conjugate cluster counts too
}

// A proposal is a witness with the cluster that it belongs to.
type proposal struct {
	witness
	*cluster
}

// run removes the lost modes, or else only lists the witnesses of its first round.
func (s *search) run(ctx context.Context, onlyList bool) error {
	if s.enough(0) || s.states() == 0 {
		return ctx.Err()
	}
	// Each entry is compared with others of its own column, so scaling the columns changes no verdict.
	scaling, nonzero := s.scaling(make([]int, s.states())), s.count(0)
	s.model, s.rate, s.isReal = s.scaled(scaling), scaling.Rate, dense.AllReal(s.Value)
	s.isExact = s.isExact || s.count(negligible) < nonzero // entries that underflow could pass for zeros
	core, states := s.peel()
	all, err := core.clusters(ctx, s.isReal)
	for open := all; err == nil && !s.enough(0); core, states = s.peel() {
		var found []proposal
		if found, err = s.propose(ctx, core, open); err != nil {
			break
		}
		if onlyList && len(found) > 0 {
			s.list(found, states)
			break
		}
		if open = s.deflate(ctx, found, states); len(open) > 0 {
			continue
		}
		if len(s.lost) >= s.known {
			break
		}
		// Rounding hides modes that are proved lost. The best witnesses under a wider tolerance stand for them.
		const wider, widest = 1e3, 1e-3
		if s.tol, s.isExact, open = wider*s.tol, true, all; s.tol > widest {
			return ErrUndecided
		}
	}
	return cmp.Or(err, ctx.Err())
}

// enough reports whether no more modes may count, once so many more are lost.
func (s *search) enough(more int) bool { return s.isExact && len(s.lost)+more >= s.known }

// clusters returns those of A. For real data it leaves out the lower half-plane.
func (w model) clusters(ctx context.Context, isReal bool) ([]*cluster, error) {
	discs, err := spectrum.Discs(ctx, w.Cols(dense.Indices(w.states())))
	var all []*cluster
	for k, d := range discs {
		c := &cluster{reach: math.Inf(1), room: len(d.Members)}
		for l, other := range discs {
			if l != k {
				c.reach = min(c.reach, dense.Abs(other.Center-d.Center)/2)
			}
		}
		switch {
		case !isReal:
		case !slices.ContainsFunc(d.Members, func(z complex128) bool { return imag(z) >= 0 }):
			continue
		case !slices.ContainsFunc(d.Members, func(z complex128) bool { return imag(z) <= 0 }):
			c.room *= 2
		default:
			d.Center = complex(real(d.Center), 0)
		}
		// A mode at 0 has no digits to measure its error by, so its witness needs the exact value.
		if dense.Abs(d.Center) < sure*c.reach {
			c.starts = []complex128{0}
		}
		for _, z := range slices.Insert(d.Members, 0, d.Center) {
			if !slices.Contains(c.starts, z) && !(isReal && imag(z) < 0) {
				c.starts = append(c.starts, z)
			}
		}
		all = append(all, c)
	}
	return all, err
}

// propose returns witnesses for the clusters, at one λ for each.
//
// A witness makes σmin[A − λI, B] small in all units of the states, so each choice of units can
// rule a mode out at O(n²). The units given suit a plant with noise where zeros belong,
// which misleads a balancing. Balanced units suit a badly scaled one. Modes that neither settles are refined.
func (s *search) propose(ctx context.Context, w model, clusters []*cluster) (found []proposal, err error) {
	n, count := w.states(), 0
	open := make([][]complex128, len(clusters))
	for k, c := range clusters {
		if c.room > 0 && n > 0 {
			open[k] = c.starts
		}
	}
	// try keeps the starts at which at says that a mode may be lost, until one of them has a witness.
	try := func(at func(*cluster, complex128) []witness) {
		for k, c := range clusters {
			var weak []complex128
			for _, start := range open[k] {
				if ctx.Err() != nil {
					return
				}
				candidates, before := at(c, start), len(found)
				for _, candidate := range candidates {
					if candidate.change <= s.tol {
						_, modes := span(candidate.lambda, nil, s.isReal)
						found, count = append(found, proposal{candidate, c}), count+len(modes)
					}
				}
				if len(found) > before {
					weak = nil
					break
				} else if len(candidates) > 0 {
					weak = append(weak, start)
				}
			}
			open[k] = weak
		}
	}
	a, b := w.pair()
	balance, err := units.Balance(ctx, a, b)
	if err != nil {
		return nil, err
	}
	s.units = balance.States
	for _, states := range [][]int{balance.States, make([]int, n)} {
		if len(slices.Concat(open...)) == 0 || s.enough(count) {
			break
		}
		scaling := w.scaling(states)
		view := w.scaled(scaling)
		a, b := view.pair()
		p, err := pencil.Reduce(ctx, a, dense.Beside(b, dense.New[complex128](n, max(1-b.Cols, 0))))
		if err != nil {
			return nil, err
		}
		weights := units.Direction(slices.Repeat([]float64{1}, n), scaling.States, -1)
		level := 2 * s.tol * view.Size.NormBound() // |λ| is no more than the norm either
		try(func(c *cluster, start complex128) (candidates []witness) {
			lambda, vectors := weakVectors(ctx, p, units.Ldexp(start, -scaling.Rate), s.isReal, c.room,
				math.Ldexp(c.reach, -scaling.Rate), goal(start, level, n), level)
			for _, y := range vectors {
				candidates = append(candidates, w.judge(units.Ldexp(lambda, scaling.Rate), y, weights, s.tol))
			}
			return candidates
		})
	}
	try(func(c *cluster, start complex128) []witness {
		// Exact arithmetic has proved the remaining modes controllable, so a limit on the work makes no answer false.
		const effort = 1 << 30
		if s.enough(count) || s.work > effort && len(s.lost)+count >= s.known {
			return nil
		}
		s.work += math.Pow(float64(n), 3)
		return []witness{w.refine(ctx, start, c.reach, s.tol)}
	})
	return found, ctx.Err()
}

// list appends the witnesses, which have entries for the given states alone, to the modes.
func (s *search) list(found []proposal, states []int) {
	for k, f := range found {
		if k == 0 || f.cluster != found[k-1].cluster {
			s.modes = append(s.modes, Mode{Lambda: units.Ldexp(f.lambda, s.rate)})
		}
		dense.Normalize(f.y)
		last := &s.modes[len(s.modes)-1]
		last.Left = append(last.Left, s.embed(dense.Column(f.y), states).Data)
	}
}

// embed returns the vectors whose entries for the given states are those of y, and whose others are zero.
func (s *search) embed(y *dense.Complex, states []int) *dense.Complex {
	full := dense.New[complex128](s.states(), y.Cols)
	for k, i := range states {
		full.RowRange(i, i+1).Copy(y.RowRange(k, k+1))
	}
	return full
}

// deflate confines the pair to yᴴx = 0 for each witness, by solving that for one state. Unlike a rotation this
// keeps the other states, their units and most zeros. The witnesses have entries for the given states alone.
// It returns the clusters that deserve another round, or none if it removed nothing.
func (s *search) deflate(ctx context.Context, found []proposal, states []int) (open []*cluster) {
	if len(found) == 0 {
		return nil
	}
	slices.SortStableFunc(found, func(a, b proposal) int { return cmp.Compare(a.change, b.change) })
	n, before := s.states(), len(s.lost)
	a, outputs := newRows(s.Cols(dense.Indices(n))), newRows(s.c.Matrix)
	var constraints []row
	var pivots []int
	for _, f := range found {
		basis, modes := span(f.lambda, f.y, s.isReal)
		if ctx.Err() != nil || len(modes) > f.room || s.enough(len(modes)-1) {
			continue
		}
		for k, y := range newRows(echelon.From(s.embed(basis, states).H())) {
			for l, earlier := range constraints {
				y.eliminate(earlier, pivots[l])
			}
			// A vector that cancels against earlier ones repeats them, or has lost digits. The next round looks again.
			pivot, most := -1, math.Inf(-1)
			for l, i := range states {
				if abs := math.Log2(dense.Abs1(y[i].significant(sure*float64(1-k)))) + float64(s.units[l]); abs > most {
					pivot, most = i, abs
				}
			}
			if pivot < 0 {
				break
			}
			y[pivot].size = dense.Abs1(y[pivot].value)
			constraints, pivots = append(constraints, y), append(pivots, pivot)
			s.lost, f.room = append(s.lost, units.Ldexp(modes[k], s.rate)), f.room-1
			for _, r := range slices.Concat(a, outputs) {
				r.eliminate(y, pivot)
			}
		}
		if !slices.Contains(open, f.cluster) {
			open = append(open, f.cluster)
		}
	}
	if len(s.lost) == before {
		return nil
	}
	for k, r := range outputs {
		s.c.setRow(k, r, 1, s.tol)
	}
	var left []int
	for i := range n {
		s.setRow(i, a[i], 1, s.tol)
		if !slices.Contains(pivots, i) {
			s.kept[len(left)], left = s.kept[i], append(left, i)
		}
	}
	s.model, s.c.Matrix, s.kept = s.part(left, s.inputs()), s.c.Cols(left), s.kept[:len(left)]
	return open
}
