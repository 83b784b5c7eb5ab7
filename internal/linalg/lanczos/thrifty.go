package lanczos

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Until is [Solver.Enclose] for an operator that is costly to apply. It stops once it has proved the lo
// that enough asks for, given the hi so far, and otherwise after maxSteps with the best lo that it can prove.
func (s *Solver) Until(op Operator, n, maxSteps int, enough func(hi float64) float64) (lo, hi float64) {
	s.reset(n)
	limit := float64(n) / Risk
	for k := 1; ; k++ {
		alpha, beta := s.step(op, k)
		if !(alpha+beta < 1e70 && s.ritz+alpha > 1e-100) {
			return 0, 0
		}
		s.ritz = s.t.extend(alpha, beta, s.ritz)
		if hi = 1 / math.Sqrt(s.ritz); k == n || beta <= dense.Eps*dense.Eps*s.ritz {
			return hi, hi
		}
		ratio := hi / enough(hi)
		w := max(ratio*ratio-1, 64*dense.Eps)
		for k >= maxSteps && w < 1e100 && !s.t.excludes(s.ritz*(1+w), limit) {
			w *= 2
		}
		if s.t.excludes(s.ritz*(1+w), limit) {
			for tries := 0; tries < 3 && w > 1e-12 && s.t.excludes(s.ritz*(1+w/4), limit); tries++ {
				w /= 4
			}
			return hi / math.Sqrt(1+w), hi
		}
		if k >= maxSteps {
			return 0, hi
		}
		dense.Scale(s.basis[k*n:], 1/beta)
	}
}
