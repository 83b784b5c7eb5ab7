package pencil

import (
	"iter"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/lanczos"
)

// Left returns f(λ) and its unit left singular vector, in the original basis.
func (p *Pencil) Left(lambda complex128) (f float64, y []complex128) {
	for f, y = range p.Least(lambda) {
		break
	}
	return f, y
}

// Least yields the singular values at λ from the least up, each with its unit left singular vector in the original basis.
// Each vector in turn joins B as a strong input, which moves its singular value out of the way.
func (p *Pencil) Least(lambda complex128) iter.Seq2[float64, []complex128] {
	return func(yield func(float64, []complex128) bool) {
		w := p.work.Get()
		defer p.work.Put(w)
		w.factor(lambda)
		defer func(first lanczos.Solver) { w.triangle.Solver = first }(w.triangle.Solver)
		for k := range uint64(p.n) {
			if k > 0 { // of a repeated singular value, the last start holds only the vector just found
				w.triangle.Solver = lanczos.Solver{Done: p.done, Draw: k}
			}
			f, y := w.triangle.Least(w.left), slices.Clone(w.left)
			p.restore(y)
			if dense.Normalize(y); !yield(f, y) {
				return
			}
			dense.Scale(w.left, 2*(1+dense.Abs(lambda))) // more than any singular value
			w.addColumn(w.left)
		}
	}
}

// addColumn makes R the factor of [W, v], by rotations. It overwrites v.
func (w *workspace) addColumn(v []complex128) {
	r := &w.triangle.R
	for j := w.n - 1; j >= 0; j-- {
		d := 1 / r.InvDiag[j]
		inverse := 1 / math.Hypot(d, dense.Abs(v[j]))
		c, s := d*inverse, dense.Times(inverse, v[j])
		for i, u := range r.U.Col(j)[:j] {
			u = dense.Times(d, u)
			r.U.Set(i, j, dense.Times(inverse, dense.Times(c, u)+cmplx.Conj(s)*v[i]))
			v[i] = dense.Times(c, v[i]) - s*u
		}
		r.InvDiag[j] = inverse
	}
}
