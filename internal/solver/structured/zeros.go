package structured

import (
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
	"github.com/ctrlradius/ctrlradius/internal/linalg/spectrum"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// The isolated points are the zeros of the fixed columns M(z), where they have less than their normal rank. A minor of
// that order vanishes at each. So its eigenvalues hold them all, and no rank need be decided to find those.

// zeros holds the eigenvalues of such a minor.
type zeros struct {
	discs []spectrum.Disc
	// complete says that exact arithmetic confirms the order of the minor and the number of its eigenvalues,
	// and that the discs account for every zero. resolved says that each holds just one distinct eigenvalue.
	complete, resolved bool
}

func (z zeros) radius(d spectrum.Disc) float64 {
	if z.resolved {
		return d.Error
	}
	return d.Spread
}

// generic holds points at which no system should do anything special, at the rates that matter most.
var generic = []complex128{0.318 + 0.577i, -0.0071 + 0.0173i, 3.1e-5 + 2.7e-4i, -4.67 + 2.51i}

// findZeros sets zeros, and the isolated points of the family.
func (p *problem) findZeros() error {
	ctx := p.s.Context()
	constant, slope := echelon.From(p.fixed.constant), echelon.From(p.fixed.slope)
	rows, cols := p.largestMinor(constant, slope)
	p.family.NormalRank, p.zeros.complete = len(rows), p.reach.Rank == 0
	const affordable = 150 // the order up to which each eigenvalue is tried for a zero that exists only up to rounding
	if len(rows) == 0 || p.reach.Distinct == 0 && len(rows) > affordable {
		return ctx.Err()
	}
	given := p.reach.fixed
	counts, err := exact.FindZeros(ctx, given.constant.PickCols(cols).PickRows(rows), given.slope.PickCols(cols).PickRows(rows))
	if err != nil {
		return err
	}
	a, agreed := spectrum.Deflate(ctx, constant.Cols(cols).Rows(rows), slope.Cols(cols).Rows(rows), counts.Count)
	discs, err := spectrum.Discs(ctx, a)
	if err != nil { // without isolated points the bracket is still true
		return ctx.Err()
	}
	complete := agreed && len(rows) == p.reach.Rank && counts.Rank == len(rows)
	p.zeros = zeros{discs: discs, resolved: complete && len(discs) == counts.Distinct}

	found := make([][]complex128, len(discs))
	err = parallel.For(ctx, p.s.Workers(), len(discs), func(i int) { found[i] = p.refine(discs[i]) })
	accounted := 0 // zeros that are found, or that may hide in a cluster
	for i, d := range discs {
		switch {
		case !p.zeros.resolved && len(d.Members) > 1:
			accounted += len(d.Members)
		case found[i] == nil:
		default:
			if accounted++; p.real && imag(d.Center) > d.Error {
				accounted++
			}
			// Deflate takes what cancels to rounding for zero, and so can misplace an eigenvalue.
			if moved := dense.Abs(found[i][0] - d.Center); moved > p.zeros.radius(d) {
				discs[i].Center, discs[i].Error, discs[i].Spread = found[i][0], d.Error+moved, d.Spread+moved
			}
		}
	}
	p.family.Isolated, p.zeros.complete = slices.Concat(found...), complete && accounted >= p.reach.Distinct
	return err
}

// largestMinor returns the rows and columns of a minor of M of the normal rank. Its order is less than the exact rank for
// data that hold a structure up to rounding, which is then a source of witnesses.
func (p *problem) largestMinor(constant, slope echelon.Matrix) (rows, cols []int) {
	// The rows of E go first. They hold no z, and so add no eigenvalues.
	const last = 1e-30
	weights := slices.Repeat([]float64{last}, len(p.states))
	for _, z := range generic {
		if len(rows) == p.reach.Rank {
			break
		}
		m := constant.Clone()
		m.Value.AddScaled(z, slope.Value)
		m.Size.AddScaled(dense.Abs(z), slope.Size)
		if form := echelon.Factor(p.s.Context(), m, weights, p.reach.Rank); form.Rank > len(rows) {
			rows, cols = form.Rows[:form.Rank], form.Cols[:form.Rank]
		}
	}
	return rows, cols
}

// refine returns the isolated point that Newton's method finds from the centre of a disc, or failing that those from
// its members. It goes at most half way to the next disc. A point that only rounding keeps out of the region moves into it.
func (p *problem) refine(d spectrum.Disc) (points []complex128) {
	if p.mirrored(d) {
		return nil
	}
	ctx, starts, reach := p.s.Context(), []complex128{d.Center}, 1+dense.Abs(d.Center)
	for _, other := range p.zeros.discs {
		if other.Center != d.Center {
			reach = min(reach, dense.Abs(other.Center-d.Center)/2)
		}
	}
	if !p.zeros.resolved && len(d.Members) > 1 {
		starts = append(starts, d.Members...)
	}
	for k, start := range starts {
		z, ok := p.family.Refine(ctx, start, max(reach, p.zeros.radius(d)))
		if !ok {
			continue
		}
		if inside := p.region.Project(z); inside != z && dense.Abs(inside-z) <= d.Error {
			if _, ok := p.family.Refine(ctx, inside, 0); ok {
				z = inside
			}
		}
		if points = append(points, z); k == 0 {
			break
		}
	}
	return points
}
