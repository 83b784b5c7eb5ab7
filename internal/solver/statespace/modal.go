package statespace

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof/modal"
)

// Expand returns the modal expansion, which the plant's charts and bounds use from then on. It is nil if it cannot be had.
// The search can do without it, and sees for itself whether the context has ended.
func (p *Plant) Expand() *modal.Driven {
	ctx, n := p.s.Shared(), p.A.Rows
	if p.expanded || ctx.Err() != nil {
		return p.modes
	}
	p.expanded = true
	slope := dense.New[complex128](n, n).AddDiagonal(-1)
	if p.e != nil {
		slope.Copy(p.e).Scale(-1)
	}
	if e, err := modal.Decompose(ctx, p.A, slope); err == nil {
		if modes, err := e.Drive(ctx, p.s.Workers(), p.B, nil); err == nil {
			p.modes = modes
		}
	}
	return p.modes
}

// worthExpanding guesses whether concavity alone would need more cells than the expansion costs. They must be about
// as small as f, and cover a spectrum as wide as the spread of A about its mean. A wrong guess only loses time.
func (p *Plant) worthExpanding() bool {
	const cellsPerState = 16
	n, mean := float64(p.A.Rows), p.mean()
	variance := math.Pow(p.A.Norm(), 2)/n - dense.Abs2(mean)
	_, f := p.Pencil.Enclose(p.allowed().Project(mean), 0)
	if dense.Abs2(mean) > variance/n { // the slow modes of a stiff plant crowd around 0
		_, slow := p.Pencil.Enclose(p.allowed().Project(0), 0)
		f = min(f, slow)
	}
	return variance/(f*f) > cellsPerState*n
}

// Starts returns the likeliest places for the minimum.
func (p *Plant) Starts() (starts []complex128) {
	const enough = 4 // for branch and bound, which needs only a good first value
	if p.Expand() == nil {
		return nil
	}
	estimated := 0
	for _, start := range p.modes.Starts(p.allowed().Project) {
		if start.Estimate > 0 {
			estimated++
		}
		if estimated <= enough || p.s.ForeignMethod() {
			starts = append(starts, start.Lambda)
		}
	}
	return starts
}
