package radius_test

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/norm"
	"github.com/ctrlradius/ctrlradius/radius"
)

// rationals is a real matrix of exact numbers, as a list of rows.
type rationals [][]*big.Rat

// exactly returns a, or [Re −Im; Im Re] if it is to be embedded.
func exactly(a matrix, embedded bool) rationals {
	if embedded {
		a = from(a.embed())
	}
	out := make(rationals, len(a))
	for i, row := range a {
		for _, v := range row {
			out[i] = append(out[i], new(big.Rat).SetFloat64(real(v)))
		}
	}
	return out
}

func (a rationals) rounded() matrix {
	return build(len(a), len(a[0]), func(i, j int) complex128 {
		x, _ := a[i][j].Float64()
		return complex(x, 0)
	})
}

func isNonzero(x *big.Rat) bool { return x.Sign() != 0 }

// addTimes computes y += s·x.
func addTimes(y []*big.Rat, s *big.Rat, x []*big.Rat) {
	for j, v := range x {
		if isNonzero(s) && isNonzero(v) {
			term := new(big.Rat).Mul(s, v)
			y[j] = term.Add(term, y[j])
		}
	}
}

func (a rationals) times(b rationals) rationals {
	out := make(rationals, len(a))
	for i, row := range a {
		out[i] = slices.Repeat([]*big.Rat{new(big.Rat)}, len(b[0]))
		for k, s := range row {
			addTimes(out[i], s, b[k])
		}
	}
	return out
}

// reduce clears the entries of x under the pivots of a, which is in echelon form, and returns the place of the first
// that is left, or −1.
func (a rationals) reduce(x []*big.Rat) int {
	for _, row := range a {
		k := slices.IndexFunc(row, isNonzero)
		s := new(big.Rat).Quo(x[k], row[k])
		addTimes(x, s.Neg(s), row)
	}
	return slices.IndexFunc(x, isNonzero)
}

// exactOrder returns the rank of [B, A·B, …].
func exactOrder(a, b matrix) int {
	embedded := !beside(a, b).isReal()
	step, queue := exactly(a.adjoint(), embedded), exactly(b.adjoint(), embedded)
	var basis rationals
	for k := 0; k < len(queue) && len(basis) < len(step); k++ {
		if x := slices.Clone(queue[k]); basis.reduce(x) >= 0 {
			basis, queue = append(basis, x), append(queue, queue[k:k+1].times(step)...)
		}
	}
	return len(basis) * len(a) / len(step)
}

// exactDistance returns the norm of a Δ, near the least, for which the structure D·Δ·E loses the mode lambda.
// Only the exponentials of a delay system are rounded.
//
// Each solution of yᴴ·W + tᴴ·E = 0 gives such a Δ, of norm ‖t‖/‖Dᴴy‖.
func (c reference) exactDistance(lambda complex128) float64 {
	d, e := c.structure()
	n, m, phi := c.states(), c.B.cols(), []complex128{1}
	for _, h := range c.H {
		phi = append(phi, cmplx.Exp(-complex(h, 0)*lambda))
	}
	// [W; E] is [A[0] … A[k] B I; E 0] times the factors.
	data := slices.Concat(beside(c.sideBySide(), eye(n)), beside(e, zeros(len(e), n)))
	var factors matrix
	for _, f := range phi {
		factors = append(factors, beside(eye(n).scaled(f), zeros(n, m))...)
	}
	factors = slices.Concat(factors, beside(zeros(m, n), eye(m)), beside(eye(n).scaled(-lambda), zeros(n, m)))
	images := slices.Concat(beside(d, zeros(n, len(e))), beside(zeros(len(e), d.cols()), eye(len(e))))
	embedded := !data.isReal() || !factors.isReal() || !d.isReal()

	var pivots, solutions rationals
	w, pairs := exactly(data, embedded).times(exactly(factors, embedded)), exactly(images, embedded)
	for i, row := range w {
		x := slices.Concat(row, pairs[i])
		if k := pivots.reduce(x); k >= len(row) {
			solutions = append(solutions, x[len(row):])
		}
		if slices.ContainsFunc(x, isNonzero) {
			pivots = append(pivots, x)
		}
	}
	if solutions == nil {
		return math.Inf(1)
	}
	isZ := func(j int) bool { return j%images.cols() < d.cols() }
	best := exactly(mostAlong(solutions.rounded(), isZ), false).times(solutions).rounded()[0]
	for j := 0; embedded && j < images.cols(); j++ {
		best[j] += 1i * best[j+images.cols()]
	}
	operator := c.operator()
	to, from := cmp.Or[norm.Vector](operator.To, norm.P(2)), cmp.Or[norm.Vector](operator.From, norm.P(2))
	if along := to.Dual().Norm(best[:d.cols()]); along > 0 {
		return from.Dual().Norm(best[d.cols():images.cols()]) / along
	}
	return math.Inf(1)
}

