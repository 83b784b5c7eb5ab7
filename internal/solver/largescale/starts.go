package largescale

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
)

// f has a narrow dip at each weakly driven mode, which no descent from elsewhere finds. With G = E·W(c)⁺,
// W(c + δ)·W(c)⁺ = I − δ·G, so a mode that is lost is an eigenvalue 1/δ of G, and one that is nearly lost is near one.
// Arnoldi's method finds those next to the shift c, and its unconverged values say where to shift next.

// A guess is a point of the region, with an upper bound on f there.
type guess struct {
	z     complex128
	value float64
}

// explore descends from the most promising modes in the box.
func (o *objective) explore(s *search.Search, chart *search.Chart) {
	const (
		maxShifts = 32
		tried     = 8 // guesses whose true value is computed
		descents  = 3
		promising = 4 // a descent seldom gains more than this factor over a mode
	)
	// The first shifts are the slowest point of the region, its corners and the far ends of the box.
	box := chart.Problem.Region
	ends := []complex128{box.Center(), complex(real(box.Min), 0), complex(0, imag(box.Max)), complex(0, imag(box.Min))}
	waiting := slices.Concat([]complex128{0}, o.allowed.Corners(), ends)
	var guesses, done []guess // the second has shifts, each with the radius within which its modes have converged
	for ; len(waiting) > 0 && len(done) < maxShifts && s.Remaining() > 1 && !s.Over(); waiting = waiting[1:] {
		shift := o.allowed.Project(box.Clamp(waiting[0]))
		if slices.ContainsFunc(done, func(old guess) bool { return cmplx.Abs(shift-old.z) <= old.value+dense.Eps }) {
			continue
		}
		s.Spend(1)
		o.with(shift, func(w *workspace) {
			found, further, radius := o.survey(w)
			guesses, waiting, done = append(guesses, found...), append(waiting, further...), append(done, guess{shift, radius})
		})
	}
	guesses = o.best(guesses, min(tried, s.Remaining()/4))
	for i, g := range guesses {
		z := o.point(g.z).bottom
		guesses[i] = guess{z, o.point(z).value}
	}
	s.Spend(2 * len(guesses))
	for i, g := range o.best(guesses, descents) {
		if s.Over() || i > 0 && g.value > promising*s.Best() {
			break
		}
		s.Consider(search.Point{Chart: chart, Z: g.z, Value: g.value})
		chart.Problem.Starts = []complex128{g.z}
		s.Scout(chart)
	}
}

// best returns some guesses of least value that are not the same point.
func (o *objective) best(guesses []guess, count int) (chosen []guess) {
	const (
		same     = 1e-4 // of the modulus, or of the distance over which f can change by its own size
		hopeless = 1e4  // times the least value; far from the modes a value takes a hundred solves
	)
	slices.SortStableFunc(guesses, func(g, h guess) int { return cmp.Compare(g.value, h.value) })
	for _, g := range guesses {
		if len(chosen) < count && g.value <= hopeless*guesses[0].value && !slices.ContainsFunc(chosen, func(h guess) bool {
			return cmplx.Abs(g.z-h.z) <= same*(cmplx.Abs(g.z)+h.value/o.eNorm)
		}) {
			chosen = append(chosen, g)
		}
	}
	return chosen
}

// survey returns a guess for the point of w and for each mode that it shows. The modes within radius have converged,
// and further are the others in the region, the nearest first.
func (o *objective) survey(w *workspace) (guesses []guess, further []complex128, radius float64) {
	const (
		converged = 1e-5 // the relative residual of a mode that is good enough to rank
		beside    = 0.05 // the share of its distance from the shift by which a mode may miss the region
	)
	_, hi := w.least(func(float64) float64 { return 0 })
	guesses = append(guesses, guess{w.z, o.offer(w, hi)})
	front := false
	for _, mode := range w.arnoldi() {
		z, distance := w.z+mode.offset, cmplx.Abs(mode.offset)
		guesses = append(guesses, o.rate(w, mode.left, z))
		if front = front || mode.residual > converged; !front {
			radius = distance
		} else if inside := o.allowed.Project(z); cmplx.Abs(inside-z) <= beside*distance {
			further = append(further, o.upper(inside))
		}
	}
	return guesses, further, radius
}

// upper returns the one of z and its conjugate that is in the upper half plane, if the data are real.
func (p *plant) upper(z complex128) complex128 {
	if p.isReal {
		return complex(real(z), math.Abs(imag(z)))
	}
	return z
}

// rate returns the allowed point at which ‖yᴴW‖ is least for a unit y, or the one next to z if all are alike.
func (o *objective) rate(w *workspace, y []complex128, z complex128) guess {
	w.fixed.Mul(w.right, y)
	w.e.Mul(w.pulled, y)
	if least := dense.Dot(w.right[:w.n], w.pulled) / dense.Dot(w.pulled, w.pulled); cmplx.Abs(least) < farthest {
		z = least
	}
	z = o.allowed.Project(z)
	dense.Axpy(w.right[:w.n], -cmplx.Conj(z), w.pulled)
	value, onAxis := dense.Norm(w.right), complex(real(z), 0)
	// Guesses that only rounding keeps off the real axis would each cost a factorisation.
	if o.isReal && o.eNorm*math.Abs(imag(z)) < 1e-8*value && o.allowed.Contains(onAxis) {
		z = onAxis
	}
	return guess{o.upper(z), value}
}

// farthest is a modulus past which a point stands for infinity.
const farthest = 1e100

// A mode is an approximate eigenvalue at an offset from the shift, with a unit left vector.
type mode struct {
	offset   complex128
	residual float64
	left     []complex128
}

// arnoldi returns the Ritz pairs of Gᴴ, the nearest to the shift first.
func (w *workspace) arnoldi() (modes []mode) {
	const steps = 30
	k := min(steps, w.n)
	basis, h := dense.New[complex128](w.n, k+1), dense.New[complex128](k+1, k)
	apply := func(y, x []complex128) {
		w.e.Mul(w.right, x)
		w.inverse.LeastSquares(y, w.right)
	}
	apply(basis.Col(0), w.lanczos.Start()) // this clears the start of the infinite modes
	dense.Normalize(basis.Col(0))
	for j := 0; j < k && w.ctx.Err() == nil; j++ {
		next, so := basis.Col(j+1), basis.ColRange(0, j+1)
		apply(next, basis.Col(j))
		before := dense.Norm(next)
		for range 2 {
			along := so.MulVecH(next)
			dense.Axpy(h.Col(j)[:j+1], 1, along)
			dense.Axpy(next, -1, so.MulVec(along))
		}
		if h.Set(j+1, j, complex(dense.Normalize(next), 0)); !(real(h.At(j+1, j)) > dense.Eps*before) {
			k = j + 1
		}
	}
	eigen, err := dense.NewEigen(w.ctx, h.Slice(0, k, 0, k).Clone())
	if err != nil || w.ctx.Err() != nil {
		return nil
	}
	lefts := dense.Mul(basis.ColRange(0, k), eigen.Vectors)
	for j, theta := range eigen.Values {
		if offset := 1 / cmplx.Conj(theta); cmplx.Abs(offset) < farthest && dense.Normalize(lefts.Col(j)) > 0 {
			modes = append(modes, mode{offset, cmplx.Abs(h.At(k, k-1) * eigen.Vectors.At(k-1, j) * offset), lefts.Col(j)})
		}
	}
	slices.SortStableFunc(modes, func(a, b mode) int { return cmp.Compare(cmplx.Abs(a.offset), cmplx.Abs(b.offset)) })
	return modes
}
