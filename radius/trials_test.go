package radius_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// A trial checks one function on a generated system, by means that share no code with it.
type trial struct {
	share  int // of the seeds; it is small where a call is costly
	states int // at most, or twice that in one exact system of eight
	check  func(context.Context, generator, stressCase) (radius.Status, error)
}

// trials has an entry for every radius, one for the choice of inputs, and one for the yes/no tests.
var trials = map[string]trial{
	"Eising":            {11, 12, radiusTrial{solveComplex, refuteComplex}.check},
	"Sparse":            {4, 8, radiusTrial{solveSparse, refuteComplex}.check},
	"SparseDescriptor":  {2, 8, radiusTrial{solveSparseDescriptor, refuteComplex}.check},
	"Stabilizability":   {9, 12, radiusTrial{solveComplex, refuteComplex}.check},
	"HigherOrder":       {7, 6, radiusTrial{solveComplex, refuteComplex}.check},
	"HigherOrderFixedB": {3, 4, radiusTrial{solveComplex, refuteComplex}.check},
	"Choice":            {3, 4, choiceTrial},
	"Behavioral":        {5, 5, radiusTrial{solveComplex, refuteComplex}.check},
	"Structured":        {15, 6, radiusTrial{solveComplex, refuteComplex}.check},
	"Delay":             {3, 3, radiusTrial{solveComplex, refuteComplex}.check},
	"DelayWeighted":     {1, 3, radiusTrial{solveComplex, refuteComplex}.check},
	"Real":              {4, 6, radiusTrial{solveReal, refuteReal}.check},
	"RealStructured":    {2, 3, radiusTrial{solvePatterned, refutePatterned}.check},
	"STLN":              {1, 3, radiusTrial{solvePatterned, refutePatterned}.check},
	"ConeGap":           {12, 8, radiusTrial{solveConstrained, refuteConstrained}.check},
	"Brammer":           {3, 5, radiusTrial{solveConstrained, refuteConstrained}.check},
	"Constrained":       {2, 4, radiusTrial{solveConstrained, refuteConstrained}.check},
	"SumOfSquares":      {1, 3, sumOfSquaresTrial},
	"Controllable":      {15, 10, yesNoTrial},
}

// A radiusTrial has the two parts of a trial that differ between the radii. Only the bracket, Lambda and Left of a
// result pass between them.
type radiusTrial struct {
	// solve calls the function and checks its witness.
	solve func(context.Context, stressCase) (radius.Result, error)
	// refute looks for a perturbation of a norm below Lower.
	refute func(generator, stressCase, radius.Result) error
}

func (t radiusTrial) check(ctx context.Context, g generator, c stressCase) (radius.Status, error) {
	r, err := t.solveAndCompare(ctx, c)
	if err == nil && r.Lower > 0 {
		if err = t.refute(g, c, r); err != nil {
			err = fmt.Errorf("%w: %v: %w", errFalseBound, r, err)
		}
	}
	if err != nil || !g.isExact && !g.isNoisy && c.Region == (regionLimits{}) {
		return r.Status, err
	}
	twin, factor, wider := g.twin(c)
	// A bracket is true however early the search ends.
	switch g.IntN(6) {
	case 0:
		twin.stop.MaxEvaluations = 1 << g.IntN(9)
	case 1:
		twin.stop.RelTol = 0.2
		if 0 < r.Value && r.Value < math.Inf(1) {
			twin.stop.Threshold = factor * r.Value * real(g.decades(-0.2, 0.2))
		}
	}
	other, err := t.solveAndCompare(ctx, twin)
	if err == nil && (c.exceeds(other.Lower/factor, r.Value) || !wider && c.exceeds(r.Lower, other.Value/factor)) {
		err = fmt.Errorf("%w: %v, but %v at the scale %g", errDisagree, r, other, factor)
	}
	if err != nil {
		err = fmt.Errorf("%w\nin the twin, with %+v, %v\nof", err, twin.stop, twin)
	}
	return r.Status, err
}

