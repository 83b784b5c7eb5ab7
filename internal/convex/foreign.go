package convex

import (
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// MaxDim is the largest dimension that a cone may have.
const MaxDim = 500

// Public is what this package needs of a cone.Cone.
type Public interface {
	Dim() int
	Project(x []float64) ([]float64, error)
}

// A Guard adopts the caller's cones, and remembers the first fault in any of
// their projections. The zero value is ready for use, by several goroutines.
type Guard struct{ fault atomic.Pointer[error] }

// Err returns the first fault. What was computed after one has no meaning.
func (g *Guard) Err() error {
	if err := g.fault.Load(); err != nil {
		return *err
	}
	return nil
}

// Adopt returns the geometry of c, which errors call by the given name.
func (g *Guard) Adopt(name string, c Public) (Cone, error) {
	if input.IsNil(c) {
		return nil, input.Errorf(input.ErrNil, "%s is nil", name)
	}
	if err := CheckDim(name, c.Dim()); err != nil {
		return nil, err
	}
	if own, ok := c.(interface{ Geometry() Cone }); ok {
		return own.Geometry(), nil
	}
	return foreign{c, name, g}, nil
}

// foreign is a cone of the caller's own making.
type foreign struct {
	Public
	name  string
	guard *Guard
}

func (c foreign) Project(x []float64) []float64 {
	p, err := c.Public.Project(slices.Clone(x))
	if err == nil {
		err = checkProjection(x, p)
	}
	if err != nil {
		err = fmt.Errorf("%s.Project: %w", c.name, err)
		c.guard.fault.CompareAndSwap(nil, &err)
		return make([]float64, len(x))
	}
	return slices.Clone(p)
}

// checkProjection catches a p that is the projection of x on no cone at all.
func checkProjection(x, p []float64) error {
	if err := CheckVector("the result", p, len(x)); err != nil {
		return err
	}
	const gross = 1e-6 // a check for mistakes, which lets an iterative projection pass
	// p is orthogonal to x − p, so it lies on the sphere of which x is a diameter.
	if size := dense.Norm(x); !(math.Abs(dense.Norm(combine(2, p, -1, x))-size) <= gross*size) {
		return input.Errorf(input.ErrValue, "the result is not orthogonal to its residual, so it is no projection on a cone")
	}
	return nil
}
