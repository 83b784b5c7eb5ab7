// Package spectrum encloses the eigenvalues of a matrix or a regular pencil in discs, with multiple ones kept together.
//
// Rounding scatters a defective eigenvalue widely, but hardly moves the mean of the scattered values.
// The radii are those of first-order perturbation theory, for errors of the size that rounding has in practice.
package spectrum

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
)

// A Disc is a cluster of eigenvalues that rounding does not tell apart.
type Disc struct {
	Center  complex128
	Members []complex128 // the eigenvalues as computed
	// The eigenvalues are within Error of Center if they are all equal, and within Spread in any case.
	Error, Spread float64
	// Extent is how far from Center rounding may have put a member.
	Extent float64
	// Columns holds its indices in [Blocks].
	Columns []int
}

// Blocks is the block diagonalisation S⁻¹·A·S·Basis ≈ Basis·Form, where S = diag(Units) balances A.
// Form is upper triangular, and joins only the columns of one disc.
type Blocks struct {
	Discs       []Disc
	Units       []float64
	Basis, Form *dense.Complex
	Duals       []float64 // the norm of each row of Basis⁻¹
}

// Discs encloses the eigenvalues of a. If the discs are as many as its distinct eigenvalues, each holds just one.
func Discs(ctx context.Context, a echelon.Matrix) ([]Disc, error) {
	// Each stage of a cascade has eigenvalues, and errors, of its own.
	order, starts := dense.TriangularOrder(a.Value)
	var discs []Disc
	for k := range len(starts) - 1 {
		stage := order[starts[k]:starts[k+1]]
		block := a
		for _, pick := range []func(echelon.Matrix, []int) echelon.Matrix{echelon.Matrix.Cols, echelon.Matrix.Rows} {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			block = pick(block, stage)
		}
		found, _, err := schurBlocks(ctx, block)
		if err != nil {
			return nil, err
		}
		earlier := len(discs)
		for _, d := range found.Discs {
			if i := slices.IndexFunc(discs[:earlier], d.overlaps); i >= 0 {
				discs[i] = discs[i].join(d)
			} else {
				discs = append(discs, d)
			}
		}
	}
	return discs, nil
}

// measure sets Extent.
func (d *Disc) measure() {
	d.Extent = d.Error
	for _, z := range d.Members {
		d.Extent = max(d.Extent, dense.Abs(z-d.Center)+d.Error)
	}
}

func (d Disc) overlaps(e Disc) bool { return !(dense.Abs(d.Center-e.Center) > d.Extent+e.Extent) }

// join keeps the more accurate centre.
func (d Disc) join(e Disc) Disc {
	if e.Error < d.Error {
		d, e = e, d
	}
	d.Members, d.Spread = slices.Concat(d.Members, e.Members), max(d.Spread, dense.Abs(d.Center-e.Center)+e.Spread)
	d.measure()
	return d
}

// Split returns the blocks of a, which it overwrites with S⁻¹·a·S.
func Split(ctx context.Context, a *dense.Complex) (Blocks, error) {
	b, z, err := schurBlocks(ctx, echelon.Matrix{Value: a, Size: dense.Moduli(a)})
	if err == nil {
		b.Basis, err = dense.MulContext(ctx, z, b.Basis)
	}
	return b, err
}

// schurBlocks balances a in place. It returns the blocks of its Schur form, and the Schur vectors.
func schurBlocks(ctx context.Context, a echelon.Matrix) (b Blocks, z *dense.Complex, err error) {
	if err := ctx.Err(); err != nil {
		return b, nil, err
	}
	units, err := dense.Balance(ctx, a.Value)
	if err != nil {
		return b, nil, err
	}
	for j := range units {
		for i := range units {
			a.Value.Set(i, j, dense.Times(units[j]/units[i], a.Value.At(i, j)))
			a.Size.Set(i, j, units[j]/units[i]*a.Size.At(i, j))
		}
	}
	s, err := schur(ctx, a.Value)
	if err != nil {
		return b, nil, err
	}
	b, err = cluster(ctx, s.T, 4*math.Sqrt(float64(len(units)))*dense.Eps*a.Size.Norm())
	for i := range b.Discs {
		b.Discs[i].simplify()
	}
	b.Units = units
	return b, s.Z, err
}

// schur returns the complex Schur form of a. Real data keep their pairs exactly conjugate.
func schur(ctx context.Context, a *dense.Complex) (s dense.Schur[complex128], err error) {
	if !dense.AllReal(a) {
		return dense.NewSchur(ctx, a)
	}
	quasi, err := dense.NewSchur(ctx, dense.Convert[float64](a))
	if err != nil {
		return s, err
	}
	return quasi.Complex(), nil
}

// simplify moves the centre to a short binary number within its error, if there is one. The
// eigenvalues of typed data are often such numbers, and only at them do the data cancel exactly.
func (d *Disc) simplify() {
	const rarely = 0x1p16 // one centre in so many moves by chance, and no further than its error
	grid := rarely / dense.UnitScale(d.Error)
	short := func(x float64) float64 {
		if near := grid * math.Round(x/grid); math.Abs(near-x) <= d.Error {
			return near + 0
		}
		return x
	}
	center := complex(short(real(d.Center)), short(imag(d.Center)))
	moved := dense.Abs(center - d.Center)
	d.Center, d.Error, d.Spread = center, d.Error+moved, d.Spread+moved
	d.measure()
}
