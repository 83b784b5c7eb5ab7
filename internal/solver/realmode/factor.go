package realmode

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
	"github.com/ctrlradius/ctrlradius/internal/linalg/lanczos"
)

// tiny replaces a smaller diagonal entry of R. It is far below rounding, and keeps R invertible.
const tiny = 1e-40

// A factor is the workspace for [P(Λ), border] = [R 0]·Qᵀ, with R upper triangular.
type factor struct {
	*plant
	lanczos.Triangle[float64]
	// The border is made of Lanczos vectors, so a proof about the bordered matrix needs a start of its own.
	prover lanczos.Solver

	panel dense.Real // the columns past the square, which the factorisation turns to zero
	q     dense.Real // column i holds the first column (q₀, q) of the orthogonal matrix for row i, and then −q/(1 + q₀)
	work  []float64
}

func newFactor(p *plant) *factor {
	f := &factor{plant: p, prover: lanczos.Solver{Done: p.ctx.Done(), Draw: 1}}
	f.Done = p.ctx.Done()
	return f
}

// factorize finds R in O(mn²), with a long multiple of each unit vector of the border as a further column. It reports
// whether it got to the end. P(Λ) is upper trapezoidal, so one short reflector for each row, from the last up, moves that
// row onto the diagonal of R. Only columns are combined, and so the errors in a row stay relative to that row.
func (f *factor) factorize(l block, border ...[]float64) bool {
	const between = 256 // rows between two looks at the context
	if f.ctx.Err() != nil {
		return false
	}
	rows, inputs := 2*f.n, 2*f.m
	band := inputs + len(border)
	load := func(column []float64, j int) {
		copy(column, f.kronecker.Col(j))
		l.subtractColumn(column, j-inputs)
	}
	panel := f.panel.Reset(rows, band)
	for j := range inputs {
		load(panel.Col(j), rows+j)
	}
	length := f.size + math.Sqrt(l.alpha*l.alpha+math.Abs(l.s*l.t)) // as much as f can be
	for j, u := range border {
		dense.Axpy(panel.Col(inputs+j), length, u)
	}
	f.R.Resize(rows)
	f.q.Reset(1+2*band, rows)
	f.work = dense.Zeros(f.work, band)
	for i := rows - 1; i >= 0; i-- {
		if i%between == between-1 && f.ctx.Err() != nil {
			return false
		}
		u, q := f.R.U.Col(i)[:i+1], f.q.Col(i)
		load(u, i)
		lead := max(math.Abs(u[i]), tiny)
		sum := lead * lead
		for j := range band {
			q[1+j] = panel.At(i, j)
			sum += q[1+j] * q[1+j]
		}
		pivot := math.Copysign(math.Sqrt(sum), u[i])
		inverse := 1 / pivot
		f.R.InvDiag[i], q[0] = inverse, lead*math.Abs(inverse)
		weight := -1 / (1 + q[0])
		for j := range band {
			v := q[1+j] * inverse
			q[1+j], q[1+band+j], f.work[j] = v, v*weight, v*inverse
		}
		kernel.Eliminate(u[:i], u, panel.Data, panel.Stride, f.work, q[1+band:], q[0]*inverse, pivot)
	}
	return true
}

// columns returns the number of columns of the bordered matrix.
func (f *factor) columns() int { return 2*f.n + f.panel.Cols }

// states returns those columns of x that go with the columns of A in P(Λ).
func (f *factor) states(x *dense.Real) *dense.Real { return x.ColRange(2*f.m, 2*(f.m+f.n)) }

// timesQ overwrites x with x·Q or x·Qᵀ.
func (f *factor) timesQ(x *dense.Real, form dense.Form) {
	rows, band := 2*f.n, f.panel.Cols
	carried := x.ColRange(rows, rows+band)
	if form == dense.Adjoint { // the transpose of each reflector is itself, between two changes of sign
		carried.Scale(-1)
		defer carried.Scale(-1)
	}
	for k := range rows {
		if form == dense.Plain {
			k = rows - 1 - k
		}
		q := f.q.Col(k)
		kernel.Eliminate(x.Col(k), x.Col(k), carried.Data, x.Stride, q[1:1+band], q[1+band:], q[0], 1)
	}
}

// smallest returns the least singular value of the bordered P(Λ) and its left vector.
func (f *factor) smallest(l block, border ...[]float64) (sigma float64, left []float64) {
	if left = make([]float64, 2*f.n); f.factorize(l, border...) {
		sigma = f.Least(left)
	}
	return sigma, left
}

// derivative returns those of the singular value sigma of R, whose left vector is x.
func (f *factor) derivative(sigma float64, x []float64) (d derivative) {
	const negligible = 1e-30 // the solve below could overflow, and a value so small needs no direction
	if sigma < negligible {
		return d
	}
	// The right vector comes from a solve. The shorter Pᵀx/σ would lose as many digits as σ is small.
	right := dense.New[float64](1, f.columns())
	dense.Axpy(right.Data[:len(x)], sigma, x)
	f.R.Solve(right.Data[:len(x)])
	f.timesQ(right, dense.Adjoint)
	states := f.states(right).Data
	for i, v := range x {
		d[i&1][0] -= v * states[i&^1]
		d[i&1][1] -= v * states[i|1]
	}
	return d
}
