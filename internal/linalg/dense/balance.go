package dense

import "math"

// Balance returns powers of two t for which the matrices diag(t)⁻¹·a·diag(t),
// taken together, have rows and columns of like size. An index with an empty
// row or column gets the other scaled to the size of the dynamics.
func Balance(matrices []*Complex) []float64 {
	n := matrices[0].Rows
	size, t := make([]float64, n*n), make([]float64, n)
	scale := UnitScale(JointNorm(matrices...))
	for _, a := range matrices {
		for k := range size {
			size[k] += scale * Abs(a.At(k/n, k%n))
		}
	}
	var rate float64 // no scaling changes it
	for k, v := range size {
		rate, t[k/n] = max(rate, math.Sqrt(v)*math.Sqrt(size[k%n*n+k/n])), 1
	}
	const maxSweeps = 100
	for sweep, moved := 0, true; moved && sweep < maxSweeps; sweep++ {
		moved = false
		for i := range n {
			var row, col float64
			for j := range n {
				if j != i {
					row, col = row+size[i*n+j]*t[j]/t[i], col+size[j*n+i]*t[i]/t[j]
				}
			}
			// A step that overshoots, or two ends that pull against each other, would move t for ever.
			step, slack := 1/UnitScale(imbalance(row, col, rate)/math.Sqrt2), 2.0
			if row == 0 || col == 0 {
				slack = 16 * float64(n)
			}
			if next := t[i] * step; max(step, 1/step) > slack && 1e-100 < next && next < 1e100 {
				t[i], moved = next, true
			}
		}
	}
	return t
}

// imbalance returns the factor by which to divide a row and multiply its column.
func imbalance(row, col, rate float64) float64 {
	switch {
	case row > 0 && col > 0:
		return math.Sqrt(row) / math.Sqrt(col)
	case rate == 0 || row+col == 0:
		return 1
	case col == 0:
		return row / rate
	}
	return rate / col
}
