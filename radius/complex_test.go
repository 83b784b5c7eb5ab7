package radius_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/ctrlradius/ctrlradius/norm"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

var complexFunctions = []string{"Eising", "Stabilizability", "HigherOrder", "Behavioral", "Structured", "Delay", "DelayWeighted"}

func TestComplexReferences(t *testing.T) {
	for _, c := range references(t, complexFunctions...) {
		t.Run(c.Function+"/"+c.Name, func(t *testing.T) {
			r := c.solve(t, c.settings())
			t.Logf("%v, %d evaluations", r, r.Evaluations)
			c.checkRegion(t, r.Lambda, r.Left)
			c.checkBracket(t, r.Bracket)
			if c.Gap != nil && *c.Gap <= 1e-6 && r.Status != radius.Certified {
				t.Errorf("got %v, want it Certified", r)
			}
		})
	}
}

func BenchmarkComplexReferences(b *testing.B) {
	for _, c := range references(b, complexFunctions...) {
		b.Run(c.Function+"/"+c.Name, func(b *testing.B) {
			for b.Loop() {
				if _, err := c.call(context.Background(), c.settings()); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// solve calls the case's function and checks the witness.
func (c reference) solve(t testing.TB, s *radius.Settings) radius.Result {
	t.Helper()
	r, err := c.call(context.Background(), s)
	if err == nil {
		err = c.verify(r)
	}
	if err != nil {
		t.Fatalf("%s %s: %v: %v", c.Function, c.Name, r, err)
	}
	return r
}

func (c reference) stateSpace() system.StateSpace {
	return system.StateSpace{A: c.A[0].gonum(), B: c.B.gonum(), Discrete: c.Discrete}
}

// operator returns the norm of Delta. For DelayWeighted, Norm is the p of both sides.
func (c reference) operator() norm.Operator {
	switch {
	case c.Norm == 0:
		return norm.Operator{}
	case c.Function == "DelayWeighted":
		return norm.Operator{From: norm.P(c.Norm), To: norm.P(c.Norm)}
	}
	return norm.Operator{From: norm.P(c.Norm), To: norm.P(1)}
}

// call calls the function of a case with a complex radius.
func (c reference) call(ctx context.Context, s *radius.Settings) (radius.Result, error) {
	st := system.Structure{D: c.D.gonum(), E: c.E.gonum(), Norm: c.operator()}
	delay := system.Delay{A: gonumAll(c.A), H: c.H, B: c.B.gonum()}
	switch c.Function {
	case "Structured":
		return radius.Structured(ctx, c.stateSpace(), st, s)
	case "Delay":
		return radius.Delay(ctx, delay, st, s)
	case "DelayWeighted":
		return radius.DelayWeighted(ctx, delay, c.Alpha, cmp.Or(norm.P(c.Norm), 2), s)
	case "Eising":
		return radius.Eising(ctx, c.stateSpace(), s)
	case "Stabilizability":
		return radius.Stabilizability(ctx, c.stateSpace(), s)
	case "HigherOrder":
		return radius.HigherOrder(ctx, system.HigherOrder{K: gonumAll(c.K), B: c.B.gonum()}, c.Alpha, s)
	case "HigherOrderFixedB":
		return radius.HigherOrderFixedB(ctx, system.HigherOrder{K: gonumAll(c.K), B: c.B.gonum()}, c.Alpha, s)
	case "Behavioral":
		return radius.Behavioral(ctx, system.Behavioral{P: gonumAll(c.P), Q: gonumAll(c.Q)}, s)
	}
	return radius.Result{}, fmt.Errorf("no complex radius is named %s", c.Function)
}

// blocks returns the system's matrices in the order of Delta, with the weight of each.
func (c reference) blocks() (blocks matrices, weights []float64) {
	blocks = slices.Concat(c.A, c.K, c.P, c.Q)
	if c.B != nil {
		blocks = append(blocks, c.B)
	}
	weights = slices.Repeat([]float64{1}, len(blocks))
	copy(weights, c.Alpha)
	if c.Function == "HigherOrderFixedB" {
		weights[len(weights)-1] = 0
	}
	return blocks, weights
}

// factors returns the function of λ that multiplies each block, and how many blocks form the first group of columns.
// Where |λ| > 1 a polynomial is divided by its highest power, which holds at infinity too.
func (c reference) factors(lambda complex128) (phi []complex128, first int) {
	powers := func(count int) {
		for i := range count {
			base, power := lambda, i
			if cmplx.Abs(lambda) > 1 {
				base, power = 1/lambda, count-1-i
			}
			phi = append(phi, 1)
			for range power {
				phi[len(phi)-1] *= base
			}
		}
	}
	if c.A == nil {
		powers(len(c.K) + len(c.P))
	} else {
		phi = append(phi, 1)
		for _, h := range c.H {
			phi = append(phi, cmplx.Exp(-complex(h, 0)*lambda))
		}
	}
	first = len(phi)
	powers(max(len(c.Q), 1))
	return phi, first
}

// at returns the two groups of columns of W(λ) for the given blocks, and the size of the terms of each.
func (c reference) at(blocks matrices, lambda complex128) (groups [2]matrix, sizes [2]float64) {
	phi, first := c.factors(lambda)
	groups = [2]matrix{blocks[0].scaled(0), blocks[first].scaled(0)}
	if c.A != nil {
		groups[0], sizes[0] = eye(c.states()).scaled(-lambda), cmplx.Abs(lambda)
	}
	for i, b := range blocks {
		if g, size := min(i/first, 1), b.frobenius(); size != 0 { // the exponential of a zero block may overflow
			groups[g], sizes[g] = groups[g].plus(phi[i], b), sizes[g]+cmplx.Abs(phi[i])*size
		}
	}
	return groups, sizes
}

// distance returns f(λ) by a dense SVD, for a case with weights and no structure, and the rounding error of that.
func (c reference) distance(lambda complex128) (f, noise float64) {
	blocks, weights := c.blocks()
	groups, sizes := c.at(blocks, lambda)
	phi, first := c.factors(lambda)
	var s [2]float64
	for i, w := range weights {
		s[min(i/first, 1)] = math.Hypot(s[min(i/first, 1)], w*cmplx.Abs(phi[i]))
	}
	f = beside(groups[0].scaled(complex(1/s[0], 0)), groups[1].scaled(complex(1/s[1], 0))).sigmaMin()
	return f, 8 * eps * (sizes[0]/s[0] + sizes[1]/s[1])
}

// verify checks the witness with a dense SVD: Delta has the norm Value, and the perturbed system loses rank at Lambda.
func (c reference) verify(r radius.Result) error {
	if math.IsInf(r.Value, 1) {
		if r.Delta != nil {
			return errors.New("an infinite radius has a Delta")
		}
		return nil
	}
	delta := from(r.Delta)
	if got := c.normOf(delta); !(math.Abs(got-r.Value) <= 1e-9*r.Value) {
		return fmt.Errorf("the norm of Delta is %g", got)
	}
	blocks, _ := c.blocks()
	if err := c.checkMode(r.Lambda,
		beside(blocks...).isReal() && (c.D == nil || c.D.isReal()) && (c.E == nil || c.E.isReal())); err != nil {
		return err
	}
	perturbed := c.perturb(delta)
	if c.A != nil && c.overflows(r.Lambda) {
		return c.verifyLimit(perturbed, r.Left)
	}
	// Each group of columns is measured against the size of its own terms.
	groups, after := c.at(perturbed, r.Lambda)
	_, before := c.at(blocks, r.Lambda)
	for g := range groups {
		size := before[g] + after[g]
		if g == 1 || c.A != nil {
			size = max(size, c.size()/1e3)
		}
		groups[g] = groups[g].scaled(complex(1/max(size, 1e-300), 0))
	}
	tol := 1e-11
	for _, h := range c.H { // far along a chain, rounding Lambda turns the exponentials
		tol += 16 * eps * h * cmplx.Abs(r.Lambda)
	}
	return losesRank(beside(groups[:]...), r.Left, tol)
}

func losesRank(w matrix, left []complex128, tol float64) error {
	y := matrix{left}
	if sigma, miss := w.sigmaMin(),
		w.adjoint().times(y.adjoint().conjugate()).frobenius(); !(max(sigma, miss, math.Abs(y.frobenius()-1)) <= tol) {
		return fmt.Errorf("the perturbed system has σmin = %g and ‖yᴴW‖ = %g, with ‖y‖ = %g", sigma, miss, y.frobenius())
	}
	return nil
}

func (a matrix) conjugate() matrix {
	return build(len(a), a.cols(), func(i, j int) complex128 { return cmplx.Conj(a[i][j]) })
}

// overflows reports whether a mode is infinite, or so far left that an exponential is.
func (c reference) overflows(lambda complex128) bool {
	return cmplx.IsInf(lambda) || len(c.H) > 0 && slices.Max(c.H)*real(lambda) < -650
}

// verifyLimit checks a delay system's limiting witness: the matrix of the longest delay loses a mode.
func (c reference) verifyLimit(perturbed matrices, left []complex128) error {
	last, y := perturbed[len(perturbed)-2], matrix{left}.conjugate()
	z := y.times(last).times(y.adjoint())[0][0]
	return losesRank(beside(last.plus(-z, eye(len(last))), perturbed[len(perturbed)-1]).scaled(complex(1/c.size(), 0)),
		left, 1e-11)
}

func (c reference) checkMode(lambda complex128, isReal bool) error {
	stable := real(lambda) < 0
	if c.Discrete {
		stable = cmplx.Abs(lambda) < 1
	}
	if c.Discrete && c.Region.Inside != nil && *c.Region.Inside == 1 { // a circle holds few floating-point numbers
		stable = cmplx.Abs(lambda) < 1-8*eps
	}
	if isReal && imag(lambda) < 0 || c.Function == "Stabilizability" && stable {
		return fmt.Errorf("the mode %v is not allowed", lambda)
	}
	return nil
}

// normOf returns the norm of a Delta, which has rank one unless the norm is spectral.
func (c reference) normOf(delta matrix) float64 {
	if c.Norm == 0 || delta.frobenius() == 0 {
		return delta.sigmaMax()
	}
	var pi, pj int
	for i := range delta {
		for j := range delta[i] {
			if cmplx.Abs(delta[i][j]) > cmplx.Abs(delta[pi][pj]) {
				pi, pj = i, j
			}
		}
	}
	column, row := delta.columns(pj, 1), matrix{delta[pi]}.scaled(1/delta[pi][pj])
	if delta.plus(-1, column.times(row)).frobenius() > 1e-12*delta.frobenius() {
		return math.NaN()
	}
	return c.operator().To.Norm(column.adjoint()[0]) * c.operator().From.Dual().Norm(row[0])
}

// perturb returns the blocks with the perturbation added.
func (c reference) perturb(delta matrix) matrices {
	if c.D != nil {
		delta = c.D.times(delta)
	}
	if c.E != nil {
		delta = delta.times(c.E)
	}
	blocks, weights := c.blocks()
	col := 0
	for i, b := range blocks {
		blocks[i], col = b.plus(complex(weights[i], 0), delta.columns(col, b.cols())), col+b.cols()
	}
	return blocks
}
