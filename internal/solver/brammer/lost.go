package brammer

import (
	"context"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
)

// lostMode seeks a mode, real or not, at which [A − λI, B] loses rank to rounding.
// It returns the mode and its left vector, which is nil if there is none.
func (s *spectrum) lostMode(ctx context.Context, b *mat.Dense) (complex128, []complex128, error) {
	p, err := pencil.Reduce(ctx, input.Copy(s.a), input.Copy(b))
	if err != nil {
		return 0, nil, err
	}
	for _, z := range s.values {
		// An ill-conditioned eigenvalue is computed some way off. Newton's method walks back to
		// it, and gains a factor of e a step even where the zero is multiple.
		for last := math.Inf(1); imag(z) >= 0 && ctx.Err() == nil; {
			value, gradient := p.Gradient(z)
			if value <= s.tol {
				_, left := p.Left(z)
				return z, left, nil
			}
			step := value / cmplx.Abs(gradient)
			if !(value < 0.75*last && step < 1) {
				break
			}
			z, last = z-dense.Times(step, dense.Phase(gradient)), value
			z = complex(real(z), math.Abs(imag(z)))
		}
	}
	return 0, nil, ctx.Err()
}
