package modal

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A box is the rectangle with these lower left and upper right corners.
type box struct{ lo, hi complex128 }

// gap2 returns the square of the distance from z to the box.
func (b box) gap2(z complex128) float64 {
	x, y := outside(real(z), real(b.lo), real(b.hi)), outside(imag(z), imag(b.lo), imag(b.hi))
	return x*x + y*y
}

func outside(x, lo, hi float64) float64 {
	switch {
	case x < lo:
		return lo - x
	case x > hi:
		return x - hi
	}
	return 0
}

// reach returns the distance from z to the farthest point of the box.
func (b box) reach(z complex128) float64 {
	return dense.Abs(complex(max(real(z-b.lo), real(b.hi-z)), max(imag(z-b.lo), imag(b.hi-z))))
}

// Bound returns a lower bound of σmin[P(λ)/g, B] on the rectangle from lo to hi, which may be a point, for every g ≤ weight.
// It is 0 unless it reaches level, which must be positive. Rounding is allowed for.
func (d *Driven) Bound(lo, hi complex128, weight, level float64) float64 {
	if d.mirrored && imag(lo) < 0 {
		lo, hi = complex(real(lo), max(-imag(hi), 0)), complex(real(hi), max(imag(hi), -imag(lo)))
	}
	scratch := d.scratch.Get()
	defer d.scratch.Put(scratch)
	t := trial{Driven: d, box: box{lo, hi}, g: weight, level: level, x: (*scratch)[:len(d.poles)], spare: (*scratch)[len(d.poles):], growth: 1}
	modulus := t.reach(0)
	for k := len(d.defect) - 1; k >= 0; k-- {
		if t.defect = t.defect*modulus + d.defect[k]; k > 0 {
			t.growth *= max(modulus, 1)
		}
	}
	if !(t.defect < 1 && level > 0) {
		return 0
	}
	if d.normal() {
		if bound := t.secular(); bound >= level {
			return bound
		}
	}
	if bound := t.sum(); bound >= level {
		return bound
	}
	return 0
}

// A trial supposes that some λ in the box and unit y have ‖rᴴ/g, yᴴB‖ ≤ level.
type trial struct {
	*Driven
	box
	g, level float64
	defect   float64   // bounds ‖E‖
	growth   float64   // |xⱼ| ≤ growth·size[j]
	x, spare []float64 // x bounds the modal coordinates
}

// inputError bounds |yᴴE·B·k| for a unit k, and as much again the rounding of x·W·B·k.
func (t *trial) inputError() float64 { return 2 * t.defect * t.inputNorm }

// sum bounds ‖x·W‖ by Σ |xⱼ|·‖wⱼ‖, and lowers the largest term by its control for as long as that helps.
func (t *trial) sum() float64 {
	const (
		maxControls = 8   // more than the modes that share a point in a symmetric plant
		leastGain   = 0.9 // a control that leaves more of its term has no more to give
	)
	t.boundByDistance()
	for range maxControls {
		var total, largest float64
		worst := 0
		for j, x := range t.x {
			term := x * t.condition[j]
			if total += term; term > largest {
				largest, worst = term, j
			}
		}
		if total < 1-t.defect {
			// The total is concave in the level and not negative, so it grows no faster.
			return t.level * (1 - t.defect) / total
		}
		lower := t.boundByControl(worst)
		if !(lower < t.x[worst]) || lower > leastGain*t.x[worst] && total-largest+lower*t.condition[worst] >= 1 {
			break
		}
		t.x[worst] = lower
	}
	return 0
}

// boundByDistance solves x·(D − λ) = yᴴR − rᴴV in absolute values.
func (t *trial) boundByDistance() {
	links, push := t.links, t.g*t.level
	for j, pole := range t.poles {
		sum := push + t.residual[j]
		for ; len(links) > 0 && links[0].col == j; links = links[1:] {
			sum += t.x[links[0].row] * dense.Abs1(links[0].value)
		}
		t.x[j] = sum / math.Sqrt(t.gap2(pole))
		if most := t.growth * t.size[j]; t.x[j] > most {
			t.x[j] = most
		}
	}
}

// boundByControl bounds |xᵢ| by the identity at [control], in which Cauchy's inequality and the best β leave a bowl.
func (t *trial) boundByControl(i int) float64 {
	k, pole := &t.controls[i], t.poles[i]
	if k.response == nil {
		return math.Inf(1)
	}
	b := k.bowl(pole, t.g)
	errors := (t.reach(pole)+2*twin(pole))*dense.Dot(t.x, k.response) + k.leak + t.inputError()
	gap := max(math.Sqrt(t.gap2(b.center))-productError*dense.Abs(b.center), 0)
	return (t.level + errors/b.cost + t.residual[i]/t.g) / math.Sqrt(b.floor+b.steepness*gap*gap)
}
