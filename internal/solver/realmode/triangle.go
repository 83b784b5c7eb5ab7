package realmode

import "gonum.org/v1/gonum/floats"

// A triangle is an upper triangular matrix stored by rows. What lies below
// its diagonal is ignored.
type triangle struct {
	n, stride int
	data      []float64
}

func (r triangle) at(i, j int) *float64 { return &r.data[i*r.stride+j] }

// solve overwrites x with R⁻¹x.
func (r triangle) solve(x []float64) {
	for i := r.n - 1; i >= 0; i-- {
		row := r.data[i*r.stride:][i:r.n]
		x[i] = (x[i] - floats.Dot(row[1:], x[i+1:])) / row[0]
	}
}
