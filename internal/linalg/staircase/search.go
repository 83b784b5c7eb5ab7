package staircase

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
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
	model                // what is left of the pair
	c     echelon.Matrix // and of the outputs
	kept  []int          // its states
	lost  []complex128

	modes []Mode     // what run lists
	first []proposal // those of the first round, which hold in the data as given

	rate   int // the modes given are 2^rate times those of the model
	isReal bool
	units  []float64 // the sizes that balance the states in which a witness has entries
	work   float64   // the sum of n³ over the calls of refine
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
	if s.enough(0) || ctx.Err() != nil {
		return ctx.Err()
	}
	// Each entry is compared with others of its own column, so scaling the columns changes no verdict.
	scaling, nonzero := s.normalizing(), s.count(0)
	s.model, s.rate, s.isReal = s.scaled(scaling), scaling.Rate, dense.AllReal(s.Value)
	s.isExact = s.isExact || s.count(negligible) < nonzero // entries that underflow could pass for zeros
	for !s.enough(0) && ctx.Err() == nil {
		core, states := s.peel()
		found, err := s.propose(ctx, core)
		if err != nil {
			return err
		}
		if onlyList && len(found) > 0 {
			s.list(found, states)
			break
		}
		if len(found) > 0 && s.deflate(ctx, found, states) {
			if s.first == nil { // what is left has the errors of the witnesses too
				s.first, s.tol = found, min(margin*s.tol, math.Sqrt(s.tol))
			}
			continue
		}
		if len(s.lost) >= s.known {
			break
		}
		// Rounding hides modes that are proved lost. The best witnesses under a wider tolerance stand for them.
		const wider, widest = 1e3, 1e-3
		if s.tol, s.isExact, s.first = wider*s.tol, true, nil; s.tol > widest {
			return ErrUndecided
		}
	}
	return ctx.Err()
}

