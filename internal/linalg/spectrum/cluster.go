package spectrum

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// cluster merges the eigenvalues of the triangular t, the nearest first, until a change of t of norm noise
// leaves their discs apart. It returns the blocks of t.
func cluster(ctx context.Context, t *dense.Complex, noise float64) (Blocks, error) {
	// The first disc of a defective eigenvalue covers everything, so a round merges only pairs that are
	// about as near as the nearest.
	const asNear = 3
	labels := dense.Indices(t.Rows)
	distance := func(i, j int) float64 { return dense.Abs(t.At(i, i) - t.At(j, j)) }
	for {
		b, err := separate(ctx, t, labels, noise)
		if err != nil {
			return b, err
		}
		var pairs [][2]int
		least := math.Inf(1)
		for j, one := range labels {
			for i, other := range labels[:j] {
				if one != other && distance(i, j) <= asNear*least && b.Discs[one].overlaps(b.Discs[other]) {
					pairs, least = append(pairs, [2]int{i, j}), min(least, max(distance(i, j), noise))
				}
			}
		}
		if len(pairs) == 0 {
			b.Discs = slices.DeleteFunc(b.Discs, func(d Disc) bool { return d.Members == nil })
			return b, nil
		}
		for _, p := range pairs {
			if from, to := labels[p[0]], labels[p[1]]; from != to && distance(p[0], p[1]) <= asNear*least {
				for i, label := range labels {
					if label == from {
						labels[i] = to
					}
				}
			}
		}
	}
}

// separate returns a block for each label. The error of a mean is the noise times the norm of its spectral projector.
func separate(ctx context.Context, t *dense.Complex, labels []int, noise float64) (Blocks, error) {
	n := t.Rows
	b, inverse := decouple(ctx, t, labels, noise), dense.Identity[complex128](n)
	if err := dense.SolveTriangular(ctx, b.Basis, dense.Upper, dense.Adjoint, inverse); err != nil {
		return b, err
	}
	b.Discs = make([]Disc, n)
	for j, k := range labels {
		d := &b.Discs[k]
		d.Members, d.Columns = append(d.Members, t.At(j, j)), append(d.Columns, j)
		b.Duals = append(b.Duals, dense.Norm(inverse.Col(j)))
	}
	for k := range b.Discs {
		d := &b.Discs[k]
		var right, left float64
		for _, j := range d.Columns {
			d.Center += t.At(j, j)
			right, left = math.Hypot(right, dense.Norm(b.Basis.Col(j))), math.Hypot(left, b.Duals[j])
			d.Spread = math.Hypot(d.Spread, dense.Norm(b.Form.Col(j)[:j]))
		}
		d.Center, d.Error = dense.Times(1/float64(max(len(d.Members), 1)), d.Center), noise*right*left
		d.measure()
		d.Spread += d.Extent
	}
	return b, nil
}

// decouple returns the unit upper triangular Basis for which Form = Basis⁻¹·t·Basis joins only indices with the same label.
func decouple(ctx context.Context, t *dense.Complex, labels []int, noise float64) Blocks {
	v, form := dense.Identity[complex128](t.Rows), dense.New[complex128](t.Rows, t.Rows)
	for j := 0; j < t.Rows && ctx.Err() == nil; j++ {
		x := v.Col(j)[:j]
		copy(x, t.Col(j))
		form.Set(j, j, t.At(j, j))
		for i := j - 1; i >= 0; i-- {
			if labels[i] == labels[j] {
				dense.Axpy(x[:i], -x[i], v.Col(i)[:i])
				form.Col(j)[i], x[i] = x[i], 0
				continue
			}
			x[i] /= cmp.Or(t.At(j, j)-t.At(i, i), complex(noise, 0)) // the next round merges equal eigenvalues
			dense.Axpy(x[:i], x[i], t.Col(i)[:i])
		}
	}
	return Blocks{Basis: v, Form: form}
}
