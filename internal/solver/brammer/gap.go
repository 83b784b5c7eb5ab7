package brammer

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Margin brackets the least distance to Ω⁺ from a unit vector Bᵀf, over the real left eigenvectors f of A.
type Margin struct {
	Value, Lower float64
	Lambda       complex128
	Left         []complex128 // nil if no mode attains Value
	Normal       []float64    // the unit vector along Bᵀ·Left; nil if that is zero
}

// A Control steers [Gap].
type Control struct {
	// Settled reports whether a bracket is narrow enough.
	Settled func(lower, value float64) bool
	// Step is told the least value before each unit of work, and reports whether to go on.
	Step func(value float64) bool
}

// Gap returns the margin of (A, B) against the cone dual. When ctx ends, it returns the margin so far.
func Gap(ctx context.Context, a, b *mat.Dense, dual convex.Cone, control Control) (Margin, error) {
	g := gapSearch{dual: dual, Control: control}
	err := g.run(ctx, a, b)
	return g.Margin, err
}

// ErrUndecided reports that the bounded search of [Controllable] proved neither answer.
var ErrUndecided = errors.New("controllability is undecided: an eigenspace of high dimension passes very near the dual cone")

// Controllable reports whether the system is controllable with its input in the
// cone that has the given dual, and stays so when A and B change by rounding errors.
func Controllable(a, b *mat.Dense, dual convex.Cone) (bool, error) {
	g := gapSearch{dual: dual, robust: true, Control: Control{
		Settled: func(lower, value float64) bool { return lower > 0 || value == 0 },
		Step:    func(float64) bool { return true },
	}}
	if err := g.run(context.Background(), a, b); err != nil || g.touches {
		return false, err
	}
	if g.Lower == 0 {
		return false, ErrUndecided
	}
	return true, nil
}

type gapSearch struct {
	Margin
	Control
	dual    convex.Cone
	b       *mat.Dense // of norm about 1
	robust  bool       // allow for rounding errors in the data as well as in the arithmetic
	stopped bool       // Step ended the search
	touches bool       // some mode is within its own error of the cone
}

func (g *gapSearch) run(ctx context.Context, a, b *mat.Dense) error {
	// The margin depends on the scale of neither A nor B.
	a, scale := unitScaled(a)
	g.b, _ = unitScaled(b)
	g.Value = 1
	defer func() { g.Lambda = dense.Times(1/scale, g.Lambda) }()

	s, err := newSpectrum(ctx, a)
	if err != nil {
		return err
	}
	if g.Lambda, g.Left, err = s.lostMode(ctx, g.b); err != nil {
		return err
	}
	if g.Left != nil {
		g.Value, g.touches = 0, true
		return nil
	}
	if g.robust {
		s.slack = s.tol
	}
	modes, err := s.realModes(ctx)
	if err != nil {
		return err
	}
	lower := 1.0
	for _, m := range modes {
		if !g.step(g.Value) {
			return nil
		}
		bound, err := g.measure(m, s.tol)
		if err != nil {
			return err
		}
		lower = min(lower, bound)
	}
	g.Lower = min(lower, g.Value)
	return nil
}

func (g *gapSearch) step(value float64) bool {
	g.stopped = g.stopped || !g.Step(value)
	return !g.stopped
}

// measure offers the mode as a witness, and returns a lower bound on its distance to the cone.
func (g *gapSearch) measure(m mode, tol float64) (lower float64, err error) {
	var image, u, v mat.Dense
	var svd mat.SVD
	image.Mul(g.b.T(), convex.FromColumns(m.basis))
	if !svd.Factorize(&image, mat.SVDThinU|mat.SVDFullV) {
		return 0, errSVD
	}
	svd.UTo(&u)
	svd.VTo(&v)
	k, sizes := len(m.basis), svd.Values(nil)
	mixtures := convex.Columns(&v, 0, k)
	if len(sizes) < k || sizes[k-1] <= tol { // no input reaches the mode at all
		g.offer(0, m, mixtures[k-1], nil)
		g.touches = true
		return 0, nil
	}

	span, blur := convex.Subspace(convex.Columns(&u, 0, k)), (m.drift+tol)/sizes[k-1]
	bracket := func(a convex.Angle) (lower, value float64) {
		if value = math.Sin(a.Upper); g.robust && value <= blur {
			value = 0
		}
		return max(0, math.Sin(a.Lower)-blur), value
	}
	angle := convex.LeastAngle(span, g.dual, func(a convex.Angle) bool {
		lower, value := bracket(a)
		value = min(value, g.Value)
		return g.Settled(lower, value) || !g.step(value)
	})
	lower, value := bracket(angle)
	weights := convex.Dots(span, angle.Ray)
	floats.Div(weights, sizes)
	g.offer(value, m, convex.Mix(mixtures, weights), angle.Ray)
	g.touches = g.touches || value <= blur
	return lower, nil
}

// offer keeps the eigenvector with the given coordinates if it is the best witness so far.
func (g *gapSearch) offer(value float64, m mode, coordinates, normal []float64) {
	if value < g.Value || g.Left == nil {
		f := convex.Mix(m.basis, coordinates)
		convex.Normalize(f)
		g.Value, g.Lambda, g.Left, g.Normal = value, complex(m.lambda, 0), complexVector(f), normal
	}
}

// unitScaled returns a times the power of two that brings its norm into [½, 1), and that power.
func unitScaled(a *mat.Dense) (*mat.Dense, float64) {
	var out mat.Dense
	scale := dense.UnitScale(mat.Norm(a, 2))
	out.Scale(scale, a)
	return &out, scale
}
