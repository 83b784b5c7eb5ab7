package sdp

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// schur holds the Cholesky factor L of the Schur complement
//
//	Mᵢⱼ = ⟨Aᵢ, W·Aⱼ·W⟩,   W = GGᵀ,
//
// in twice the working precision.
type schur struct {
	a       [][]Entry
	workers int
	rows    []wideVector // row i of L, left of the diagonal
	inverse []wide       // 1/Lᵢᵢ
}

const (
	// panelRows is how many rows of L stay in cache while the others stream by.
	panelRows = 16
	// parallelRows is the order of M from which more workers pay.
	parallelRows = 256
	// smallestPivot is the rounding level of a pivot, relative to Mᵢᵢ.
	smallestPivot = 0x1p-100
)

func newSchur(a [][]Entry, workers int) *schur {
	m := len(a)
	if m < parallelRows {
		workers = 1
	}
	s := &schur{a: a, workers: workers, rows: make([]wideVector, m), inverse: make([]wide, m)}
	for i := range s.rows {
		s.rows[i] = newWideVector(i)
	}
	return s
}

// factorize computes L a panel of columns at a time. M is never stored: each
// element is formed as it is needed.
func (s *schur) factorize(ctx context.Context, g *dense.Real) error {
	w := wideGram(g)
	m := len(s.a)
	for first := 0; first < m; first += panelRows {
		end := min(first+panelRows, m)
		for i := first; i < end; i++ {
			s.eliminate(w, i, first, i)
			s.pivot(w, i)
		}
		err := parallel.For(ctx, s.workers, m-end, func(i int) { s.eliminate(w, end+i, first, end) })
		if err != nil {
			return err
		}
	}
	return nil
}

// eliminate computes Lᵢⱼ for first ≤ j < end.
func (s *schur) eliminate(w []wideVector, i, first, end int) {
	row := s.rows[i]
	for j := first; j < end; j++ {
		rest := schurElement(s.a[i], s.a[j], w).sub(dot(s.rows[j], row))
		row.set(j, rest.mul(s.inverse[j]))
	}
}

// pivot computes 1/Lᵢᵢ. A pivot lost in rounding counts as infinite, which
// holds unknown i still for one step.
func (s *schur) pivot(w []wideVector, i int) {
	diagonal := schurElement(s.a[i], s.a[i], w)
	rest := diagonal.sub(dot(s.rows[i], s.rows[i]))
	s.inverse[i] = wide{}
	if rest.hi > smallestPivot*diagonal.hi {
		s.inverse[i] = rest.inverseSqrt()
	}
}

// solve overwrites b with M⁻¹b.
func (s *schur) solve(b []float64) {
	x := newWideVector(len(b))
	for i, row := range s.rows {
		x.set(i, wide{hi: b[i]}.sub(dot(row, x)).mul(s.inverse[i]))
	}
	for i := len(b) - 1; i >= 0; i-- {
		xi := x.at(i).mul(s.inverse[i])
		b[i] = xi.hi
		for j := range i {
			x.set(j, x.at(j).sub(xi.mul(s.rows[i].at(j))))
		}
	}
}

// schurElement returns ⟨a, W·b·W⟩ from two products for each pair of entries,
// whatever the order of W.
func schurElement(a, b []Entry, w []wideVector) wide {
	var sum wide
	for _, e := range a {
		wr, wc := &w[e.Row], &w[e.Col]
		for _, f := range b {
			pair := wr.at(f.Row).mul(wc.at(f.Col)).add(wr.at(f.Col).mul(wc.at(f.Row)))
			sum = sum.add(pair.mul(exactProduct(2*e.Value, f.Value)))
		}
	}
	return sum
}

// wideGram returns the rows of GGᵀ.
func wideGram(g *dense.Real) []wideVector {
	n, rows := g.Rows, g.H()
	zero := make([]float64, n)
	w := make([]wideVector, n)
	for i := range w {
		w[i] = newWideVector(n)
		for j := 0; j <= i; j++ {
			v := dot(wideVector{rows.Col(i), zero}, wideVector{rows.Col(j), zero})
			w[i].set(j, v)
			w[j].set(i, v)
		}
	}
	return w
}
