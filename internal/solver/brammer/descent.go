package brammer

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex/bfgs"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A section is the problem at one λ, as a function of the left vector f alone:
//
//	( ‖(A − λI)ᵀf‖² + ψ(Bᵀf)² ) / ‖f‖².
//
// As a function of w it would have valleys as narrow as φ is small. With [A − λI, B]ᵀ = Q·R
// and the variable R·f, its conditioning depends only on how near the drives come to the cone.
type section struct {
	*objective
	lambda float64
	q      *dense.Real
	r      *dense.Triangular[float64]
}

func (o *objective) section(lambda float64) (section, error) {
	ctx, qr := o.s.Context(), new(dense.QR[float64])
	s := section{objective: o, lambda: lambda, q: new(dense.Real), r: &qr.R}
	if err := qr.FactorContext(ctx, pencilAt(o.a, o.b, lambda, nil).H(), eps*eps); err != nil {
		return s, err
	}
	return s, qr.QContext(ctx, s.q, o.a.Rows)
}

// at returns the value at the f for which R·f is x, that f, its best w, and the residual.
func (s section) at(x []float64) (value float64, f, w, residual []float64) {
	f, residual = slices.Clone(x), s.q.MulVec(x)
	drive := residual[len(x):]
	w = s.allowed.Nearest(drive)
	dense.Axpy(drive, -max(0, dense.Dot(w, drive)), w)
	s.r.Solve(f)
	return dense.Norm(residual) / dense.Norm(f), f, w, residual
}

// descend returns the w of the local minimum that the left vector f leads to, and the value there.
func (s section) descend(f []float64) (w []float64, value float64) {
	const (
		maxSteps  = 100
		firstStep = 0.25 // the relative change of the square is about twice that of x
	)
	start := s.q.MulVecH(pencilAt(s.a, s.b, s.lambda, nil).MulVecH(f))
	if dense.Normalize(start) <= eps { // f is an eigenvector that no input reaches
		return s.allowed.Nearest(s.b.MulVecH(f)), 0
	}
	first, _, _, _ := s.at(start)
	square := bfgs.Function(func(x []float64) bfgs.Point {
		value, f, _, residual := s.at(x)
		size, gradient := dense.Normalize(f), s.q.MulVecH(residual)
		s.r.SolveH(f)
		dense.Axpy(gradient, -value*value*size, f)
		dense.Scale(gradient, 2/(size*first)/(size*first))
		return bfgs.Point{X: x, Gradient: gradient, Value: (value / first) * (value / first)}
	})
	done := func(square float64) bool { return !(math.Sqrt(square)*first > eps*eps) || s.s.Context().Err() != nil }
	value, _, w, _ = s.at(square.Minimize(start, firstStep, maxSteps, done).X)
	return w, value
}

// at returns the point (λ, w), and keeps it if it is the best.
func (o *objective) at(lambda float64, w []float64) point {
	value, f, right, err := dense.LeastSingular(o.s.Context(), pencilAt(o.a, o.b, lambda, w))
	if err != nil {
		return point{value: math.Inf(1)}
	}
	p := point{value: value, lambda: lambda, slope: -dense.Dot(f, right[:len(f)]), w: w, f: f}
	dense.Scale(f, math.Copysign(1, dense.Dot(w, o.b.MulVecH(f))))
	if value < o.best.value && lambda == o.intervals.nearest(lambda) {
		o.best = p
	}
	return p
}

// descend returns the local minimum in w that p leads to.
func (o *objective) descend(p point) point {
	if s, err := o.section(p.lambda); err == nil && p.f != nil {
		if w, value := s.descend(p.f); value < p.value {
			return o.at(p.lambda, w)
		}
	}
	return p
}

// explore descends from both sides of the least singular vector of A − λI.
func (o *objective) explore(lambda float64) point {
	s, err := o.section(lambda)
	if err != nil {
		return point{value: math.Inf(1)}
	}
	_, f := o.baseVector(lambda)
	w, value := s.descend(f)
	dense.Scale(f, -1)
	if other, lower := s.descend(f); lower < value {
		w = other
	}
	return o.at(lambda, w)
}

// problem returns the minimisation over λ of the given local minimum in w.
func (o *objective) problem(local func(lambda float64) point, starts ...complex128) optimize.Problem {
	grad := func(z complex128) (float64, complex128) {
		o.mu.Lock()
		defer o.mu.Unlock()
		p := local(real(z))
		return p.value, complex(p.slope, 0)
	}
	return optimize.Problem{Grad: grad, Func: func(z complex128) float64 { value, _ := grad(z); return value }, Starts: starts}
}
