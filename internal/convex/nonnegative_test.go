package convex

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

func gaussian(rng *rand.Rand, dim int) []float64 {
	x := make([]float64, dim)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

// bundle returns unit vectors on one side of a plane.
func bundle(rng *rand.Rand, dim, count int) (rows [][]float64) {
	for range count {
		row := gaussian(rng, dim)
		row[0] = 1 + math.Abs(row[0])
		rows = append(rows, unit(row))
	}
	return rows
}

// opaque hides all of a cone but its projection.
type opaque struct{ Cone }

// pointedCone returns one of four kinds of cone that hold no line.
func pointedCone(rng *rand.Rand, dim, kind int) Cone {
	switch kind % 4 {
	case 1:
		return NewPolyhedral(bundle(rng, dim, dim-1+rng.IntN(4)), false)
	case 2:
		return NewPolyhedral(bundle(rng, dim, dim+rng.IntN(3)), true)
	case 3:
		sin, cos := math.Sincos(0.1 + 0.6*rng.Float64())
		return Circular{unit(gaussian(rng, dim)), cos, sin}
	}
	return Orthant{M: dim}
}

func randomBasis(rng *rand.Rand, dim int) (basis [][]float64) {
	for len(basis) < dim {
		basis = extend(basis, gaussian(rng, dim), 0.1)
	}
	return basis
}

// leastShare returns the least share of its positive part in the sum of the two parts of q, that descents from many
// starts reach in n.
func leastShare(rng *rand.Rand, n Neighborhood, q Quadric) float64 {
	least := 1.0
	share := func(v []float64) (float64, []float64) {
		parts, plus, minus := Dots(q.Axes, v), 0.0, 0.0
		for i, w := range q.Weights {
			plus, minus = plus+max(w, 0)*parts[i]*parts[i], minus+max(-w, 0)*parts[i]*parts[i]
		}
		for i, w := range q.Weights {
			parts[i] *= 2 * (max(w, 0)*minus - max(-w, 0)*plus) / (plus + minus) / (plus + minus)
		}
		return plus / (plus + minus), Mix(q.Axes, parts)
	}
	for range 40 {
		value, _ := share(n.descend(share, n.Nearest(gaussian(rng, len(q.Axes)))))
		least = min(least, value)
	}
	return least
}

// touching returns a quadric of the given index, and the factor of its negative weights at which it turns negative in n.
// The factor comes from descents, so it may be too large but never too small.
func touching(rng *rand.Rand, n Neighborhood, dim, index int) (at func(factor float64) Quadric, ok bool) {
	q := Quadric{randomBasis(rng, dim), gaussian(rng, dim)}
	for i, w := range q.Weights {
		q.Weights[i] = math.Copysign(math.Exp(w), float64(i-index))
	}
	share := leastShare(rng, n, q)
	return func(factor float64) Quadric {
		weights := slices.Clone(q.Weights)
		floats.Scale(factor*share/(1-share), weights[:index])
		return Quadric{q.Axes, weights}
	}, 1e-6 < share && share < 0.999
}

// refutes reports whether v is in n, and q negative there.
func refutes(n Neighborhood, q Quadric, v []float64) bool {
	if v == nil || Distance(n.cone, v) > n.level+1e-12 {
		return false
	}
	parts := Dots(q.Axes, v)
	floats.Mul(parts, parts)
	return floats.Dot(q.Weights, parts) < 1e-12
}

func TestNonnegativeHoldsJustUpToTheTouch(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	tried := 0
	for trial := range 192 {
		dim, own := 2+rng.IntN(6), trial%3 == 0
		if own {
			dim = 2 + rng.IntN(3)
		}
		c := pointedCone(rng, dim, trial)
		if own {
			c = opaque{c}
		}
		n := NewNeighborhood(c, []float64{0, 0.05, 0, 0.2}[trial/4%4])
		at, ok := touching(rng, n, dim, 1+rng.IntN(min(3, dim-1)))
		if !ok {
			continue
		}
		tried++
		claim := at(1 - 1e-6)
		if own && trial%4 == 3 { // planes approach a round cone only slowly
			claim = at(1 - 1e-3)
		}
		if proved, suspect := n.Nonnegative(claim, &Effort{Left: 1 << 22}); !proved && !refutes(n, claim, suspect) {
			t.Errorf("trial %d: a claim about a %T is neither proved nor refuted", trial, c)
		}
		for _, factor := range []float64{1 + 1e-9, 1.05} {
			q := at(factor)
			proved, suspect := n.Nonnegative(q, &Effort{Left: 1 << 20})
			if proved {
				t.Errorf("trial %d: a false claim about a %T is proved", trial, c)
			} else if !own && !refutes(n, q, suspect) {
				t.Errorf("trial %d: the form is not negative at the suspect", trial)
			}
		}
	}
	if tried < 100 {
		t.Errorf("only %d trials have a quadric that touches", tried)
	}
}

// Horn's matrix is copositive, but is no sum of a positive semidefinite matrix and one without negative entries.
func TestNonnegativeOnHornsMatrix(t *testing.T) {
	for _, shift := range []float64{1e-11, -1e-11} {
		horn := dense.New[float64](5, 5)
		for k := range 25 {
			horn.Set(k%5, k/5, []float64{1 + shift, -1, 1, 1, -1}[(k%5-k/5+5)%5])
		}
		q, err := NewQuadric(t.Context(), dense.Identity[float64](5), []float64{1, 1, 1, 1, 1}, horn)
		if proved, _ := NewNeighborhood(Orthant{M: 5}, 0).Nonnegative(q, &Effort{Left: 1 << 20}); proved != (shift > 0) ||
			err != nil {
			t.Errorf("with %v added to the diagonal: got %v, %v", shift, proved, err)
		}
	}
}

func TestNonnegativeStopsWithItsEffort(t *testing.T) {
	const dim = 22
	var q Quadric // of opposed pairs of inputs
	for axes := Axes(dim); len(axes) > 0; axes = axes[2:] {
		q.Axes = append(q.Axes, unit(combine(1, axes[0], 1, axes[1])), unit(difference(axes[0], axes[1])))
		q.Weights = append(q.Weights, 1, -0.9)
	}
	for name, effort := range map[string]*Effort{
		"spent": {Left: 1000}, "stopped": {Left: math.MaxInt, Stopped: func() bool { return true }},
	} {
		if proved, _ := NewNeighborhood(Orthant{M: dim}, 0).Nonnegative(q, effort); proved || effort.Left > 0 {
			t.Errorf("%s: got %v, with %d left", name, proved, effort.Left)
		}
	}
}

// descend returns a local minimiser of f on n, from the start w in n. f returns its value at a unit vector, which is not
// negative, and its gradient along the sphere. The method is projected gradient descent with the step of Barzilai and Borwein.
func (n Neighborhood) descend(f func(w []float64) (float64, []float64), w []float64) []float64 {
	const (
		maxSteps    = 400
		longestMove = 0.5
		flat        = 1e-150 // a slope whose square would underflow
	)
	value, gradient := f(w)
	step := math.Inf(1)
	for range maxSteps {
		slope := dense.Norm(gradient)
		if !(slope > flat) {
			break
		}
		step = min(step, longestMove/slope)
		next := n.Nearest(combine(1, w, -step, gradient))
		move := difference(next, w)
		length := dense.Norm(move)
		if length <= rounding {
			break
		}
		nextValue, nextGradient := f(next)
		if !(nextValue < value) {
			if -floats.Dot(gradient, move) <= eps*value {
				break
			}
			step /= 4
			continue
		}
		if curvature := floats.Dot(move, difference(nextGradient, gradient)); curvature > 0 {
			step = length * length / curvature
		} else {
			step *= 4
		}
		w, value, gradient = next, nextValue, nextGradient
	}
	return w
}
