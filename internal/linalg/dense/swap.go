package dense

// A corner is a matrix of order at most 4, by rows.
type corner[T Scalar] [4][4]T

// swap exchanges the diagonal blocks of orders p and q that start at row k of the Schur form, as in Bai and Demmel,
// "On swapping diagonal blocks in real Schur form". It refuses if their eigenvalues are too close to do that stably.
func (f *francis[T]) swap(k, p, q int) bool {
	t, n := f.h, p+q
	if n == 2 {
		first, second := t.At(k, k), t.At(k+1, k+1)
		g, _ := Givens(t.At(k, k+1), second-first)
		f.rotate(g, k, 0, t.Cols)
		t.Set(k, k, second)
		t.Set(k+1, k, 0)
		t.Set(k+1, k+1, first)
		return true
	}
	var (
		d    corner[T]
		size float64
	)
	for j := range n {
		for i, v := range t.Col(k + j)[k : k+n] {
			d[i][j], size = v, max(size, Abs1(v))
		}
	}
	// Rotations that make the invariant subspace of the second block triangular are tried on the corner first.
	var steps [2][2]Rotation[T]
	x := d.subspace(p, q, max(Eps*size, negligible))
	for j := range q {
		for i := j + p - 1; i >= j; i-- {
			g, r := Givens(x[i][j], x[i+1][j])
			x[i][1], x[i+1][1] = g.Apply(x[i][1], x[i+1][1])
			steps[j][i-j], x[i][j] = g, r
			d.rotate(g, i, n)
		}
	}
	for i := q; i < n; i++ {
		if !(Abs1(d[i][0])+Abs1(d[i][q-1]) <= 20*Eps*size) {
			return false
		}
	}
	for j := range q {
		for i := j + p - 1; i >= j; i-- {
			g := steps[j][i-j]
			g.Left(t.ColRange(k, t.Cols), k+i, k+i+1)
			g.Right(t.RowRange(0, k+n), k+i, k+i+1)
			g.Right(f.z, k+i, k+i+1)
		}
	}
	for j := range q {
		clear(t.Col(k + j)[k+q : k+n])
	}
	return true
}

func (d *corner[T]) rotate(g Rotation[T], k, n int) {
	for j := range n {
		d[k][j], d[k+1][j] = g.Apply(d[k][j], d[k+1][j])
	}
	g.S = Conjugate(g.S)
	for i := range n {
		d[i][k], d[i][k+1] = g.Apply(d[i][k], d[i][k+1])
	}
}

// subspace returns [X; I] with A·X − X·B = −C, for d = [A C; 0 B] with blocks of orders p and q. Pivots are raised to floor.
func (d *corner[T]) subspace(p, q int, floor float64) (basis [4][2]T) {
	var m [4][5]T // the equations for X, column by column, with their right sides
	for j := range q {
		basis[p+j][j] = 1
		for i := range p {
			row := &m[i+j*p]
			copy(row[j*p:], d[i][:p])
			for l := range q {
				row[i+l*p] -= d[p+l][p+j]
			}
			row[4] = -d[i][p+j]
		}
	}
	for j := range p * q {
		for i := j + 1; i < p*q; i++ {
			if Abs1(m[i][j]) > Abs1(m[j][j]) {
				m[i], m[j] = m[j], m[i]
			}
		}
		m[j][j] = 1 / atLeast(m[j][j], floor)
		for i := j + 1; i < p*q; i++ {
			for l, factor := j+1, m[i][j]*m[j][j]; l < len(m[i]); l++ {
				m[i][l] -= factor * m[j][l]
			}
		}
	}
	for j := p*q - 1; j >= 0; j-- {
		x := m[j][4] * m[j][j]
		for i := range j {
			m[i][4] -= m[i][j] * x
		}
		basis[j%p][j/p] = x
	}
	return basis
}
