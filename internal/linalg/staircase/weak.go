package staircase

import (
	"context"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/linalg/rankdrop"
)

// weakVectors seeks a λ within reach of start at which σmin[A − λI, B] ≤ tol. It returns orthonormal
// left vectors for the singular values that are so small there, up to the given number.
// For real data and a real start, λ and the vectors are real.
func weakVectors(ctx context.Context, p *pencil.Pencil, start complex128, isReal bool, most int,
	reach, goal, tol float64) (complex128, [][]complex128) {
	isReal = isReal && imag(start) == 0
	lambda, sigma := rankdrop.Find(ctx, start, reach, goal, func(z complex128) (float64, complex128) {
		sigma, gradient := p.Gradient(z)
		if isReal {
			gradient = complex(real(gradient), 0)
		}
		return sigma, -complex(sigma, 0) / cmplx.Conj(gradient)
	})
	if !(sigma <= tol) {
		return lambda, nil
	}
	var vectors [][]complex128
	var parts []*dense.Complex
	for sigma, y := range p.Least(lambda) {
		if vectors != nil && sigma > tol {
			break
		}
		if vectors, parts = append(vectors, y), append(parts, realPlane(y)); len(vectors) == most {
			break
		}
	}
	if isReal {
		svd, err := dense.ThinSVD(ctx, dense.Beside(parts...))
		for k := 0; k < len(vectors) && err == nil; k++ {
			vectors[k] = svd.U.Col(k)
		}
	}
	return lambda, vectors
}

// realPlane returns the real and the imaginary part of y.
func realPlane(y []complex128) *dense.Complex {
	plane := dense.New[complex128](len(y), 2)
	for i, v := range y {
		plane.Set(i, 0, complex(real(v), 0))
		plane.Set(i, 1, complex(imag(v), 0))
	}
	return plane
}
