package exact

import (
	"context"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A pencil is held by columns, in the form
//
//	⎡A + z·I  B⎤
//	⎣   C     D⎦
//
// with the moving columns on the left and the constant ones on the right.
type pencil struct {
	*elimination
	moving, constant [][]uint64
	rows             int
	rank             int // of what has been deflated
}

// linearize returns the columns of [G; F] for a pencil F + z·G with the finite zeros of Σ zᵏ·coefficients[k].
// A column of degree d gets d − 1 new rows and columns, and each such pair adds one to the rank.
func (e *elimination) linearize(coefficients []*dense.Complex) (columns [][]uint64, rows, added int) {
	degrees := make([]int, coefficients[0].Cols)
	for j := range degrees {
		for k, c := range coefficients {
			if dense.Norm(c.Col(j)) > 0 {
				degrees[j] = k
			}
		}
		added += max(degrees[j]-1, 0)
	}
	link := coefficients[0].Rows // the next new row, which says that z·xₖ = xₖ₊₁
	rows = link + added
	for j, degree := range degrees {
		for k := range max(degree, 1) {
			column := make([]uint64, 2*rows)
			g, f := column[:rows], column[rows:]
			copy(f, e.column(coefficients[k], j))
			if k > 0 {
				f[link] = e.neg(1)
				link++
			}
			if k+1 < degree {
				g[link] = 1
			} else if degree > 0 {
				copy(g, e.column(coefficients[degree], j))
			}
			columns = append(columns, column)
		}
	}
	return columns, rows, added
}

// newPencil brings F + z·G, given as the columns of [G; F], to the form of a pencil.
func (e *elimination) newPencil(ctx context.Context, columns [][]uint64, rows int) (pencil, error) {
	p, r := pencil{elimination: e, rows: rows}, 0
	for j, column := range columns {
		if err := ctx.Err(); err != nil {
			return p, err
		}
		i, ok := e.pivot(column[r:rows])
		if !ok {
			continue
		}
		e.normalize(column, r+i)
		columns[r], columns[j] = column, columns[r]
		swapRows(columns, r, r+i)
		swapRows(columns, rows+r, rows+r+i)
		// Column operations clear row r of G, and row operations its column r.
		for _, other := range columns[j+1:] {
			e.eliminate(other, column, r)
		}
		for _, other := range columns {
			e.axpy(other[rows+r+1:], e.neg(other[rows+r]), column[r+1:rows])
		}
		r++
	}
	for j, column := range columns {
		columns[j] = column[rows:]
	}
	p.moving, p.constant = columns[:r:r], columns[r:]
	return p, nil
}

func swapRows(columns [][]uint64, i, k int) {
	for _, column := range columns {
		column[i], column[k] = column[k], column[i]
	}
}

// deflate removes the constant columns, each with the row of its pivot. That changes no finite zero.
func (p *pencil) deflate(ctx context.Context) error {
	for len(p.constant) > 0 && p.rows > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		column, r := p.constant[0], len(p.moving)
		p.constant = p.constant[1:]
		if i, ok := p.pivot(column[r:]); ok {
			p.normalize(column, r+i)
			p.removeRow(column, r+i, r+i)
		} else if i, ok := p.pivot(column[:r]); ok {
			// Clearing the z of row i spreads it down its column, where the other moving columns cancel it.
			p.normalize(column, i)
			freed := p.moving[i]
			for k, other := range p.moving {
				if k != i {
					p.axpy(freed, column[k], other)
				}
			}
			p.moving[i] = p.moving[r-1]
			p.moving, p.constant = p.moving[:r-1], append(p.constant, freed)
			p.removeRow(column, i, r-1)
		}
	}
	p.constant = nil
	return nil
}

// removeRow clears row i by a constant column with a 1 there. Row heir takes its place, and the last row that of heir.
func (p *pencil) removeRow(column []uint64, i, heir int) {
	p.rows, p.rank = p.rows-1, p.rank+1
	for _, columns := range [][][]uint64{p.moving, p.constant} {
		for j, other := range columns {
			p.eliminate(other, column, i)
			other[i] = other[heir]
			other[heir] = other[p.rows]
			columns[j] = other[:p.rows]
		}
	}
}

// transpose transposes a pencil that has no constant columns.
func (p *pencil) transpose() {
	r, columns := len(p.moving), make([][]uint64, p.rows)
	for i := range columns {
		columns[i] = make([]uint64, r)
		for j, column := range p.moving {
			columns[i][j] = column[i]
		}
	}
	p.moving, p.constant, p.rows = slices.Clip(columns[:r]), columns[r:], r
}
