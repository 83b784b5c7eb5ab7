package verify

import "math"

// A Cell is a closed rectangle, given by its lower left and upper right corners.
type Cell struct{ Lo, Hi complex128 }

// Halves cuts the longer side, or the width of a square. The left or lower half is first.
// Up to MaxDepth cuts of the root, every coordinate is exact.
func (c Cell) Halves() [2]Cell {
	step := c.Hi - c.Lo
	if real(step) >= imag(step) {
		step = complex(real(step)/2, 0)
	} else {
		step = complex(0, imag(step)/2)
	}
	return [2]Cell{{c.Lo, c.Hi - step}, {c.Lo + step, c.Hi}}
}

// offsets returns the least and the greatest of |Re(λ − z)| and of |Im(λ − z)| on the cell, each with one rounding.
func (c Cell) offsets(z complex128) (least, greatest complex128) {
	lo, hi := c.Lo-z, z-c.Hi
	return complex(max(real(lo), real(hi), 0), max(imag(lo), imag(hi), 0)),
		-complex(min(real(lo), real(hi)), min(imag(lo), imag(hi)))
}

// Distances bounds |λ − z| on the cell from below and from above.
func (c Cell) Distances(z complex128) (near, far float64) {
	least, greatest := c.offsets(z)
	return max(down(modulus(least)), 0), up(modulus(greatest))
}

// Excludes reports whether one of the limits of the region shuts out the whole cell.
func (p *Plant) Excludes(c Cell) bool {
	// This rounds only in underflow or overflow, and a rounded number is never on the wrong side of a limit that is a float.
	unscale := func(x float64) float64 { return math.Ldexp(x, p.exponent) }
	near, far := c.Distances(0)
	if unscale(real(c.Hi)) < p.Left || unscale(far) < p.Inner || unscale(near) > p.Outer {
		return true
	}
	// In the upper half-plane the argument grows as Re λ falls. It grows with Im λ where Re λ > 0, and falls where Re λ < 0.
	least, greatest := c.offsets(0)
	low, high := imag(least), imag(greatest)
	if p.Discrete {
		if real(c.Lo) <= 0 {
			high = low
		}
		// With log λ = −decay + i·angle, the ratio grows with a positive decay and falls with the angle.
		// A negative Zeta counts as 0.
		decay := decayAtLeast(up(unscale(far)))
		return decay > up(max(p.Zeta, 0)*up(modulus(complex(decay, angleAtMost(real(c.Lo), high)))))
	}
	// The ratio is least at the corner of least argument. If the cell holds 0, the test fails for any Zeta ≥ −1.
	if real(c.Hi) < 0 {
		low = high
	}
	size, zeta := modulus(complex(real(c.Hi), low)), max(p.Zeta, -1)
	return -real(c.Hi) > up(max(zeta*up(size), zeta*down(size)))
}

// halvings sets the accuracy of the two bounds below, which use square roots in place of math.Log and math.Atan2.
const halvings = 12

// decayAtLeast bounds −ln x from below, by −ln x = 2ᵏ·(−ln y) ≥ 2ᵏ·(1 − y) for the 2ᵏ-th root y of x.
func decayAtLeast(x float64) float64 {
	for range halvings {
		x = up(math.Sqrt(x))
	}
	return down((1 - x) * (1 << halvings))
}

// angleAtMost bounds the argument of z = x + i·y from above, for y ≥ 0, and counts that of 0 as π.
// Adding |z| to z halves its argument, a smaller x only raises it, and a small angle is below its tangent.
func angleAtMost(x, y float64) float64 {
	for range halvings {
		x = down(x + down(modulus(complex(x, y))))
	}
	if x > 0 {
		return min(up(y/x)*(1<<halvings), up(math.Pi))
	}
	return up(math.Pi)
}
