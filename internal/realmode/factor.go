package realmode

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A factor holds an upper triangular R with the singular values and left
// singular vectors of P(Λ), and the workspace to find the least of them.
type factor struct {
	plant     *Plant
	p         mat.Dense
	r         triangle
	rotations []rotation // the row rotations of the last call to deflate
	reflector []float64
	lanczos   lanczos

	// Left singular vectors: of the last P(Λ), of the best one that maximize
	// met, and one for scratch.
	least, second, bestLeast, bestSecond, between []float64
}

func newFactor(p *Plant) *factor {
	return &factor{
		plant:      p,
		rotations:  make([]rotation, 2*p.n),
		reflector:  make([]float64, 2*p.m+1),
		lanczos:    newLanczos(2 * p.n),
		least:      make([]float64, 2*p.n),
		second:     make([]float64, 2*p.n),
		bestLeast:  make([]float64, 2*p.n),
		bestSecond: make([]float64, 2*p.n),
		between:    make([]float64, 2*p.n),
	}
}

// factorize computes R in O(mn²): P(Λ) is upper trapezoidal, so one short
// reflector per row, from the last up, moves that row onto the diagonal of R.
func (f *factor) factorize(l block) {
	fill(&f.p, f.plant.w, l)
	p := f.p.RawMatrix()
	band := p.Cols - p.Rows
	v := f.reflector[:band+1]
	for i := p.Rows - 1; i >= 0; i-- {
		row := p.Data[i*p.Stride+i:][:band+1]
		norm := floats.Norm(row, 2)
		if norm < 0x1p-500 {
			continue // far below rounding, and 1/norm might overflow
		}
		pivot := -math.Copysign(norm, row[band])
		floats.ScaleTo(v, 1/(row[band]-pivot), row)
		v[band] = 1
		tau := (pivot - row[band]) / pivot
		row[band] = pivot
		for k := range i {
			above := p.Data[k*p.Stride+i:][:band+1]
			floats.AddScaled(above, -tau*floats.Dot(above, v), v)
		}
	}
	f.r = triangle{n: p.Rows, stride: p.Stride, data: p.Data[band:]}
}

// deflate replaces R by the factor of UᵀP(Λ), where the columns of U are an
// orthonormal basis of the complement of u. It rotates u onto the first row
// and drops that row, which stays accurate when R is singular.
func (f *factor) deflate(u []float64) {
	r := f.r
	carried := u[r.n-1]
	for i := r.n - 2; i >= 0; i-- {
		f.rotations[i], carried = newRotation(u[i], carried)
		upper, lower := r.data[i*r.stride:][i:r.n], r.data[(i+1)*r.stride:][i:r.n]
		lower[0] = 0
		for j, g := 0, f.rotations[i]; j < len(upper); j++ {
			upper[j], lower[j] = g.apply(upper[j], lower[j])
		}
		g, _ := newRotation(lower[1], lower[0])
		for k := range i + 2 {
			pair := r.data[k*r.stride+i:][:2]
			pair[1], pair[0] = g.apply(pair[1], pair[0])
		}
	}
	f.r = triangle{n: r.n - 1, stride: r.stride, data: r.data[r.stride+1:]}
}

// secondSmallest returns σ₂ₙ₋₁P(Λ) and sets f.least and f.second.
func (f *factor) secondSmallest(l block, tol float64) float64 {
	f.factorize(l)
	f.lanczos.smallest(f.r, tol, f.least)
	f.deflate(f.least)
	x := f.second
	x[0] = 0
	sigma, _ := f.lanczos.smallest(f.r, tol, x[1:])
	for i, g := range f.rotations[:len(x)-1] {
		x[i], x[i+1] = rotation{g.cos, -g.sin}.apply(x[i], x[i+1])
	}
	return sigma
}

// slope returns the derivative of sigma, a singular value of P(Λ) with left
// vector x, as Λ moves in the direction d.
func (f *factor) slope(l, d block, sigma float64, x []float64) float64 {
	// The states' part of the right singular vector is (A ⊗ I − I ⊗ Λ)ᵀx/σ.
	n, m := f.plant.n, f.plant.m
	var sum float64
	for j := range n {
		var v [2]float64
		for i := range min(n, j+m+1) {
			a := f.plant.w.At(i, m+j)
			for c := range l.size {
				v[c] += a * x[l.size*i+c]
			}
		}
		var xj [2]float64
		copy(xj[:l.size], x[l.size*j:])
		shift, change := l.leftTimes(xj), d.leftTimes(xj)
		sum -= change[0]*(v[0]-shift[0]) + change[1]*(v[1]-shift[1])
	}
	if sigma == 0 {
		return 0
	}
	return sum / sigma
}

// leftTimes returns xᵀΛ.
func (l block) leftTimes(x [2]float64) [2]float64 {
	return [2]float64{x[0]*l.alpha + x[1]*l.t, x[1]*l.alpha - x[0]*l.s}
}

type rotation struct{ cos, sin float64 }

// newRotation returns the rotation that takes (x, y) to (r, 0).
func newRotation(x, y float64) (g rotation, r float64) {
	r = math.Hypot(x, y)
	if r < 0x1p-1000 {
		return rotation{1, 0}, x
	}
	return rotation{x / r, y / r}, r
}

func (g rotation) apply(x, y float64) (float64, float64) {
	return g.cos*x + g.sin*y, g.cos*y - g.sin*x
}
