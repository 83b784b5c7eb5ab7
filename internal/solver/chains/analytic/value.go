package analytic

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
)

// Value returns f(z), which is +Inf where no perturbation makes W(z) lose rank.
func (f *Family) Value(z complex128) float64 {
	p := f.work.Get()
	defer f.work.Put(p)
	p.moveTo(z, 0, 0)
	if f.gauge != nil {
		return p.gaugedValue(math.Inf(1))
	}
	value, _ := p.least()
	return value
}

// enclose spares the inner minimisations of a gauge where f is clearly above level.
func (f *Family) enclose(z complex128, level float64) (lo, hi float64) {
	p := f.work.Get()
	defer f.work.Put(p)
	p.moveTo(z, 0, 0)
	high := (1 + 1e-5) * level
	if lo = p.gaugedValue(high); lo >= high {
		return lo, math.Inf(1)
	}
	return lo, lo
}

func (f *Family) gradient(z complex128) (value float64, grad complex128) {
	p := f.work.Get()
	defer f.work.Put(p)
	p.moveTo(z, 1, 1)
	value, y := p.least()
	if y == nil || value == 0 {
		return value, 0
	}
	// With u at its optimum, 1/f changes to first order as ‖g[0] + dz·g[1]‖ does.
	if p.d != nil {
		y = p.d.MulVec(p.d.MulVecH(y))
	}
	p.solve(&p.x[0], dense.Column(y))
	p.begin()
	p.raise()
	size := dense.Normalize(p.g[0].Data)
	return value, dense.Times(-value/size, dense.Dot(p.g[1].Data, p.g[0].Data))
}

// least returns f in the spectral norm with its unit left vector y, or +Inf and
// nil. The value is that of y itself, so rounding cannot make it too small.
func (p *point) least() (value float64, y []complex128) {
	if !p.reachable() {
		return math.Inf(1), nil
	}
	// With Zᴴ = Q·R, 1/f is the norm of Dᴴ·Y·R⁻¹.
	op := reduced{r: &p.qr.R, d: p.d}
	if p.d != nil && p.y != nil {
		op.d = dense.Mul(p.y.H(), p.d)
	}
	y = make([]complex128, op.size())
	if p.lanczos.Converge(op, len(y)) > 0 {
		p.lanczos.Vector(y)
	} else {
		copy(y, p.lanczos.Start())
	}
	if op.d != nil {
		y = op.d.MulVec(y)
	}
	p.qr.R.Direction(y, true)
	p.qr.R.Direction(y, false)
	if p.y != nil {
		y = p.y.MulVec(y)
	}
	value = dense.Norm(p.v.MulVecH(y)) / dense.Norm(p.inputOf(y))
	if !(value <= math.MaxFloat64) {
		return math.Inf(1), nil
	}
	return value, y
}

// reachable reports whether D reaches beyond the range of the free columns, by more than rounding.
func (p *point) reachable() bool {
	if p.y != nil && (p.Swamped(p.center) || p.stray()) {
		return false
	}
	if p.y == nil || p.d == nil {
		return p.z.Cols > 0
	}
	return dense.Mul(p.y.H(), p.d).Norm() > min(max(p.m.Uncertainty, 4*dense.Eps), 1e-6)*p.dNorm
}

// inputOf returns Dᴴy.
func (p *point) inputOf(y []complex128) []complex128 {
	if p.d == nil {
		return slices.Clone(y)
	}
	return p.d.MulVecH(y)
}

// reduced is the operator Dᴴ·(RᴴR)⁻¹·D.
type reduced struct {
	r *dense.Triangular[complex128]
	d *dense.Complex // nil for the identity
}

func (op reduced) size() int {
	if op.d == nil {
		return op.r.U.Cols
	}
	return op.d.Cols
}

func (op reduced) Apply(x []complex128) {
	t := x
	if op.d != nil {
		t = op.d.MulVec(x)
	}
	op.r.SolveH(t)
	op.r.Solve(t)
	if op.d != nil {
		copy(x, op.d.MulVecH(t))
	}
}

// A Witness is the perturbation Δ = −U·Zᴴ, with Leftᴴ·(W + D·Δ·E) = 0.
// Where blocks have weights, Z has entries for the perturbed blocks only, in order.
type Witness = search.RankOne

// Witness returns the least perturbation at z. It has no vectors if its value is +Inf.
func (f *Family) Witness(z complex128) Witness {
	p := f.work.Get()
	defer f.work.Put(p)
	p.moveTo(z, 0, 0)
	if f.gauge != nil {
		return p.gaugedWitness(true)
	}
	value, y := p.least()
	if y == nil {
		return Witness{Value: value}
	}
	w := Witness{Value: value, Left: y, U: p.inputOf(y), Z: p.output(p.v.MulVecH(y))}
	dense.Scale(w.Z, 1/dense.Normalize(w.U))
	return w
}

// output returns E·x for the x whose weighted part is a.
func (p *point) output(a []complex128) []complex128 {
	out := make([]complex128, p.outputs)
	if p.dense {
		for i, j := range p.weighted {
			dense.Axpy(out, a[i], p.frame.span.Col(j))
		}
		return out
	}
	for k := range p.terms {
		t := &p.terms[k]
		for i, j := range p.weighted {
			if t.Weight > 0 && t.Col <= j && j < t.end() {
				out[t.row+j-t.Col] = dense.Times(t.Weight/p.frame.weights[j], p.factors[k].coef[0]) * a[i]
			}
		}
	}
	return out
}
