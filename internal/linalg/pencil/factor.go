package pencil

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
	"github.com/ctrlradius/ctrlradius/internal/linalg/lanczos"
)

// A workspace holds the factorisation [B, A − λI] = [R, 0]·Qᴴ at one λ.
type workspace struct {
	*Pencil
	triangle lanczos.Triangle[complex128]
	panel    *dense.Complex // the m columns not yet eliminated
	q        *dense.Complex // column i is the unit vector along what is left of row i, conjugated
	moments  moments

	gather, scatter       []complex128
	left, image, preimage []complex128
	rows, gram            dense.Complex // the probes of a series, with their inner products
	carried               []complex128  // and their m columns that Q₁ leaves out
}

func (p *Pencil) newWorkspace() *workspace {
	w := &workspace{
		Pencil: p, panel: dense.New[complex128]((p.n+3)&^3|4, p.m), q: dense.New[complex128](p.m+1, p.n), moments: newMoments(p.n),
		gather: make([]complex128, p.m), scatter: make([]complex128, p.m), carried: make([]complex128, maxProbes*p.m),
		left: make([]complex128, p.n), image: make([]complex128, p.n), preimage: make([]complex128, p.n+p.m),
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
		panel[n-m+j+j*stride] -= lambda
	}
	for i := n - 1; i >= 0; i-- {
		next, q := w.data.Col(i), w.q.Col(i)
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
		if i >= m { // the data are shared, so λ comes in as a correction to its row
			shift := -lambda * w.phases[i]
			u[i-m] += dense.Times(lead*inv, shift)
			shift = dense.Times(1+lead, shift)
			for j, s := range w.scatter {
				panel[i-m+j*stride] += shift * s
			}
		}
	}
}

// solve returns f(λ) and leaves its left singular vector in w.left.
func (w *workspace) solve(lambda complex128) float64 {
	w.factor(lambda)
	return w.triangle.Least(w.left)
}

// enclose returns lo ≤ f ≤ hi, coarsely if f is above level.
func (w *workspace) enclose(level float64) (lo, hi float64) {
	if lo, hi, enough := w.moments.enclose(&w.triangle.R, level); enough {
		return lo, hi
	}
	return w.triangle.Bounds(level)
}

// right returns the part that multiplies A of the right singular vector
// f·Q·R⁻¹·y. The shorter Wᴴy/f would lose as many digits as f is small.
func (w *workspace) right(f float64) []complex128 {
	copy(w.image, w.left)
	w.triangle.R.Solve(w.image)
	dense.Scale(w.image, f)
	return w.timesQ(w.image)
}

// timesQ returns Q₁·x in the workspace, where Q₁ is the n×n block of Q that takes A − λI to R.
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
	return w.preimage[w.m:]
}
