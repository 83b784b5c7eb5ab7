package eigenspace

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
)

// An Image is a subspace of the inputs that nearly holds Bᵀf, for each real f of some set.
type Image struct {
	Basis   [][]float64 // orthonormal; nil if it is not known
	Sources *dense.Real // Bᵀ takes column i to Basis[i]
	Error   float64     // bounds the sine of the angle from any Bᵀf to the subspace; 1 or more if Bᵀf may be zero
}

// Images yields images of the left eigenvectors of a cluster, for every λ within radius of center. Each holds them
// all. The first has the least dimension; a later one has a further vector, and may have a smaller error.
func (f *Form) Images(c Cluster, center, radius float64, in Inputs) iter.Seq[Image] {
	const sharp = 1e-9 // an error that no further vector is worth
	return func(yield func(Image) bool) {
		b := f.reduce(c.indices, complex(center, 0), radius)
		// A change D of W changes the drive of f by fᴴ·D·W⁻¹·B, and an error of g changes it along the rows of Yᴴ·B.
		drives := MulH(f.ctx, in.rotated, b.y)
		directions := dense.Beside(f.solve(dense.Plain, in.rotated.Clone()).H(), drives)
		for least := 0; least <= min(len(c.indices), in.B.Cols); least++ {
			g, gErr := b.nullVectors(least)
			if least = g.Cols; least == 0 {
				return
			}
			size := dense.Moduli(g).AddScaled(1, gErr)
			weights := dense.Beside(Mul(f.ctx, b.spread, size).Scale(2).H(), gErr.H())
			rounding := size.MulVecH(dense.Moduli(b.y).MulVecH(in.err))
			sources := Mul(f.ctx, f.z, Mul(f.ctx, b.y, g))
			image := span(f.ctx, sources, Mul(f.ctx, drives, g), directions, weights, rounding)
			if !yield(image) || image.Error < sharp {
				return
			}
		}
	}
}

// nullVectors returns at least so many vectors g, with bounds on their errors, that span the left null space of every
// matrix within cErr of c, and perhaps more. It is Gaussian elimination on intervals, with pivots that cannot be zero.
func (b block) nullVectors(least int) (g *dense.Complex, gErr *dense.Real) {
	const clearance = 4 // of a pivot, in units of its error
	p := b.c.Rows
	// Column i holds row i of c, and then the mixture of rows that it has become.
	mid, err := dense.Beside(b.c, dense.Identity[complex128](p)).H(), dense.Beside(b.cErr, dense.New[float64](p, p)).H()
	free := dense.Indices(p)
	for len(free) > least && b.ctx.Err() == nil {
		pivot, row, largest := 0, 0, 0.0
		for _, j := range free {
			for i, v := range mid.Col(j)[:p] {
				if size := dense.Abs(v); size > largest && size > clearance*err.At(i, j) {
					pivot, row, largest = j, i, size
				}
			}
		}
		if largest == 0 {
			break
		}
		free = slices.DeleteFunc(free, func(j int) bool { return j == pivot })
		size, pivotErr := dense.Moduli(mid.ColRange(pivot, pivot+1)).Data, err.At(row, pivot)
		for _, j := range free {
			share := mid.At(row, j) / mid.At(row, pivot)
			shareErr := (err.At(row, j)+dense.Abs(share)*pivotErr)/(largest-pivotErr) + 2*eps*dense.Abs(share)
			dense.Axpy(mid.Col(j), -share, mid.Col(pivot))
			dense.Axpy(err.Col(j), dense.Abs(share)+shareErr, err.Col(pivot))
			dense.Axpy(err.Col(j), shareErr, size)
			mid.Set(row, j, 0)
			err.Set(row, j, 0)
		}
	}
	return mid.RowRange(p, 2*p).PickCols(free), err.RowRange(p, 2*p).PickCols(free)
}

// span returns the image of the sources, given their drives. The error of drive j is a sum of the directions with
// weights of at most row j of weights, and a vector no longer than rounding[j]. Only its part outside the image turns that.
func span(ctx context.Context, sources, drives, directions *dense.Complex, weights *dense.Real, rounding []float64) Image {
	const underflow = 0x1p-1000 // more than it can take from a drive
	unknown, k := Image{Error: math.Inf(1)}, drives.Cols
	scales := columnNorms(drives)
	for j, size := range scales {
		scales[j] = dense.UnitScale(size)
		dense.Scale(drives.Col(j), scales[j])
		dense.Scale(sources.Col(j), scales[j])
	}
	noise := func(directions *dense.Complex) float64 {
		sum := Rounding(k)
		for j, err := range weights.MulVec(columnNorms(directions)) {
			sum = math.Hypot(sum, scales[j]*(err+rounding[j]+underflow))
		}
		return sum
	}
	svd, err := dense.ThinSVD(ctx, drives)
	if err != nil || svd.Rank(eps*eps) < k {
		return unknown
	}
	// The drives span a real subspace but for their errors, though they need not be real themselves.
	turned := dense.New[complex128](drives.Rows, k).AddScaled(1i, svd.U)
	parts, err := dense.ThinSVD(ctx, dense.Convert[float64](dense.Beside(svd.U, turned)))
	if err != nil {
		return unknown
	}
	basis := dense.Convert[complex128](parts.U.ColRange(0, k))
	outside := func(x *dense.Complex) *dense.Complex {
		return Mul(ctx, basis, MulH(ctx, basis, x)).AddScaled(-1, x)
	}
	image := Image{Sources: dense.Convert[float64](Mul(ctx, sources, dense.Mul(svd.Inverse(k), basis))), Error: unknown.Error}
	if shortest := svd.S[k-1] - noise(directions); shortest > 0 {
		image.Error = (outside(drives).Norm() + noise(outside(directions))) / shortest
	}
	for j := range k {
		image.Basis = append(image.Basis, parts.U.Col(j))
	}
	return image
}

// Range returns the image of all vectors under Bᵀ, for a real b. Its dimension is exact. It has no sources of use.
func Range(ctx context.Context, b *dense.Complex) Image {
	pivots, err := exact.Pivots(ctx, b)
	k := len(pivots.Rows)
	if err != nil || k == 0 {
		return Image{Error: math.Inf(1)}
	}
	rows := b.PickRows(pivots.Rows).H()
	return span(ctx, rows.Clone(), rows, rows.ColRange(0, 0), dense.New[float64](k, 0), make([]float64, k))
}

// NearRange returns the leading right singular vectors of B, as an image of a cluster with no sources.
// It needs no eigenvector, for a unit one has ‖Bᵀf‖ ≥ σmin[A − center·I, B] − radius.
func (f *Form) NearRange(c Cluster, in Inputs) (image Image) {
	sigma, err := dense.SingularValues(f.ctx, dense.Beside(f.A.Clone().AddDiagonal(complex(-c.Center, 0)), in.B))
	svd, svdErr := dense.ThinSVD(f.ctx, dense.Convert[float64](in.B))
	if err != nil || svdErr != nil {
		return image
	}
	noise := Rounding(len(sigma)) * sigma[0]
	for j := range svd.Rank(noise) {
		image.Basis = append(image.Basis, svd.V.Col(j))
	}
	image.Error = 2 * noise / max(sigma[len(sigma)-1]-c.Radius-noise, 0)
	return image
}
