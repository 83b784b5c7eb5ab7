package radius_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

func init() { trials["Parametric"] = trial{2, 5, parametricTrial} }

// A marginCase is [A B] with a bound on each entry, or else with a matrix for each parameter.
type marginCase struct {
	plant, bounds matrix
	moves         matrices
	discrete      bool
}

func (c marginCase) system() system.StateSpace {
	n := len(c.plant)
	return system.StateSpace{
		A: c.plant.columns(0, n).dense(), B: c.plant.columns(n, c.plant.cols()-n).dense(), Discrete: c.discrete,
	}
}

func (c marginCase) uncertainty() system.Uncertainty {
	if c.bounds != nil {
		return system.EntryBounds(c.bounds.dense())
	}
	var moves []mat.Matrix
	for _, m := range c.moves {
		moves = append(moves, m.dense())
	}
	return system.ParameterBounds(moves...)
}

// parameters returns the matrix of each parameter.
func (c marginCase) parameters() matrices {
	list := c.moves
	for i, row := range c.bounds {
		for j, r := range row {
			if r != 0 {
				list = append(list, zeros(len(c.plant), len(row)))
				list[len(list)-1][i][j] = r
			}
		}
	}
	return list
}

// change returns Σ t[j]·Mⱼ and Σ |t[j]·Mⱼ|.
func (c marginCase) change(t []float64) (sum, terms matrix) {
	sum, terms = c.plant.scaled(0), c.plant.scaled(0)
	for j, m := range c.parameters() {
		sum, terms = sum.plus(complex(t[j], 0), m), terms.plus(complex(math.Abs(t[j]), 0), moduli(m))
	}
	return sum, terms
}

func moduli(a matrix) matrix {
	return build(len(a), a.cols(), func(i, j int) complex128 { return complex(cmplx.Abs(a[i][j]), 0) })
}

// solve calls Parametric, and checks that the witness is a member of the set, and loses its mode column by column.
func (c marginCase) solve(ctx context.Context, s *radius.Settings) (radius.RealResult, error) {
	r, err := radius.Parametric(ctx, c.system(), c.uncertainty(), s)
	switch {
	case !(0 <= r.Lower && r.Lower <= r.Value) || err == nil && math.IsInf(r.Value, 1) != (r.Delta == nil):
		return r, fmt.Errorf("%w: %v is no bracket", errFalseBound, r.Bracket)
	case r.Delta == nil:
		return r, err
	case floats.Norm(r.Parameters, math.Inf(1)) != r.Value || imag(r.Lambda) < 0:
		return r, fmt.Errorf("%w: %v at %v", errBadWitness, r, r.Parameters)
	}
	want, terms := c.change(r.Parameters)
	delta := from(r.Delta)
	for j := range want[0] {
		var sum complex128
		var size float64
		for i, y := range r.Left {
			if cmplx.Abs(delta[i][j]-want[i][j]) > 1e-14*real(terms[i][j]) {
				return r, fmt.Errorf("%w: %v: Delta[%d,%d] is %v, want %v", errBadWitness, r, i, j, delta[i][j], want[i][j])
			}
			sum += cmplx.Conj(y) * (c.plant[i][j] + delta[i][j])
			size += cmplx.Abs(y) * (cmplx.Abs(c.plant[i][j]) + real(terms[i][j]))
			if i == j {
				sum, size = sum-cmplx.Conj(y)*r.Lambda, size+cmplx.Abs(y*r.Lambda)
			}
		}
		if !(cmplx.Abs(sum) <= 1e-13*size) || math.Abs(matrix{r.Left}.frobenius()-1) > 1e-14 {
			return r, fmt.Errorf("%w: %v: column %d leaves %g of %g", errBadWitness, r, j, cmplx.Abs(sum), size)
		}
	}
	return r, err
}

// certified is solve for a case that must be Certified.
func (c marginCase) certified(t testing.TB, s *radius.Settings) radius.RealResult {
	t.Helper()
	r, err := c.solve(context.Background(), s)
	if err != nil || r.Status != radius.Certified {
		t.Fatalf("got %v, %v, want it Certified\n%v", r, err, c)
	}
	return r
}

// inUnits returns c with its states and inputs in other units, and time too if rate is not 1.
func (c marginCase) inUnits(units []float64, rate float64) marginCase {
	convert := func(a matrix) matrix {
		return build(len(a), a.cols(), func(i, j int) complex128 { return a[i][j] * complex(rate*units[j]/units[i], 0) })
	}
	out := marginCase{plant: convert(c.plant), discrete: c.discrete}
	if c.bounds != nil {
		out.bounds = convert(c.bounds)
	}
	for _, m := range c.moves {
		out.moves = append(out.moves, convert(m))
	}
	return out
}

// kalman returns det[b, Ab, …] of a single-input case under t. It changes its sign only where control is lost.
func (c marginCase) kalman(t []float64) float64 {
	change, _ := c.change(t)
	w, n := c.plant.plus(1, change), len(c.plant)
	columns := []matrix{w.columns(n, 1)}
	for len(columns) < n {
		columns = append(columns, w.columns(0, n).times(columns[len(columns)-1]))
	}
	return mat.Det(beside(columns...).dense())
}

