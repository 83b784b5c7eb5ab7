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
	t := hypothesis{Driven: d, vectors: scratch, box: box{lo, hi}, g: weight, level: level, growth: 1, controlled: -1}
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
	// The length is concave in the level and not negative, so it grows no faster.
	if length := t.length(); length < 1-t.defect {
		return level * (1 - t.defect) / length
	}
	return 0
}

// A hypothesis is that some λ in the box and unit y have ‖z‖ ≤ level, for zᴴ = [rᴴ/g, yᴴB]. It is refuted by ‖x·W‖ < 1 − ‖E‖.
type hypothesis struct {
	*Driven
	*vectors
	box
	g, level float64
	defect   float64 // bounds ‖E‖
	growth   float64 // |xⱼ| ≤ growth·size[j]

	// The m of one mode may come from its control. It is then α·vᵢ + γ·(the control's orthogonal part), with |α| ≤ ‖m‖
	// and |γ| ≤ tilt·‖m‖.
	controlled int // that mode, or −1
	control    *control
	tilt       float64
}

// vectors is the workspace of a hypothesis.
type vectors struct {
	x []float64 // bounds the modal coordinates
	// Each xⱼ is also zᴴmⱼ + an error, where ‖mⱼ‖·level ≤ main[j], the error is at most rest[j], and mⱼ is along vⱼ
	// unless j is controlled.
	main, rest []float64
	work       [3][]float64
}

func newVectors(n int) *vectors {
	next := func() []float64 { return make([]float64, n) }
	return &vectors{next(), next(), next(), [3][]float64{next(), next(), next()}}
}

// inputError bounds |yᴴE·B·k| for a unit k, and as much again the rounding of x·W·B·k.
func (t *hypothesis) inputError() float64 { return 2 * t.defect * t.inputNorm }

// length bounds ‖x·W‖: by Σ |xⱼ|·‖wⱼ‖, whose largest term it lowers by its control for as long as that helps, and then
// by the angles.
func (t *hypothesis) length() float64 {
	const maxControls = 8 // more than the modes that share a point in a symmetric plant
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
			return total
		}
		if !t.boundByControl(worst) {
			break
		}
	}
	return t.lengthByAngles()
}

// boundByDistance solves x·(D − λ) = yᴴR − rᴴV in absolute values.
func (t *hypothesis) boundByDistance() {
	links, rNorm := t.links, t.g*t.level
	for j, pole := range t.poles {
		other, inverse := t.residual[j], 1/math.Sqrt(t.gap2(pole))
		for ; len(links) > 0 && links[0].col == j; links = links[1:] {
			other += t.x[links[0].row] * dense.Abs1(links[0].value)
		}
		main, rest := rNorm*inverse, other*inverse
		if most := t.growth * t.size[j]; !(main+rest <= most) {
			main, rest = 0, most
		}
		t.x[j], t.main[j], t.rest[j] = main+rest, main, rest
	}
}

// boundByControl bounds |xᵢ| by its control. It reports whether that lowered it by enough to matter.
func (t *hypothesis) boundByControl(i int) bool {
	const (
		leastGain = 1e-9 // a smaller one is rounding
		// A further mode gives up its angles only for so large a gain.
		worthAngles = 0.25
	)
	k := t.controls[i]
	if k == nil {
		return false
	}
	main, rest, tilt := t.controlBound(i, k)
	switch {
	case !(main+rest < (1-leastGain)*t.x[i]):
		return false
	case t.controlled < 0 || t.controlled == i:
		t.controlled, t.control, t.tilt, t.main[i], t.rest[i] = i, k, tilt, main, rest
	case main+rest < worthAngles*(t.main[i]+t.rest[i]):
		t.main[i], t.rest[i] = 0, main+rest
	}
	t.x[i] = main + rest
	return true
}

// controlBound is the inequality at [paraboloid], with h at its least on the box.
func (t *hypothesis) controlBound(i int, k *control) (main, rest, tilt float64) {
	pole := t.poles[i]
	b, reach := k.paraboloid(pole, t.g), t.reach(pole)
	gap := max(math.Sqrt(t.gap2(b.center))-productError*dense.Abs(b.center), 0)
	height := math.Sqrt(b.floor + b.steepness*gap*gap)
	errors := (reach+2*leastGap(pole))*dense.Dot(t.x, k.response) + k.residual + t.inputError()
	tilt = min((dense.Abs(k.gain)+dense.Abs(k.along)*reach)/(b.cost*height), 1) * t.g / b.cost
	return t.level * t.stretch() / height, (errors/b.cost + t.residual[i]/t.g) / height, tilt
}
