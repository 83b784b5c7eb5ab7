package exact

import (
	"context"
	"slices"
)

// characteristic returns the coefficients of det(z·I − A), from the constant up. It overwrites the columns a.
//
// Similarities bring A to Hessenberg form a column at a time, and each leading minor follows from those before it.
func (e *elimination) characteristic(ctx context.Context, a [][]uint64) ([]uint64, error) {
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

// distinctRoots returns the degree of f less that of its greatest common divisor with f′.
func (e *elimination) distinctRoots(f []uint64) int {
	// Here the coefficients run from the leading one down.
	u := slices.Clone(f)
	slices.Reverse(u)
	v := make([]uint64, len(u)-1)
	for k := range v {
		v[k] = e.mul(u[k], uint64(len(v)-k))
	}
	for len(v) > 0 {
		e.normalize(v, 0)
		for ; len(u) >= len(v); u = u[1:] {
			e.eliminate(u, v, 0)
		}
		lead, _ := e.pivot(u)
		u, v = v, u[lead:]
	}
	return len(f) - len(u)
}
