package brammer

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// secular evaluates F² at one λ for any w, at O((n + m)·m) a time.
//
// Removing the column Bw from [A − λI, B] downdates its SVD by rank one. Let σᵢ
// be its singular values, and vᵢ the last m entries of its right singular vectors,
// of which those past n span the null space. Then t = F² solves
//
//	Σ_{i>n} (vᵢ·w)² = Σ_{i≤n} (vᵢ·w)²·t/(σᵢ² − t),
//
// in which nothing cancels, however small F is.
type secular struct {
	least  float64     // σₙ²
	ratios []float64   // σₙ²/σᵢ²
	tails  [][]float64 // vᵢ
}

func newSecular(ctx context.Context, w *dense.Real) (*secular, error) {
	n, size := w.Rows, w.Cols
	square := dense.New[float64](size, size) // so that the SVD has the null space too
	square.RowRange(0, n).Copy(w)
	svd, err := dense.ThinSVD(ctx, square)
	if err != nil {
		return nil, err
	}
	values := svd.S[:n]
	s := &secular{least: values[n-1] * values[n-1], tails: convex.Columns(svd.V.RowRange(n, size))}
	for _, value := range values {
		s.ratios = append(s.ratios, (values[n-1]/value)*(values[n-1]/value))
	}
	return s, nil
}

// square returns F² at the unit vector w, and its gradient along the sphere.
func (s *secular) square(w []float64) (float64, []float64) {
	if s.least == 0 {
		return 0, make([]float64, len(w))
	}
	parts := convex.Dots(s.tails, w)
	tau, slope, ok := s.root(parts)
	if !ok {
		return s.least, make([]float64, len(w)) // w has no hold on the least singular value
	}
	for i, ratio := range s.ratios {
		parts[i] *= -ratio * tau / (1 + tau*(1-ratio))
	}
	gradient := convex.Mix(s.tails, parts)
	floats.Scale(2*s.least/(slope*(1+tau)*(1+tau)), gradient)
	return s.least * tau / (1 + tau), gradient
}

// root solves the equation for τ = t/(σₙ² − t), and returns the slope of its right
// side there. That side is concave in τ, so Newton's method climbs to the root from 0.
func (s *secular) root(parts []float64) (tau, slope float64, ok bool) {
	null := parts[len(s.ratios):]
	want := floats.Dot(null, null)
	for range 200 {
		sum := 0.0
		slope = 0
		for i, ratio := range s.ratios {
			shrink := 1 / (1 + tau*(1-ratio))
			term := parts[i] * parts[i] * ratio * shrink
			sum, slope = sum+term*tau, slope+term*shrink
		}
		step := (want - sum) / slope
		if !(tau+step < 1/eps) {
			return 0, 0, false
		}
		if step <= 4*eps*tau {
			break
		}
		tau += step
	}
	return tau, slope, true
}
