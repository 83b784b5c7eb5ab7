package patterned

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
	"github.com/ctrlradius/ctrlradius/internal/pattern"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/patterned/frobenius"
)

// maxExponent keeps the units of time and of t in range.
const maxExponent = 900

// Margin returns the least max|tⱼ| for which [A B] + Σ tⱼ·Mⱼ loses a mode. The error is for bad input.
//
// It works in balanced units, all of them powers of two, in which the largest entry of the plant and of any Mⱼ is about 1.
func Margin(s *search.Search, a, b input.Matrix, bounds pattern.Bounds) (search.RealResult, error) {
	n, m := b.Dims()
	shape := pattern.Shape{States: n, Order: 1, Inputs: m}
	data, err := shape.Join([]string{"A", "", "B"}, a, dense.Identity[float64](n).Scale(-1).Real(), b)
	directions, boundsErr := bounds.Directions(shape)
	if err = cmp.Or(err, boundsErr); err != nil {
		return search.RealResult{}, err
	}
	given := pattern.Space{Shape: shape, Basis: directions}
	scaling, err := units.Balance(s.Context(), input.Copy(a), input.Copy(b))
	if s.Fail(err); err != nil {
		return search.RealResult{Bracket: s.Bracket(math.Inf(1))}, nil
	}
	// The entries of −I keep their value, as λ takes the unit of time.
	exponent := func(e pattern.Entry) int {
		return [][]int{scaling.States, scaling.States, scaling.Inputs}[e.Block][e.Col] - scaling.States[e.Row] - (1-e.Block%2)*scaling.Rate
	}
	data.Apply(func(i, j int, x float64) float64 { return math.Ldexp(x, exponent(shape.Entry(i, j, x))) }, data)
	largest := math.MinInt
	for _, d := range directions {
		for _, e := range d {
			largest = max(largest, math.Ilogb(e.Value)+exponent(e))
		}
	}
	if max(largest, -largest, scaling.Rate, -scaling.Rate) > maxExponent || !(mat.Norm(data, 1) < 0x1p200) {
		return search.RealResult{}, input.Errorf(input.ErrValue, "the sizes of A, B and their bounds are too far apart for a float64")
	}
	space := pattern.NewSpace(shape, slices.Clone(directions))
	for j, d := range directions {
		space.Basis[j] = slices.Clone(d)
		for i, e := range d {
			space.Basis[j][i].Value = math.Ldexp(e.Value, exponent(e)-largest)
		}
	}
	rate := math.Ldexp(1, scaling.Rate)
	p := &patterned{Search: s, data: data, thrift: 8, problem: frobenius.NewProblem(data, space, s.Region().Scaled(rate))}
	relTol, _ := s.Tolerances()
	p.local = frobenius.Search{Problem: p.problem, Workers: s.Workers(), Gain: relTol / 8, Remote: math.Inf(1)}
	s.SetScale(math.Ldexp(1, -largest), p.problem.Unit, n)
	newCubes(p, s.Region().Scaled(rate)).search()

	w := p.local.Witness()
	r := search.RealResult{Bracket: s.Bracket(p.local.Norm())}
	if w.Left != nil {
		r.Lambda = s.Region().Project(dense.Times(rate, w.Lambda))
		r.Left = search.LargestPositive(units.Direction(w.Left, scaling.States, -1))
		r.Parameters = floats.ScaleTo(w.Theta, s.Unit(), w.Theta)
		r.Delta = withoutIdentity(shape, given.Combine(r.Parameters)).Real()
	}
	return r, nil
}

// withoutIdentity returns [A B] for a matrix that is laid out as [A −I B].
func withoutIdentity(shape pattern.Shape, a *mat.Dense) *dense.Real {
	return dense.Beside(dense.FromGonum(shape.Block(a, 0)), dense.FromGonum(shape.Block(a, 2)))
}
