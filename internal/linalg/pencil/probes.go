package pencil

import (
	"context"
	"iter"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// The probes are rows Ω with ‖Ω·h‖² ≥ leastImage·‖h‖², so that ‖Ω·M‖ stands for ‖M‖ at O(n²) a solve. For few states they are the identity.
// Otherwise they are Gaussian, and that holds for an h that does not depend on them but for the risk that the Lanczos iteration also takes.
type probeSet struct {
	rows       int
	leastImage float64
}

// Each set fails with a chance of 1e-12, and a series has fewer than 100 choices of h, which keeps it under lanczos.Risk.
// The larger ones overestimate less, and are worth their cost for the low orders of a large pencil.
var fewProbes, someProbes, manyProbes = probeSet{8, 0.12}, probeSet{16, 1.3}, probeSet{32, 6.5}

const maxProbes = 32

// probesFor returns the set for a given order. It is the leading rows of that for the order before.
func probesFor(n, order int) probeSet {
	const large = 256 // states, from which a factorisation and its Lanczos run cost more than the further rows
	switch {
	case n <= someProbes.rows:
		return probeSet{n, 1}
	case n >= large && order <= 1:
		return manyProbes
	case n >= large && order <= 3, order <= 1:
		return someProbes
	}
	return fewProbes
}

// newProbes returns Ω.
func newProbes(n int) *dense.Complex {
	rows := dense.New[complex128](probesFor(n, 0).rows, n)
	if rows.Rows == n {
		return rows.AddDiagonal(1)
	}
	rng := rand.New(rand.NewPCG(0x94d049bb133111eb, 0xd6e8feb86659fd93))
	for i := range rows.Data {
		rows.Data[i] = complex(rng.NormFloat64(), rng.NormFloat64())
	}
	return rows.Scale(1 / math.Sqrt2)
}

// orders yields the series of the factorised pencil, one order longer each time.
func (w *workspace) orders(ctx context.Context) iter.Seq[series] {
	const tooLarge = 1e200 // so that the power of a radius that goes with a norm does not underflow
	return func(yield func(series) bool) {
		rows := w.rows.Reset(w.probes().Rows, w.n).Copy(w.probes())
		w.solveRows(rows)
		s, scale := make(series, 0, maxOrder+1), 1.0 // the rows are Ω·Mₖ/scale
		for len(s) < maxOrder && ctx.Err() == nil {
			set := probesFor(w.n, len(s)+1)
			keepRows(rows, set.rows)
			shrink := dense.UnitScale(rows.Norm())
			w.rowsTimesQ(rows, shrink)
			w.solveRows(rows)
			scale /= shrink
			norm := scale * w.spectralNorm(rows) / math.Sqrt(set.leastImage)
			if s = append(s, norm); !(norm < tooLarge) || !yield(s) {
				return
			}
		}
	}
}

// keepRows drops all rows of x but the first, and closes the gaps.
func keepRows(x *dense.Complex, rows int) {
	for j := 1; j < x.Cols && rows < x.Rows; j++ {
		copy(x.Data[j*rows:], x.Col(j)[:rows])
	}
	x.Rows, x.Stride = rows, rows
}

// spectralNorm bounds that of x: by its Gram matrix if that costs little beside a solve.
func (w *workspace) spectralNorm(x *dense.Complex) float64 {
	if x.Rows <= fewProbes.rows || x.Cols < 4*x.Rows {
		return x.Norm()
	}
	return math.Sqrt(w.gram.Reset(x.Rows, x.Rows).AddProduct(1, x, dense.Plain, x, dense.Adjoint).Norm())
}

// solveRows overwrites x with x·R⁻¹.
func (w *workspace) solveRows(x *dense.Complex) {
	const block = 64 // columns, whose probes fit the first cache
	r := &w.triangle.R
	for j, inverse := range r.InvDiag {
		dense.Scale(x.Col(j), -inverse) // the kernels add, so the sums gather with the other sign
	}
	for first := 0; first < w.n; first += block {
		end := min(first+block, w.n)
		if first > 0 {
			x.ColRange(first, end).AddProduct(1, x.ColRange(0, first), dense.Plain, r.U.Slice(0, first, first, end), dense.Plain)
		}
		for j := first; j < end; j++ {
			column := x.Col(j)
			kernel.AddMul(column, x.Data[first*x.Stride:], x.Stride, r.U.Col(j)[first:j])
			for i, v := range column {
				column[i] = -v
			}
		}
	}
}

// rowsTimesQ overwrites x, which has at most maxProbes rows and no gaps between its columns, with scale·x·Q₁.
func (w *workspace) rowsTimesQ(x *dense.Complex, scale float64) {
	n, m, rows := w.n, w.m, x.Rows
	carried := w.carried[:rows*m]
	copy(carried, x.Data[(n-m)*rows:])
	dense.Scale(carried, scale)
	var next [maxProbes]complex128
	for i := n - 1; i >= 0; i-- {
		if i >= m {
			phase := dense.Times(scale, w.phases[i])
			for k, v := range x.Col(i - m) {
				next[k] = phase * v
			}
		} else {
			clear(next[:])
		}
		q := w.q.Col(i)
		weight := -1 / (1 + real(q[0]))
		for j, v := range q[1:] {
			w.scatter[j] = dense.Times(weight, cmplx.Conj(v))
		}
		kernel.Eliminate(x.Col(i), next[:], carried, rows, q[1:], w.scatter, real(q[0]), 1)
	}
}
