package echelon

// A pivoting is an elimination under way. It keeps the best entry of each column, and
// looks again only at the columns that a step changes, so a sparse matrix costs O(n²).
type pivoting struct {
	*Form
	weights []float64 // of the rows, in their present order
	columns []candidate
}

// A candidate is the best pivot of a column.
type candidate struct {
	row          int
	merit, scale float64
}

// lastResort is a weight that lets any other entry go first, and whose square does not underflow.
const lastResort = 1e-100

func newPivoting(f *Form, weights []float64, last int) pivoting {
	p := pivoting{Form: f, weights: make([]float64, len(f.Rows)), columns: make([]candidate, len(f.Cols))}
	for i := range p.weights {
		p.weights[i] = 1
	}
	copy(p.weights, weights)
	for j := range p.columns {
		c := f.lu.column(j)
		for i, size := range c.size {
			p.columns[j].scale = larger(p.columns[j].scale, size*p.weights[i])
			c.flush(i, f.noise)
		}
		if j == last {
			p.columns[j].scale /= lastResort
		}
		p.survey(j)
	}
	return p
}

// survey finds the candidate of column j.
func (p pivoting) survey(j int) {
	best, row := 0.0, p.Rank
	weights := p.weights[p.Rank:]
	for i, v := range p.lu.Value.Col(j)[p.Rank:] {
		if size := abs(v) * weights[i]; size > best {
			best, row = size, p.Rank+i
		}
	}
	p.columns[j].row, p.columns[j].merit = row, best/p.columns[j].scale
}

func (p pivoting) choose() (i, j int, ok bool) {
	var best float64
	for k, c := range p.columns[p.Rank:] {
		if c.merit > best {
			i, j, best = c.row, p.Rank+k, c.merit
		}
	}
	return i, j, best > 0
}

// swap brings entry (i, j) to the place of the next pivot.
func (p pivoting) swap(i, j int) {
	k := p.Rank
	p.lu.Value.SwapRows(k, i)
	p.lu.Size.SwapRows(k, i)
	p.lu.Value.SwapCols(k, j)
	p.lu.Size.SwapCols(k, j)
	p.Rows[k], p.Rows[i], p.weights[k], p.weights[i] = p.Rows[i], p.Rows[k], p.weights[i], p.weights[k]
	p.Cols[k], p.Cols[j], p.columns[k], p.columns[j] = p.Cols[j], p.Cols[k], p.columns[j], p.columns[k]
	for j := k + 1; j < len(p.columns); j++ {
		if p.columns[j].row == k {
			p.columns[j].row = i
		}
	}
}

// eliminate clears the column of the next pivot, and leaves the multipliers in it.
func (p pivoting) eliminate() {
	k := p.Rank
	p.Rank++
	pivot, pivotSize := p.lu.Value.At(k, k), p.lu.Size.At(k, k)
	l, modulus := p.lu.column(k).from(k+1), abs(pivot)
	for i, v := range l.value {
		if v != 0 {
			l.value[i] = v / pivot
			l.size[i] = larger(l.size[i], abs(l.value[i])*pivotSize) / modulus
		}
	}
	for j := k + 1; j < len(p.columns); j++ {
		if c := p.lu.column(j); c.value[k] != 0 {
			c.from(k+1).subtract(c.value[k], c.size[k], l, p.noise)
			p.survey(j)
		}
	}
}
