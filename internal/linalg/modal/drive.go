package modal

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// A Driven is an expansion with an input matrix B. Its methods may be called concurrently.
type Driven struct {
	*Expansion
	inputs    *dense.Complex // W·B
	inputNorm float64
	weight    func(lambda complex128) float64
	mirrored  bool      // the data are real, so the upper half-plane stands for both
	controls  []control // for each pole
	scratch   parallel.Pool[[]float64]
}

// A control is an input direction k of unit length that drives mode i, with what it does to the others:
// the response c = (D − λᵢ)⁻¹·W·B·k without row i, and V·c = along·vᵢ + a part orthogonal to vᵢ. For δ = λ − λᵢ and any β,
//
//	xᵢ·(gain + βδ) = yᴴ(I + E)·B·k − (yᴴR − rᴴV)·(c + β·eᵢ) − δ·x·c.
//
// That holds for any k, so the choice of k proves nothing. A linked pole has no control, and a nil response.
type control struct {
	gain, along complex128
	across      float64   // the length of the orthogonal part
	response    []float64 // |c|
	leak        float64   // bounds |yᴴR·c| + |yᴴR·eᵢ·along|
}

const (
	// Up to this skew a matrix is treated as normal, which costs that share of the bound twice.
	maxSkew = 1e-3
	// The responses of so many inputs and modes share one product.
	batchColumns = 32
)

// Drive joins b to the expansion, in O(m·n³) for m inputs. The bounds are on σmin[P(λ)/g, B]
// for any g, and are sharpest where g = weight(λ). A nil weight means 1.
func (e *Expansion) Drive(ctx context.Context, workers int, b *dense.Complex, weight func(lambda complex128) float64) (*Driven, error) {
	if weight == nil {
		weight = func(complex128) float64 { return 1 }
	}
	count := len(e.poles)
	d := &Driven{
		Expansion: e, inputs: dense.New[complex128](count, b.Cols), inputNorm: b.NormBound(), weight: weight,
		mirrored: e.isReal && dense.AllReal(b), controls: make([]control, count),
	}
	d.scratch.New = func() *[]float64 { s := make([]float64, 2*count); return &s }
	if err := d.inputs.AddProductContext(ctx, 1, e.left, dense.Adjoint, b, dense.Plain); err != nil {
		return nil, err
	}
	batches := slices.Collect(slices.Chunk(d.separate(), max(batchColumns/b.Cols, 1)))
	alone := dense.WithWorkers(ctx, 1)
	return d, parallel.For(ctx, workers, len(batches), func(i int) { d.findControls(alone, batches[i]) })
}

// separate returns the poles that need a control and can have one.
func (d *Driven) separate() (modes []int) {
	linked := make([]bool, len(d.poles))
	for _, l := range d.links {
		linked[l.row], linked[l.col] = true, true
	}
	for i, pole := range d.poles {
		if !linked[i] && (imag(pole) >= 0 || !d.mirrored) {
			modes = append(modes, i)
		}
	}
	return modes
}

// findControls gives each mode its control. It gives up when ctx ends.
func (d *Driven) findControls(ctx context.Context, modes []int) {
	m := d.inputs.Cols
	responses := dense.New[complex128](len(d.poles), m*len(modes))
	for k := range responses.Cols {
		copy(responses.Col(k), d.inputs.Col(k%m))
		d.solve(modes[k/m], responses.Col(k))
	}
	states, err := responses, error(nil)
	if !d.normal() { // else V changes no length enough to matter to the choice
		states, err = dense.MulContext(ctx, d.right, responses)
	}
	chosen := dense.New[complex128](len(d.poles), len(modes))
	for k, i := range modes {
		if err != nil {
			return
		}
		var direction []complex128
		direction, err = d.bestDirection(ctx, i, states.ColRange(k*m, (k+1)*m))
		c := dense.Column(chosen.Col(k)).AddMul(d.inputs, dense.Column(direction)).Data
		d.controls[i].gain = c[i]
		d.solve(i, c)
	}
	if m > 1 || d.normal() { // with many inputs the chosen response is what is left of a cancellation
		states, err = dense.MulContext(ctx, d.right, chosen)
	}
	for k, i := range modes {
		if err == nil {
			d.controls[i].measure(d.Expansion, i, chosen.Col(k), states.Col(k))
		}
	}
}

