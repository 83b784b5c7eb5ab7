package system

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/staircase"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
	"github.com/ctrlradius/ctrlradius/internal/oneway"
)

var errUndecided = errors.New("controllability is undecided")

// onTheEdge is the gap up to which a mode counts as pushed one way, unless it is proved not to be.
const onTheEdge = 1e-10

// brammerTest checks both of Brammer's conditions. It says yes if every real mode that
// counts has a proved gap to the dual cone, and otherwise no if one has a witness.
func brammerTest(ctx context.Context, a, b *dense.Complex, dual convex.Cone, discrete bool) (bool, error) {
	if ok, err := staircase.Controllable(ctx, a, b, 0); !ok || convex.NewNeighborhood(dual, 0).Empty() {
		return ok, err
	}
	least := math.Inf(-1)
	if discrete {
		least = 0
	}
	gauge := oneway.Gauge{
		Context: ctx,
		Dual:    dual,
		Nearest: func(lambda float64) float64 { return max(lambda, least) },
		Enough:  func(lower, upper float64) bool { return lower > 0 || upper <= dense.Eps },
	}
	if gauge.Range(b) > 0 {
		return true, nil
	}
	// Balanced inputs tell a weak input from none, but they can flatten the cone. A proof in either units will do.
	balance := sync.OnceValues(func() (units.Scaling, error) { return units.Balance(ctx, a, b) })
	var doubt error
	refuted := false
	for form, err := range oneway.Forms(ctx, a) {
		if err != nil {
			return false, err
		}
		clusters := form.Clusters()
		for _, balanced := range []bool{false, true} {
			inputs, proved := make([]int, b.Cols), true
			if gauge.Dual = dual; balanced {
				scaling, err := balance()
				if gauge.Dual, inputs = convex.Rescaled(dual, scaling.Inputs), scaling.Inputs; err != nil || gauge.Dual == nil {
					break
				}
			}
			in := form.Inputs(b, inputs)
			for i := 0; i < len(clusters) && (proved || !refuted); i++ {
				if lower, witness := gauge.Cluster(form, clusters[i], in); lower == 0 {
					// In the given units a weak input that pushes the other way can round to nothing.
					if balanced && witness.Gap == 0 && len(clusters[i].Members) == 1 {
						return false, nil
					}
					proved, refuted = false, refuted || witness.Gap <= onTheEdge
					doubt = fmt.Errorf("%w: rounding hides whether the mode near %.6g is pushed one way; radius.Constrained "+
						"needs no eigenvector, and may tell", errUndecided, math.Ldexp(clusters[i].Center, form.Rate))
				}
			}
			if proved {
				return true, nil
			}
		}
	}
	if refuted {
		return false, nil
	}
	return false, doubt
}
