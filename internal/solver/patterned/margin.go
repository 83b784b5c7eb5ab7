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
)

// maxExponent keeps the units of time and of t in range.
const maxExponent = 900

// Margin returns the least max|tⱼ| for which [A B] + Σ tⱼ·Mⱼ loses a mode. The error is for bad input.
//
// It works in balanced units, all of them powers of two, and scales t so that the largest entry of any Mⱼ is about 1.
func Margin(s *search.Search, a, b input.Matrix, bounds pattern.Bounds) (search.RealResult, error) {
	n, m := b.Dims()
	shape := pattern.Shape{States: n, Order: 1, Inputs: m}
	data, err := pattern.Join[input.Matrix](shape, []string{"A", "", "B"}, a, dense.Identity[float64](n).Scale(-1).Real(), b)
	directions, boundsErr := bounds.Directions(shape)
	if err = cmp.Or(err, boundsErr); err != nil {
		return search.RealResult{}, err
	}
	scaling, err := units.Balance(s.Context(), input.Copy(a), input.Copy(b))
	if err != nil {
		return failed(s, err)
	}
	// The entries of −I keep their value, as λ takes the unit of time.
	exponent := func(e pattern.Entry) int {
		columns := [][]int{scaling.States, scaling.States, scaling.Inputs}[e.Block]
		return columns[e.Col] - scaling.States[e.Row] - (1-e.Block%2)*scaling.Rate
	}
	data.Apply(func(i, j int, x float64) float64 { return math.Ldexp(x, exponent(shape.Entry(i, j, x))) }, data)
	largest := math.MinInt
	for _, d := range directions {
		for _, e := range d {
			largest = max(largest, math.Ilogb(e.Value)+exponent(e))
		}
	}
	if max(largest, -largest, scaling.Rate, -scaling.Rate) > maxExponent || !(mat.Norm(data, 1) < 0x1p200) {
		return search.RealResult{},
			input.Errorf(input.ErrValue, "the sizes of A, B and their bounds are too far apart for a float64")
	}
	space := pattern.NewSpace(shape, slices.Clone(directions))
	for j, d := range directions {
		space.Basis[j] = slices.Clone(d)
		for i, e := range d {
			space.Basis[j][i].Value = math.Ldexp(e.Value, exponent(e)-largest)
		}
	}
	rate := math.Ldexp(1, scaling.Rate)
	modes := s.Region().Scaled(rate)
	p := newPatterned(s, data, space, modes)
	relTol, _ := s.Tolerances()
	p.thrift, p.local.Gain = 8, relTol/8
	s.SetScale(math.Ldexp(1, -largest), p.problem.Unit, n)
	newCubes(p, modes).search()

	t, lambda, left := p.local.Witness()
	if t == nil {
		return failed(s, nil)
	}
	floats.Scale(s.Unit(), t)
	return search.RealResult{
		Bracket: s.Bracket(p.local.Norm()), Lambda: s.Region().Project(dense.Times(rate, lambda)),
		Left:  search.LargestPositive(units.Direction(left, scaling.States, -1)),
		Delta: withoutIdentity(shape, pattern.NewSpace(shape, directions).Combine(t)).Real(), Parameters: t,
	}, nil
}

// withoutIdentity returns [A B] for a matrix that is laid out as [A −I B].
func withoutIdentity(shape pattern.Shape, a *mat.Dense) *dense.Real {
	return dense.Beside(dense.FromGonum(shape.Block(a, 0)), dense.FromGonum(shape.Block(a, 2)))
}
