package radius_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/radius"
)

var loose = &radius.Settings{RelTol: 0.05}

func TestDelayFormulasAgree(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 1))
	for trial := range 6 {
		a := matrices{gaussian(rng, 2, 2, trial%3 == 0), gaussian(rng, 2, 2, false)}
		c := reference{Function: "DelayWeighted", A: a, H: []float64{0.7}, B: gaussian(rng, 2, 1, false)}
		want := c.solve(t, loose)
		if err := c.refute(rng, want, 50); err != nil || want.Status != radius.Certified {
			t.Errorf("trial %d: %v: %v", trial, want, err)
		}
		c.Function = "Delay"
		for _, e := range []matrix{nil, eye(5)} {
			c.E = e
			if got := c.solve(t, loose); math.Abs(got.Value/want.Value-1) > 1e-6 {
				t.Errorf("trial %d: got %v, want %v", trial, got, want)
			}
		}
	}
}

func TestExtremeDelays(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 2))
	c := reference{Function: "DelayWeighted", A: matrices{gaussian(rng, 2, 2, false), gaussian(rng, 2, 2, false)}, B: gaussian(rng, 2, 1, false)}
	for _, h := range []float64{1e-6, 1e3} {
		c.H = []float64{h}
		r := c.solve(t, loose)
		limit := eisingCase(c.A[1], c.B).certify(t)
		if err := c.refute(rng, r, 20); err != nil || !(0 <= r.Lower && r.Value <= limit.Value*(1+1e-9)) {
			t.Errorf("delay %g: got %v, with the limit %v: %v", h, r, limit, err)
		}
	}
}

// With only B perturbed, a mode of x′ = −x(t − 1) + 2u is lost by cancelling B, and by nothing less.
func TestDelayWithIsolatedMinimisers(t *testing.T) {
	c := reference{Function: "Delay", A: matrices{{{0}}, {{-1}}}, H: []float64{1}, B: matrix{{2}}, E: matrix{{0, 0, 1}}}
	r := c.solve(t, loose)
	if math.Abs(r.Value-2) > 1e-12 || cmplx.Abs(r.Lambda*cmplx.Exp(r.Lambda)+1) > 1e-9 || r.Status != radius.Certified {
		t.Errorf("got %v", r)
	}
}

func TestDelayThatPlaysNoPart(t *testing.T) {
	a, b := matrix{{0, 1}, {-2, -1}}, matrix{{0}, {1}}
	reference{Function: "DelayWeighted", A: matrices{a, zeros(2, 2)}, H: []float64{1}, B: b, Alpha: []float64{1, 0}}.
		wantRadius(t, "a zero matrix that stays zero", eisingCase(a, b).certify(t).Value)
	reference{Function: "Delay", A: matrices{a, {{0, 0}, {1, 1}}}, H: []float64{1}, B: b, D: b, E: eye(5)[:4]}.wantRadius(t, "feedback", math.Inf(1))
}

func TestDelayedFeedbackLeavesTheRadius(t *testing.T) {
	c := reference{Function: "Delay", A: matrices{{{0, 1}, {-2, -1}}, {{0, 0}, {-0.5, 0}}}, H: []float64{1}, B: matrix{{0}, {1}}}
	c.D, c.E = matrix{{1}, {0}}, eye(5)[1:2]
	c.wantRadius(t, "the link between the states", 1)
	c.D, c.E = c.B, eye(5)[2:3]
	c.wantRadius(t, "the gain of the feedback", math.Inf(1))
}

// At λ = 1 the only link to the first state is e^(−1000), which is not zero.
func TestAWeakDelayedLinkIsNotALostMode(t *testing.T) {
	c := reference{Function: "Delay", A: matrices{{{1, 0}, {0, 0}}, {{0, 1}, {0, 0}}}, H: []float64{1000}, B: matrix{{0}, {1}}, D: matrix{{0}, {1}}, E: eye(5)[4:]}
	if r := c.solve(t, loose); r.Value < 1-1e-9 || r.Lower > 1 {
		t.Errorf("got %v, want 1", r)
	}
}
