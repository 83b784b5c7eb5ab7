// Package eigenspace finds the real eigenvalues of a real matrix with their left eigenspaces, and bounds their errors.
//
// Which eigenvalues are real, and which equal, is not continuous in the matrix. Those that rounding cannot tell
// apart count as one, and as real if it cannot tell them from the axis. Exact zeros are trusted: each diagonal block
// of the block triangular form has its own rounding, so the integrators and lags of a vehicle stay apart at any scale.
// The error bounds are of first order.
package eigenspace

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
)

const eps = dense.Eps

// Rounding returns the relative size of a change to a matrix of order n that counts as rounding.
func Rounding(n int) float64 { return 8 * float64(n) * eps }

// A Space is a real eigenvalue with its left eigenspace.
type Space struct {
	Lambda float64
	Doubt  float64 // how far the eigenvalue may be from Lambda
	basis  []enclosure
}

// An enclosure is a vector with a bound on the error of each entry.
type enclosure struct{ mid, err []float64 }

// Real returns the eigenspaces of a, which should be balanced, smallest first.
// Their errors allow for a change to each diagonal block of slack times its norm.
func Real(ctx context.Context, a *dense.Real, slack float64) ([]Space, error) {
	c := newCascade(a)
	var roots []root
	for i, stage := range c.stages {
		found, err := stage.roots(ctx, slack)
		if err != nil {
			return nil, err
		}
		for _, r := range found {
			r.stage = i
			roots = append(roots, r)
		}
	}
	slices.SortStableFunc(roots, func(p, q root) int { return cmp.Compare(p.doubt, q.doubt) })
	var spaces []Space
	done := make([]bool, len(roots))
	for i := range roots {
		if done[i] {
			continue
		}
		space, err := c.space(ctx, roots[i].lambda, equals(roots, i, done), slack)
		if err != nil {
			return nil, err
		}
		spaces = append(spaces, space)
	}
	slices.SortStableFunc(spaces, func(p, q Space) int { return cmp.Compare(len(p.basis), len(q.basis)) })
	return spaces, nil
}

// equals returns, by their stages, the roots that may equal roots[i], and marks them as done. A stage gives only its nearest.
func equals(roots []root, i int, done []bool) map[int]root {
	distance := func(j int) float64 { return math.Abs(roots[j].lambda - roots[i].lambda) }
	nearest := map[int]int{roots[i].stage: i}
	for j, r := range roots {
		if k, taken := nearest[r.stage]; distance(j) <= r.doubt+roots[i].doubt && (!taken || distance(j) < distance(k)) {
			nearest[r.stage] = j
		}
	}
	group := make(map[int]root)
	for stage, j := range nearest {
		group[stage], done[j] = roots[j], true
	}
	return group
}

func newEnclosure(n int) enclosure { return enclosure{make([]float64, n), make([]float64, n)} }

// times returns fᵀ·b. The error allows for a relative change of slack in each entry of b.
func (f enclosure) times(b *dense.Real, slack float64) enclosure {
	out, rounding := newEnclosure(b.Cols), slack+math.Sqrt(float64(b.Rows))*eps
	for j := range b.Cols {
		for i, entry := range b.Col(j) {
			out.mid[j] += f.mid[i] * entry
			out.err[j] += (f.err[i] + rounding*math.Abs(f.mid[i])) * math.Abs(entry)
		}
	}
	return out
}

// An Image is what Bᵀ makes of a space.
type Image struct {
	Basis   [][]float64 // orthonormal
	Sources *dense.Real // Bᵀ takes column i to Basis[i]
	Blur    float64     // bounds the sine of the angle from any vector of the true image to this one
}

// Image returns the image of s under Bᵀ, whose entries may have the relative error slack.
// If a vector of s goes to zero for all that rounding can tell, Blur is 1 or more.
func (s Space) Image(ctx context.Context, b *dense.Real, slack float64) (Image, error) {
	k := len(s.basis)
	sources, drives := dense.New[float64](b.Rows, k), dense.New[float64](b.Cols, k)
	noise := Rounding(k)
	for j, f := range s.basis {
		drive := f.times(b, slack)
		scale := dense.UnitScale(dense.Norm(drive.mid) + dense.Norm(drive.err))
		dense.Axpy(sources.Col(j), scale, f.mid)
		dense.Axpy(drives.Col(j), scale, drive.mid)
		noise = math.Hypot(noise, scale*dense.Norm(drive.err))
	}
	if k == 0 || !drives.IsFinite() || math.IsNaN(noise) {
		return Image{Blur: math.Inf(1)}, nil
	}
	svd, err := dense.ThinSVD(ctx, drives)
	if err != nil {
		return Image{}, err
	}
	rank := svd.Rank(eps * eps)
	image := Image{Sources: dense.Mul(sources, svd.V.ColRange(0, rank)), Blur: math.Inf(1)}
	for j := range rank {
		image.Basis = append(image.Basis, svd.U.Col(j))
		dense.Scale(image.Sources.Col(j), 1/svd.S[j])
	}
	if rank == k {
		image.Blur = noise / svd.S[k-1]
	}
	return image, nil
}

// Range returns the image of the whole space under Bᵀ, which holds that of every eigenspace. Its dimension is exact.
func Range(ctx context.Context, b *dense.Real, slack float64) (Image, error) {
	pivots, err := exact.Pivots(ctx, dense.Convert[complex128](b))
	if err != nil {
		return Image{}, err
	}
	var rows Space
	for _, i := range pivots.Rows {
		f := newEnclosure(b.Rows)
		f.mid[i] = 1
		rows.basis = append(rows.basis, f)
	}
	return rows.Image(ctx, b, slack)
}