func (d *Driven) normal() bool { return d.skew <= maxSkew }

// bestDirection returns the unit k that drives mode i most for its cost ‖k‖² + g²·‖Z·k‖², where Z holds the states' responses to each input.
func (d *Driven) bestDirection(ctx context.Context, i int, z *dense.Complex) ([]complex128, error) {
	m := z.Cols
	if m == 1 {
		return []complex128{1}, nil
	}
	cost := dense.New[complex128](z.Rows+m, m)
	cost.RowRange(0, z.Rows).Copy(z).Scale(d.weight(d.poles[i]))
	cost.RowRange(z.Rows, z.Rows+m).AddDiagonal(1)
	var qr dense.QR[complex128] // twins make Z too large to square
	err := qr.FactorContext(ctx, cost, 1)
	k := d.inputs.RowRange(i, i+1).H().Data
	qr.R.SolveH(k)
	qr.R.Solve(k)
	dense.Normalize(k)
	return k, err
}

// measure completes the control of mode i from its response c and the state V·c, which it overwrites.
func (k *control) measure(e *Expansion, i int, c, state []complex128) {
	k.along = dense.Dot(e.right.Col(i), state)
	dense.Axpy(state, -k.along, e.right.Col(i))
	k.across, k.response = dense.Norm(state), make([]float64, len(c))
	k.leak = e.residual[i] * dense.Abs(k.along)
	for j, v := range c {
		k.response[j] = dense.Abs(v)
		k.leak += e.residual[j] * k.response[j]
	}
}

// A bowl is √(floor + steepness·|λ − center|²). With the best β, |xᵢ| times it is about σmin at most.
type bowl struct {
	center           complex128
	floor, steepness float64
	cost             float64 // √(1 + g²·across²), by which errors are divided
}

func (k *control) bowl(pole complex128, g float64) bowl {
	cost2, along2 := 1+g*g*k.across*k.across, dense.Abs2(k.along)
	whole := cost2 + g*g*along2
	return bowl{
		center: pole + dense.Times(g*g/whole, dense.Conjugate(k.along)*k.gain),
		floor:  dense.Abs2(k.gain) / whole, steepness: whole / (cost2 * g * g), cost: math.Sqrt(cost2),
	}
}

// A Start is a likely place for a local minimum of σmin.
type Start struct {
	Lambda complex128
	// Estimate is σmin there if the mode is far from all others, and 0 for a linked pole, of which nothing is known.
	Estimate float64
}

// Starts returns a start for each mode, the weakest first. For real data it leaves out the
// lower half-plane. project returns the allowed point nearest to a λ; nil allows all.
func (d *Driven) Starts(project func(lambda complex128) complex128) (starts []Start) {
	if project == nil {
		project = func(lambda complex128) complex128 { return lambda }
	}
	for i, pole := range d.poles {
		switch k := &d.controls[i]; {
		case k.response != nil:
			b := k.bowl(pole, d.weight(pole))
			if d.mirrored && imag(pole) == 0 {
				b.center = complex(real(b.center), 0)
			}
			lambda := project(b.center)
			if estimate := math.Sqrt(b.floor+b.steepness*dense.Abs2(lambda-b.center)) / d.condition[i]; estimate >= 0 {
				starts = append(starts, Start{lambda, estimate})
			}
		case imag(pole) >= 0 || !d.mirrored:
			starts = append(starts, Start{Lambda: project(pole)})
		}
	}
	slices.SortStableFunc(starts, func(a, b Start) int { return cmp.Compare(a.Estimate, b.Estimate) })
	return slices.Compact(starts)
}
