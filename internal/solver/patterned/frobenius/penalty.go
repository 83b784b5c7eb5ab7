package frobenius

import (
	"math"
	"math/cmplx"
)

// A penalty says how much the equations may be violated. A violation costs
// 1/softness times as much, in φ, as a perturbation that would mend it.
type penalty struct {
	softness float64
	// balanced softens each equation in proportion to its data as well. In a
	// stiff model the equations with large data are otherwise the walls of a
	// valley too narrow to follow.
	balanced bool
}

// The first softness decides how far a search strays: a soft one feels the
// landscape of a larger pattern, and a firm one stays near its start.
const (
	soft   = 1e-2
	medium = 1e-4
	firm   = 1e-6
	// hardest is the least softness: any less and rounding in the Hessian,
	// which grows as 1/softness, would hide the curvature along the constraint.
	hardest = 1e-12
)

// negligible is the least scale whose square is safe to work with.
const negligible = 1e-140

// An equationScale describes one complex equation at a given mode.
type equationScale struct {
	size    float64 // its largest coefficient
	movable bool
	// leverage is how far a unit perturbation moves it. If none can, it is the
	// figure that makes its data as large as the movable data.
	leverage float64
}

func (p *Problem) equationScales(w []complex128) []equationScale {
	scales := make([]equationScale, p.constraints())
	entries := p.Data.RawMatrix().Data
	for block, weight := range w {
		from, to := p.Columns(block)
		modulus := cmplx.Abs(weight)
		for r := range p.States {
			for col := from; col < to; col++ {
				i, s := r*p.Width()+col, &scales[p.firstConstraint(block)+col-from]
				s.leverage = max(s.leverage, modulus*p.mobility[i])
				s.size = max(s.size, modulus*math.Abs(entries[i]))
			}
		}
	}
	for j := range scales {
		s := &scales[j]
		if s.movable = s.leverage >= negligible; !s.movable {
			s.leverage = s.size / p.movableNorm
		}
		if s.leverage < negligible {
			s.leverage = 1
		}
	}
	return scales
}

// slack returns the diagonal D that the penalty gives the complex equations.
func (q penalty) slack(scales []equationScale) []float64 {
	cheapest := math.Inf(1) // the least perturbation that cancels an equation outright
	for _, s := range scales {
		if q.balanced && s.movable && s.size > eps*s.leverage {
			cheapest = min(cheapest, s.size/s.leverage)
		}
	}
	slack := make([]float64, len(scales))
	for j, s := range scales {
		scale := max(s.leverage, s.size/cheapest)
		slack[j] = max(q.softness*scale*scale, hardest*s.leverage*s.leverage)
	}
	return slack
}
