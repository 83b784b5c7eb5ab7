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

// newPencil brings F + z·G to the form of a pencil.
func (e *elimination) newPencil(ctx context.Context, f, g *dense.Complex) (pencil, error) {
	rows, columns := f.Rows, make([][]uint64, f.Cols)
	for j := range columns {
		columns[j] = append(e.column(g, j), e.column(f, j)...)
	}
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
