package exact

import (
	"context"
	"slices"
)

// characteristic returns the coefficients of det(z·I − A), from the constant up. It leaves the columns a in Hessenberg form.
//
// Similarities bring A to Hessenberg form a column at a time, and each leading minor follows from those before it.
func (e *elimination) characteristic(ctx context.Context, a [][]uint64) (univariate, error) {
	minors := [][]uint64{{1}}
	for j, column := range a {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		e.clearBelow(a, j)
		minor, product := append([]uint64{0}, minors[j]...), e.neg(1)
		for i := j; i >= 0; i-- {
			e.axpy(minor, e.mul(product, column[i]), minors[i])
			if i > 0 {
				product = e.mul(product, a[i-1][i])
			}
		}
		minors = append(minors, minor)
	}
	return minors[len(a)], nil
}

// clearBelow clears column j of a below its subdiagonal, by a similarity.
func (e *elimination) clearBelow(a [][]uint64, j int) {
	next := j + 1
	i, ok := e.pivot(a[j][next:])
	if !ok {
		return
	}
	swapRows(a, next, next+i)
	a[next], a[next+i] = a[next+i], a[next]
	multipliers := slices.Clone(a[j][next:])
	e.normalize(multipliers, 0)
	for _, column := range a[j:] {
		e.axpy(column[next+1:], e.neg(column[next]), multipliers[1:])
	}
	for k, column := range a[next+1:] {
		e.axpy(a[next], multipliers[k+1], column)
	}
}

// nullity returns that of q(H) for the columns h of a Hessenberg matrix, which it overwrites.
//
// The first states of the unreduced blocks of H reach all the others, so the range of q(H) is what their images reach.
func (e *elimination) nullity(ctx context.Context, q univariate, h [][]uint64) (int, error) {
	n := len(h)
	p := pencil{elimination: e, moving: h, rows: n}
	for first := range n {
		if first > 0 && h[first-1][first] != 0 {
			continue
		}
		image := make([]uint64, n)
		for _, coefficient := range slices.Backward(q) {
			if err := ctx.Err(); err != nil {
				return 0, err
			}
			next := make([]uint64, n)
			next[first] = coefficient
			for j, v := range image {
				e.axpy(next, v, h[j])
			}
			image = next
		}
		p.constant = append(p.constant, image)
	}
	err := p.deflate(ctx)
	return n - p.rank, err
}
