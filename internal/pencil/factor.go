package pencil

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/cmat"
	"github.com/ctrlradius/ctrlradius/internal/kernel"
	"github.com/ctrlradius/ctrlradius/internal/lanczos"
)

// A workspace holds the factorisation [B, A − λI] = [R, 0]·Qᴴ at one λ.
type workspace struct {
	*Pencil
	r       cmat.Triangular
	panel   *cmat.Dense // the next column of the data, then the m columns not yet eliminated
	q       *cmat.Dense // column i is the unit vector along row i of the panel, conjugated
	row     []complex128
	lanczos lanczos.Solver

	left, image, preimage []complex128
}

func (p *Pencil) newWorkspace() *workspace {
	w := &workspace{
		Pencil: p, panel: cmat.New((p.n+3)&^3, p.m+1), q: cmat.New(p.m+1, p.n), row: make([]complex128, p.m+1),
		left: make([]complex128, p.n), image: make([]complex128, p.n), preimage: make([]complex128, p.n+p.m),
	}
	w.r.Resize(p.n)
	return w
}

// tiny replaces a smaller diagonal entry of R. It is far below rounding, and keeps R invertible.
const tiny = 1e-40

// factor triangularises the pencil from the last row up. Row i has m+1 entries
// left, and one reflector gathers them into column i of R.
func (w *workspace) factor(lambda complex128) {
	n, m, panel, stride := w.n, w.m, w.panel.Data, w.panel.Stride
	for j := range m {
		w.load(w.panel.Col(j + 1)[:n], n+j, lambda)
	}
	for i := n - 1; i >= 0; i-- {
		w.load(panel[:i+1], i, lambda)
		q := w.q.Col(i)
		q[0] = complex(max(real(panel[i]), tiny), 0)
		sum := real(q[0]) * real(q[0])
		for j := 1; j <= m; j++ {
			q[j] = cmplx.Conj(panel[i+j*stride])
			sum += cmat.Abs2(q[j])
		}
		norm := math.Sqrt(sum)
		inv := 1 / norm
		w.r.InvDiag[i] = inv
		for j, v := range q {
			q[j] = cmat.Times(inv, v)
			w.row[j] = cmat.Times(inv, q[j])
		}
		// The reflector is I − v·vᴴ/(1 + q₀) for v = q + e₀.
		u := w.r.U.Col(i)[:i]
		clear(u)
		kernel.AddMul(u, panel, stride, w.row)
		cmat.Axpy(panel[:i], complex(norm, 0), u)
		weight := -1 / (1 + real(q[0]))
		for j, v := range q {
			w.row[j] = cmat.Times(weight, cmplx.Conj(v))
		}
		kernel.AddOuter(panel[stride:], stride, panel[:i], w.row[1:])
	}
}

// load copies the top of column j of [B, A − λI] to dst.
func (w *workspace) load(dst []complex128, j int, lambda complex128) {
	copy(dst, w.data.Col(j))
	if j >= w.m {
		dst[j-w.m] -= lambda * w.phases[j]
	}
}

// Apply multiplies x by the inverse of W·Wᴴ, which is never formed.
func (w *workspace) Apply(x []complex128) { w.r.SolveGram(x) }

// solve returns f(λ) and leaves its left singular vector in w.left.
func (w *workspace) solve(lambda complex128) float64 {
	w.factor(lambda)
	f := w.lanczos.Converge(w, w.n)
	if f > 0 {
		// With several singular values at rounding level no two solves agree, and
		// the Ritz vector keeps a part of the start. One more solve removes it.
		w.lanczos.Vector(w.left)
		w.Apply(w.left)
		cmat.Normalize(w.left)
		return f
	}
	copy(w.left, w.lanczos.Start())
	w.r.Direction(w.left, false)
	w.r.Direction(w.left, true)
	return 0
}

// right returns the part that multiplies A of the right singular vector
// f·Q·R⁻¹·y. The shorter Wᴴy/f would lose as many digits as f is small.
func (w *workspace) right(f float64) []complex128 {
	copy(w.image, w.left)
	w.r.Solve(w.image)
	cmat.Scale(w.image, f)
	carried := w.preimage[w.n:]
	clear(carried)
	for i, t := range w.image {
		q := w.q.Col(i)
		along := cmat.Dot(q[1:], carried)
		w.preimage[i] = (q[0]*t - along) * w.phases[i]
		cmat.Axpy(carried, t-cmat.Times(1/(1+real(q[0])), along), q[1:])
	}
	return w.preimage[w.m:]
}
