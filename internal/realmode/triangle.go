package realmode

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A triangle is an upper triangular matrix stored by rows. What lies below
// its diagonal is ignored.
type triangle struct {
	n, stride int
	data      []float64
}

// solve overwrites x with R⁻¹x.
func (r triangle) solve(x []float64) {
	for i := r.n - 1; i >= 0; i-- {
		row := r.data[i*r.stride:][i:r.n]
		x[i] = (x[i] - floats.Dot(row[1:], x[i+1:])) / row[0]
	}
}

// A deflation takes one left vector u out of a triangle: UᵀRV is again a
// triangle, with the singular values of UᵀR, where U is an orthonormal basis of
// the complement of u. It holds the rotations that make up U and V.
type deflation struct{ left, right []rotation }

// apply overwrites r with UᵀRV and returns that. It rotates u onto the first
// row and drops that row, which stays accurate when R is singular.
func (d *deflation) apply(r triangle, u []float64) triangle {
	if len(d.left) != r.n-1 {
		d.left, d.right = make([]rotation, r.n-1), make([]rotation, r.n-1)
	}
	carried := u[r.n-1]
	for i := r.n - 2; i >= 0; i-- {
		d.left[i], carried = newRotation(u[i], carried)
		upper, lower := r.data[i*r.stride:][i:r.n], r.data[(i+1)*r.stride:][i:r.n]
		lower[0] = 0
		for j, g := 0, d.left[i]; j < len(upper); j++ {
			upper[j], lower[j] = g.apply(upper[j], lower[j])
		}
		g, _ := newRotation(lower[1], lower[0])
		d.right[i] = g
		for k := range i + 2 {
			pair := r.data[k*r.stride+i:][:2]
			pair[1], pair[0] = g.apply(pair[1], pair[0])
		}
	}
	return triangle{n: r.n - 1, stride: r.stride, data: r.data[r.stride+1:]}
}

// undoLeft sets x to U·x[1:].
func (d *deflation) undoLeft(x []float64) {
	x[0] = 0
	for i, g := range d.left {
		x[i], x[i+1] = rotation{g.cos, -g.sin}.apply(x[i], x[i+1])
	}
}

// undoRight sets x to V·x[1:].
func (d *deflation) undoRight(x []float64) {
	x[0] = 0
	for i, g := range d.right {
		x[i], x[i+1] = g.apply(x[i], x[i+1])
	}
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
