package modal

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// A Driven is an expansion with an input matrix B. Its methods may be called concurrently.
type Driven struct {
	*Expansion
	inputs    *dense.Complex // W·B
	inputNorm float64
	weight    func(lambda complex128) float64

	mirrored bool // the data are real, so the upper half-plane stands for both
	// The control of each pole: nil for a linked one, and for one below the axis if that is mirrored.
	controls []*control
	scratch  parallel.Pool[vectors]
}

// The responses of so many modes share one product.
const batchModes = 64

// Drive joins b to the expansion, in O(n³). The bounds are on σmin[P(λ)/g, B]
// for any g, and are sharpest where g = weight(λ). A nil weight means 1.
func (e *Expansion) Drive(
	ctx context.Context, workers int, b *dense.Complex, weight func(lambda complex128) float64,
) (*Driven, error) {
	if weight == nil {
		weight = func(complex128) float64 { return 1 }
	}
	b, err := pencil.Compress(ctx, b) // a control costs O(m²)
	if err != nil {
		return nil, err
	}
	count := len(e.poles)
	d := &Driven{
		Expansion: e, inputs: dense.New[complex128](count, b.Cols), inputNorm: b.NormBound(), weight: weight,
		mirrored: e.isReal && dense.AllReal(b), controls: make([]*control, count),
	}
	d.scratch.New = func() *vectors { return newVectors(count) }
	if err := d.inputs.AddProductContext(ctx, 1, e.left, dense.Adjoint, b, dense.Plain); err != nil {
		return nil, err
	}
	batches := slices.Collect(slices.Chunk(d.separate(), batchModes))
	alone := dense.WithWorkers(ctx, 1)
	return d, parallel.For(ctx, workers, len(batches), func(i int) { d.addControls(alone, batches[i]) })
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

// A Start is a likely place for a local minimum of σmin.
type Start struct {
	Lambda complex128
	// Estimate is σmin there if the mode is far from all others, and 0 for a linked pole, of which nothing is known.
	Estimate float64
}

// Starts returns a start for each mode, the weakest first. For real data it leaves out the lower half-plane.
// project returns the allowed point nearest to a λ. With several inputs, the estimates may be too low.
func (d *Driven) Starts(project func(lambda complex128) complex128) (starts []Start) {
	for i, pole := range d.poles {
		if d.controls[i] != nil {
			starts = append(starts, d.start(i, project))
		} else if imag(pole) >= 0 || !d.mirrored {
			starts = append(starts, Start{Lambda: project(pole)})
		}
	}
	slices.SortStableFunc(starts, func(a, b Start) int { return cmp.Compare(a.Estimate, b.Estimate) })
	return slices.Compact(starts)
}

// start returns the allowed point nearest to the bottom of a control's paraboloid.
func (d *Driven) start(i int, project func(lambda complex128) complex128) Start {
	pole := d.poles[i]
	b := d.controls[i].paraboloid(pole, d.weight(pole))
	if d.mirrored && imag(pole) == 0 {
		b.center = complex(real(b.center), 0)
	}
	lambda := project(b.center)
	if estimate := math.Sqrt(b.floor+b.steepness*dense.Abs2(lambda-b.center)) / d.condition[i]; estimate >= 0 {
		return Start{lambda, estimate}
	}
	return Start{Lambda: project(pole)} // the vectors have overflowed
}
