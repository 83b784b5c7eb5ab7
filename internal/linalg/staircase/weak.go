package staircase

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/linalg/rankdrop"
)

// weakVectors seeks a λ within reach of start at which σmin[A − λI, B] ≤ tol. It returns orthonormal
// left vectors for the singular values that are so small there, up to the given number.
// For real data and a real start, λ and the vectors are real.
func weakVectors(ctx context.Context, p *pencil.Pencil, start complex128, isReal bool, most int, reach, goal, tol float64) (complex128, [][]complex128) {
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
		if len(vectors) > 0 && !(sigma <= tol) {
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

// realPlane returns the real and the imaginary part of y, in the phase that makes them orthogonal and the first no shorter.
func realPlane(y []complex128) *dense.Complex {
	var square complex128
	for _, v := range y {
		square += v * v
	}
	phase, plane := cmplx.Rect(1, -math.Atan2(imag(square), real(square))/2), dense.New[complex128](len(y), 2)
	for i, v := range y {
		plane.Set(i, 0, complex(real(phase*v), 0))
		plane.Set(i, 1, complex(imag(phase*v), 0))
	}
	return plane
}

// span returns a basis of what a left vector at lambda takes from the system, and the modes that go
// with it. Real data lose a complex mode together with its conjugate, and stay real.
func span(lambda complex128, y []complex128, isReal bool) (basis *dense.Complex, modes []complex128) {
	if isReal && imag(lambda) != 0 {
		return realPlane(y), []complex128{lambda, cmplx.Conj(lambda)}
	}
	return dense.Column(y), []complex128{lambda}
}
