// Package cone describes the inputs that a system may use when they act one way
// only, as thrusters, heaters, cables and contacts do.
//
// A [Cone] is closed and convex, with its vertex at the origin. [Orthant],
// [FromNormals], [FromGenerators] and [Circular] build the usual ones, and any
// type that can project on a cone may stand beside them. [Distance] measures
// from a point to a cone and [Gap] from one cone to another.
//
// The cones of this package copy their data, never change, and are safe for
// concurrent use. Their dimension is at most 500. Errors wrap the sentinels of
// package system.
//
// The notation is that of Son and Thuan, "Controllability Radius of Linear
// Systems with Perturbed Control Sets".
package cone

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Cone is a closed convex cone with its vertex at the origin.
//
// An implementation must be safe for concurrent use, and the bounds computed
// from it hold only if Project is accurate to rounding.
type Cone interface {
	// Dim returns the dimension of the space that the cone lies in.
	Dim() int
	// Project returns the point of the cone nearest to x in the Euclidean norm.
	// It fails unless x has Dim finite entries.
	Project(x []float64) ([]float64, error)
	// Dual returns the cone C⁺ = {v : v·u ≥ 0 for every u in C}.
	Dual() Cone
}

// Orthant returns the cone of the m-vectors with no negative entry.
// If m is out of range, every use of the cone gives an error.
func Orthant(m int) Cone { return builtin{convex.Orthant{M: m}} }

// FromNormals returns the polyhedral cone
//
//	{u : row·u ≥ 0 for every row}.
//
// No row may be zero. Rows may be redundant, repeated or nearly parallel, and
// their lengths do not matter. A single row gives a half-space.
func FromNormals(rows mat.Matrix) (Cone, error) { return polyhedral(rows, "normal", true) }

// FromGenerators returns the polyhedral cone
//
//	{Σ tᵢ·rowᵢ : every tᵢ ≥ 0},
//
// the dual of the one that [FromNormals] makes of the same rows. No row may be
// zero. The rows of I and −I together generate the whole space.
func FromGenerators(rows mat.Matrix) (Cone, error) { return polyhedral(rows, "generator", false) }

func polyhedral(rows mat.Matrix, kind string, byNormals bool) (Cone, error) {
	_, dim, err := input.Dims("rows", rows)
	if err == nil {
		err = convex.CheckDim("the cone", dim)
	}
	if err == nil {
		err = input.Finite("rows", rows)
	}
	if err != nil {
		return nil, prefixed(err)
	}
	directions := convex.Columns(dense.Convert[float64](input.Copy(rows)).H())
	for i, row := range directions {
		if dense.Norm(row) == 0 {
			return nil, input.Errorf(input.ErrValue, "cone: %s %d is zero, want a direction", kind, i)
		}
	}
	return builtin{convex.NewPolyhedral(directions, byNormals)}, nil
}

// Circular returns the cone of the vectors within halfAngle of axis.
// The angle is in (0, π/2], and π/2 gives a half-space. Coulomb friction with
// coefficient μ has the contact normal as its axis and halfAngle = atan μ.
func Circular(axis []float64, halfAngle float64) (Cone, error) {
	if err := convex.CheckDim("axis", len(axis)); err != nil {
		return nil, prefixed(err)
	}
	if err := convex.CheckVector("axis", axis, len(axis)); err != nil {
		return nil, prefixed(err)
	}
	var c convex.Circular
	if c.Axis, _ = convex.NearOne(axis); dense.Normalize(c.Axis) == 0 {
		return nil, input.Errorf(input.ErrValue, "cone: axis is zero, want a direction")
	}
	if !(halfAngle > 0 && halfAngle <= math.Pi/2) {
		return nil, input.Errorf(input.ErrValue, "cone: halfAngle is %v, want it in (0, π/2]", halfAngle)
	}
	if len(axis) == 1 {
		return builtin{convex.NewPolyhedral([][]float64{axis}, false)}, nil
	}
	c.Sin, c.Cos = math.Sin(halfAngle), math.Sin(math.Pi/2-halfAngle) // unlike Cos, exactly 0 for a half-space
	return builtin{c}, nil
}

// builtin is any cone of this package.
type builtin struct{ geometry convex.Cone }

// Geometry lets the solvers see the faces or the axis of the cone.
func (c builtin) Geometry() convex.Cone { return c.geometry }

func (c builtin) Dim() int { return c.geometry.Dim() }

func (c builtin) Dual() Cone { return builtin{convex.Dual(c.geometry)} }

func (c builtin) Project(x []float64) ([]float64, error) {
	var p []float64
	err := atUnitScale(c, x, func(c convex.Cone, x []float64, scale float64) {
		p = c.Project(x)
		floats.Scale(scale, p)
	})
	return p, err
}

// atUnitScale checks c and x. It calls use with the geometry of c, and with x divided by a scale near its size.
func atUnitScale(c Cone, x []float64, use func(c convex.Cone, x []float64, scale float64)) error {
	var guard convex.Guard
	geometry, err := guard.Adopt("the cone", c)
	if err != nil {
		return prefixed(err)
	}
	if err := convex.CheckVector("x", x, c.Dim()); err != nil {
		return prefixed(err)
	}
	x, scale := convex.NearOne(x)
	use(geometry, x, scale)
	return prefixed(guard.Err())
}

func prefixed(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cone: %w", err)
}
