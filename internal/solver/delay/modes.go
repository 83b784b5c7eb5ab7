package delay

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/linalg/spectrum"
	"github.com/ctrlradius/ctrlradius/internal/proof/series"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/family"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A witness is a perturbation with the mode that it loses, and Left in the user's states.
// It has no U and Z if the mode is lost as the system stands.
type witness struct {
	family.Witness
	mode
	limit bool // the mode stands for the end of its chain
}

var none = witness{Witness: family.Witness{Value: math.Inf(1)}}

// seed tries 0 and the eigenvalues of ΣAᵢ and A₀. Data with exact structure tend to have isolated minima of f there,
// which no descent would find. For a smooth f the few starts of least modulus will do, and A₀ is left out.
func (s *solver) seed() {
	const few = 8
	starts := []complex128{s.allowed.Project(0)}
	for _, a := range s.plain {
		discs, _ := spectrum.Discs(s.Context(), echelon.From(a)) // they are only starts
		for _, d := range discs {
			if z := s.allowed.Project(d.Center); !slices.Contains(starts, z) && (!s.real || imag(z) >= 0) {
				starts = append(starts, z)
			}
		}
		if s.smooth {
			slices.SortStableFunc(starts, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a), cmplx.Abs(b)) })
			starts = starts[:min(len(starts), few)]
			break
		}
	}
	for _, z := range starts {
		at := mode{z: z}
		s.keep(s.rootAt(s.model, at, true))
		if s.keep(s.rootAt(s.nominal, at, true)); s.best.Left == nil { // no witness yet, but improve needs a start
			s.best.mode = at
		}
	}
	// The cover reaches the real axis late, as it begins with the far branches. So a second descent
	// starts there, where the longest delay's term has begun to lead.
	if s.improve(s.best.mode); !s.smooth && s.best.Value > s.floor {
		s.improve(mode{z: s.allowed.Project(complex(-2/s.longest(), 0))})
	}
}

// visit looks for witnesses in the open cells. Of the cells since the last try, it starts from the deepest whose
// estimate is below the best value, or else from the first.
func (s *solver) visit(b *box) {
	// A try waits for choice cells, and until the failed ones have cost at most grace evaluations and 1/share of all.
	// Otherwise they would take the budget from the lower bound.
	const share, grace, choice = 6, 300, 8
	final, c := math.IsNaN(b.At), s.candidate // a final cell gets no later chance
	if s.smooth && !final && b.State.estimate >= s.Best() {
		return
	} else if final || c == nil || b.State.estimate < s.Best() && b.State.depth > c.State.depth {
		s.candidate = b
	}
	if s.visits++; final || s.visits >= choice && s.wasted <= grace+s.Spent()/share {
		before, level, from := s.Spent(), s.Level(), s.inside(cellOf(s.candidate))
		if s.candidate.State.mirrored {
			from = mode{cmplx.Conj(from.origin), cmplx.Conj(from.z)}
		}
		if s.improve(from); s.Level() >= level*(1-s.RelTol()) {
			s.wasted += s.Spent() - before
		}
		s.candidate, s.visits = nil, 0
	}
}

// improve searches from a mode, and follows the chain of a better witness. While the best value is above rounding,
// it also seeks a mode that the unperturbed system has lost, which f does not show if D misses it.
func (s *solver) improve(from mode) {
	before := s.best.Value
	if s.keep(s.polish(from)); s.best.Value > s.floor {
		s.keep(s.newton(s.nominal, from))
	} else if s.best.Value < before && s.remote(s.best.mode) { // the value may vanish only in the limit
		s.best.limit = s.newton(s.nominal, s.best.mode).Left == nil
	}
	for i := len(s.h) - 1; i > 0 && s.best.Value < before*(1-tie) && s.best.U != nil && !s.best.limit && !s.smooth; i-- {
		s.follow(i)
	}
}

// Values that differ by less than tie count as equal. Then the earlier witness stays, and so does a finite mode.
const tie = 1e-14

func (s *solver) keep(w witness) {
	if w.Value < s.best.Value*(1-tie) {
		s.best = w
		s.Offer(w.Value)
	}
}

