package family

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Value returns f(z). That is +Inf where no perturbation is found that makes W(z) lose rank.
func (f *Family) Value(ctx context.Context, z complex128) float64 {
	value, _ := f.enclose(ctx, z, math.Inf(1))
	return value
}

// enclose spares the inner minimisations of a gauge where f is clearly above level.
func (f *Family) enclose(ctx context.Context, z complex128, level float64) (lo, hi float64) {
	const clearly = 1 + 1e-5 // far above the error of those minimisations
	p := f.borrow(f.valueContext(ctx))
	defer f.work.Put(p)
	l := p.leastAt(z, 0)
	if f.gauge == nil || l.y == nil {
		return l.value, l.value
	}
	if lo = p.gaugedValue(l, clearly*level); lo >= clearly*level {
		return lo, math.Inf(1)
	}
	return lo, lo
}

func (f *Family) gradient(ctx context.Context, z complex128) (value float64, grad complex128) {
	p := f.borrow(f.valueContext(ctx))
	defer f.work.Put(p)
	l := p.leastAt(z, 1)
	if l.y == nil || l.value == 0 || p.dropped() {
		return l.value, 0
	}
	// With u at its optimum, 1/f changes to first order as ‖g[0] + dz·g[1]‖ does.
	p.respond(l)
	p.Begin()
	p.Raise()
	size := dense.Normalize(p.G[0].Data)
	return l.value, dense.Times(-l.value/size, dense.Dot(p.G[1].Data, p.G[0].Data))
}

// leastAt moves to z and returns the best left vector in the spectral norm.
func (p *point) leastAt(z complex128, order int) left {
	if !p.moveTo(z, 1, order) || p.stray() {
		return none
	}
	// With Zᴴ = Q·R, 1/f is the norm of Dᴴ·Y·R⁻¹.
	op := reduced{r: &p.qr.R, d: p.reach()}
	if op.d != nil && op.d.Norm() == 0 {
		return none
	}
	t := make([]complex128, op.size())
	if p.Lanczos.Converge(op, len(t)) > 0 {
		p.Lanczos.Vector(t)
	} else {
		copy(t, p.Lanczos.Start())
	}
	if op.d != nil {
		t = op.d.MulVec(t)
	}
	p.qr.R.Direction(t, true)
	p.qr.R.Direction(t, false)
	l := p.leftVector(t, op.d)
	if p.local == nil {
		p.best.offer(z, l, func() Witness { return p.witnessOf(l) })
	}
	return l
}

// reach returns Yᴴ·D, or nil for the identity. An entry that is only rounding is zero: it is no way in for a perturbation.
func (p *point) reach() *dense.Complex {
	switch {
	case p.form == nil:
		return p.D.Value
	case p.D.Value == nil:
		return p.yH
	}
	d := p.form.Reduce(p.Ctx, p.D).Value
	for i, scale := range p.scales {
		d.RowRange(i, i+1).Scale(scale)
	}
	return d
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
