package optimize

import (
	"fmt"
	"math"
	"math/cmplx"
)

// A Problem is a function to minimise over a region. Only Region and Func are
// required. The functions may be called from several goroutines at once.
type Problem struct {
	// Region is where the minimum is sought. It may be a segment or a point.
	Region Rect

	// Func is the objective. It may return +Inf, but never NaN.
	Func func(z complex128) float64

	// Grad returns Func(z) and its gradient ∂f/∂x + i·∂f/∂y at z = x + iy.
	Grad func(z complex128) (f float64, grad complex128)

	// Enclose is a cheaper Func that returns lo ≤ Func(z) ≤ hi. The two may be
	// far apart so long as both exceed level, and must otherwise agree to
	// working precision.
	Enclose func(z complex128, level float64) (lo, hi float64)

	// Bound returns a number that Func does not fall below anywhere in the
	// cell. The search has no use for more than level, so Bound may stop there.
	// Final says that smaller cells would prove no more, as when rounding
	// limits the bound; the cell is then not split again.
	Bound func(c Cell, level float64) (lower float64, final bool)

	// CutWidth reports whether [BranchAndBound] should halve the width (the real
	// side) of c rather than its height. Thin cells save work in a long valley
	// that runs along an axis. It is called as a cell that Bound left open is
	// split, and never at the same time as another function of the problem. If
	// it is nil, or a side of c is of rounding size, the longer side is cut.
	CutWidth func(c Cell) bool

	// Starts are points likely to be near a minimiser.
	Starts []complex128

	// Nonnegative says that Func is a distance: it is never negative, and its
	// square is smooth where it vanishes.
	Nonnegative bool
}

func (p Problem) validate() error {
	r := p.Region
	switch {
	case p.Func == nil:
		return fmt.Errorf("%w: Func is nil", ErrProblem)
	case cmplx.IsNaN(r.size()) || cmplx.IsInf(r.size()):
		return fmt.Errorf("%w: Region is %v, want finite corners", ErrProblem, r)
	case real(r.size()) < 0 || imag(r.size()) < 0:
		return fmt.Errorf("%w: Region is %v, want Min left of and below Max", ErrProblem, r)
	}
	for i, z := range p.Starts {
		if math.IsNaN(real(z)) || math.IsNaN(imag(z)) {
			return fmt.Errorf("%w: Starts[%d] is NaN", ErrProblem, i)
		}
	}
	return nil
}

// floor returns the lower bound that holds without any search.
func (p Problem) floor() float64 {
	if p.Nonnegative {
		return 0
	}
	return math.Inf(-1)
}

// Rect is the closed rectangle with lower left corner Min and upper right corner Max.
type Rect struct{ Min, Max complex128 }

// Center returns the midpoint of r.
func (r Rect) Center() complex128 {
	return complex(real(r.Min)/2+real(r.Max)/2, imag(r.Min)/2+imag(r.Max)/2)
}

// Radius returns the distance from the midpoint of r to a corner.
func (r Rect) Radius() float64 { return cmplx.Abs(r.size()) / 2 }

// Corners returns the corners of r, anticlockwise from Min.
func (r Rect) Corners() [4]complex128 {
	return [4]complex128{r.Min, complex(real(r.Max), imag(r.Min)), r.Max, complex(real(r.Min), imag(r.Max))}
}

// Clamp returns the point of r nearest to z.
func (r Rect) Clamp(z complex128) complex128 {
	return complex(min(max(real(z), real(r.Min)), real(r.Max)), min(max(imag(z), imag(r.Min)), imag(r.Max)))
}

func (r Rect) size() complex128 { return r.Max - r.Min }

// A Cell is a part of the region, with the objective at its corners.
type Cell struct {
	Rect
	// Values[i] is Func at Corners()[i], or the lo of Enclose where the problem has one.
	Values [4]float64
}
