package dense

import (
	"context"
	"math"
)

// bidiagonal is the matrix u·B·vᵀ, where B has norm about 1, d on its diagonal and e above it. u and v may be absent.
//
// The iteration is that of Demmel and Kahan, "Accurate singular values of bidiagonal matrices".
type bidiagonal struct {
	d, e []float64
	u, v rotations
}

// diagonalize leaves the singular values in d, in any order and with any signs.
func (b bidiagonal) diagonalize(ctx context.Context) error {
	for last, steps := len(b.d)-1, 0; last > 0; {
		first, graded := b.block(last, steps > patience)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case first == last:
			last, steps = last-1, 0
			continue
		case steps > maxSteps:
			return ErrNoConvergence
		}
		if graded {
			b.unshiftedStep(first, last)
		} else {
			b.shiftedStep(first, last)
		}
		steps++
	}
	return nil
}

// block drops negligible entries of e, and returns the first row of the unreduced block that ends at row last.
// The block is graded if a shift would drown its least singular value.
func (b bidiagonal) block(last int, impatient bool) (first int, graded bool) {
	const tol = 2 * Eps
	floor := negligible
	if impatient {
		floor = Eps / 4
	}
	if math.Abs(b.e[last-1]) <= tol*math.Abs(b.d[last]) {
		b.e[last-1] = 0
	}
	for first = last; first > 0 && b.e[first-1] != 0; first-- {
	}
	mu := math.Abs(b.d[first]) // estimates the least singular value of the rows so far
	least, largest := mu, mu
	for k := first; k < last; k++ {
		e, d := math.Abs(b.e[k]), math.Abs(b.d[k+1])
		if e <= tol*mu+floor {
			b.e[k], first = 0, k+1
			mu, least, largest = d, d, d
			continue
		}
		mu = d * (mu / (mu + e))
		least, largest = min(least, mu), max(largest, d, e)
	}
	if impatient {
		return first, least <= Eps*largest
	}
	return first, least <= math.Sqrt(Eps)*largest
}

// unshiftedStep subtracts nothing, and so keeps every entry accurate. It also moves a zero of d to the end.
func (b bidiagonal) unshiftedStep(first, last int) {
	d, e := b.d, b.e
	left, right := Rotation[float64]{C: 1}, Rotation[float64]{C: 1}
	for k := first; k < last; k++ {
		var r float64
		if right, r = Givens(d[k]*right.C, e[k]); k > first {
			e[k-1] = left.S * r
		}
		left, d[k] = Givens(left.C*r, d[k+1]*right.S)
		b.u.add(left, k)
		b.v.add(right, k)
	}
	h := d[last] * right.C
	d[last], e[last-1] = h*left.C, h*left.S
}

// shiftedStep shifts by the singular value of the last 2×2 block that is nearer to its corner.
func (b bidiagonal) shiftedStep(first, last int) {
	d, e := b.d, b.e
	p, q := math.Abs(d[last-1]), math.Abs(d[last])
	shift := (math.Hypot(p+q, e[last-1]) + math.Hypot(p-q, e[last-1])) / 2
	if q <= math.Hypot(p, e[last-1]) {
		shift = p / shift * q
	}
	f, g := (math.Abs(d[first])-shift)*(math.Copysign(1, d[first])+shift/d[first]), e[first]
	for k := first; k < last; k++ {
		right, r := Givens(f, g)
		if k > first {
			e[k-1] = r
		}
		f, e[k] = right.Apply(d[k], e[k])
		g, d[k+1] = right.S*d[k+1], right.C*d[k+1]
		var left Rotation[float64]
		left, d[k] = Givens(f, g)
		f, d[k+1] = left.Apply(e[k], d[k+1])
		if k+1 < last {
			g, e[k+1] = left.S*e[k+1], left.C*e[k+1]
		}
		b.u.add(left, k)
		b.v.add(right, k)
	}
	e[last-1] = f
}
