package statespace

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/modal"
	"github.com/ctrlradius/ctrlradius/internal/search"
)

// Dynamics is a matrix A with its modal expansion, for many radii that differ only in B. They may run side by side.
type Dynamics struct {
	a         *dense.Complex
	scale     float64
	expansion *modal.Expansion // of scale·A
}

// NewDynamics decomposes a, which it keeps and does not change.
func NewDynamics(s *search.Search, a *dense.Complex) *Dynamics {
	scale := dense.UnitScale(a.Norm())
	expansion, _ := decompose(withWorkers(s), a.Clone().Scale(scale)) // each radius can do without, and sees for itself whether the context has ended
	return &Dynamics{a, scale, expansion}
}

// Radius is the function [Radius] for A and b. It overwrites b.
func (d *Dynamics) Radius(s *search.Search, b *dense.Complex) search.Result {
	p := New(s, d.a.Clone(), b, 0)
	if d.expansion != nil && p.Pencil != nil {
		p.drive(d.expansion.Scaled(1 / (d.scale * s.Unit())))
	}
	return p.radius()
}

func withWorkers(s *search.Search) context.Context {
	return dense.WithWorkers(s.Context(), s.Workers())
}

func decompose(ctx context.Context, a *dense.Complex) (*modal.Expansion, error) {
	return modal.Decompose(ctx, a, dense.New[complex128](a.Rows, a.Rows).AddDiagonal(-1))
}

// Expand returns the modal expansion, which the plant's charts and bounds use from then on. It is nil if it cannot be had.
func (p *Plant) Expand() *modal.Driven {
	if !p.expanded {
		if e, err := decompose(withWorkers(p.s), p.A); err == nil {
			p.drive(e)
		}
		p.expanded = true
	}
	return p.modes
}

func (p *Plant) drive(e *modal.Expansion) {
	p.expanded = true
	if modes, err := e.Drive(withWorkers(p.s), p.s.Workers(), p.inputs, nil); err == nil {
		p.modes = modes
	}
}

// worthExpanding guesses whether concavity alone would need more cells than the expansion costs. They must be about
// as small as f, and cover a spectrum as wide as the spread of A about its mean. A wrong guess only loses time.
func (p *Plant) worthExpanding() bool {
	const (
		cellsPerState = 16
		// On a line the count would be the square root, but there the expansion is cheap and its bound nearly exact.
		hermitianCellsPerState = 2
		// A link this weak makes a basin too narrow to be found soon without a start.
		weakLink = 1e-7
	)
	n := float64(p.A.Rows)
	var mean complex128
	for i := range p.A.Rows {
		mean += dense.Times(1/n, p.A.At(i, i))
	}
	variance := math.Pow(p.A.Norm(), 2)/n - dense.Abs2(mean)
	_, f := p.Pencil.Enclose(p.allowed().Project(mean), 0)
	if dense.Abs2(mean) > variance/n { // the slow modes of a stiff plant crowd around 0
		_, slow := p.Pencil.Enclose(p.allowed().Project(0), 0)
		f = min(f, slow)
	}
	cells := variance / (f * f * n)
	return p.Pencil.WeakestLink() < weakLink || cells > cellsPerState || cells > hermitianCellsPerState && dense.IsHermitian(p.A)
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
