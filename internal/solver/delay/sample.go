package delay

import (
	"cmp"
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A sample is the cheapest pair y, z at one mode. It is a proposal: see [sampler.check].
type sample struct {
	mode
	model *model
	value float64      // ‖Δ‖; it is lowered by the penalties where no pair exists
	v     []complex128 // y, then −z, scaled so that Dᴴy has norm 1
	slope complex128   // the gradient of the value
	step  complex128   // to where a pair near this one is cheapest, if the sample was steered
	// regular says that the pair survives any small change of the data, with a small move of λ.
	regular bool
	// doubt is how far the residual may have moved the value, to first order.
	doubt float64
	// misfit is the norm of the residual, relative to that of its terms.
	misfit float64
	sound  bool
}

// input returns Dᴴy.
func (p sample) input() []complex128 { return p.model.d.MulVecH(p.v[:p.model.rows]) }

// left returns the unit y in the user's states. An entry that cancels to rounding is an exact zero.
func (p sample) left() []complex128 {
	y := p.model.lift.MulVecH(p.v[:p.model.rows])
	for j := range y {
		var terms float64
		for i, entry := range p.model.lift.Col(j) {
			terms += dense.Abs(entry * p.v[i])
		}
		if dense.Abs(y[j]) <= 2*slop*terms {
			y[j] = 0
		}
	}
	dense.Normalize(y)
	return y
}

// A request says how to take a sample.
type request struct {
	guess    float64      // about the value
	softness float64      // the relative residual that costs as much as that
	steer    []complex128 // if not nil, λ may move, along the derivative at this v
	asGiven  bool         // seek a mode that is lost with Δ = 0
}

// hard is the least softness. It is small enough not to bias the value, and far above rounding, so that a rank drop shows as such.
const hard = 1e-11

// A sampler is a workspace for samples.
type sampler struct {
	*problem
	frame
	inverse
	measure measure

	logSizes             []float64
	coefs, slopeCoefs    []complex128
	m, derivative, costs dense.Complex
	penalties            []float64
}

// moveTo finds the scaled matrix and its derivative at a mode.
func (s *sampler) moveTo(m *model, at mode, guess float64) {
	const extreme = 660 // an exponential must not underflow to no link at all
	count, lambda := s.factors(), at.lambda()
	modulus := cmplx.Abs(lambda) + s.unit()
	s.logSizes = s.logSizes[:0]
	for _, h := range s.h {
		s.logSizes = append(s.logSizes, -h*real(at.w))
	}
	s.logSizes = append(s.logSizes, math.Log(modulus))
	largest := func(t, r int) float64 { return math.Exp(min(max(s.logSizes[t]-s.logSizes[r], -extreme), extreme)) }
	s.frame.measure(count, largest)
	s.fit(m.form(s.ctx, s.order(real(lambda) > 0, func(t, r int) float64 { return s.frame.largest[t][r] })), guess)
	s.coefs, s.slopeCoefs = dense.Zeros(s.coefs, count*count), dense.Zeros(s.slopeCoefs, count*count)
	for t := range count {
		turn, rate := dense.Times(1/modulus, lambda), complex(1/modulus, 0)
		if t < len(s.h) {
			angle := s.h[t] * imag(at.w)
			if at.phases != nil {
				angle += at.phases[t]
			}
			turn = cmplx.Rect(1, -angle)
			rate = dense.Times(-s.h[t], turn)
		}
		for r, size := range s.frame.largest[t] {
			s.coefs[t*count+r], s.slopeCoefs[t*count+r] = dense.Times(size, turn), dense.Times(size, rate)
		}
	}
	s.assemble(&s.m, s.coefs)
	s.assemble(&s.derivative, s.slopeCoefs)
}

// take returns the sample at a mode. Its value is +Inf, and it has no pair, if none was found.
//
// It minimises ‖z‖² + ‖residual/softness‖² over the pairs with ‖Dᴴy‖ = 1. That is dual to the least right inverse of W under penalties.
func (s *sampler) take(m *model, at mode, r request) sample {
	out := sample{mode: at, model: m, value: math.Inf(1), misfit: 1}
	if m.rows == 0 || !(cmplx.Abs(at.lambda()) < math.MaxFloat64) {
		return out
	}
	s.moveTo(m, at, r.guess)
	n, d, unit := m.rows, m.d, 1/cmp.Or(s.eWeight, 1)
	outputs := s.m.Rows - n
	if r.asGiven {
		d, outputs = dense.Identity[complex128](n), 0
	}
	// The first row prices a move of λ so low that it is as good as free.
	const mobility = 1e3
	s.costs.Reset(1+outputs, s.m.Cols).RowRange(1, 1+outputs).Copy(s.m.RowRange(n, n+outputs))
	var stride float64
	if r.steer != nil {
		row := s.derivative.MulVecH(r.steer)
		if size := dense.Normalize(row); size > 0 {
			stride = mobility * unit / size
			s.costs.RowRange(0, 1).AddScaled(complex(mobility*unit, 0), dense.Column(row).H())
		}
	}
	s.penalties = dense.Zeros(s.penalties, s.m.Cols)
	for j := range s.penalties {
		s.penalties[j] = r.softness * unit
	}
	if !s.factor(&s.m, n) || !s.minimise(&s.costs, s.penalties) {
		return out
	}
	var how measure = spectral{}
	if !r.asGiven && r.softness == hard {
		how = s.measure
	}
	u, g := how.choose(s, d)
	x := s.x.MulVec(d.MulVec(u))
	size := dense.Norm(s.image.MulVec(d.MulVec(u)))
	y := s.complete(g)
	out.v = append(y, make([]complex128, s.m.Rows-n)...)
	dense.Axpy(out.v[n:n+outputs], -1, g[1:1+outputs])
	input, output := how.sizes(d.MulVecH(y), out.v[n:])
	if out.value = output / input; s.err != nil || !(out.value <= math.MaxFloat64 && 1/input <= math.MaxFloat64 && input <= math.MaxFloat64) {
		return sample{mode: at, model: m, value: math.Inf(1), misfit: 1}
	}
	if r.steer != nil {
		likeness := dense.Dot(r.steer[:n], out.v[:n]) / dense.Dot(r.steer[:n], r.steer[:n])
		out.step = cmplx.Conj(dense.Times(-stride, g[0]) / likeness)
	}
	dense.Scale(out.v, 1/input)
	out.slope = dense.Times(1/size, cmplx.Conj(dense.Dot(out.v, s.derivative.MulVec(x))))
	// Each direction that only the penalties hold is a rank that M lacks.
	const share = 0.25
	loose := s.basis.RowRange(s.costs.Rows, s.basis.Rows).Norm()
	out.regular = !r.asGiven && loose*loose < float64(s.nullity)+share
	dense.Scale(x, 1/size)
	if out.regular && r.softness == hard {
		out.v = s.refined(out.v)
	}
	if s.check(&out, x, r.asGiven); !out.sound && out.misfit < hard {
		if exact := out.flushed(how); exact.v != nil {
			if s.check(&exact, x, r.asGiven); exact.sound {
				return exact
			}
		}
	}
	return out
}
