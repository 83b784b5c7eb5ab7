package pencil

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
	"github.com/ctrlradius/ctrlradius/internal/proof/block"
)

// The probes are rows Ω = diag(I, G) with ‖Ω·h‖ ≥ ‖h‖, so that ‖Ω·M‖ bounds ‖M‖ at O(n²) a solve. Up to maxProbes
// states there is no G. Otherwise it has 12 Gaussian rows, and for an h that does not depend on them ‖G·h‖²/‖h‖² is
// Gamma(12)/leastImage. That is below 1 with a chance under 1e-13, and a series has fewer than 1,000 choices of h,
// which keeps it under lanczos.Risk.
const (
	maxProbes   = 16
	exactProbes = 4
	leastImage  = 0.436
)

// newProbes returns Ω.
func newProbes(n int) *dense.Complex {
	if n <= maxProbes {
		return dense.Identity[complex128](n)
	}
	rows := dense.New[complex128](maxProbes, n)
	rng := rand.New(rand.NewPCG(0x94d049bb133111eb, 0xd6e8feb86659fd93))
	rows.Slice(0, exactProbes, 0, exactProbes).AddDiagonal(1)
	for j := exactProbes; j < n; j++ {
		for i := exactProbes; i < maxProbes; i++ {
			rows.Set(i, j, dense.Times(1/math.Sqrt(2*leastImage), complex(rng.NormFloat64(), rng.NormFloat64())))
		}
	}
	return rows
}

// aimProbes returns Ω·Uᴴ for a unitary U whose first column is along v. The next few are about the
// directions in which R⁻¹ is next largest, which leaves little for the Gaussian rows to overstate.
func (w *workspace) aimProbes(v []complex128) *dense.Complex {
	rows, count := w.rows.Reset(w.probes().Rows, w.n).Copy(w.probes()), 1
	if rows.Rows < w.n {
		count = exactProbes
	}
	aims, x := w.aims.Reset(w.n, count), w.image
	copy(aims.Col(0), v)
	copy(x, w.triangle.Start())
	for j := 1; j < count; j++ {
		deflated{w}.Apply(x)
		dense.Normalize(x)
		copy(aims.Col(j), x)
		w.triangle.R.Solve(aims.Col(j))
	}
	var reflectors [exactProbes]dense.Reflector[complex128]
	for j := range count {
		reflectors[j], _ = dense.Reflect(aims.Col(j)[j:], 0)
		reflectors[j].Left(aims.Slice(j, w.n, j+1, count))
	}
	for j := count - 1; j >= 0; j-- {
		reflectors[j].Right(rows.ColRange(j, w.n), w.preimage)
	}
	return rows
}

// splitNorms returns the squared norms of the first row of a matrix without gaps between its columns, and of the whole.
func splitNorms(data []complex128, rows int) (first, whole float64) {
	for j := 0; j < len(data); j += rows {
		first += dense.Abs2(data[j])
	}
	return first, real(dense.Dot(data, data))
}

// measure returns the blocks of scale·rows along the unit vector x, and the first entry of that matrix times x.
func measure(rows *dense.Complex, x []complex128, scale float64) (block.Norms, complex128) {
	var storage [maxProbes]complex128
	image := storage[:rows.Rows]
	kernel.AddMul(image, rows.Data, rows.Stride, x)
	first, whole := splitNorms(rows.Data, rows.Rows)
	a, c := dense.Abs2(image[0]), real(dense.Dot(image[1:], image[1:]))
	rounding := float64(4*len(x)+maxProbes) * dense.Eps // of each sum, which the differences would lay bare
	return block.Norms{
		A: scale * math.Sqrt(a), B: scale * math.Sqrt(first-a+rounding*first),
		C: scale * math.Sqrt(c), D: scale * math.Sqrt(whole-first-c+maxProbes*rounding*whole),
	}, dense.Times(scale, image[0])
}

// solveRows overwrites x with x·R⁻¹.
func (w *workspace) solveRows(x *dense.Complex) {
	r := &w.triangle.R
	for j, inverse := range r.InvDiag {
		column := x.Col(j)
		dense.Scale(column, -inverse) // the kernel adds, so the sum gathers with the other sign
		kernel.AddMul(column, x.Data, x.Stride, r.U.Col(j)[:j])
		dense.Scale(column, -1)
	}
}

// rowsTimesQ overwrites x, which has at most maxProbes rows and no gaps between its columns, with scale·x·Q₁.
func (w *workspace) rowsTimesQ(x *dense.Complex, scale float64) {
	n, m, rows := w.n, w.m, x.Rows
	if w.mass != nil {
		x.Copy(w.spare.Reset(rows, n).AddMul(x, w.mass))
	}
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
