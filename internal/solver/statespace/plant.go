// Package statespace searches for the least σmin[A − λI, B].
package statespace

import (
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/proof/modal"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A Plant is a scaled state-space system. Its points z are λ/unit, which is the Unit of its search unless it has an E.
type Plant struct {
	A, B   *dense.Complex
	Real   bool
	Pencil *pencil.Pencil // nil if the context ended first

	s           *search.Search
	unit        float64
	e           *dense.Complex // of a descriptor system, or nil
	modeMatrix  *dense.Complex // E⁻¹·A
	modes       *modal.Driven
	expanded    bool // modes is set, or cannot be had
	concaveOnly bool // concavity is expected to do alone
}

// Radius returns the radius of (a, b) over the region of s. It overwrites a and b.
func Radius(s *search.Search, a, b *dense.Complex) search.Result {
	return New(s, a, b, 0).radius()
}

// New scales a and b in place as [Scale] does, and reduces them.
func New(s *search.Search, a, b *dense.Complex, modulus float64) *Plant {
	Scale(s, modulus, a, b)
	return Scaled(s, a, b)
}

// Scale brings the matrices to a joint norm of about 1, and sets the scale of s. If λ must reach a given
// modulus, that counts as part of the data, as does the least modulus in the region.
func Scale(s *search.Search, modulus float64, data ...*dense.Complex) {
	size := max(dense.JointNorm(data...), modulus, cmplx.Abs(s.Region().Project(0)))
	scale := dense.UnitScale(size)
	s.SetScale(1/scale, size*scale, data[0].Rows)
	for _, m := range data {
		m.Scale(scale)
	}
}

// Scaled is New for data that have the scale of s already.
func Scaled(s *search.Search, a, b *dense.Complex) *Plant {
	p := &Plant{s: s, A: a, B: b, Real: dense.AllReal(a, b), unit: s.Unit(), modeMatrix: a}
	p.reduce(a)
	return p
}

// reduce makes the pencil, given A·E⁻¹.
func (p *Plant) reduce(x *dense.Complex) {
	var err error
	p.Pencil, err = pencil.Descriptor(p.s.Shared(), x, p.e, p.B)
	p.s.Fail(err)
}

// allowed returns the region in the points of the plant.
func (p *Plant) allowed() region.Region { return p.s.Region().Scaled(p.unit) }

// minimizers returns a rectangle that holds a minimiser: for each y the best λ is the allowed point nearest to yᴴAy.
// With an E that is xᴴ·E⁻¹A·x for the unit vector x along Eᴴy.
func (p *Plant) minimizers() optimize.Rect {
	allowed := p.allowed()
	if center, ok := pencil.Circular(p.A, p.B); ok && p.e == nil {
		if from, direction, ok := allowed.Ray(center); ok {
			reach := p.A.Clone().AddDiagonal(-center).Norm()
			return optimize.Rect{
				Min: from + complex(min(direction*reach, 0), 0), Max: from + complex(max(direction*reach, 0), 0),
			}
		}
	}
	var r optimize.Rect
	r.Min, r.Max = allowed.Shadow(pencil.Range(p.modeMatrix))
	return search.UpperHalf(r, p.Real)
}

// Chart returns the minimisation over a rectangle that holds a minimiser.
func (p *Plant) Chart() *search.Chart {
	box := p.minimizers()
	bounds := p.Bounds(box)
	return &search.Chart{
		Scale: p.unit, Real: p.Real, BoundHull: bounds.Hull,
		Problem: optimize.Problem{
			Region: box, Nonnegative: true, Func: p.Pencil.Value, Enclose: bounds.enclose,
			Grad: bounds.gradient, Bound: bounds.Cell, CutWidth: bounds.cutWidth,
		},
	}
}

func (p *Plant) radius() search.Result {
	s := p.s
	if p.Pencil == nil { // any unit vector gives a witness
		y := make([]complex128, p.A.Rows)
		y[0] = 1
		return p.result(search.Point{Chart: &search.Chart{Scale: p.unit}, Z: p.allowed().Project(p.A.At(0, 0))}, y)
	}
	if p.A.Rows < 20 && !s.ForeignMethod() {
		s.UseOneWorker()
	}
	chart := p.Chart()
	if p.concaveOnly = !p.expanded && p.e == nil && !s.ForeignMethod() && !p.worthExpanding(); !p.concaveOnly {
		chart.Problem.Starts = p.Starts()
	}
	s.Cover(search.Everything, chart)
	// Near the rounding floor the proof is complete long before the best basin is found.
	const nearFloor = 1e6 // allowances
	if chart.Problem.Starts == nil && s.Best() < nearFloor*s.Allowance() && !s.Over() {
		chart.Problem.Starts = p.Starts()
		s.Scout(chart)
	}
	at := s.PreferReal(s.FoundOr(chart))
	_, y := p.Pencil.Left(at.Z)
	return p.result(at, y)
}

// result returns the witness Δ = −y·yᴴ·[A − λI, B], which is exact for any unit y.
func (p *Plant) result(at search.Point, y []complex128) search.Result {
	z := append(p.A.MulVecH(y), p.B.MulVecH(y)...)
	moved := y
	if p.e != nil {
		moved = p.e.MulVecH(y)
	}
	dense.Axpy(z[:len(y)], -cmplx.Conj(at.Z), moved)
	return p.s.Result(search.RankOne{Value: dense.Norm(z), Left: y, U: y, Z: z}, p.s.Mode(at))
}
