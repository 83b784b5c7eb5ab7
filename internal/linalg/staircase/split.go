package staircase

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
)

// A weakMode is a λ at which σmin[A − λI, B] is small.
type weakMode struct {
	lambda complex128
	sigma  float64
	left   []complex128
}

// split moves modes out of the controllable part, down to the order least. They are those near the starts
// where σmin[A − λI, B] ≤ tol and that confirm, unless nil, agrees to. The staircase misses such modes, since
// each of its steps magnifies the rounding errors of those before.
func (f *Form) split(ctx context.Context, starts []complex128, tol float64, least int, confirm func(complex128) bool) error {
	// A round finds one vector for each mode, so a multiple mode takes several.
	for f.Order > least && len(starts) > 0 {
		modes, err := f.weakModes(ctx, starts, tol)
		if err != nil {
			return err
		}
		if confirm != nil {
			modes = slices.DeleteFunc(modes, func(m weakMode) bool { return !confirm(m.lambda) })
		}
		before := f.Order
		if err := f.deflate(ctx, modes, tol, least); err != nil || f.Order == before {
			return err
		}
		starts = nil
		for _, m := range modes {
			starts = append(starts, m.lambda)
		}
	}
	return ctx.Err()
}

// weakModes returns the modes of the controllable part that lie near the starts and have σmin ≤ tol, the weakest first.
func (f *Form) weakModes(ctx context.Context, starts []complex128, tol float64) ([]weakMode, error) {
	p, err := pencil.Reduce(ctx, f.A.Slice(0, f.Order, 0, f.Order), f.B.RowRange(0, f.Order))
	if err != nil {
		return nil, err
	}
	var modes, seen []weakMode
	isReal := dense.AllReal(f.A, f.B)
	tried := map[complex128]bool{}
	for _, lambda := range starts {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if isReal {
			lambda = complex(real(lambda), math.Abs(imag(lambda)))
		}
		// σmin changes no faster than λ does.
		clears := func(m weakMode) bool { return m.sigma-dense.Abs(m.lambda-lambda) > tol+eigenvalueError }
		if tried[lambda] || slices.ContainsFunc(seen, clears) {
			continue
		}
		tried[lambda] = true
		m := newton(p, lambda, float64(f.Order)*dense.Eps)
		if seen = append(seen, m); m.sigma <= tol {
			_, m.left = p.Left(m.lambda)
			modes = append(modes, m)
		}
	}
	slices.SortStableFunc(modes, func(a, b weakMode) int { return cmp.Compare(a.sigma, b.sigma) })
	return modes, nil
}

// eigenvalueError is how far rounding may move an eigenvalue of a matrix of norm 1: ε^(1/8), for a Jordan block of order 8.
const eigenvalueError = 1e-2

// newton seeks a zero of σmin, for as long as each step halves it and it is above rounding.
func newton(p *pencil.Pencil, lambda complex128, rounding float64) weakMode {
	sigma, gradient := p.Gradient(lambda)
	for sigma > rounding && sigma < 2*eigenvalueError*dense.Abs(gradient) {
		next := lambda - complex(sigma, 0)/cmplx.Conj(gradient)
		lower, slope := p.Gradient(next)
		if !(lower <= sigma/2) {
			break
		}
		lambda, sigma, gradient = next, lower, slope
	}
	return weakMode{lambda: lambda, sigma: sigma}
}

// deflate makes the left vectors of the modes the last states of the controllable part, and gives those up.
// Once a vector has gone, the next may be changed by it, and stays for a later round unless it still leaks at most tol.
func (f *Form) deflate(ctx context.Context, modes []weakMode, tol float64, least int) error {
	// The vector in hand takes the first two columns, and the others wait behind it.
	vectors, before := dense.New[complex128](f.Order, 2+len(modes)), f.Order
	for j, m := range modes {
		copy(vectors.Col(2+j), m.left)
	}
	isReal := dense.AllReal(f.A, f.B)
	for j := 0; j < len(modes) && f.Order > least; j++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		basis, leak := f.span(vectors.Col(2 + j)[:f.Order], isReal, tol)
		if !(leak <= tol || f.Order == before && leak <= loose(tol)) || f.Order-basis.Cols < least {
			continue
		}
		rest := vectors.Slice(0, f.Order, 2+j+1-basis.Cols, vectors.Cols)
		rest.ColRange(0, basis.Cols).Copy(basis)
		for k := range basis.Cols {
			f.turn(rest.Slice(0, f.Order-k, k, rest.Cols), 0, f.Order-k-1)
		}
		f.cut(f.Order - basis.Cols)
	}
	return nil
}

// span returns an orthonormal basis for the left vector y, with its leak. For real data that is a real line or plane.
func (f *Form) span(y []complex128, isReal bool, tol float64) (basis *dense.Complex, leak float64) {
	if dense.Normalize(y) == 0 {
		return nil, math.NaN()
	}
	if !isReal {
		return dense.Column(y).Clone(), f.leak(dense.Column(y))
	}
	// With this phase the real part is orthogonal to the imaginary part, and no shorter.
	var square complex128
	for _, v := range y {
		square += v * v
	}
	phase, plane := cmplx.Conj(cmplx.Sqrt(dense.Phase(square))), dense.New[complex128](len(y), 2)
	re, im := plane.Col(0), plane.Col(1)
	for i, v := range y {
		re[i], im[i] = complex(real(phase*v), 0), complex(imag(phase*v), 0)
	}
	dense.Normalize(re)
	basis = plane.ColRange(0, 1)
	leak = f.leak(basis)
	if dense.Axpy(im, -dense.Dot(re, im), re); leak > tol && len(y) > 1 && dense.Normalize(im) > 0 && f.leak(plane) < leak {
		return plane, f.leak(plane)
	}
	return basis, leak
}

// leak returns the norm of what drives the states in an orthonormal basis from outside it.
func (f *Form) leak(basis *dense.Complex) float64 {
	image := dense.MulH(f.A.Slice(0, f.Order, 0, f.Order), basis)
	image.AddScaled(-1, dense.Mul(basis, dense.MulH(basis, image)))
	return dense.JointNorm(image, dense.MulH(f.B.RowRange(0, f.Order), basis))
}
