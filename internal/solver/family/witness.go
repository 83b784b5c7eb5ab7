package family

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/proof"
	"github.com/ctrlradius/ctrlradius/internal/proof/series"
	"github.com/ctrlradius/ctrlradius/internal/search"
)

// A Witness is the perturbation Δ = −U·Zᴴ, with Leftᴴ·(W + D·Δ·E) = 0.
// Z has entries for the perturbed blocks only, in order.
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
	if l.input = slices.Clone(l.y); p.D.Value != nil {
		l.input = p.D.Value.MulVecH(l.y)
		for j := range l.input {
			if dense.Norm(reach.Col(j)) == 0 {
				l.input[j] = 0
			}
		}
	}
	l.a = p.v.MulVecH(l.y)
	if l.value = dense.Norm(l.a) / dense.Norm(l.input); !series.Finite(l.value) || !p.steady(l) || p.Ctx.Err() != nil {
		return none
	}
	return l
}

// steady reports whether the value of l is insensitive, to first order, to its residual and to rounding, by
// [proof.WitnessError]. In a stacked family one factor can be far larger than another, so the weighted columns
// count too, and the tolerance is stricter.
func (p *point) steady(l left) bool {
	const (
		unnoticed = 1e-5 // a share of the value
		swamped   = 0.1  // past this share, first order says nothing
		strict    = 1e-7
	)
	floor, stacked := echelon.Noise(p.Rows)*p.Size, p.local != nil
	if p.penalized() || !stacked && (p.form == nil || l.value <= floor) {
		return true
	}
	p.respond(l)
	x := p.X[0].Scale(1 / dense.Norm(l.input)).Scale(1 / dense.Norm(l.input))
	var measured, rounding, weighted float64
	if p.form != nil {
		measured, rounding = proof.WitnessError(p.m, l.y, x.PickRows(p.fixed).Data)
	}
	if stacked {
		_, weighted = proof.WitnessError(p.entries(p.weighted), l.y, x.PickRows(p.weighted).Data)
		return (p.form == nil || proof.Cancels(p.m, l.y)) &&
			(l.value == 0 || l.value*(measured+rounding+weighted-strict) <= floor)
	}
	return l.value*(measured+rounding) <= floor || measured <= max(unnoticed, rounding) && rounding < swamped
}

// respond stores in X[0] the x of least ‖E·x‖ with W·x = D·Dᴴy.
func (p *point) respond(l left) {
	u := l.input
	if p.D.Value != nil {
		u = p.D.Value.MulVec(u)
	}
	p.solve(&p.X[0], dense.Column(u))
}

// Witness returns the least perturbation at z. It has no vectors if its value is +Inf.
func (f *Family) Witness(z complex128) Witness { return f.WitnessContext(context.Background(), z) }

// WitnessContext is Witness, but gives up when ctx ends.
func (f *Family) WitnessContext(ctx context.Context, z complex128) Witness {
	p := f.borrow(ctx)
	defer f.work.Put(p)
	return p.witnessFor(p.leastAt(z, 0))
}

// witnessFor returns the best witness in the norm of the family, given the best left vector in the spectral norm.
func (p *point) witnessFor(l left) Witness {
	if p.gauge != nil && l.y != nil {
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
	out := make([]complex128, p.Outputs)
	for k := range p.Terms {
		t := &p.Terms[k]
		for i, j := range p.weighted {
			if t.Weight > 0 && t.Col <= j && j < t.End() {
				out[t.Row+j-t.Col] = dense.Times(t.Weight/p.weights[j], p.Factors[k].Coef[0]) * a[i]
			}
		}
	}
	if p.places == nil {
		return out
	}
	given := make([]complex128, p.height)
	for k, i := range p.places {
		given[i] = out[k]
	}
	return given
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
