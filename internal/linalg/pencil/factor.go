package pencil

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
	"github.com/ctrlradius/ctrlradius/internal/linalg/lanczos"
	"github.com/ctrlradius/ctrlradius/internal/proof/block"
)

// A workspace holds the factorisation [B, A − λI] = [R, 0]·Qᴴ at one λ.
type workspace struct {
	*Pencil
	triangle lanczos.Triangle[complex128]
	panel    *dense.Complex // the m columns not yet eliminated
	q        *dense.Complex // column i is the unit vector along what is left of row i, conjugated

	gather, scatter       []complex128
	left, image, preimage []complex128

	// For a series:
	along             []complex128   // v
	second            lanczos.Solver // for σ₂: the vector that it leaves out depends on the start of the first solver
	terms             []block.Term
	rows, aims, spare dense.Complex // the probes, the directions of the exact ones, and room for a product
	carried           []complex128  // the probes times Q₂
}

func (p *Pencil) newWorkspace() *workspace {
	vector := func(n int) []complex128 { return make([]complex128, n) }
	w := &workspace{
		Pencil: p, panel: dense.New[complex128]((p.n+3)&^3|4, p.m), q: dense.New[complex128](p.m+1, p.n),
		gather: vector(p.m), scatter: vector(p.m), carried: vector(maxProbes * p.m),
		left: vector(p.n), image: vector(p.n), preimage: vector(p.n + p.m), along: vector(p.n),
		second: lanczos.Solver{Done: p.done, Draw: 1},
	}
	w.triangle.R.Resize(p.n)
	w.triangle.Done = p.done
	return w
}

// tiny replaces a smaller diagonal entry of R. It is far below rounding, and keeps R invertible.
const tiny = 1e-40

// factor triangularises the pencil from the last row up. Row i has m+1 entries
// left, and one reflector gathers them into column i of R.
func (w *workspace) factor(lambda complex128) {
	n, m, panel, stride := w.n, w.m, w.panel.Data, w.panel.Stride
	for j := range m {
		copy(w.panel.Col(j), w.data.Col(n+j))
		w.shift(w.panel.Col(j), -lambda, n-m+j)
	}
	for i := n - 1; i >= 0; i-- {
		next, q := w.data.Col(i), w.q.Col(i)
		if i >= m && w.mass != nil {
			next = append(w.image[:0], next...)
			w.shift(next, -lambda*w.phases[i], i-m)
		}
		lead := max(real(next[i]), tiny)
		sum := lead * lead
		for j := range m {
			sum += dense.Abs2(panel[i+j*stride])
		}
		norm := math.Sqrt(sum)
		inv := 1 / norm
		w.triangle.R.InvDiag[i], lead = inv, lead*inv
		// The reflector is I − v·vᴴ/(1 + q₀) for v = q + e₀.
		q[0] = complex(lead, 0)
		weight := -1 / (1 + lead)
		for j := range m {
			v := dense.Times(inv, panel[i+j*stride])
			q[j+1], w.gather[j], w.scatter[j] = cmplx.Conj(v), dense.Times(inv, cmplx.Conj(v)), dense.Times(weight, v)
		}
		u := w.triangle.R.U.Col(i)[:i]
		kernel.Eliminate(u, next, panel, stride, w.gather, w.scatter, lead*inv, norm)
		if i >= m && w.mass == nil { // the data are shared, so λ comes in as a correction to its row
			shift := -lambda * w.phases[i]
			u[i-m] += dense.Times(lead*inv, shift)
			shift = dense.Times(1+lead, shift)
			for j, s := range w.scatter {
				panel[i-m+j*stride] += shift * s
			}
		}
	}
}

// shift adds s times column j of E to x.
func (w *workspace) shift(x []complex128, s complex128, j int) {
	if w.mass == nil {
		x[j] += s
	} else {
		dense.Axpy(x[:j+1], s, w.mass.Col(j)[:j+1])
	}
}

// timesQ returns Q₁·x in the workspace, where Q₁ is E times the n×n block of Q that takes A − λI to R.
func (w *workspace) timesQ(x []complex128) []complex128 {
	carried := w.preimage[w.n:]
	clear(carried)
	for i, t := range x {
		q := w.q.Col(i)
		lead, rest := real(q[0]), q[1:][:len(carried)]
		var along complex128
		for j, v := range rest {
			along += cmplx.Conj(v) * carried[j]
		}
		w.preimage[i] = (dense.Times(lead, t) - along) * w.phases[i]
		t -= dense.Times(1/(1+lead), along)
		for j, v := range rest {
			carried[j] += t * v
		}
	}
	if w.mass != nil {
		return w.mass.MulVec(w.preimage[w.m:])
	}
	return w.preimage[w.m:]
}