// mostAlong returns the weights for that combination of the independent real rows of a which lies most in the chosen columns.
func mostAlong(a matrix, chosen func(j int) bool) matrix {
	var (
		all, part mat.SVD
		u, v, top mat.Dense
	)
	all.Factorize(a.dense(), mat.SVDThin)
	all.UTo(&u)
	all.VTo(&v)
	v.Apply(func(j, _ int, x float64) float64 { return map[bool]float64{true: x}[chosen(j)] }, &v)
	part.Factorize(&v, mat.SVDThin)
	part.VTo(&top)
	sigma := all.Values(nil)
	return build(1, len(a), func(_, k int) complex128 {
		return complex(top.At(k, 0)/max(sigma[k], eps*sigma[0]), 0)
	}).times(from(u.T()))
}

// verifyColumns checks that what the structure keeps fixed stays fixed. Each entry of yᴴW(λ), for the perturbed system,
// must be rounding beside the terms that make it up, or one that a slight change of Delta removes.
func (c reference) verifyColumns(r radius.Result) error {
	if r.Delta == nil || c.A == nil || c.overflows(r.Lambda) {
		return nil
	}
	// A tiny entry of y may stand for zero. Any y that passes shows the mode to be lost.
	var first error
	for _, tiny := range []float64{0, 1e-14, 1e-12, 1e-10, 1e-7} {
		y := build(1, len(r.Left), func(_, i int) complex128 {
			if cmplx.Abs(r.Left[i]) <= tiny {
				return 0
			}
			return cmplx.Conj(r.Left[i])
		})
		err := c.verifyColumnsFor(y, r)
		if err == nil {
			return nil
		}
		first = cmp.Or(first, err)
	}
	return first
}

func (a matrix) moduli() matrix {
	return build(len(a), a.cols(), func(i, j int) complex128 { return complex(cmplx.Abs(a[i][j]), 0) })
}

func (c reference) verifyColumnsFor(y matrix, r radius.Result) error {
	d, e := c.structure()
	n, delta := c.states(), from(r.Delta)
	blocks, weights := c.blocks()
	phi, _ := c.factors(r.Lambda)
	tol := 1e-9
	for _, h := range c.H {
		tol += 16 * eps * h * cmplx.Abs(r.Lambda)
	}
	residuals, terms := y.times(beside(c.perturb(delta)...))[0], y.moduli().times(beside(blocks...).moduli())[0]
	changes := y.moduli().times(d.moduli()).times(delta.moduli()).times(e.moduli())[0]
	slack := (1e-7*r.Value + c.floor()*float64(n*e.cols())/cmp.Or(d.frobenius()*e.frobenius(), 1)) * y.times(d).frobenius()
	for j := range n + c.B.cols() {
		var (
			residual complex128
			allowed  float64
		)
		first, last := len(c.A), len(c.A)
		if j < n { // λ itself is known to rounding only
			first, last = 0, len(c.A)-1
			residual, allowed = -r.Lambda*y[0][j], (tol*cmplx.Abs(r.Lambda)+c.floor())*cmplx.Abs(y[0][j])
		}
		for k := first; k <= last; k++ {
			column := k*n + j - first/len(c.A)*n
			if size := tol*real(terms[column]) +
				weights[k]*(tol*real(changes[column])+slack*e.columns(column, 1).frobenius()); size > 0 {
				residual, allowed = residual+phi[k]*residuals[column], allowed+cmplx.Abs(phi[k])*size
			}
		}
		if !(cmplx.Abs(residual) <= allowed) {
			return fmt.Errorf("column %d of yᴴW is %g, where its terms and the structure allow %g",
				j, cmplx.Abs(residual), allowed)
		}
	}
	return nil
}
