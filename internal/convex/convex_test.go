package convex

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
)

// Moreau's conditions define the projection: p is in the cone, x − p is in the polar, and the two are orthogonal.
func TestProjectionsMeetMoreausConditions(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range 400 {
		dim := 2 + rng.IntN(6)
		c, x := pointedCone(rng, dim, trial), gaussian(rng, dim)
		p := c.Project(x)
		rest := difference(x, p)
		if worst := max(Distance(c, p), Distance(dual{c}, scaled(-1, rest)), Distance(Dual(c), scaled(-1, rest)),
			math.Abs(floats.Dot(p, rest))); worst > 1e-13 {
			t.Errorf("trial %d: a %T misses by %g", trial, c, worst)
		}
	}
}

// angleByFaces returns the least angle between a subspace and the cone of some generators. The nearest ray of the cone
// is the first principal vector of the face that it lies inside, so it is enough to try that of every set of generators.
func angleByFaces(space Subspace, rows [][]float64) float64 {
	least, c := math.Pi/2, NewPolyhedral(rows, false)
	for set := 1; set < 1<<len(rows); set++ {
		var face [][]float64
		for i, row := range rows {
			if set>>i&1 == 1 {
				face = extend(face, row, 1e-9)
			}
		}
		cosines := mat.NewDense(len(face), len(space), nil)
		cosines.Apply(func(i, j int, _ float64) float64 { return floats.Dot(face[i], space[j]) }, cosines)
		var svd mat.SVD
		var v mat.Dense
		svd.Factorize(cosines, mat.SVDThinV)
		svd.VTo(&v)
		x := Mix(space, mat.Col(nil, 0, &v))
		least = min(least, AngleTo(c, x), AngleTo(c, scaled(-1, x)))
	}
	return least
}

func TestSubspaceAngleMatchesThatOfTheFaces(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for trial := range 60 {
		dim := 3 + rng.IntN(3)
		rows, space := bundle(rng, dim, dim-1+rng.IntN(4)), Subspace(randomBasis(rng, dim)[:1+rng.IntN(2)])
		c, want := NewPolyhedral(rows, false), angleByFaces(space, rows)
		for _, c := range []Cone{c, opaque{c}} {
			got := SubspaceAngle(space, c, func(Angle) bool { return false })
			if math.Abs(got.Upper-want) > 1e-9 || got.Lower > want+1e-14 || got.Lower < want*(1-1e-6)-1e-14 ||
				Distance(space, got.Ray) > 1e-14 {
				t.Errorf("trial %d: a %T gives %v, want %v", trial, c, got, want)
			}
		}
	}
}

func TestCutKeepsJustOneSide(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for trial := range 40 {
		dim := 2 + rng.IntN(3)
		parts, planes := []wedge{{lines: Axes(dim)}}, negated(bundle(rng, dim, 1+rng.IntN(dim+2)))
		for _, z := range planes {
			var next []wedge
			for _, w := range parts {
				cut := w.cut(z)
				if cut == nil {
					cut = []wedge{w}
				}
				next = append(next, cut...)
			}
			parts = next
		}
		for range 40 {
			x := gaussian(rng, dim)
			x[0] += 1
			kept := slices.ContainsFunc(parts, func(w wedge) bool {
				return Distance(NewPolyhedral(slices.Concat(w.vectors(), negated(w.lines)), false), x) < 1e-12
			})
			if want := floats.Max(Dots(planes, x)) <= 0; kept != want {
				t.Errorf("trial %d: a vector is kept: %v, want %v", trial, kept, want)
			}
		}
	}
}

func TestRescaledMovesTheConeWithItsVectors(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	exponents := []int{3, -2, 0, 5}
	for trial := range 40 {
		c := pointedCone(rng, 4, trial)
		moved := Rescaled(c, exponents)
		ok := moved != nil
		if _, round := c.(Circular); ok == round {
			t.Fatalf("a %T can be rescaled: %v", c, ok)
		}
		for _, x := range [][]float64{gaussian(rng, 4), c.Project(gaussian(rng, 4))} {
			if ok && (Distance(c, x) < 1e-12) != (Distance(moved, units.Direction(x, exponents, 1)) < 1e-12) {
				t.Errorf("trial %d: a vector has changed sides", trial)
			}
		}
	}
}

func TestNewQuadricKeepsSmallWeights(t *testing.T) {
	// The small weights are those of the Schur complement [0 1; 1 0] of the core, over the squared scale.
	core := dense.FromGonum(mat.NewDense(3, 3, []float64{1, 2, 1, 2, 1, 1, 1, 1, 1}))
	q, err := NewQuadric(t.Context(), dense.Identity[float64](3), []float64{1e10, 1e10, 1}, core)
	slices.Sort(q.Weights)
	for i, want := range []float64{-1e-20, 1e-20, 1} {
		if err != nil || q.Weights[i] > want || q.Weights[i] < want-1e-13*math.Abs(want) {
			t.Errorf("got the weights %v (%v), want %v among them", q.Weights, err, want)
		}
	}
}
