package lanczos

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

// diagonal is the operator whose σ are its entries.
type diagonal []float64

func (d diagonal) Apply(x []complex128) {
	for i, sigma := range d {
		x[i] *= complex(1/(sigma*sigma), 0)
	}
}

func TestEnclosesTheLeastSigma(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 1))
	var s Solver
	for trial := range 3000 {
		// The gaps above the least value range from a tight cluster to a wide gulf.
		d, least, gap := make(diagonal, 1+rng.IntN(60)), math.Pow(10, -20*rng.Float64()), math.Pow(10, 20*rng.Float64()-12)
		for i := range d {
			d[i] = least * (1 + gap*(0.1+rng.Float64()))
		}
		at := rng.IntN(len(d))
		d[at] = least
		level := least * []float64{0, 0.9, 1 - 1e-6, 2}[trial%4]
		lo, hi := s.Enclose(d, len(d), level)
		if lo > least*(1+1e-14) || hi < least*(1-1e-14) || lo < min(level, least*(1-1e-13)) {
			t.Fatalf("trial %d: [%g, %g] for σ = %g at level %g", trial, lo, hi, least, level)
		}
		v := make([]complex128, len(d))
		sigma := s.Converge(d, len(d))
		s.Vector(v)
		if math.Abs(sigma/least-1) > 1e-10 || gap > 1e-3 && math.Abs(cmplx.Abs(v[at])-1) > 1e-12 {
			t.Fatalf("trial %d: σ = %g, want %g, with component %v", trial, sigma, least, v[at])
		}
	}
}

func TestOverflowGivesZero(t *testing.T) {
	var s Solver
	if lo, hi := s.Enclose(diagonal{1, 1e-170}, 2, 0); lo != 0 || hi != 0 {
		t.Errorf("got [%g, %g]", lo, hi)
	}
}
