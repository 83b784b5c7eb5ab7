package staircase

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/linalg/rankdrop"
)

// A model is W(λ) = [A − λE, B]. Its Matrix is [A B], with the size to which the error of each entry is relative.
type model struct {
	echelon.Matrix
	e *dense.Complex // nil for the identity
}

func newModel(e, a, b *dense.Complex) model { return model{echelon.From(dense.Beside(a, b)), e} }

func (w model) states() int { return w.Value.Rows }

// pair returns views of A and B.
func (w model) pair() (a, b *dense.Complex) {
	return w.Value.ColRange(0, w.states()), w.Value.ColRange(w.states(), w.Value.Cols)
}

// part returns the pair of the given states, with the given columns of [A B] for its inputs.
func (w model) part(states, inputs []int) model {
	return model{Matrix: w.Rows(states).Cols(slices.Concat(states, inputs))}
}

func (w model) inputs() []int { return dense.Indices(w.Value.Cols)[w.states():] }

// A witness is a left null vector y of W(λ), up to a relative change in each entry of the data.
type witness struct {
	lambda complex128
	y      []complex128
	change float64
}

// residuals returns |yᴴW(λ)| and the sum of the sizes of its terms, |y|ᵀ(|[A B]| + |λ|·|[E 0]|).
func (w model) residuals(lambda complex128, y []complex128) (sums []complex128, terms []float64) {
	size := dense.Moduli(dense.Column(y)).Data
	sums, terms = w.Value.MulVecH(y), w.Size.MulVecH(size)
	if w.e != nil {
		y, size = w.e.MulVecH(y), dense.Moduli(w.e).MulVecH(size)
	}
	dense.Axpy(sums[:len(y)], -cmplx.Conj(lambda), y)
	dense.Axpy(terms[:len(y)], dense.Abs(lambda), size)
	return sums, terms
}

// judge returns the witness that y makes. By the theorem of Oettli and Prager, the least relative change of the entries
// that gives yᴴW(λ) = 0 is the largest ratio of a residual to its terms. That has no units, and keeps every zero.
//
// A computed y has rounding errors where it should be zero, and in a column of W that meets only those the ratio is 1.
// So entries of y below a threshold are dropped, and the highest threshold that serves wins. weights scale y afterwards.
func (w model) judge(lambda complex128, y []complex128, weights []float64, tol float64) witness {
	best, count := witness{change: math.Inf(1)}, 0
	for threshold := math.Sqrt(tol); threshold > dense.Eps/100; threshold /= 100 {
		kept, nonzero := make([]complex128, len(y)), 0
		for i, v := range y {
			if dense.Abs1(v) > threshold && weights[i]*dense.Abs1(v) > negligible {
				kept[i], nonzero = dense.Times(weights[i], v), nonzero+1
			}
		}
		if nonzero == count {
			continue
		}
		count = nonzero
		change := 0.0
		sums, terms := w.residuals(lambda, kept)
		for j, sum := range sums {
			if sum != 0 {
				change = max(change, dense.Abs(sum)/terms[j])
			}
		}
		if change < best.change {
			best = witness{lambda, kept, change}
		}
		if best.change <= tol/margin {
			break
		}
	}
	return best
}

// margin is the factor by which a witness should beat the tolerance. Later rounds inherit its errors.
const margin = 16

// negligible is the size below which products of two numbers may underflow, and so pass for a cancellation.
const negligible = 0x1p-500

// effort limits the sum of n³ over the calls of [model.refine] that no answer depends on, to a few seconds' work.
const effort = 1 << 28

// refine seeks a witness within reach of start whose entries differ too much in size for any one SVD. It costs O(n³) a step.
//
// Each step divides the columns of W by their terms under the last y, and the rows by what their terms then sum to.
// The least singular vector of that gives up to sixteen more decades of y. Under any such
// scaling a witness makes σmin ≤ tol·(n + m), so a larger σmin ends the search.
func (w model) refine(ctx context.Context, start complex128, reach, tol float64) witness {
	const maxSteps = 8
	n, lambda, best := w.states(), start, witness{change: math.Inf(1)}
	e, size, rows := cmp.Or(w.e, dense.Identity[complex128](n)), w.Size.Clone(), dense.Ones(n)
	size.ColRange(0, n).AddScaled(dense.Abs(start), dense.Moduli(e))
	for range maxSteps {
		cols := reciprocals(size.MulVecH(rows))
		rows = reciprocals(size.MulVec(cols))
		scaled := func(a *dense.Complex) *dense.Complex {
			a = a.Clone()
			for k, v := range a.Data {
				a.Data[k] = dense.Times(rows[k%n]*cols[k/n], v)
			}
			return a
		}
		constant, slope, vectors := scaled(w.Value), scaled(e), map[complex128][]complex128{}
		left := reach - dense.Abs(lambda-start)
		var sigma float64
		lambda, sigma = rankdrop.Find(ctx, lambda, left, goal(start, tol, n), func(z complex128) (float64, complex128) {
			m := constant.Clone()
			m.ColRange(0, n).AddScaled(-z, slope)
			sigma, y, x, err := dense.LeastSingular(ctx, m)
			if err != nil {
				return math.NaN(), 0
			}
			vectors[z] = y
			return sigma, complex(sigma, 0) / dense.Dot(y, slope.MulVec(x[:n]))
		})
		dense.Normalize(rows)
		if found := w.judge(lambda, vectors[lambda], rows, tol); found.change < best.change {
			best = found
		}
		if best.change <= tol/margin || !(sigma <= tol*float64(len(cols))) || ctx.Err() != nil {
			break
		}
		for i, v := range vectors[lambda] {
			rows[i] *= max(dense.Abs(v), dense.Eps)
		}
	}
	return best
}

// reciprocals overwrites each nonzero entry of x with its reciprocal, and each zero with 1.
func reciprocals(x []float64) []float64 {
	for i := range x {
		x[i] = 1 / cmp.Or(x[i], 1)
	}
	return x
}

// goal is the residual at which Newton's method stops: n·ε at the default tolerance. It does not leave 0, which has to be exact.
func goal(start complex128, tol float64, n int) float64 {
	if start == 0 {
		return math.Inf(1)
	}
	return tol / float64(16*n)
}
