package radius_test

import (
	"context"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

func TestConstrainedIsTheSmallerOfItsCauses(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 6))
	causes := make(map[bool]int)
	for trial := range 24 {
		sys := controllableConstrained(t, rng, 2+2*(trial%2), 1+trial%3, trial/2, 0.1)
		if a := from(sys.A); trial%4 < 2 { // fast oscillations are dear to make real
			sys.A = a.plus(5, a.plus(-1, a.adjoint())).dense()
		}
		free, err := radius.Real(context.Background(), system.StateSpace{A: sys.A, B: sys.B}, nil)
		if err != nil {
			t.Fatal(err)
		}
		oneWay := solveCone(t, "Brammer", sys, 0.05, nil)
		want := min(free.Value, oneWay.Value)
		r := solveCone(t, "Constrained", sys, 0.05, &radius.Settings{Progress: func(p optimize.Progress) {
			if p.Lower > want {
				t.Errorf("trial %d: progress %+v is above the radius %v", trial, p, want)
			}
		}})
		coneBinds := oneWay.Value < free.Value
		if math.Abs(r.Value-want) > 1e-9*want+1e-14 || r.Status != radius.Certified || (r.Normal != nil) != coneBinds {
			t.Errorf("trial %d: got %v, from %v and %v", trial, r, free, oneWay)
		}
		if strings.Contains(r.String(), "half-space") != coneBinds {
			t.Errorf("trial %d: %q names the wrong cause", trial, r)
		}
		if ok, err := perturbedTriple(sys, r).Controllable(); ok || err != nil {
			t.Errorf("trial %d: the witness of %v leaves the system controllable (%v)", trial, r, err)
		}
		causes[coneBinds]++
	}
	if min(causes[true], causes[false]) < 4 {
		t.Errorf("the cone binds %d times, and fails to %d times", causes[true], causes[false])
	}
}