// solveAndCompare solves c, and compares the result with its region and with what is known of its radius.
func (t radiusTrial) solveAndCompare(ctx context.Context, c stressCase) (radius.Result, error) {
	r, err := t.solve(ctx, c)
	switch {
	case err != nil:
	case !(0 <= r.Lower && r.Lower <= r.Value):
		err = fmt.Errorf("%w: %v is no bracket", errFalseBound, r)
	case !c.earns(r.Bracket):
		err = fmt.Errorf("%w: %v", errFalseStatus, r)
	case r.Left != nil && !c.Region.holds(r.Lambda):
		err = fmt.Errorf("%w: %v: the mode %v is outside the region", errBadWitness, r, r.Lambda)
	case c.exceeds(r.Lower, c.atMost) || c.atMost == 0 && r.Lower > 0:
		err = fmt.Errorf("%w: %v, but a change of norm %.12g was planted", errFalseBound, r, c.atMost)
	case c.exceeds(c.atLeast, r.Value):
		err = fmt.Errorf("%w: %v, but the radius is at least %.12g by construction", errFalseValue, r, c.atLeast)
	}
	return r, err
}

// earns reports whether a bracket is as narrow, or as decisive, as its status says.
func (c stressCase) earns(b radius.Bracket) bool {
	switch b.Status {
	case radius.Decided:
		return b.Lower >= c.stop.Threshold || b.Value < c.stop.Threshold
	case radius.Certified:
		return b.Lower == b.Value || !c.exceeds(b.Value*(1-cmp.Or(c.stop.RelTol, 1e-6))-c.floorOfDelta(), b.Lower)
	}
	return b.Status == radius.Stopped || b.Status == radius.Bounded
}

// floorOfDelta returns the rounding floor in the units that a structure, weights or an offset give Delta.
// It is 0 where those are the units of the data.
func (c stressCase) floorOfDelta() float64 {
	leastNonzero := func(gains []float64) float64 {
		largest := slices.Max(gains)
		return slices.Min(slices.DeleteFunc(gains, func(gain float64) bool { return gain <= 1e-14*largest }))
	}
	switch {
	case c.hasStructure():
		d, e := c.structure()
		return c.floor() / leastNonzero(d.singularValues()) / leastNonzero(e.singularValues())
	case c.offset != nil:
		return 32 * float64(c.states()) * eps * c.offset.frobenius()
	case c.Alpha != nil:
		return c.floor() / leastNonzero(append(slices.Clone(c.Alpha), 1))
	}
	return 0
}

// exceeds reports whether x is above y by more than rounding.
func (c stressCase) exceeds(x, y float64) bool {
	if c.Function == "ConeGap" {
		return x > y+1e-9
	}
	return x > y*(1+1e-8)+c.floor()
}

func (c stressCase) settings() *radius.Settings {
	s := c.reference.settings()
	s.MaxEvaluations, s.RelTol, s.Threshold, s.Concurrent = cmp.Or(c.stop.MaxEvaluations, *stressBudget),
		c.stop.RelTol, c.stop.Threshold, 1
	return s
}

// witnessed returns r, with the fault that the check of its witness found.
func witnessed(r radius.Result, fault error) (radius.Result, error) {
	if fault != nil {
		fault = fmt.Errorf("%w: %v: %w", errBadWitness, r, fault)
	}
	return r, fault
}

func withoutDelta(r radius.RealResult) radius.Result {
	return radius.Result{Bracket: r.Bracket, Lambda: r.Lambda, Left: r.Left}
}

// below reports an upper bound on the radius that is less than Lower.
func below(upper float64, r radius.Result) error {
	if !(r.Lower <= upper) {
		return fmt.Errorf("the radius is at most %.12g", upper)
	}
	return nil
}

func solveComplex(ctx context.Context, c stressCase) (radius.Result, error) {
	r, err := c.call(ctx, c.settings())
	if err != nil {
		return r, err
	}
	return witnessed(r, cmp.Or(c.verify(r), c.verifyColumns(r)))
}

// callSparse keeps some systems from the dense solvers, which take those of up to 64 states and inputs, by further
// inputs that do nothing. Those make each evaluation costly, so they come with a small budget.
func (c stressCase) callSparse(ctx context.Context, e, a matrix) (radius.SparseResult, error) {
	n, b, s := c.states(), c.B, c.settings()
	if n%3 == 0 {
		b, s.MaxEvaluations = beside(b, zeros(n, 64)), min(cmp.Or(s.MaxEvaluations, 1000), 1000)
	}
	r, err := radius.Sparse(ctx, system.Descriptor{E: e.gonum(), A: a.gonum(), B: b.gonum()}, s)
	r.Right = r.Right[:min(len(r.Right), n+c.B.cols())]
	return r, err
}

