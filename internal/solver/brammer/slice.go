package brammer

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// A slice is F at one λ, as a function of w.
type slice struct {
	plant *Plant
	// values are the singular values of A − λI, descending, and drives[i] is Bᵀ times the left vector of values[i].
	values  []float64
	drives  [][]float64
	secular *secular
	best    point
	flat    bool // w can follow the last drive, so φ is the last singular value
}

func (p *Plant) newSlice(lambda float64) (*slice, error) {
	n, _ := p.b.Dims()
	s, err := parallel.Await(p.ctx, n, func() (*slice, error) {
		values, left, ok := leftSVD(shifted(p.a, lambda))
		if !ok {
			return nil, errSVD
		}
		s := &slice{plant: p, values: values, best: point{value: math.Inf(1), lambda: lambda}}
		for _, f := range left {
			s.drives = append(s.drives, applyT(p.b, f))
		}
		return s, nil
	})
	if err != nil {
		return nil, err
	}
	w, miss := p.aim(s.drives[n-1])
	if s.flat = miss <= 4*eps; s.flat {
		s.best.value, s.best.w = s.values[n-1], w
		return s, nil
	}
	s.secular, err = parallel.Await(p.ctx, n, func() (*secular, error) { return newSecular(p.matrix(lambda, nil)) })
	return s, err
}

// explore descends from both sides of the drives whose singular values leave room for a lower point.
func (s *slice) explore() {
	const maxDrives = 4
	n := len(s.values)
	for i := n - 1; i >= max(0, n-maxDrives) && s.values[i] < s.best.value; i-- {
		for _, sign := range []float64{1, -1} {
			s.descend(s.plant.region.Nearest(floats.ScaleTo(make([]float64, len(s.drives[i])), sign, s.drives[i])))
		}
	}
}

// descend lowers the best point if a descent from w leads to a better one.
func (s *slice) descend(w []float64) {
	w, square, _ := s.plant.region.Descend(s.secular.square, w, 4*eps)
	if value := math.Sqrt(square); value < s.best.value {
		s.best.value, s.best.w = value, w
	}
}

// lowerBound returns a number that φ is proved to reach. It tries for one well above
// level, or within relTol of the best point if that is lower, and then for less.
func (s *slice) lowerBound(level, relTol float64) float64 {
	floor := min(s.values[len(s.values)-1], s.best.value)
	retries := 8
	for i := 0; i < len(ladder); {
		goal := min(level, s.best.value*(1-relTol))
		rung := ladder[i]
		target := goal + rung.above*(s.best.value-goal) - rung.below*goal
		if target <= floor || s.plant.ctx.Err() != nil {
			break
		}
		proved, counter := s.prove(target, rung.cells)
		if proved > 0 {
			return max(proved, floor)
		}
		before := s.best.value
		if counter != nil && retries > 0 {
			retries--
			s.descend(counter)
		}
		if s.best.value == before {
			i++
		}
	}
	return floor
}

// ladder lists the targets of lowerBound: by what share of the room each is above
// the goal, or by what share of the goal below it, and how many cells it may take.
var ladder = []struct {
	above, below float64
	cells        int
}{
	{above: 0.75, cells: 400},
	{above: 0.25, cells: 400},
	{above: 0.03, cells: 3000},
	{below: 1e-4, cells: 600},
	{below: 1e-2, cells: 600},
	{below: 0.1, cells: 600},
	{below: 0.5, cells: 600},
	{below: 0.9, cells: 600},
}
