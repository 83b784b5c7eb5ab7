package family

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/search"
)

// A Witness is the perturbation Δ = −U·Zᴴ, with Leftᴴ·(W + D·Δ·E) = 0.
// Without a Span, Z has entries for the perturbed blocks only, in order.
type Witness = search.RankOne

// A left is a checked unit vector y, which some perturbation makes a left null vector of W.
type left struct {
	y        []complex128
	input, a []complex128 // Dᴴy and Vᴴy
	value    float64      // the spectral norm of the least such perturbation
}

var none = left{value: math.Inf(1)}

// leftVector returns Y·t if it is orthogonal to each fixed column. reach is Yᴴ·D, or nil for the identity.
// The value is that of y itself, so the way in which t was found cannot make it too small.
func (p *point) leftVector(t []complex128, reach *dense.Complex) left {
	l := left{y: slices.Clone(t)}
	if p.form != nil {
		for i, scale := range p.scales {
			l.y[i] = dense.Times(scale, t[i])
		}
		if l.y = p.form.Checked(p.m, l.y); l.y == nil {
			return none
		}
	}
	dense.Normalize(l.y)
	if l.input = slices.Clone(l.y); p.d.Value != nil {
		l.input = p.d.Value.MulVecH(l.y)
		for j := range l.input {
			if dense.Norm(reach.Col(j)) == 0 {
				l.input[j] = 0
			}
		}
	}
	l.a = p.v.MulVecH(l.y)
	if l.value = dense.Norm(l.a) / dense.Norm(l.input); !finite(l.value) || p.form != nil && !p.steady(l) || p.ctx.Err() != nil {
		return none
	}
	return l
}

// steady reports whether the value of l is that of the data as given. What y leaves of the fixed columns
// counts as many times over as the best x uses them, which next to a mode that is nearly lost can be 1/ε.
func (p *point) steady(l left) bool {
	const (
		unnoticed = 1e-5 // a share of the value
		swamped   = 0.1  // past this share, first order says nothing
	)
	floor := echelon.Noise(p.rows) * p.Size
	if l.value <= floor {
		return true
	}
	u := l.input
	if p.d.Value != nil {
		u = p.d.Value.MulVec(u)
	}
	p.solve(&p.x[0], dense.Column(u))
	sums, terms := p.m.Residuals(l.y)
	var measured, rounding float64
	for k, j := range p.fixed {
		use := dense.Abs(p.x[0].Data[j]) / dense.Norm(l.input) / dense.Norm(l.input)
		measured, rounding = measured+sums[k]*use, rounding+2*dense.Eps*terms[k]*use
	}
	return l.value*(measured+rounding) <= floor || measured <= max(unnoticed, rounding) && rounding < swamped
}

// Witness returns the least perturbation at z. It has no vectors if its value is +Inf.
func (f *Family) Witness(z complex128) Witness { return f.WitnessContext(context.Background(), z) }

// WitnessContext is Witness, but gives up when ctx ends.
func (f *Family) WitnessContext(ctx context.Context, z complex128) Witness {
	p := f.borrow(ctx)
	defer f.work.Put(p)
	l := p.leastAt(z, 0)
	if f.gauge != nil && l.y != nil {
		return p.gaugedWitness(l, true)
	}
	return p.witnessOf(l)
}

// witnessOf returns the perturbation for l whose Z is shortest.
func (p *point) witnessOf(l left) Witness {
	if l.y == nil {
		return Witness{Value: l.value}
	}
	w := Witness{Value: l.value, Left: l.y, U: slices.Clone(l.input), Z: p.output(l.a)}
	if p.gauge != nil {
		w.U, w.Z, w.Value = p.gauge.RankOne(l.input, w.Z)
	} else {
		dense.Scale(w.Z, 1/dense.Normalize(w.U))
	}
	return w
}

// output returns E·x for the x whose weighted part is a.
func (p *point) output(a []complex128) []complex128 {
	out := make([]complex128, p.outputs)
	for k := range p.terms {
		t := &p.terms[k]
		for i, j := range p.weighted {
			if t.Weight > 0 && t.Col <= j && j < t.end() {
				out[t.row+j-t.Col] = dense.Times(t.Weight/p.weights[j], p.factors[k].coef[0]) * a[i]
			}
		}
	}
	if p.Span != nil {
		return p.Span.MulVec(out)
	}
	return out
}

// A record keeps a good witness, for a call that has no time left to compute one.
type record struct {
	mu      sync.Mutex
	z       complex128
	value   float64
	witness Witness
}

func (r *record) offer(z complex128, l left, witness func() Witness) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if l.y != nil && (r.witness.Left == nil || l.value < r.value) {
		r.z, r.value, r.witness = z, l.value, witness()
	}
}

// Finish returns the witness at a point of a chart that a family made, and the mode that it loses.
// If the context ends first, they are the best that the family has met.
func Finish(s *search.Search, at search.Point) (Witness, complex128) {
	f := Of(at.Chart)
	ctx := f.valueContext(s.Context())
	at = s.PreferReal(at)
	w := f.WitnessContext(ctx, at.Z)
	if ctx.Err() != nil {
		s.Fail(ctx.Err())
		if w = (Witness{Value: math.Inf(1)}); f.best.witness.Left != nil {
			w, at.Z = f.best.witness, f.best.z
		}
	}
	return w, s.Mode(at)
}