// admits reports whether lambda may count. Elimination has errors of its own,
// so later rounds only add copies of the first modes.
func (s *search) admits(lambda complex128) bool {
	return s.first == nil || slices.ContainsFunc(s.first, func(f proposal) bool { return dense.Abs(f.lambda-lambda) <= f.reach })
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
		if isReal && imag(d.Center) < 0 {
			continue
		} else if isReal && imag(d.Center) > 0 {
			c.room *= 2
		}
		// A mode at 0 has no digits to measure its error by, so its witness needs the exact value.
		if dense.Abs(d.Center) < sure*c.reach {
			c.starts = []complex128{0}
		}
		for k, z := range slices.Concat([]complex128{d.Center}, d.Members, []complex128{d.Center}) {
			// Errors part a double real mode into a pair, of which only one may be lost. So a pair comes last.
			if isReal && math.Abs(imag(z)) < 1e-6*math.Abs(real(z)) && k <= len(d.Members) {
				z = complex(real(z), 0)
			}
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
func (s *search) propose(ctx context.Context, w model) (found []proposal, err error) {
	n, count := w.states(), 0
	clusters, err := w.clusters(ctx, s.isReal)
	if err != nil {
		return nil, err
	}
	// try keeps the starts at which at says that a mode may be lost, until one of them has a witness.
	try := func(tol float64, at func(*cluster, complex128) []witness) {
		for _, c := range clusters {
			var weak []complex128
			for _, start := range c.starts {
				if ctx.Err() != nil {
					return
				}
				candidates, before := at(c, start), len(found)
				for _, candidate := range candidates {
					if candidate.change <= tol && s.admits(candidate.lambda) {
						found, count = append(found, proposal{candidate, c}), count+len(s.together(candidate.lambda))
					}
				}
				if len(found) > before {
					weak = nil
					break
				} else if len(candidates) > 0 {
					weak = append(weak, start)
				}
			}
			c.starts = weak
		}
	}
	// Cancellation leaves zeros and residues that would mislead a balancing, so it sees the sizes.
	sizes := dense.Convert[complex128](w.Size)
	balance, _ := units.Balance(ctx, sizes.ColRange(0, n), sizes.ColRange(n, sizes.Cols)) // only the context fails it
	s.units = units.Direction(dense.Ones(n), balance.States, 1)
	for _, scaling := range []units.Scaling{balance, w.normalizing()} {
		if !slices.ContainsFunc(clusters, func(c *cluster) bool { return c.starts != nil }) || s.enough(count) {
			break
		}
		view := w.scaled(scaling)
		a, b := view.pair()
		p, err := pencil.Reduce(ctx, a, dense.Beside(b, dense.New[complex128](n, 1))) // a pencil needs an input
		if err != nil {
			return nil, err
		}
		weights := units.Direction(dense.Ones(n), scaling.States, -1)
		level := 2 * s.tol * view.Size.NormBound() // |λ| is no more than the norm either
		try(s.tol/margin, func(c *cluster, start complex128) (candidates []witness) {
			lambda, vectors := weakVectors(ctx, p, units.Ldexp(start, -scaling.Rate), s.isReal, c.room,
				math.Ldexp(c.reach, -scaling.Rate), goal(start, level, n), level)
			for _, y := range vectors {
				candidates = append(candidates, w.judge(units.Ldexp(lambda, scaling.Rate), y, weights, s.tol))
			}
			return candidates
		})
	}
	try(s.tol, func(c *cluster, start complex128) []witness {
		// Exact arithmetic has proved the remaining modes controllable, so a limit on the work makes no answer false.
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
		last.Left = append(last.Left, s.embed(f.y, states).Data)
	}
}

// embed returns the vector whose entries for the given states are those of y, and whose others are zero.
func (s *search) embed(y []complex128, states []int) *dense.Complex {
	full := dense.New[complex128](s.states(), 1)
	for k, i := range states {
		full.Data[i] = y[k]
	}
	return full
}

// together returns the modes that are lost with lambda: real data lose its conjugate too.
func (s *search) together(lambda complex128) []complex128 {
	if s.isReal && imag(lambda) != 0 {
		return []complex128{lambda, cmplx.Conj(lambda)}
	}
	return []complex128{lambda}
}

// sure is the share of its size above which an entry is not the residue of a cancellation.
const sure = 0.01

// eliminate clears row i of w by multiples of its column p. It sets no entry to zero, so
// that the residue of a cancellation keeps the size of its terms and passes for no link.
func (w model) eliminate(i, p int) {
	for j := range w.Value.Cols {
		if size := w.Size.At(i, j) / dense.Abs1(w.Value.At(i, p)); j != p && size > 0 {
			factor, sizes := w.Value.At(i, j)/w.Value.At(i, p), w.Size.Col(j)
			dense.Axpy(w.Value.Col(j), -factor, w.Value.Col(p))
			for k, v := range w.Value.Col(p) {
				sizes[k] = max(sizes[k], size*dense.Abs1(v), dense.Abs1(factor)*w.Size.At(k, p))
			}
		}
	}
	clear(w.Value.Col(p))
	clear(w.Size.Col(p))
}

// deflate confines the pair to yᴴx = 0 for each witness, by solving that for one state. Unlike a rotation this
// keeps the other states, their units and most zeros. The witnesses have entries for the given states alone.
// It reports whether it removed any.
func (s *search) deflate(ctx context.Context, found []proposal, states []int) bool {
	slices.SortStableFunc(found, func(a, b proposal) int { return cmp.Compare(a.change, b.change) })
	n := s.states()
	left := dense.Indices(n)
	// One matrix holds all that multiplies x: A, then C, then a row for each constraint.
	var vectors []*dense.Complex
	for _, f := range found {
		y := s.embed(f.y, states)
		if vectors = append(vectors, y.Clone()); len(s.together(f.lambda)) > 1 {
			dense.Conj(y.Data)
			vectors = append(vectors, y)
		}
	}
	all := model{Matrix: echelon.Beside(echelon.Beside(s.Cols(left).H(), s.c.H()), echelon.From(dense.Beside(vectors...))).H()}
	top := n + s.c.Value.Rows
	next := top
	for _, f := range found {
		modes := s.together(f.lambda)
		row := next
		if next += len(modes); ctx.Err() != nil || len(modes) > f.room || s.enough(len(modes)-1) {
			continue
		}
		for k, lambda := range modes {
			// The pivot is the largest entry in balanced units.
			pivot, most, size := 0, 0.0, 0.0
			for l, j := range states {
				if abs := dense.Abs1(all.Value.At(row+k, j)) * s.units[l]; abs > most {
					pivot, most = j, abs
				}
				size = max(size, all.Size.At(row+k, j)*s.units[l])
			}
			// A vector that cancels against earlier ones repeats them, or has lost digits, and waits for the next round.
			if k == 0 && most <= sure*size {
				break
			}
			// The second vector of a real pair has to follow the first, unless that was real but for its phase.
			if k == 1 && most <= math.Sqrt(s.tol)*size {
				s.lost[len(s.lost)-1] = units.Ldexp(complex(real(lambda), 0), s.rate)
				break
			}
			all.eliminate(row+k, pivot)
			left = slices.DeleteFunc(left, func(i int) bool { return i == pivot })
			s.lost, f.room = append(s.lost, units.Ldexp(lambda, s.rate)), f.room-1
		}
	}
	if len(left) == n {
		return false
	}
	all.Matrix = all.Cols(left)
	for k, v := range all.Value.Data {
		if dense.Abs1(v) <= s.tol*all.Size.Data[k] {
			all.Value.Data[k] = 0
		} else if s.isReal {
			all.Value.Data[k] = complex(real(v), 0)
		}
	}
	for k, i := range left {
		s.kept[k] = s.kept[i]
	}
	s.Matrix = echelon.Beside(all.Rows(left), s.Rows(left).Cols(s.inputs()))
	s.c, s.kept = all.Rows(dense.Indices(top)[n:]), s.kept[:len(left)]
	return true
}
