package pencil

import (
	"iter"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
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
		for k := range p.n {
			f, y := w.triangle.Least(w.left), slices.Clone(w.left)
			for i := 0; i < p.n && k > 0; i++ {
				y[i] *= cmplx.Rect(1, -float64(k)*twistAngle(i))
			}
			p.restore(y)
			if dense.Normalize(y); !yield(f, y) {
				return
			}
			dense.Scale(w.left, 2*(1+dense.Abs(lambda))) // more than any singular value
			w.addColumn(w.left)
			w.twist()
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

// twist turns row i of R by twistAngle(i), and column i back. That gives the Lanczos iteration
// another start, which it needs: of a repeated singular value, its own holds only the vector just found.
func (w *workspace) twist() {
	for j := range w.n {
		w.image[j] = cmplx.Rect(1, twistAngle(j))
		for i, u := range w.triangle.R.U.Col(j)[:j] {
			w.triangle.R.U.Set(i, j, w.image[i]*u*cmplx.Conj(w.image[j]))
		}
	}
}

// twistAngle is the golden angle times i, so that no two rows turn alike.
func twistAngle(i int) float64 { return 2 * math.Pi * math.Mod(float64(i)*math.Phi, 1) }
