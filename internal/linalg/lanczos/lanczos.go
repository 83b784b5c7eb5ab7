// Package lanczos encloses σ = 1/√θ, where θ is the largest eigenvalue of a
// positive semidefinite operator such as (W·Wᴴ)⁻¹.
//
// A Ritz value is below θ, which is the unsafe side for a lower bound on σ.
// The other side comes from the Lanczos polynomials pⱼ: if the unit start vector
// has a component γ along an eigenvector with eigenvalue x, then
//
//	|γ|²·Σ pⱼ(x)² ≤ 1.
//
// So no eigenvalue lies where that sum is large, unless the start is almost
// orthogonal to its eigenvector. The start is a fixed Gaussian vector, and for
// an operator not built from it the chance of that is [Risk]. An operator that is
// deflated by the vector of a run is built from that run's start, and needs another: see [Solver.Draw].
package lanczos

import (
	"math"
	"math/rand/v2"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// Risk bounds the chance that |γ|² < Risk/n, the one event in which an enclosure can be wrong.
const Risk = 1e-10

// An Operator overwrites x with its image.
type Operator interface{ Apply(x []complex128) }

// Solver is a workspace. The zero value is ready for use, and it allocates only when it grows.
type Solver struct {
	// Done, once closed, ends a run as if the operator were out of range.
	Done <-chan struct{}
	// Draw chooses among independent start vectors. It must not change after the first run.
	Draw uint64

	n      int
	start  []complex128
	basis  []complex128 // the Lanczos vectors, one after another
	coeffs []complex128
	t      tridiagonal
	ritz   float64
}

// Converge returns σ to working precision, after which [Solver.Vector] is accurate too.
func (s *Solver) Converge(op Operator, n int) float64 {
	_, hi := s.Enclose(op, n, math.Inf(1))
	return hi
}

// Enclose returns lo ≤ σ ≤ hi for an operator of order n. If σ is above level
// it stops once lo² has covered most of the way from level² to hi²; otherwise
// lo and hi agree to working precision. Both are 0 if the operator is out of
// range: θ must lie between 1e-100 and 1e70.
func (s *Solver) Enclose(op Operator, n int, level float64) (lo, hi float64) {
	const slack = 0.1
	floor := max(level, 0) * max(level, 0)
	return s.Until(op, n, n, func(hi float64) float64 { return hi / math.Sqrt(1+max(slack*(1-floor/(hi*hi)), 0)) })
}

// Until is [Solver.Enclose] with a rule of the caller's. It stops once it has proved the lo that
// enough asks for, given the hi so far, and otherwise after maxSteps with the best lo that it can prove.
func (s *Solver) Until(op Operator, n, maxSteps int, enough func(hi float64) float64) (lo, hi float64) {
	s.reset(n)
	holds := func(width float64) bool { return s.t.excludes(s.ritz*(1+width), float64(n)/Risk) }
	for k := 1; ; k++ {
		alpha, beta := s.step(op, k)
		if s.Interrupted() || !(alpha+beta < 1e70 && s.ritz+alpha > 1e-100) {
			return 0, 0
		}
		s.ritz = s.t.extend(alpha, beta, s.ritz)
		if hi = 1 / math.Sqrt(s.ritz); k == n || beta <= dense.Eps*dense.Eps*s.ritz {
			return hi, hi // the vectors span an invariant subspace
		}
		ratio := hi / enough(hi)
		width := max(ratio*ratio-1, 64*dense.Eps) // of the enclosure of θ, relative
		for k >= maxSteps && width < 1e100 && !holds(width) {
			width *= 2
		}
		if holds(width) {
			return hi / math.Sqrt(1+width), hi
		}
		if k >= maxSteps {
			return 0, hi
		}
		dense.Scale(s.basis[k*n:], 1/beta)
	}
}

// Interrupted reports whether Done is closed.
func (s *Solver) Interrupted() bool {
	select {
	case <-s.Done:
		return true
	default:
		return false
	}
}

func (s *Solver) reset(n int) {
	if s.n != n {
		rng := rand.New(rand.NewPCG(0x9e3779b97f4a7c15*(s.Draw+1), 0xbf58476d1ce4e5b9))
		s.n, s.start, s.coeffs = n, make([]complex128, n), make([]complex128, n)
		for i := range s.start {
			s.start[i] = complex(rng.NormFloat64(), rng.NormFloat64())
		}
		dense.Normalize(s.start)
	}
	s.basis, s.t.rows, s.ritz = append(s.basis[:0], s.start...), s.t.rows[:0], 0
}

// step appends the image of vector k, made orthogonal to all k vectors but not yet of unit length.
func (s *Solver) step(op Operator, k int) (alpha, beta float64) {
	n := s.n
	s.basis = append(s.basis, s.basis[(k-1)*n:]...)
	w := s.basis[k*n:]
	op.Apply(w)
	// The first pass is the three-term recurrence, and the second removes what rounding left.
	for _, first := range [2]int{max(k-2, 0), 0} {
		c := s.coeffs[:k-first]
		kernel.MulH(c, s.basis[first*n:], n, w)
		alpha += real(c[len(c)-1])
		for i, v := range c {
			c[i] = -v
		}
		kernel.AddMul(w, s.basis[first*n:], n, c)
	}
	return max(alpha, 0), math.Sqrt(real(dense.Dot(w, w)))
}

// Start returns the unit start vector of the last run. The caller must not change it.
func (s *Solver) Start() []complex128 { return s.start }

// Vector stores in dst the unit Ritz vector of the last run, which must not have overflowed.
func (s *Solver) Vector(dst []complex128) {
	c := s.coeffs[:len(s.t.rows)]
	s.t.topVector(c, s.ritz)
	clear(dst)
	kernel.AddMul(dst, s.basis, s.n, c)
	dense.Normalize(dst)
}
