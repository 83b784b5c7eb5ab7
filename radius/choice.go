package radius

import (
	"context"
	"fmt"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/choice"
	"github.com/ctrlradius/ctrlradius/system"
)

// A Choice is a set of columns of B, with a bound on what any other set could do.
type Choice struct {
	Columns []int // chosen, or lost; ascending, and counted from 0

	// Radius is that of [Eising] for the columns chosen, or for those that remain. Its Delta has only those columns, in
	// their order.
	Radius Result

	// Bound is proved: no choice has a greater radius, and no loss leaves a smaller one.
	Bound float64

	// Optimal says that Bound meets Radius within RelTol and AbsTol.
	Optimal bool
}

// String returns the columns, their radius and how far from optimal they may be. It rounds outwards.
func (c Choice) String() string {
	switch {
	case c.Columns == nil:
		return c.Radius.String()
	case c.Optimal:
		return fmt.Sprintf("columns %v, optimal: %v", c.Columns, c.Radius)
	}
	outwards := math.Ceil
	if c.Bound < c.Radius.Value { // a bound on the worst loss
		outwards = math.Floor
	}
	return fmt.Sprintf("columns %v, where no others pass %.7g: %v", c.Columns, roundTo(7, c.Bound, outwards), c.Radius)
}

// BestInputs returns the k columns of B, 1 ≤ k ≤ m, that give the greatest [Eising] radius in [Settings.Region].
// The columns are the candidate actuators. To choose sensors, pass [system.Dual].
//
// The problem is combinatorial. When the budget or the context ends first, the choice is the best found and Bound
// is still true. All radii share the budget, whose default lasts some tens of seconds. A Threshold ends the search once a
// choice has Radius.Lower ≥ Threshold, or Bound < Threshold. Progress gets a bracket on the greatest radius.
func BestInputs(ctx context.Context, sys system.StateSpace, k int, s *Settings) (Choice, error) {
	return choose(ctx, sys, k, 0, s, choice.Best)
}

// WorstLoss returns the k columns of B, 1 ≤ k < m, whose failure leaves the least [Eising] radius in [Settings.Region].
//
// The budget is as for [BestInputs]. A Threshold ends the search once a loss has Radius.Value < Threshold,
// or Bound ≥ Threshold: the plant then keeps that margin whichever k inputs fail. Progress gets a bracket on the least radius.
func WorstLoss(ctx context.Context, sys system.StateSpace, k int, s *Settings) (Choice, error) {
	return choose(ctx, sys, k, 1, s, choice.Worst)
}

// choose runs a search for k columns that must spare some others.
func choose(ctx context.Context, sys system.StateSpace, k, spared int, s *Settings,
	solve func(s *search.Search, a, b *dense.Complex, k int) choice.Result,
) (Choice, error) {
	call, err := s.begin(ctx, sys)
	if err != nil {
		return Choice{}, err
	}
	if _, m := sys.B.Dims(); k < 1 || k > m-spared {
		return Choice{}, input.Errorf(system.ErrValue, "radius: k is %d, want 1 ≤ k ≤ %d for %d inputs", k, m-spared, m)
	}
	found := solve(call, input.Copy(sys.A), input.Copy(sys.B), k)
	r, _ := result(call, found.Radius)
	return unlessRefused(call, Choice{Columns: found.Columns, Radius: r, Bound: found.Bound, Optimal: found.Optimal})
}