// byVertices returns the least size, up to most, at which a vertex of the cube loses a real mode of a single-input case.
func (c marginCase) byVertices(most float64) float64 {
	const steps = 8
	count, least := len(c.parameters()), math.Inf(1)
	nominal := c.kalman(make([]float64, count))
	for vertex := range 1 << count {
		crossed := func(e float64) bool {
			t := make([]float64, count)
			for j := range t {
				t[j] = e * float64(2*(vertex>>j&1)-1)
			}
			return c.kalman(t)*nominal <= 0
		}
		for step := 1; step <= steps && most*float64(step-1)/steps < least; step++ {
			lo, hi := most*float64(step-1)/steps, most*float64(step)/steps
			for i := 0; i < 40 && crossed(hi); i++ {
				if least = min(least, hi); crossed((lo + hi) / 2) {
					hi = (lo + hi) / 2
				} else {
					lo = (lo + hi) / 2
				}
			}
		}
	}
	return least
}

// someParameters gives a plant bounds on count of its entries, or count parameters of rank one or of full rank.
func someParameters(rng *rand.Rand, plant matrix, count, kind int) marginCase {
	c, n, cols := marginCase{plant: plant}, len(plant), plant.cols()
	if kind == 0 {
		c.bounds = zeros(n, cols)
	}
	for _, at := range rng.Perm(n * cols)[:min(count, n*cols)] {
		switch kind {
		case 0:
			c.bounds[at/cols][at%cols] = complex(0.5+rng.Float64(), 0)
		case 1:
			c.moves = append(c.moves, gaussian(rng, n, 1, false).times(gaussian(rng, 1, cols, false)))
		default:
			c.moves = append(c.moves, gaussian(rng, n, cols, false))
		}
	}
	return c
}

// planted moves the plant of c so that a t of the given size brings it back.
func (c marginCase) planted(rng *rand.Rand, size float64) marginCase {
	t := make([]float64, len(c.parameters()))
	for j := range t {
		t[j] = size * float64(rng.IntN(5)-2) / 2
	}
	t[0] = size
	change, _ := c.change(t)
	c.plant = c.plant.plus(-1, change)
	return c
}

// parametricTrial takes a generated pair. Half of the time it cuts off the last state at a mode in the
// region, and plants the way back. It compares with a twin in other units, and for one input with Kalman's determinant.
func parametricTrial(ctx context.Context, g generator, drawn stressCase) (radius.Status, error) {
	plant, atMost := from(beside(drawn.A[0], drawn.B).dense()), math.Inf(1)
	n, last := len(plant), len(plant)-1
	c := someParameters(g.Rand, plant, 1+g.IntN(6), g.IntN(3))
	if g.IntN(3) == 0 && plant.frobenius() > 0 {
		c = marginCase{plant: plant, bounds: moduli(plant)}
	}
	if g.isExact && g.IntN(2) == 0 && drawn.Region.holds(plant[last][last]) {
		mode := plant[last][last]
		clear(plant[last])
		plant[last][last], atMost = mode, 0.25
		c = c.planted(g.Rand, atMost)
	}
	s := drawn.settings()
	c.discrete = drawn.Discrete
	if s.MaxEvaluations == 0 {
		s.MaxEvaluations = 30000
	}
	r, err := c.solve(ctx, s)
	twin, twinErr := c.inUnits(g.powersOfTwo(plant.cols(), 20), 1).solve(ctx, s)
	const slack = 1e-9
	switch err = errors.Join(err, twinErr); {
	case err != nil:
	case r.Left != nil && !drawn.Region.holds(r.Lambda):
		err = fmt.Errorf("%w: %v: the mode is outside the region", errBadWitness, r)
	case r.Status == radius.Certified && r.Lower < 0.99*r.Value && !r.BelowFloor && r.Value > slack:
		err = fmt.Errorf("%w: %v", errFalseStatus, r)
	case r.Lower > atMost*(1+slack):
		err = fmt.Errorf("%w: %v, but %v was planted", errFalseBound, r, atMost)
	case r.Lower > twin.Value*(1+slack) || twin.Lower > r.Value*(1+slack):
		err = fmt.Errorf("%w: %v, but %v in other units", errDisagree, r, twin)
	case plant.cols() == n+1 && drawn.Region == (regionLimits{}) && r.Lower > 0:
		exact := patternCase{reference: reference{
			K: matrices{c.plant.columns(0, n), eye(n).scaled(-1)}, B: c.plant.columns(n, 1),
		}}
		for _, m := range c.parameters() {
			exact.Basis = append(exact.Basis, beside(m.columns(0, n), zeros(n, n), m.columns(n, 1)))
		}
		t := make([]float64, len(exact.Basis))
		for nominal, sample := exact.kalmanSign(t), 0; sample < 8 && err == nil; sample++ {
			for j := range t {
				t[j] = min(r.Lower, 1e6) * float64(2*g.IntN(2)-1)
			}
			if exact.kalmanSign(t) != nominal || nominal == 0 {
				err = fmt.Errorf("%w: %v, but control is lost on the way to %v", errFalseBound, r, t)
			}
		}
	}
	if err != nil {
		err = fmt.Errorf("%w\nwith parameters drawn for", err)
	}
	return r.Status, err
}
