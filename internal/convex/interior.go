package convex

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// thinnest is the angle below which a cone counts as flat.
const thinnest = 1e-12

// HasInterior reports whether c spans its space.
func HasInterior(c Cone) bool {
	switch c := c.(type) {
	case Orthant:
		return true
	case Circular:
		return c.Sin > thinnest
	case Polyhedral:
		if c.byNormals {
			return inradius(c.rows) > thinnest
		}
		sigma, _ := dense.SingularValues(context.Background(), fromColumns(c.rows))
		return len(sigma) == c.Dim() && sigma[len(sigma)-1] > thinnest
	}
	// Each ray that is found removes one direction from those not yet spanned.
	for rest := Axes(c.Dim()); len(rest) > 0; {
		ray := rayToward(c, rest)
		if ray == nil {
			return false
		}
		rest = without(rest, ray)
	}
	return true
}

// inradius is, when small, the radius of the widest circular cone within the one
// that has these normals: the distance from the origin to their convex hull.
func inradius(normals [][]float64) float64 {
	lifted := make([][]float64, len(normals))
	for i, row := range normals {
		lifted[i] = scaled(math.Sqrt(0.5), append(slices.Clip(row), 1))
	}
	return dense.Norm(leastResidual(lifted, append(make([]float64, len(normals[0])), 1)))
}

// anyRay returns a unit vector of c, or nil if c is the origin alone.
func anyRay(c Cone) []float64 { return rayToward(c, Axes(c.Dim())) }

// rayToward returns a unit vector of c that has a part along one of the
// directions, or nil if c is orthogonal to them all.
func rayToward(c Cone, directions [][]float64) []float64 {
	for _, v := range directions {
		w := scaled(-1, v)
		ahead, behind := dense.Norm(c.Project(v)), dense.Norm(c.Project(w))
		if behind > ahead {
			v = w
		}
		if max(ahead, behind) > thinnest {
			return Ray(c, v)
		}
	}
	return nil
}

// without returns an orthonormal basis of the vectors in the span of basis that are orthogonal to x.
func without(basis [][]float64, x []float64) [][]float64 {
	// A reflection within the span takes the part of x that lies there to the first vector.
	mirror, _ := dense.Reflect(Dots(basis, x), 0)
	out := fromColumns(basis)
	mirror.Right(out, nil)
	return Columns(out)[1:]
}
