package modal

import (
	"context"
	"math"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A control is an input direction k of unit length that drives mode i, with what it does to the others:
// the response c = (D − λᵢ)⁻¹·W·B·k without row i, and V·c = along·vᵢ + a part orthogonal to vᵢ. For δ = λ − λᵢ and any β,
//
//	xᵢ·(gain + βδ) = yᴴ(I + E)·B·k − (yᴴR − rᴴV)·(c + β·eᵢ) − δ·x·c.
//
// That holds for any k, so the choice of k proves nothing.
type control struct {
	gain, along complex128
	across      float64          // the length of the orthogonal part
	response    []float64        // |c|
	cosines     func() []float64 // bounds |vⱼᴴ·(the orthogonal part)| for each j
	residual    float64          // bounds |yᴴR·(c − along·eᵢ)| and more: Σ residual[j]·|cⱼ| + residual[i]·|along|
}

// addControls gives each of the modes the control along its row of W·B.
func (d *Driven) addControls(ctx context.Context, modes []int) {
	directions := d.inputs.PickRows(modes).H()
	for k := range modes {
		dense.Normalize(directions.Col(k))
	}
	responses := dense.Mul(d.inputs, directions)
	for k, i := range modes {
		d.controls[i] = &control{gain: responses.At(i, k)}
		d.solve(i, responses.Col(k))
	}
	states := responses // for a normal matrix, as V nearly keeps lengths
	if !d.normal() {
		states, _ = dense.MulContext(ctx, d.right, responses) // Drive finds the error in ctx
	}
	angles := sync.OnceValue(func() *dense.Real { return cosines(ctx, d.right, states, nil) })
	for k, i := range modes {
		d.controls[i].measure(d.Expansion, i, responses.Col(k), states.Col(k))
		d.controls[i].cosines = func() []float64 { return angles().Col(k) }
	}
}

// measure completes the control of mode i from its response c and the state V·c, which it overwrites.
func (k *control) measure(e *Expansion, i int, c, state []complex128) {
	if !e.normal() { // if it is, c is orthogonal to eᵢ, and the bounds allow for what V makes of that
		k.along = dense.Dot(e.right.Col(i), state)
		dense.Axpy(state, -k.along, e.right.Col(i))
	}
	k.across = dense.Norm(state)
	k.response, k.residual = make([]float64, len(c)), e.residual[i]*dense.Abs(k.along)
	for j, v := range c {
		k.response[j] = dense.Abs(v)
		k.residual += e.residual[j] * k.response[j]
	}
}

// A paraboloid is h(λ)² = floor + steepness·|λ − center|². Cauchy's inequality, on the identity at [control] with
// the best β, gives |xᵢ| ≤ (‖z‖ + errors/cost)/h(λ). So for a mode far from all others σmin is about h/‖wᵢ‖.
type paraboloid struct {
	center           complex128
	floor, steepness float64
	cost             float64 // √(1 + g²·across²)
}

func (k *control) paraboloid(pole complex128, g float64) paraboloid {
	cost2, along2 := 1+g*g*k.across*k.across, dense.Abs2(k.along)
	whole := cost2 + g*g*along2
	return paraboloid{
		center: pole + dense.Times(g*g/whole, dense.Conjugate(k.along)*k.gain),
		floor:  dense.Abs2(k.gain) / whole, steepness: whole / (cost2 * g * g), cost: math.Sqrt(cost2),
	}
}
