package radius_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/cone"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// A coneFunction is one of the three radii, with a level that ConeGap ignores.
type coneFunction func(context.Context, system.Constrained, float64, *radius.Settings) (radius.ConeResult, error)

var coneFunctions = map[string]coneFunction{
	"ConeGap": func(ctx context.Context, sys system.Constrained, _ float64, s *radius.Settings) (radius.ConeResult, error) {
		return radius.ConeGap(ctx, sys, s)
	},
	"Brammer":     radius.Brammer,
	"Constrained": radius.Constrained,
}

func validCone(c cone.Cone, err error) cone.Cone {
	if err != nil {
		panic(err)
	}
	return c
}

// ownCone hides the structure of a cone, as a user's own type does.
type ownCone struct{ cone.Cone }

func (c reference) constrained() system.Constrained {
	sys := system.Constrained{A: c.A[0].dense(), B: c.B.dense()}
	if c.Cone.Normals != nil {
		sys.Cone = validCone(cone.FromNormals(c.Cone.Normals.dense()))
	} else {
		sys.Cone = validCone(cone.Circular(c.Cone.Axis, c.Cone.Angle))
	}
	return sys
}

// randomConstrained returns a random system with one of four kinds of cone, each with an interior.
func randomConstrained(rng *rand.Rand, n, m, kind int) system.Constrained {
	sys := system.Constrained{
		A: gaussian(rng, n, n, false).dense(), B: gaussian(rng, n, m, false).dense(), Cone: cone.Orthant(m),
	}
	rows := gaussian(rng, m+1, m, false).dense()
	for i := range m + 1 {
		rows.Set(i, 0, 1+math.Abs(rows.At(i, 0)))
	}
	switch kind % 4 {
	case 1:
		sys.Cone = validCone(cone.FromNormals(rows))
	case 2:
		sys.Cone = validCone(cone.FromGenerators(rows))
	case 3:
		sys.Cone = validCone(cone.Circular(rows.RawRowView(0), 0.8+0.7*rng.Float64()))
	}
	return sys
}

// controllableConstrained draws systems until one is at least the given gap from uncontrollable.
func controllableConstrained(t testing.TB, rng *rand.Rand, n, m, kind int, gap float64) system.Constrained {
	if m == 1 {
		n += n % 2 // one input cannot push a real mode both ways, and an odd order has one
	}
	for range 1000 {
		if sys := randomConstrained(rng, n, m, kind); solveCone(t, "ConeGap", sys, 0, nil).Lower > gap {
			return sys
		}
	}
	t.Fatalf("no system of %d states and %d inputs has a gap of %v", n, m, gap)
	return system.Constrained{}
}

// solveCone calls the named function and checks the witness.
func solveCone(t testing.TB, name string, sys system.Constrained, level float64, s *radius.Settings) radius.ConeResult {
	t.Helper()
	r, err := coneFunctions[name](context.Background(), sys, level, s)
	if err == nil {
		err = verifyCone(sys, level, r, name == "ConeGap")
	}
	if err != nil {
		t.Fatalf("%s at level %v: %v: %v", name, level, r, err)
	}
	return r
}

// perturbedTriple returns the system of the witness.
func perturbedTriple(sys system.Constrained, r radius.ConeResult) system.Constrained {
	if n, m := sys.B.Dims(); r.Delta != nil {
		delta := from(r.Delta)
		sys.A, sys.B = from(sys.A).plus(1, delta.columns(0, n)).dense(), from(sys.B).plus(1, delta.columns(n, m)).dense()
	}
	if r.Normal != nil {
		sys.Cone = validCone(cone.FromNormals(mat.NewDense(1, len(r.Normal), r.Normal)))
	}
	return sys
}

// verifyCone checks the size of the witness, and that it loses the mode.
func verifyCone(sys system.Constrained, level float64, r radius.ConeResult, isGap bool) error {
	switch {
	case !(0 <= r.Lower && r.Lower <= r.Value) || isGap != (r.Delta == nil):
		return errors.New("the bracket or Delta is malformed")
	case isGap && r.Left == nil && r.Value == 1:
		return nil
	case !isGap && !(math.Abs(from(r.Delta).sigmaMax()-r.Value) <= 1e-9*r.Value):
		return fmt.Errorf("the norm of Delta is %g", from(r.Delta).sigmaMax())
	}
	after, y := perturbedTriple(sys, r), matrix{r.Left}.conjugate()
	drive := y.times(from(after.B))
	sizeA, sizeB := from(sys.A).frobenius(), from(sys.B).frobenius()
	if !isGap {
		sizeA, sizeB = sizeA+sizeB, sizeA+sizeB
	}
	if r.Normal != nil {
		distance, err := cone.Distance(sys.Cone.Dual(), r.Normal)
		if err != nil || isGap && math.Abs(distance-r.Value) > 1e-12 || !isGap && distance > level+1e-12 {
			return fmt.Errorf("the normal is %g from the dual cone (%v)", distance, err)
		}
		if imag(r.Lambda) != 0 || !y.isReal() || math.Abs(floats.Norm(r.Normal, 2)-1) > 1e-12 {
			return errors.New("the mode is not real, or the normal not of unit length")
		}
		along := max(0, floats.Dot(drive.dense().RawRowView(0), r.Normal))
		drive = drive.plus(complex(-along, 0), from(mat.NewDense(1, len(r.Normal), r.Normal)))
	}
	miss := y.times(from(after.A)).plus(-r.Lambda, y).frobenius()
	if !(miss <= 1e-12*sizeA && drive.frobenius() <= 1e-12*sizeB && math.Abs(y.frobenius()-1) <= 1e-12) {
		return fmt.Errorf("the left vector of length %g misses by %g in A and %g in B", y.frobenius(), miss, drive.frobenius())
	}
	return nil
}