// polish returns the best witness near a mode: Newton's method finds a narrow valley, and a descent a wide one.
func (s *solver) polish(at mode) witness {
	const maxEvaluations, room = 1000, 8 // room is the half-width of the descent's square, in units of reach
	w := none
	if at = s.rebased(at); !s.smooth {
		if w = s.newton(s.model, at); w.Left != nil {
			at = s.rebased(w.mode)
		}
	}
	if s.model.immune != nil || !s.Continue() { // an immune model has f = +Inf at all but isolated modes
		return w
	}
	square := search.Square(room * s.reach(at))
	square = optimize.Rect{Min: at.z + square.Min, Max: at.z + square.Max}
	chart := s.local(s.model, at, true).Chart(s.Context(), square, s.gain, s.real && at.origin == 0, at.z)
	chart.Unconfined = at.origin != 0
	s.Aside(search.Side{Limit: maxEvaluations, OwnMethod: true}, func(side *search.Search) {
		if found := side.Scout(chart); found.Chart != nil {
			at.z = side.PreferReal(found).Z
		}
	})
	if other := s.rootAt(s.model, at, false); other.Value < w.Value*(1-tie) {
		return other
	}
	return w
}

// rebased moves the origin of a mode to 0, where a descent can keep to the region. Far left or far up, λ as one number
// has too few digits for the exponentials, so there the mode keeps its origin, or becomes one.
func (p *plane) rebased(at mode) mode {
	const leftmost, highest = -30, 1e6 // of h·λ
	if lambda := dense.Times(p.longest(), at.lambda()); real(lambda) > leftmost && math.Abs(imag(lambda)) < highest {
		return mode{z: p.allowed.Project(at.lambda())}
	} else if at.origin == 0 {
		return mode{origin: at.z}
	}
	return at
}

// reach returns the distance over which the factors change by about their own size.
func (p *problem) reach(at mode) float64 {
	return min(max(cmplx.Abs(at.lambda()), p.rate)/2, 1/p.longest())
}

// resolution returns the distance within which rounding cannot tell another mode from this one.
func (p *problem) resolution(at mode) float64 {
	return 8 * dense.Eps * (cmplx.Abs(at.lambda()) + p.reach(at))
}

// local returns a model as a function of the offset z from at.origin, with its columns scaled for that mode.
func (s *solver) local(m *model, at mode, weigh bool) *family.Family {
	return s.family(m, s.point(at.lambda()), weigh).With(s.about(at.origin, 0))
}

// rootAt returns the witness at a mode, without moving it. If exact is set, a numerical drop in rank counts as exact.
func (s *solver) rootAt(m *model, at mode, exact bool) witness {
	if m == nil || m.Rows == 0 || !s.Continue() {
		return none
	}
	s.Spend(1)
	return s.accept(m, at.origin, s.local(m, at, true).RootAt(s.Context(), at.z, exact))
}

// newton returns the witness that Newton's method finds from a mode.
func (s *solver) newton(m *model, at mode) witness {
	const toValley, toPoint = 12, 40 // only the steps to a multiple root are many
	if m == nil || m.Rows == 0 || !s.Continue() {
		return none
	}
	steps := toValley
	if m.immune != nil {
		steps = toPoint
	}
	root, steps := s.local(m, at, false).Newton(s.Context(), at.z, s.reach(at), min(s.best.Value, 1), min(steps, s.Remaining()))
	s.Spend(steps)
	return s.accept(m, at.origin, root)
}

