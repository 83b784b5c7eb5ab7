package structured

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
	"github.com/ctrlradius/ctrlradius/internal/linalg/spectrum"
	"github.com/ctrlradius/ctrlradius/internal/linalg/staircase"
	"github.com/ctrlradius/ctrlradius/internal/solver/family"
)

// A lostMode is a witness that needs no perturbation.
type lostMode struct {
	mode complex128
	left []complex128
}

// findLost sets lost and controllable. A mode that is lost already need not show in f, for D may not reach it.
func (p *problem) findLost(ctx context.Context) error {
	proposed, err := staircase.Lost(ctx, p.given.A, p.given.B, 0)
	if p.controllable = len(proposed) == 0; p.controllable || err != nil {
		return err
	}
	// With every column fixed, the lost modes are the isolated points.
	pair, n := p.scaled, p.scaled.A.Rows
	f := family.New([]family.Block{{W: pair.A}, family.Shift(0, dense.Identity[complex128](n), p.gain), {Col: n, W: pair.B}}, nil)
	f.NormalRank = n
	for _, lambda := range proposed {
		z := dense.Times(1/p.gain, lambda)
		d := slices.MinFunc(p.modes, func(a, b spectrum.Disc) int { return cmp.Compare(distance(a, z), distance(b, z)) })
		d.Members = []complex128{z}
		for _, z := range p.refine(ctx, f, d, d.Spread) {
			if f.Isolated = []complex128{z}; !p.region.Contains(z) || p.real && imag(z) < 0 {
				continue
			}
			if y := f.WitnessContext(ctx, z).Left; y != nil {
				p.lost = &lostMode{dense.Times(p.gain, z), y}
				return nil
			}
		}
	}
	return p.proveControllable(ctx, f)
}

// distance returns that from z to the nearest member of d.
func distance(d spectrum.Disc, z complex128) float64 {
	least := math.Inf(1)
	for _, member := range d.Members {
		least = min(least, dense.Abs(member-z))
	}
	return least
}

// proveControllable sets controllable by exact arithmetic, or else by a right inverse at each mode in the region.
func (p *problem) proveControllable(ctx context.Context, f *family.Family) error {
	order, err := exact.Controllable(ctx, p.given.A, p.given.B)
	if p.controllable = order == p.given.A.Rows; p.controllable || err != nil || len(p.region.Edges()) == 0 {
		return err
	}
	counts, err := exact.FindZeros(ctx, p.given.A, dense.Identity[complex128](p.given.A.Rows))
	f.Isolated = nil
	p.controllable = !slices.ContainsFunc(p.cells(enclosure{p.modes, counts.Distinct == len(p.modes)}), func(c cell) bool {
		lower, _ := f.Bound(ctx, c.Rect, c.hull, 1)
		return !(lower > 0)
	})
	return cmp.Or(err, ctx.Err())
}
