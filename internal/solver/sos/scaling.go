package sos

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/convex/sdp"
)

// chooseUnits makes the lowest and highest coefficients of R equal in size, and
// the largest about 1.
func chooseUnits(sys System) units {
	var degrees []int
	var sizes []float64 // log₂ of the larger of Kᵢ and αᵢB
	inputs := math.Logb(sys.B.Norm())
	for d, k := range sys.K {
		if size := max(math.Logb(k.Norm()), math.Logb(sys.Alpha[d])+inputs); !math.IsInf(size, -1) {
			degrees, sizes = append(degrees, d), append(sizes, size)
		}
	}
	var u units
	if last := len(sizes) - 1; last > 0 {
		u.step = int(math.Floor((sizes[last] - sizes[0]) / float64(degrees[last]-degrees[0])))
	}
	for i, d := range degrees {
		if base := int(sizes[i]) - d*u.step; i == 0 || base > u.base {
			u.base = base
		}
	}
	return u
}

// largestWeightExp returns the binary exponent of the largest weight in units u.
func largestWeightExp(alpha []float64, u units) int {
	largest := math.Inf(-1)
	for d, a := range alpha {
		largest = max(largest, math.Logb(a)-float64(u.exp(d)))
	}
	return int(largest)
}

// typicalDiagonal estimates the diagonal of the Gram matrix for state r at each
// degree: the least log-concave sequence above the coefficients of |λ|²ᵈ. Those coefficients alone will not do: in an
// undamped structure the middle one is zero, and the solver would start on the boundary of the cone and stall.
func (p *polynomial) typicalDiagonal(r int) []float64 {
	const least = 0x1p-600 // stands in for zero, with room for products
	size := make([]float64, p.k+1)
	for d := range size {
		size[d] = max(real(p.atZero.At(d*p.n+r, d*p.n+r)), least)
	}
	for low := range size {
		for high := low + 2; high <= p.k; high++ {
			for d := low + 1; d < high; d++ {
				share := float64(d-low) / float64(high-low)
				size[d] = max(size[d], math.Pow(size[low], 1-share)*math.Pow(size[high], share))
			}
		}
	}
	return size
}

// newSolver starts the solver well inside the cone, with every row at its own
// scale. The path does not otherwise depend on how the rows are scaled.
func (p *program) newSolver(workers int) *sdp.Solver {
	const headroom = 100
	n := p.poly.n
	size := make([]float64, p.C.Rows)
	for r := range n {
		typical := p.poly.typicalDiagonal(r)
		for i := r; i < len(size); i += n {
			size[i] = headroom * typical[p.poly.basis[i%p.order/n].degree()]
		}
	}
	// The optimal multiplier X has ⟨A₀, X⟩ = −1.
	var perUnit float64
	for _, e := range p.A[0] {
		perUnit -= 2 * e.Value / size[e.Row]
	}
	return sdp.NewSolver(&p.Problem, size, headroom*float64(len(size))/perUnit, workers)
}
