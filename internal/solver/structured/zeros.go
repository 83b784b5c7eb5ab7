package structured

import (
	"context"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
	"github.com/ctrlradius/ctrlradius/internal/linalg/spectrum"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
	"github.com/ctrlradius/ctrlradius/internal/solver/family"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// The isolated points are the zeros of the fixed columns M(z), where they have less than their normal rank. A minor of
// that order vanishes at each. So its eigenvalues hold them all, and no rank need be decided to find those.

// zeros holds the eigenvalues of such a minor.
type zeros struct {
	enclosure
	// complete says that exact arithmetic confirms the order of the minor and the number of its eigenvalues.
	complete bool
}

// An enclosure is the discs of a spectrum.
type enclosure struct {
	discs []spectrum.Disc
	// resolved says that they are as many as the distinct eigenvalues.
	resolved bool
}

func (e enclosure) radius(d spectrum.Disc) float64 {
	if e.resolved {
		return d.Error
	}
	return d.Spread
}

// clearance returns half the distance from the centre of disc i to the nearest other, and at most the size of the data.
func (e enclosure) clearance(i int) float64 {
	least := 1 + dense.Abs(e.discs[i].Center)
	for j, d := range e.discs {
		if j != i {
			least = min(least, dense.Abs(d.Center-e.discs[i].Center)/2)
		}
	}
	return least
}

// ordinary holds points at which no system should do anything special, at the rates that matter most.
var ordinary = []complex128{0.318 + 0.577i, -0.0071 + 0.0173i, 3.1e-5 + 2.7e-4i, -4.67 + 2.51i}

// findZeros sets zeros, and the isolated points of the family. fixed is the blocks of M.
func (p *problem) findZeros(ctx context.Context, workers int, f frame, fixed [2]family.Block) error {
	constant, slope := fixed[0].Entries(), fixed[1].Entries()
	most := p.reach.rank + p.reach.outputs - len(f.pivots) // each rank of E that rounding hides is one more fixed column
	rows, cols := largestMinor(ctx, constant, slope, most)
	if p.family.NormalRank = len(rows); len(rows) == 0 {
		p.zeros.complete = most == 0 && p.reach.outputs == len(f.pivots)
		return ctx.Err()
	}
	const affordable = 150 // the order up to which each eigenvalue is tried for a zero that exists only up to rounding
	if p.reach.zeros == 0 && len(rows) > affordable {
		return nil
	}
	counts, err := p.countZeros(ctx, f, rows, cols)
	if err != nil {
		return err
	}
	a, agreed := spectrum.Deflate(ctx, constant.Cols(cols).Rows(rows), slope.Cols(cols).Rows(rows), counts.Count)
	discs, err := spectrum.Discs(ctx, a)
	if err != nil { // without isolated points the bracket is still true
		return ctx.Err()
	}
	p.zeros.complete = agreed && len(f.pivots) == p.reach.outputs && len(rows) == p.reach.rank && counts.Rank == len(rows)+len(f.pivots)
	p.zeros.enclosure = enclosure{discs, p.zeros.complete && len(discs) == counts.Distinct}
	return p.confirmZeros(ctx, workers)
}

// confirmZeros finds the isolated points in the discs. The elimination behind those takes what cancels to
// rounding for zero, and so can misplace one. They stay complete only if they account for every zero.
func (p *problem) confirmZeros(ctx context.Context, workers int) error {
	discs := p.zeros.discs
	found := make([][]complex128, len(discs))
	err := parallel.For(ctx, workers, len(discs), func(i int) {
		if d := discs[i]; !p.mirrored(d) {
			if p.zeros.resolved {
				d.Members = nil
			}
			found[i] = p.refine(ctx, p.family, d, p.zeros.radius(d))
		}
	})
	for i := 0; i < len(discs) && p.accounted(found) < p.reach.zeros; i++ {
		if found[i] != nil || p.mirrored(discs[i]) {
			continue
		}
		z, ok := p.family.Refine(ctx, discs[i].Center, p.zeros.clearance(i))
		if moved := dense.Abs(z - discs[i].Center); ok {
			found[i], discs[i].Center = []complex128{z}, z
			discs[i].Error, discs[i].Spread = discs[i].Error+moved, discs[i].Spread+moved
		}
	}
	p.family.Isolated = slices.Concat(found...)
	p.zeros.complete = p.zeros.complete && p.accounted(found) >= p.reach.zeros
	return err
}

// accounted counts the zeros that are found in the discs, or that may hide in a cluster.
func (p *problem) accounted(found [][]complex128) (count int) {
	for i, d := range p.zeros.discs {
		switch {
		case !p.zeros.resolved && len(d.Members) > 1:
			count += len(d.Members)
		case found[i] == nil:
		case p.real && imag(d.Center) > d.Error:
			count += 2
		default:
			count++
		}
	}
	return count
}

// largestMinor returns the rows and columns of a minor of constant + z·slope of the normal rank, which is at most the given one.
// It is less for data that hold a structure up to rounding, which is then a source of witnesses.
func largestMinor(ctx context.Context, constant, slope echelon.Matrix, most int) (rows, cols []int) {
	for _, z := range ordinary {
		m := constant.Clone()
		m.Value.AddScaled(z, slope.Value)
		m.Size.AddScaled(dense.Abs(z), slope.Size)
		if form := echelon.Factor(ctx, m, nil, most); form.Rank > len(rows) {
			rows, cols = form.Rows[:form.Rank], form.Cols[:form.Rank]
		}
		if len(rows) == most {
			break
		}
	}
	return rows, cols
}

// countZeros counts the eigenvalues of a minor of M exactly. It is the Schur complement of the pivots of E in a minor of [W; E].
func (p *problem) countZeros(ctx context.Context, f frame, rows, cols []int) (exact.Zeros, error) {
	n := p.given.A.Rows
	rows = slices.Concat(rows, dense.Indices(n + p.given.E.Rows)[n:])
	picked := slices.Clone(f.pivots)
	for _, j := range cols {
		picked = append(picked, f.others[j])
	}
	constant, slope := p.given.pencil(dense.New[complex128](n, 0))
	return exact.FindZeros(ctx, constant.PickCols(picked).PickRows(rows), slope.PickCols(picked).PickRows(rows))
}

// refine returns the isolated point of f at the centre of a disc, or failing that those at its members.
// One that only rounding keeps out of the region moves into it.
func (p *problem) refine(ctx context.Context, f *family.Family, d spectrum.Disc, radius float64) (points []complex128) {
	for k, start := range slices.Concat([]complex128{d.Center}, d.Members) {
		z, ok := f.Refine(ctx, start, radius)
		if !ok {
			continue
		}
		if inside := p.region.Project(z); inside != z && dense.Abs(inside-z) <= d.Error {
			if _, ok := f.Refine(ctx, inside, 0); ok {
				z = inside
			}
		}
		if points = append(points, z); k == 0 {
			break
		}
	}
	return points
}

// A cell is a rectangle, with a hull that holds its points in the region.
type cell struct {
	optimize.Rect
	hull []complex128
}

// cells returns a square about each disc that meets the region, less those that symmetry repeats.
func (p *problem) cells(e enclosure) (cells []cell) {
	for _, d := range e.discs {
		r := complex(e.radius(d), e.radius(d))
		if hull := p.region.Clip(d.Center-r, d.Center+r); len(hull) > 0 && !(p.real && imag(d.Center+r) < 0) {
			cells = append(cells, cell{optimize.Rect{Min: d.Center - r, Max: d.Center + r}, hull})
		}
	}
	return cells
}