// solveSparse takes E as the identity, and checks the result as one of Eising.
func solveSparse(ctx context.Context, c stressCase) (radius.Result, error) {
	factored, err := c.callSparse(ctx, nil, c.A[0])
	r := radius.Result{Bracket: factored.Bracket, Lambda: factored.Lambda, Left: factored.Left}
	if err != nil {
		return r, err
	}
	r.Delta = mat.NewCDense(len(r.Left), len(factored.Right),
		slices.Concat(matrix{r.Left}.conjugate().adjoint().times(matrix{factored.Right}.conjugate())...))
	return witnessed(r, c.verify(r))
}

// solveSparseDescriptor takes K = {−A, E}, and checks the result as one of HigherOrder with the weights {1, 0}.
func solveSparseDescriptor(ctx context.Context, c stressCase) (radius.Result, error) {
	factored, err := c.callSparse(ctx, c.K[1], c.K[0].scaled(-1))
	r := radius.Result{Bracket: factored.Bracket, Lambda: factored.Lambda, Left: factored.Left}
	if err != nil {
		return r, err
	}
	n, delta := c.states(), matrix{r.Left}.conjugate().adjoint().times(matrix{factored.Right}.conjugate())
	delta = beside(delta.columns(0, n).scaled(-1), zeros(n, n), delta.columns(n, c.B.cols()))
	r.Delta = mat.NewCDense(n, delta.cols(), slices.Concat(delta...))
	return witnessed(r, c.verify(r))
}

func refuteComplex(g generator, c stressCase, r radius.Result) error {
	samples := 20
	if g.isExact {
		samples = 3 // more is known of these systems
	}
	if err := c.refute(g.Rand, r, samples); err != nil || !g.isExact || c.isLarge() || c.D == nil && c.E == nil {
		return err
	}
	// Isolated points of small integer data are often small integers.
	points := []complex128{0, 1, -1, 2, -2, -3, 0.5, complex(float64(g.IntN(9)-4)/2, float64(1+g.IntN(2)))}
	if near := r.Lambda * complex(1+g.NormFloat64()/64, 0); cmplx.Abs(near) < 100 {
		points = append(points, complex128(complex64(near)))
	}
	if len(c.H) > 0 {
		points = append(points[7:], 0, -1)
	}
	for _, lambda := range points {
		if c.Region.holds(lambda) {
			if err := below(c.exactDistance(lambda)*(1+1e-9), r); err != nil {
				return fmt.Errorf("at %v, in exact arithmetic: %w", lambda, err)
			}
		}
	}
	return nil
}

func solveReal(ctx context.Context, c stressCase) (radius.Result, error) {
	r, err := radius.Real(ctx, c.stateSpace(), c.settings())
	if err != nil {
		return withoutDelta(r), err
	}
	return witnessed(withoutDelta(r), c.verifyRankTwo(r))
}

func refuteReal(g generator, c stressCase, r radius.Result) error {
	if c.Region == (regionLimits{}) && !c.isLarge() {
		return below(c.realUpper(g.Rand, r.Left), r)
	}
	return c.refuteOnTheAxis(g, r)
}

// refuteOnTheAxis tries real modes of the region, which a real change of norm σmin[A − λI, B] loses.
func (c stressCase) refuteOnTheAxis(g generator, r radius.Result) error {
	for _, z := range append(c.landmarks(g.Rand), r.Lambda, 0.5, 1, 2, 5, -1, -2, complex(g.NormFloat64(), 0)) {
		if lambda := complex(real(z), 0); c.Region.holds(lambda) {
			f, noise := c.distance(lambda)
			if err := below(f+noise, r); err != nil {
				return fmt.Errorf("at %v: %w", lambda, err)
			}
		}
	}
	return nil
}

func solvePatterned(ctx context.Context, c stressCase) (radius.Result, error) {
	p := patternCase{reference: c.reference, offset: c.offset}
	r, err := patternFunctions[c.Function](ctx, p.system(), p.pattern(), c.settings())
	if err != nil {
		return withoutDelta(r), err
	}
	return witnessed(withoutDelta(r), p.verifyReal(r))
}

func refutePatterned(g generator, c stressCase, r radius.Result) error {
	return below(patternCase{reference: c.reference, offset: c.offset}.upper(g.Rand, r), r)
}

