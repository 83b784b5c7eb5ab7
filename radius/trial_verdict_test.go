package radius_test

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ctrlradius/ctrlradius/cone"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// yesNoTrial puts a pair to every yes/no test, in random units and in a random order of its states.
func yesNoTrial(_ context.Context, g generator, c stressCase) (radius.Status, error) {
	n, order := c.states(), exactOrder(c.A[0], c.B)
	if g.IntN(3) == 0 && g.kind != "copies" { // their weak couplings are themselves of the size of noise
		return radius.Certified, noisyVerdicts(g.withNoise(c), order)
	}
	units := g.relabelling(c, 30, 30)
	// Other units round the data. Weakly coupled copies can be within rounding of a lower order, and are spared.
	if g.kind != "copies" && g.IntN(2) == 0 {
		for i := range n {
			units.rowUnits[i] *= 1 + g.Float64()
			units.colUnits[i] = units.rowUnits[i]
		}
	}
	twin := c.transformed(units)
	a, b := twin.A[0], twin.B
	sys := system.StateSpace{A: a.gonum(), B: b.gonum()}
	equations := g.powersOfTwo(n, 30)
	e := build(n, n, func(i, j int) complex128 { return eye(n)[i][j] * complex(equations[i], 0) })
	descriptor := system.Descriptor{E: e.gonum(), A: e.times(a).gonum(), B: e.times(b).gonum()}

	form, formErr := sys.Staircase(0)
	modes, modesErr := descriptor.Controllability(0)
	verdict, verdictErr := sys.Controllable(0)
	higher, higherErr := system.HigherOrder{K: gonumAll(matrices{a.scaled(-1), eye(n)}), B: sys.B}.Controllable(0)
	verdicts, err := []bool{verdict, modes.Complete, higher}, errors.Join(formErr, modesErr, verdictErr, higherErr)
	if beside(a, b).isReal() && err == nil {
		// Inputs that come in opposite pairs lose nothing by pushing one way only.
		verdict, err = system.Constrained{A: a.dense(), B: beside(b, b.scaled(-1)).dense(),
			Cone: cone.Orthant(2 * b.cols())}.Controllable()
		verdicts = append(verdicts, verdict)
	}
	if err == nil && (form.Controllable != order || len(modes.Lost) != n-order || !modes.Impulse ||
		slices.Contains(verdicts, order != n)) {
		err = fmt.Errorf("%w: the order is %d of %d, but Staircase has %d, the descriptor loses %v, "+
			"and the state-space, descriptor, higher-order and constrained tests say %v\nin the twin %v\nof",
			errWrongAnswer, order, n, form.Controllable, modes.Lost, verdicts, twin)
	}
	return radius.Certified, err
}

// noisyVerdicts checks the tests on a pair that had the given order before its zeros were filled with noise.
// Noise may reach a lost mode, but it loses none, and it must not make the tests disagree.
func noisyVerdicts(c stressCase, order int) error {
	n, a := c.states(), c.A[0]
	sys := system.StateSpace{A: a.gonum(), B: c.B.gonum()}
	form, formErr := sys.Staircase(0)
	modes, modesErr := system.Descriptor{E: eye(n).gonum(), A: sys.A, B: sys.B}.Controllability(0)
	verdict, verdictErr := sys.Controllable(0)
	higher, higherErr := system.HigherOrder{K: gonumAll(matrices{a.scaled(-1), eye(n)}), B: sys.B}.Controllable(0)
	if err := errors.Join(formErr, modesErr, verdictErr, higherErr); err != nil {
		return err
	}
	if form.Controllable < order || len(modes.Lost) != n-form.Controllable ||
		verdict != (form.Controllable == n) || higher != verdict {
		return fmt.Errorf("%w: the order was %d of %d, but with noise Staircase has %d, "+
			"the descriptor loses %v, and the tests say %v and %v\nfor %v\nfrom",
			errWrongAnswer, order, n, form.Controllable, modes.Lost, verdict, higher, c)
	}
	return nil
}