// accept turns a root of a model into a witness, if it lies in the region.
//
// A fragile root rests on a rank drop that holds to rounding. Where one factor is far larger than another, a drop in
// the large terms alone would pass that test. So there the value must survive a change in the phases of the
// exponentials, as it does if the drop holds term by term.
func (s *solver) accept(m *model, origin complex128, root family.Root) witness {
	const dwarfs, same = 1e3, 1e-6
	w := witness{Witness: root.Witness, mode: mode{origin, root.Z}}
	lambda := w.lambda()
	if w.Left == nil || cmplx.Abs(s.allowed.Project(lambda)-lambda) > s.resolution(w.mode) {
		return none
	}
	if root.Fragile && (s.longest()*math.Abs(real(lambda)) > math.Log(dwarfs) || cmplx.Abs(lambda) > dwarfs*s.rate) {
		turned := s.local(m, w.mode, false).With(s.about(origin, 1/s.longest())).RootAt(s.Context(), root.Z, true)
		if !(math.Abs(turned.Value-w.Value) <= same*w.Value+s.floor) {
			return none
		}
	}
	// Drop the entry for Newton's further row, and undo the exact reductions.
	if w.Left = w.Left[:m.Rows]; m.lift != nil {
		_, terms := echelon.From(m.lift).Residuals(w.Left)
		w.Left = m.lift.MulVecH(w.Left)
		for j, y := range w.Left {
			if dense.Abs(y) <= 2*slack*terms[j] { // an entry that cancels to rounding is an exact zero
				w.Left[j] = 0
			}
		}
	}
	if dense.Normalize(w.Left); m == s.nominal {
		w.U, w.Z = nil, nil
	}
	return w
}

// remote reports whether the exponential of the longest delay leaves all others below rounding at a mode.
func (p *plane) remote(at mode) bool {
	return (p.longest()-p.h[len(p.h)-2])*real(at.lambda()) < math.Log(dense.Eps)
}

// follow runs out along the chain of the best witness for as long as the value falls, by predictor and corrector.
// On a chain of the i-th delay λᵇ·e^(hᵢλ) tends to a constant, for some b, which power estimates from the last step.
// Each step multiplies Im λ by growth, which is squared after a success and cut back after a miss.
// The limit is reached at a remote mode where the value has settled or vanished.
func (s *solver) follow(i int) {
	const maxMisses, longStride, settled = 2, 1e8, 1 - 1e-4
	h, first := s.h[i], s.best.Value
	last, previous, power, growth := s.best, first, 1.0, 2.0
	for misses := 0; misses <= maxMisses && !s.Over(); {
		lambda := last.lambda()
		y := math.Copysign(min(growth, longStride)*max(math.Abs(imag(lambda)), 2*math.Pi/h), imag(lambda))
		if last.Value < first && s.remote(last.mode) && (last.Value < s.floor/8 || last.Value > previous*settled) {
			s.keep(last)
			s.best, s.best.limit = last, true
			return
		} else if math.Abs(y)*h > farthest {
			return
		}
		// Predict the λ′ near the height y with h·(λ′ − λ) + b·log(λ′/λ) ≡ 0 modulo 2πi, by fixed-point iteration.
		next := mode{origin: complex(real(lambda), y)}
		phase := complex(0, cmplx.Phase(turn(h, y)/turn(h, imag(last.origin))*cmplx.Rect(1, h*imag(last.z))))
		for range 3 {
			next.z = dense.Times(1/h, phase-dense.Times(power, cmplx.Log(next.lambda()/lambda)))
		}
		w := s.polish(mode{next.origin + complex(real(next.z), 0), complex(0, imag(next.z))})
		if w.Left == nil {
			misses, growth = misses+1, max(math.Sqrt(math.Sqrt(growth)), 1.5)
			continue
		}
		stretch := math.Log(cmplx.Abs(w.lambda() / lambda))
		if !(w.Value <= last.Value*(1+100*tie)+s.floor/8 && w.Value < first*(1-100*tie) && stretch > 0) {
			return
		}
		s.keep(w)
		previous = last.Value
		last, power, growth = w, min(max(h*real(lambda-w.lambda())/stretch, 0), float64(s.model.Rows+1)), growth*growth
	}
}

// delegate has the user's method search a square about the origin, and reports whether it proved a bound there.
// Only then are the cells asked to prove one everywhere.
func (s *solver) delegate() (proved bool) {
	const fewest, most = 2, 64 // branches
	square := search.UpperHalf(search.Square(min(max(2*s.rate, fewest*s.period()), most*s.period())), s.real)
	chart := s.local(s.model, mode{}, true).Chart(s.Context(), square, s.gain, s.real, square.Clamp(s.best.lambda()))
	var found search.Point
	s.Aside(search.Side{Limit: s.Remaining() / 2}, func(side *search.Search) {
		side.Offer(s.Best())
		proved, found = side.Cover(search.Everything, chart) > 0, side.Found()
	})
	if series.Finite(found.Value) {
		s.improve(mode{z: found.Z})
	}
	return proved
}
