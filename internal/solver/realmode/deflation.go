package realmode

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
)

// A deflation takes one left vector u out of a triangle: UᵀRV is again a
// triangle, with the singular values of UᵀR, where U is an orthonormal basis of
// the complement of u. It holds the rotations that make up U and V.
type deflation struct{ left, right []rotation }

// apply overwrites r with UᵀRV and returns that. It rotates u onto the first
// row and drops that row, which stays accurate when R is singular.
//
// The odd rows of P(Λ) grow with t. They meet the even rows only in the last
// rotation, so that their rounding errors stay where the left vectors are small.
func (d *deflation) apply(r triangle, u []float64) triangle {
	d.left, d.right = d.left[:0], d.right[:0]
	var carried [2]float64
	carried[r.n%2], carried[(r.n-1)%2] = u[r.n-2], u[r.n-1]
	for i := r.n - 3; i >= 0; i-- {
		*r.at(i+1, i), *r.at(i+2, i), *r.at(i+2, i+1) = 0, 0, 0
		carried[i%2] = d.rotateRows(r, i, i+2, u[i], carried[i%2])
		d.eliminate(r, i+2, i)
		d.eliminate(r, i+2, i+1)
		d.eliminate(r, i+1, i)
	}
	*r.at(1, 0) = 0
	d.rotateRows(r, 0, 1, carried[0], carried[1])
	d.eliminate(r, 1, 0)
	return triangle{n: r.n - 1, stride: r.stride, data: r.data[r.stride+1:]}
}

// rotateRows applies to rows i < j the rotation that takes (x, y) to (length, 0).
func (d *deflation) rotateRows(r triangle, i, j int, x, y float64) (length float64) {
	g, length := newRotation(i, j, x, y)
	d.left = append(d.left, g)
	upper, lower := r.data[i*r.stride:][i:r.n], r.data[j*r.stride:][i:r.n]
	for k := range upper {
		upper[k], lower[k] = g.apply(upper[k], lower[k])
	}
	return length
}

// eliminate makes entry (i, j), the lowest of its column, zero by a rotation with the next column.
func (d *deflation) eliminate(r triangle, i, j int) {
	g, _ := newRotation(j+1, j, *r.at(i, j+1), *r.at(i, j))
	d.right = append(d.right, g)
	for k := range i + 1 {
		pair := r.data[k*r.stride+j:][:2]
		pair[1], pair[0] = g.apply(pair[1], pair[0])
	}
}

// restrict overwrites p with, and returns, Uᵀp.
func (d *deflation) restrict(p *mat.Dense) *mat.Dense {
	rows, cols := p.Dims()
	row := func(i int) blas64.Vector { return blas64.Vector{N: cols, Inc: 1, Data: p.RawRowView(i)} }
	for _, g := range d.left {
		blas64.Rot(row(g.i), row(g.j), g.cos, g.sin)
	}
	return p.Slice(1, rows, 0, cols).(*mat.Dense)
}

// undo sets x to U·x[1:] or V·x[1:], given the rotations of U or V.
func undo(rotations []rotation, x []float64) {
	x[0] = 0
	for _, g := range slices.Backward(rotations) {
		x[g.j], x[g.i] = g.apply(x[g.j], x[g.i])
	}
}

// A rotation acts on coordinates i and j.
type rotation struct {
	i, j     int
	cos, sin float64
}

// newRotation returns the rotation that takes (x, y) to (length, 0).
func newRotation(i, j int, x, y float64) (g rotation, length float64) {
	if length = math.Hypot(x, y); length < 0x1p-1000 {
		return rotation{i, j, 1, 0}, x
	}
	return rotation{i, j, x / length, y / length}, length
}

func (g rotation) apply(x, y float64) (float64, float64) {
	return g.cos*x + g.sin*y, g.cos*y - g.sin*x
}
