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
	size := moduli(y)
	sums, terms = w.Value.MulVecH(y), w.Size.MulVecH(size)
	if w.e != nil {
		y, size = w.e.MulVecH(y), dense.Moduli(w.e).MulVecH(size)
	}
	dense.Axpy(sums[:len(y)], -cmplx.Conj(lambda), y)
	dense.Axpy(terms[:len(y)], dense.Abs(lambda), size)
	return sums, terms
}

func moduli(y []complex128) []float64 { return dense.Moduli(dense.Column(y)).Data }

// judge returns the witness that y makes. By the theorem of Oettli and Prager, the least relative change of the entries
// that gives yᴴW(λ) = 0 is the largest ratio of a residual to its terms. That has no units, and keeps every zero.
//
// A computed y has rounding errors where it should be zero, and in a column of W that meets only those the ratio is 1.
// So entries of y below a threshold are dropped, and the highest threshold that serves wins. weights scale y afterwards.
func (w model) judge(lambda complex128, y []complex128, weights []float64, tol float64) witness {
	best, count := witness{change: math.Inf(1)}, -1
	for threshold := math.Sqrt(tol); threshold > dense.Eps*dense.Eps; threshold /= 100 {
		kept, nonzero := make([]complex128, len(y)), 0
		for i, v := range y {
			if dense.Abs1(v) > threshold && weights[i]*dense.Abs1(v) > negligible {
				kept[i], nonzero = dense.Times(weights[i], v), nonzero+1
			}
		}
		if nonzero == count || nonzero == 0 {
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
		if change < best.change/16 || change <= tol && best.change > tol {
			best = witness{lambda, kept, change}
		}
		if best.change <= tol/float64(len(y)) || threshold < dense.Eps {
			break
		}
	}
	return best
}

// negligible is the size below which products of two numbers may underflow, and so pass for a cancellation.
const negligible = 0x1p-500

// refine seeks a witness within reach of start whose entries differ too much in size for any one SVD. It costs O(n³) a step.
//
// Each step scales the rows of W by the last |y|, and each column by the sum of its terms. The least singular vector of that
// gives sixteen more decades of y. Under any such scaling a witness makes σmin ≤ tol·√(n + m), so a larger σmin ends the search.
func (w model) refine(ctx context.Context, start complex128, reach, tol float64) witness {
	const maxSteps = 8
	n, lambda, best := w.states(), start, witness{change: math.Inf(1)}
	weights := slices.Repeat([]complex128{1}, n)
	for range maxSteps {
		_, terms := w.residuals(lambda, weights)
		scaled := func(a *dense.Complex) *dense.Complex {
			for j := range a.Cols {
				for i, v := range a.Col(j) {
					a.Set(i, j, dense.Times(real(weights[i])/cmp.Or(terms[j], 1), v))
				}
			}
			return a
		}
		slope := dense.Identity[complex128](n)
		if w.e != nil {
			slope.Copy(w.e)
		}
		constant, vectors := scaled(w.Value.Clone()), map[complex128][]complex128{}
		scaled(slope)
		var sigma float64
		lambda, sigma = rankdrop.Find(ctx, lambda, reach-dense.Abs(lambda-start), goal(lambda, tol, n), func(z complex128) (float64, complex128) {
			m := constant.Clone()
			m.ColRange(0, n).AddScaled(-z, slope)
			y, x := nullVectors(ctx, m)
			vectors[z] = y
			return dense.Norm(m.MulVecH(y)), dense.Dot(y, m.MulVec(x)) / dense.Dot(y, slope.MulVec(x[:n]))
		})
		y := vectors[lambda]
		if found := w.judge(lambda, y, moduli(weights), tol); found.change < best.change {
			best = found
		}
		if best.change <= tol || !(sigma <= tol*math.Sqrt(float64(len(terms)))) || ctx.Err() != nil {
			break
		}
		for i, v := range y {
			weights[i] *= complex(max(dense.Abs(v), dense.Eps), 0)
		}
		dense.Normalize(weights)
	}
	return best
}

// goal is the residual at which Newton's method stops: n·ε at the default tolerance. It does not leave 0, which has to be exact.
func goal(start complex128, tol float64, n int) float64 {
	if start == 0 {
		return math.Inf(1)
	}
	return tol / float64(16*n)
}

// nullVectors returns the singular vectors of a wide matrix for a least singular value that is far below the next, by inverse iteration.
func nullVectors(ctx context.Context, m *dense.Complex) (y, x []complex128) {
	var qr dense.QR[complex128]
	y, x = make([]complex128, m.Rows), make([]complex128, m.Cols)
	if qr.FactorContext(ctx, m.H(), dense.Eps*dense.Eps) != nil {
		return y, x
	}
	for i := range y {
		y[i] = complex(math.Sin(float64(i*i+1)), 0) // a start that no data should be orthogonal to
	}
	for range 3 {
		qr.R.Direction(y, true)
		copy(x, y)
		qr.R.Direction(y, false)
	}
	qr.ApplyQ(x)
	return y, x
}
