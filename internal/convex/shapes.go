package convex

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Orthant is the cone of the vectors of length M with no negative entry.
type Orthant struct{ M int }

func (c Orthant) Dim() int { return c.M }

func (c Orthant) Project(x []float64) []float64 {
	p := make([]float64, len(x))
	for i, v := range x {
		p[i] = max(v, 0)
	}
	return p
}

// Circular is the cone of the vectors within an angle of a unit axis.
// The angle is in [0, π/2] and has the given cosine and sine.
type Circular struct {
	Axis     []float64
	Cos, Sin float64
}

func (c Circular) Dim() int { return len(c.Axis) }

func (c Circular) angle() float64 { return math.Atan2(c.Sin, c.Cos) }

func (c Circular) Project(x []float64) []float64 {
	height := floats.Dot(c.Axis, x)
	side := reject([][]float64{c.Axis}, x)
	width := dense.Normalize(side)
	if height >= 0 && width*c.Cos <= height*c.Sin {
		return scaled(1, x)
	}
	along := max(0, height*c.Cos+width*c.Sin)
	return combine(along*c.Cos, c.Axis, along*c.Sin, side)
}

// Subspace is the span of orthonormal vectors, of which there is at least one.
type Subspace [][]float64

func (s Subspace) Dim() int { return len(s[0]) }

func (s Subspace) Project(x []float64) []float64 { return Mix(s, Dots(s, x)) }
