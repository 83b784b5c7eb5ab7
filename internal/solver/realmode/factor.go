package realmode

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/lanczos"
)

// tiny replaces a smaller diagonal entry of R. It is far below rounding, and keeps R invertible.
const tiny = 1e-40

// A factor is the workspace for [P(Λ), border] = [0 R]·Qᵀ, with R upper triangular.
// What it returns after its context has ended means nothing.
type factor struct {
	*plant
	lanczos.Triangle[float64]
	ctx context.Context

	p          dense.Real
	reflectors []dense.Reflector[float64] // Q: one for each row, on the columns from that row's on
	vectors    dense.Real                 // their storage

	least, second []float64 // left singular vectors of σ₂ₙ and σ₂ₙ₋₁
	bestLeast     []float64 // least, at the best skew that maximize met
	work          []float64
	scratch       dense.Real
}

func newFactor(p *plant) *factor {
	vector := func() []float64 { return make([]float64, 2*p.n) }
	return &factor{
		plant: p, reflectors: make([]dense.Reflector[float64], 2*p.n),
		least: vector(), second: vector(), bestLeast: vector(), work: vector(),
	}
}

// factor returns a workspace, which goes back to p.factors after use.
func (p *plant) factor(ctx context.Context) *factor {
	f := p.factors.Get()
	f.ctx, f.Done = ctx, ctx.Done()
	return f
}

// factorize finds R in O(mn²), with a long multiple of each unit vector of the border as a further column.
// P(Λ) is upper trapezoidal, so one short reflector for each row, from the last up, moves that row onto
// the diagonal of R. Only columns are combined, and so the errors in a row stay relative to that row.
func (f *factor) factorize(l block, border ...[]float64) {
	if f.ctx.Err() != nil {
		return
	}
	rows, cols := f.kronecker.Rows, f.kronecker.Cols
	p := f.p.Reset(rows, cols+len(border))
	l.subtractFrom(p.ColRange(0, cols).Copy(f.kronecker))
	length := f.size + math.Sqrt(l.alpha*l.alpha+math.Abs(l.s*l.t)) // as much as f can be
	for j, u := range border {
		dense.Axpy(p.Col(cols+j), length, u)
	}
	band := p.Cols - rows
	f.vectors.Reset(band+1, rows)
	for i := rows - 1; i >= 0 && f.ctx.Err() == nil; i-- {
		row := f.vectors.Col(i)
		for j := range row {
			row[j] = p.At(i, i+j)
		}
		h, pivot := dense.Reflect(row, band)
		h.Right(p.Slice(0, i, i, i+band+1), f.work)
		p.Set(i, i+band, pivot)
		f.reflectors[i] = h
	}
	f.R.Set(p.ColRange(band, p.Cols), tiny)
}

// lower returns a lower bound on σmin(R), coarse if it is well above level.
func (f *factor) lower(level float64) float64 {
	if f.ctx.Err() != nil {
		return 0
	}
	lo, _ := f.Bounds(level)
	return lo
}

// smallest returns σmin(R) and stores its left singular vector in x.
func (f *factor) smallest(x []float64) float64 {
	if f.ctx.Err() != nil {
		return 0
	}
	return f.Least(x)
}

// derivative returns those of the singular value sigma of R, whose left vector is x.
func (f *factor) derivative(sigma float64, x []float64) (d derivative) {
	const negligible = 1e-30 // the solve below could overflow, and a value so small needs no direction
	if sigma < negligible {
		return d
	}
	// The right vector comes from a solve. The shorter Pᵀx/σ would lose as many digits as σ is small.
	right := make([]float64, f.p.Cols)
	image := right[len(right)-len(x):]
	dense.Axpy(image, sigma, x)
	f.R.Solve(image)
	for i, h := range f.reflectors {
		part := right[i:][:len(h.V)]
		dense.Axpy(part, -h.Tau*dense.Dot(h.V, part), h.V)
	}
	states := right[2*f.m:]
	for i, v := range x {
		d[i&1][0] -= v * states[i&^1]
		d[i&1][1] -= v * states[i|1]
	}
	return d
}

// lowestVectors returns the left vectors of the count least singular values of P(Λ), from the least up.
func (f *factor) lowestVectors(l block, count int) (vectors [][]float64) {
	for range min(count, 2*f.n) {
		f.factorize(l, vectors...)
		f.smallest(f.least)
		vectors = append(vectors, slices.Clone(f.least))
	}
	return vectors
}
