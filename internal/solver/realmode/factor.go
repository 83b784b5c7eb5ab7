package realmode

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A factor is the workspace for P(Λ) = [0 R]·Qᵀ, with R upper triangular, and
// for finding the least singular values of R.
type factor struct {
	plant      *Plant
	p          mat.Dense
	reflectors *mat.Dense // with tau, the factors of Q, one to a row
	tau        []float64
	deflation  deflation

	whole, deflated inverter // of orders 2n and 2n − 1

	least, second []float64 // left singular vectors of σ₂ₙ and σ₂ₙ₋₁
	right         []float64 // right singular vector of σ₂ₙ₋₁
	bestLeast     []float64 // least, at the best skew that maximize met
}

func newFactor(p *Plant) *factor {
	vector := func() []float64 { return make([]float64, 2*p.n) }
	return &factor{
		plant: p, reflectors: mat.NewDense(2*p.n, 2*p.m+1, nil), tau: vector(),
		least: vector(), second: vector(), bestLeast: vector(), right: make([]float64, 2*(p.m+p.n)),
	}
}

// factorize returns R in O(mn²): P(Λ) is upper trapezoidal, so one short
// reflector per row, from the last up, moves that row onto the diagonal of R.
func (f *factor) factorize(l block) triangle {
	fill(&f.p, f.plant.w, l)
	p := f.p.RawMatrix()
	band := p.Cols - p.Rows
	for i := p.Rows - 1; i >= 0; i-- {
		row, v := p.Data[i*p.Stride+i:][:band+1], f.reflectors.RawRowView(i)
		norm := floats.Norm(row, 2)
		if norm < 0x1p-500 { // far below rounding, and 1/norm might overflow
			f.tau[i] = 0
			continue
		}
		pivot := -math.Copysign(norm, row[band])
		floats.ScaleTo(v, 1/(row[band]-pivot), row)
		v[band], f.tau[i], row[band] = 1, (pivot-row[band])/pivot, pivot
		for k := range i {
			reflect(p.Data[k*p.Stride+i:][:band+1], f.tau[i], v)
		}
	}
	return triangle{n: p.Rows, stride: p.Stride, data: p.Data[band:]}
}

// reflect multiplies x by I − τ·v·vᵀ.
func reflect(x []float64, tau float64, v []float64) { floats.AddScaled(x, -tau*floats.Dot(x, v), v) }

// secondSmallest returns σ₂ₙ₋₁P(Λ) with its derivatives, and sets f.least.
func (f *factor) secondSmallest(l block) (sigma float64, d derivative) {
	r := f.factorize(l)
	f.whole.smallest(r, f.least)
	r = f.deflation.apply(r, f.least)
	if sigma = f.deflated.smallest(r, f.second[1:]); sigma < 1e-30 {
		return sigma, d
	}

	// The right vector comes from a solve. The shorter Pᵀx/σ would lose as many digits as σ is small.
	band := 2 * f.plant.m
	clear(f.right)
	states := f.right[band:]
	floats.ScaleTo(states[1:], sigma, f.second[1:])
	r.solve(states[1:])
	undo(f.deflation.right, states)
	for i, tau := range f.tau {
		reflect(f.right[i:][:band+1], tau, f.reflectors.RawRowView(i))
	}
	undo(f.deflation.left, f.second)
	for i, x := range f.second {
		d[i&1][0] -= x * states[i&^1]
		d[i&1][1] -= x * states[i|1]
	}
	return sigma, d
}

// A derivative holds those of a singular value by the entries of Λ.
type derivative [2][2]float64

// along returns the derivative as Λ moves in the direction l.
func (d derivative) along(l block) float64 {
	return l.alpha*(d[0][0]+d[1][1]) - l.s*d[0][1] + l.t*d[1][0]
}

func (d derivative) minus(e derivative) derivative {
	return derivative{{d[0][0] - e[0][0], d[0][1] - e[0][1]}, {d[1][0] - e[1][0], d[1][1] - e[1][1]}}
}

// lowestVectors returns the left singular vectors of the count least singular
// values of r, from the least up. It destroys r.
func lowestVectors(r triangle, count int) [][]float64 {
	least := make([]float64, r.n)
	new(inverter).smallest(r, least)
	vectors := [][]float64{least}
	if min(count, r.n) > 1 {
		var d deflation
		for _, short := range lowestVectors(d.apply(r, least), count-1) {
			x := append([]float64{0}, short...)
			undo(d.left, x)
			vectors = append(vectors, x)
		}
	}
	return vectors
}
