package spectrum

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// cluster merges the eigenvalues of the triangular t, the nearest first, until a change of t of norm noise leaves their discs apart.
func cluster(ctx context.Context, t *dense.Complex, noise float64) ([]Disc, error) {
	// The first disc of a defective eigenvalue covers everything, so a round merges only what is about as near as the nearest.
	const asNear = 3
	labels := dense.Indices(t.Rows)
	merge := func(from, to int) {
		for i, label := range labels {
			if label == from {
				labels[i] = to
			}
		}
	}
	for {
		discs, err := separate(ctx, t, labels, noise)
		if err != nil {
			return nil, err
		}
		var pairs [][2]int
		distance := func(i, j int) float64 { return dense.Abs(t.At(i, i) - t.At(j, j)) }
		least, extents := math.Inf(1), make([]float64, len(discs))
		for i, d := range discs {
			extents[i] = d.extent()
		}
		for j, a := range labels {
			for i, b := range labels[:j] {
				if a != b && distance(i, j) <= asNear*least && !(dense.Abs(discs[a].Center-discs[b].Center) > extents[a]+extents[b]) {
					pairs, least = append(pairs, [2]int{i, j}), min(least, max(distance(i, j), noise))
				}
			}
		}
		if len(pairs) == 0 {
			return slices.DeleteFunc(discs, func(d Disc) bool { return d.Members == nil }), nil
		}
		for _, p := range pairs {
			if a, b := labels[p[0]], labels[p[1]]; a != b && distance(p[0], p[1]) <= asNear*least {
				merge(a, b)
			}
		}
	}
}

// separate returns a disc for each label. The error of a mean is the noise times the norm of its spectral projector.
func separate(ctx context.Context, t *dense.Complex, labels []int, noise float64) ([]Disc, error) {
	n := t.Rows
	v, within := decouple(ctx, t, labels, noise)
	inverse := dense.Identity[complex128](n)
	if err := dense.SolveTriangular(ctx, v, dense.Upper, dense.Adjoint, inverse); err != nil {
		return nil, err
	}
	discs, right, left := make([]Disc, n), make([]float64, n), make([]float64, n)
	for j, k := range labels {
		discs[k].Members, discs[k].Center = append(discs[k].Members, t.At(j, j)), discs[k].Center+t.At(j, j)
		right[k], left[k] = math.Hypot(right[k], dense.Norm(v.Col(j))), math.Hypot(left[k], dense.Norm(inverse.Col(j)))
		discs[k].Spread = math.Hypot(discs[k].Spread, within[j])
	}
	for k := range discs {
		if d := &discs[k]; d.Members != nil {
			d.Center, d.Error = dense.Times(1/float64(len(d.Members)), d.Center), noise*right[k]*left[k]
			d.Spread += d.extent()
		}
	}
	return discs, nil
}

// decouple returns the unit upper triangular V for which V⁻¹·t·V joins only indices
// with the same label, and the norm of each column of that matrix above its diagonal.
func decouple(ctx context.Context, t *dense.Complex, labels []int, noise float64) (v *dense.Complex, within []float64) {
	v, within = dense.Identity[complex128](t.Rows), make([]float64, t.Rows)
	for j := 0; j < t.Rows && ctx.Err() == nil; j++ {
		x := v.Col(j)[:j]
		copy(x, t.Col(j))
		for i := j - 1; i >= 0; i-- {
			if labels[i] == labels[j] {
				dense.Axpy(x[:i], -x[i], v.Col(i)[:i])
				within[j], x[i] = math.Hypot(within[j], dense.Abs(x[i])), 0
				continue
			}
			gap := t.At(j, j) - t.At(i, i)
			if gap == 0 { // the next round merges them
				gap = complex(noise, 0)
			}
			x[i] /= gap
			dense.Axpy(x[:i], x[i], t.Col(i)[:i])
		}
	}
	return v, within
}