func solveConstrained(ctx context.Context, c stressCase) (radius.Result, error) {
	sys := system.Constrained{A: c.A[0].dense(), B: c.B.dense(), Cone: c.cone}
	r, err := coneFunctions[c.Function](ctx, sys, c.Level, c.settings())
	if err != nil {
		return withoutDelta(r.RealResult), err
	}
	return witnessed(withoutDelta(r.RealResult), verifyCone(sys, c.Level, r, c.Function == "ConeGap"))
}

func refuteConstrained(g generator, c stressCase, r radius.Result) error {
	k := coneCase{reference: c.reference}
	switch {
	case c.Function == "ConeGap":
		return below(k.gapUpper(g.Rand), r)
	case c.Region != (regionLimits{}) || c.isLarge():
		return c.refuteOnTheAxis(g, r)
	case c.Function == "Brammer":
		return below(k.brammerUpper(g.Rand, r.Left), r)
	}
	return below(min(k.brammerUpper(g.Rand, r.Left), k.realUpper(g.Rand, r.Left)), r)
}

// sumOfSquaresTrial takes the certificate as the witness. Having no status of
// its own, a bound counts as Certified within 0.1% of the value of HigherOrder.
func sumOfSquaresTrial(ctx context.Context, g generator, c stressCase) (radius.Status, error) {
	c.Function = "HigherOrder"
	weighted := sosCase{c.K, c.B, c.Alpha}
	proof, err := radius.SumOfSquares(ctx, weighted.system(), c.Alpha, &radius.Settings{Concurrent: 1})
	r, searchErr := c.call(ctx, &radius.Settings{RelTol: 1e-4, Concurrent: 1})
	if err := errors.Join(err, searchErr); err != nil {
		return 0, err
	}
	if r.Lower, r.Status = proof.Lower, radius.Bounded; proof.Lower >= 0.999*r.Value-c.floor() {
		r.Status = radius.Certified
	}
	if err := cmp.Or(c.refute(g.Rand, r, 20), below(r.Value+c.floor(), r), below(c.atMost*(1+1e-12), r)); err != nil {
		return r.Status, fmt.Errorf("%w: %v: %w", errFalseBound, proof, err)
	}
	fault := proof.Check(weighted.system(), c.Alpha)
	unbounded := proof
	unbounded.Lower = 0
	for range 5 {
		lambda := cmplx.Rect(real(g.decades(-3, 3)), 2*math.Pi*g.Float64())
		left, right := weighted.sides(proof, lambda)
		terms, _ := weighted.sides(unbounded, lambda)
		if miss := left.plus(-1, right).frobenius(); !(miss <= 1e-11*terms.frobenius()) {
			fault = fmt.Errorf("the sides differ by %g in %g at %v", miss, terms.frobenius(), lambda)
		}
	}
	_, err = witnessed(r, fault)
	return r.Status, err
}

// choiceTrial compares BestInputs or WorstLoss with Eising on every choice. Optimal counts as Certified.
func choiceTrial(ctx context.Context, g generator, c stressCase) (radius.Status, error) {
	c.Function, c.atMost, c.B = "Eising", math.Inf(1), beside(c.B, g.matrix(c.states(), 1))
	m, choose, isLoss := c.B.cols(), radius.BestInputs, g.IntN(2) == 0
	if isLoss {
		choose = radius.WorstLoss
	}
	k := 1 + g.IntN(m-1)
	choice, err := choose(ctx, c.stateSpace(), k, c.settings())
	for set := 0; err == nil && set < 1<<m; set++ {
		var columns []int
		part := c
		part.B = zeros(c.states(), 0)
		for j := range m {
			in := set>>j&1 == 1
			if in {
				columns = append(columns, j)
			}
			if in != isLoss {
				part.B = beside(part.B, c.B.columns(j, 1))
			}
		}
		if len(columns) != k {
			continue
		}
		var r radius.Result
		if r, err = solveComplex(ctx, part); err == nil &&
			(isLoss && c.exceeds(choice.Bound, r.Value) || !isLoss && c.exceeds(r.Lower, choice.Bound) ||
				slices.Equal(columns, choice.Columns) &&
					(c.exceeds(r.Lower, choice.Radius.Value) || c.exceeds(choice.Radius.Lower, r.Value))) {
			err = fmt.Errorf("%w: %v, but with B = %v the columns %v give %v", errDisagree, choice, c.B, columns, r)
		}
	}
	if choice.Optimal {
		return radius.Certified, err
	}
	return radius.Stopped, err
}
