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
}

// Discs encloses the eigenvalues of a. If the discs are as many as its distinct eigenvalues, each holds just one.
func Discs(ctx context.Context, a echelon.Matrix) ([]Disc, error) {
	// Each stage of a cascade has eigenvalues, and errors, of its own.
	order, starts := dense.TriangularOrder(a.Value)
	var discs []Disc
	for k := range len(starts) - 1 {
		stage := order[starts[k]:starts[k+1]]
		found, err := irreducible(ctx, a.Cols(stage).Rows(stage))
		if err != nil {
			return nil, err
		}
		earlier := len(discs)
		for _, d := range found {
			if i := slices.IndexFunc(discs[:earlier], d.overlaps); i >= 0 {
				discs[i] = discs[i].join(d)
			} else {
				discs = append(discs, d)
			}
		}
	}
	return discs, nil
}

// extent returns how far from the centre rounding may have put a member.
func (d Disc) extent() (radius float64) {
	for _, z := range d.Members {
		radius = max(radius, dense.Abs(z-d.Center))
	}
	return radius + d.Error
}

func (d Disc) overlaps(e Disc) bool { return !(dense.Abs(d.Center-e.Center) > d.extent()+e.extent()) }

// join keeps the more accurate centre.
func (d Disc) join(e Disc) Disc {
	if e.Error < d.Error {
		d, e = e, d
	}
	d.Members, d.Spread = slices.Concat(d.Members, e.Members), max(d.Spread, dense.Abs(d.Center-e.Center)+e.Spread)
	return d
}

// irreducible returns the discs of one stage, which it overwrites.
func irreducible(ctx context.Context, a echelon.Matrix) ([]Disc, error) {
	n := a.Value.Rows
	if n == 1 {
		z, err := a.Value.At(0, 0), 2*dense.Eps*a.Size.At(0, 0)
		return []Disc{{Center: z, Members: []complex128{z}, Error: err, Spread: err}}, ctx.Err()
	}
	units, err := dense.Balance(ctx, a.Value)
	if err != nil {
		return nil, err
	}
	for j := range n {
		for i := range n {
			a.Value.Set(i, j, dense.Times(units[j]/units[i], a.Value.At(i, j)))
			a.Size.Set(i, j, units[j]/units[i]*a.Size.At(i, j))
		}
	}
	t, err := triangular(ctx, a.Value)
	if err != nil {
		return nil, err
	}
	discs, err := cluster(ctx, t, 4*math.Sqrt(float64(n))*dense.Eps*a.Size.Norm())
	for i := range discs {
		discs[i].simplify()
	}
	return discs, err
}

// triangular returns the complex Schur form of a. Real data keep their pairs exactly conjugate.
func triangular(ctx context.Context, a *dense.Complex) (*dense.Complex, error) {
	if !dense.AllReal(a) {
		s, err := dense.NewSchur(ctx, a)
		return s.T, err
	}
	s, err := dense.NewSchur(ctx, dense.Convert[float64](a))
	if err != nil {
		return nil, err
	}
	return s.Complex().T, nil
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
}
