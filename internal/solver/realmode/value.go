package realmode

import (
	"context"
	"math"
)

// gradient returns f(λ) for imag(λ) > 0, and ∂f/∂α + i·∂f/∂β where f is smooth.
func (p *plant) gradient(ctx context.Context, lambda complex128) (float64, complex128) {
	f := p.factor(ctx)
	defer p.factors.Put(f)

	best := f.maximize(lambda, aim{enough: math.Inf(1), negligible: fully})
	switch {
	case ctx.Err() != nil:
		return math.Inf(1), 0
	case best.sigma <= p.pairFloor:
		return p.pairFloor, 0
	}
	alongBeta := newBlock(lambda, best.skew).alongBeta(imag(lambda))
	return best.sigma, complex(best.along(block{alpha: 1}), best.along(alongBeta))
}

// enclose returns lo ≤ f(λ) ≤ hi for imag(λ) > 0. They agree unless both exceed level.
func (p *plant) enclose(ctx context.Context, lambda complex128, hint, level float64) (lo, hi float64) {
	if p.pairFloor > level {
		return p.pairFloor, math.Inf(1)
	}
	f := p.factor(ctx)
	defer p.factors.Put(f)

	value := max(f.maximize(lambda, aim{hint, level, fully}).sigma, p.pairFloor)
	switch {
	case ctx.Err() != nil:
		return 0, math.Inf(1)
	case value > level:
		return value, math.Inf(1)
	}
	return value, value
}

// noise is the size of the rounding errors in a singular value.
func (p *plant) noise() float64 { return float64(p.n) * eps }

// fully is the gain that is negligible at working precision.
func fully(sigma float64) float64 { return eps * sigma }
