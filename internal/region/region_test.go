package region

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// holds is the definition of a region, with some room on each limit.
func (s Spec) holds(z complex128, room float64) bool {
	r := cmplx.Abs(z)
	pole := z
	if s.sampled {
		pole = cmplx.Log(z)
	}
	return real(z) >= s.left-room && r >= s.inner-room && r <= s.outer+room && -real(pole) <= s.zeta*cmplx.Abs(pole)+room
}

func randomPoint(rng *rand.Rand) complex128 { return complex(2*rng.NormFloat64(), 2*rng.NormFloat64()) }

// forRandomRegions passes regions of every combination of limits, with some points that lie in each.
func forRandomRegions(check func(rng *rand.Rand, s Spec, r Region, inside []complex128)) {
	rng := rand.New(rand.NewPCG(14, 1))
	for range 500 {
		s := Finite()
		for _, part := range []Spec{RightOf(rng.NormFloat64()), Inside(4 * rng.Float64()),
			Outside(2 * rng.Float64()), Underdamped(2*rng.Float64() - 0.9)} {
			if rng.IntN(2) == 0 {
				s = s.And(part)
			}
		}
		s = s.Sampled(rng.IntN(2) == 0)
		if r, err := s.Resolve(); err == nil {
			var inside []complex128
			for range 300 {
				if z := randomPoint(rng); s.holds(z, 0) {
					inside = append(inside, z)
				}
			}
			check(rng, s, r, inside)
		}
	}
}

func TestProjectFindsTheNearestPoint(t *testing.T) {
	forRandomRegions(func(rng *rand.Rand, s Spec, r Region, inside []complex128) {
		for range 20 {
			z := randomPoint(rng)
			p := r.Project(z)
			nearer := func(w complex128) bool { return cmplx.Abs(w-z) < cmplx.Abs(p-z)-1e-12 }
			if !s.holds(p, 1e-13) || !r.Touches(p) || r.Contains(z) != s.holds(z, 0) || slices.ContainsFunc(inside, nearer) {
				t.Fatalf("%v: %v goes to %v", s, z, p)
			}
			if image := r.Scaled(3).Inverted(); image.Contains(3/z) != s.holds(z, 0) ||
				!s.holds(3/image.Project(3/z), 1e-9) && image.Project(3/z) != 0 {
				t.Fatalf("%v: the inverse of %v goes to %v", s, z, image.Project(3/z))
			}
		}
	})
}

func TestClipAndShadowLoseNoPoint(t *testing.T) {
	forRandomRegions(func(rng *rand.Rand, s Spec, r Region, inside []complex128) {
		for _, z := range inside {
			size := math.Pow(10, 1-3*rng.Float64())
			lo, hi := z-dense.Times(size, complex(rng.Float64(), rng.Float64())),
				z+dense.Times(size, complex(rng.Float64(), rng.Float64()))
			hull := r.Clip(lo, hi)
			for i, from := range hull {
				if imag((z-from)*cmplx.Conj(hull[(i+1)%len(hull)]-from)) < -1e-12 {
					hull = nil
					break
				}
			}
			if lo, hi = r.Trim(lo, hi); min(real(z-lo), imag(z-lo), real(hi-z), imag(hi-z)) < 0 {
				t.Fatalf("%v: Trim loses %v", s, z)
			}
			w := randomPoint(rng)
			lo, hi = r.Shadow(w, w+complex(size, size))
			if p := r.Project(w); len(hull) == 0 || r.Clamp(z) != z || min(real(p-lo), imag(p-lo), real(hi-p), imag(hi-p)) < 0 {
				t.Fatalf("%v loses %v or %v", s, z, p)
			}
		}
	})
}

func TestClipIsTightToSecondOrder(t *testing.T) {
	circle, _ := Inside(1).And(Outside(1)).Resolve()
	const size = 1e-3
	hull := circle.Clip(0.6+0.8i-complex(size, size), 0.6+0.8i+complex(size, size))
	if len(hull) == 0 || slices.ContainsFunc(hull, func(z complex128) bool { return math.Abs(cmplx.Abs(z)-1) > 2*size*size }) {
		t.Errorf("got %v", hull)
	}
}

func TestRealIntervals(t *testing.T) {
	inf := math.Inf(1)
	for s, want := range map[Spec][][2]float64{
		{}:                              {{-inf, inf}},
		RightOf(-2).And(Outside(1)):     {{-2, -1}, {1, inf}},
		Inside(1).And(Outside(1)):       {{-1, -1}, {1, 1}},
		Underdamped(0.5).And(Inside(3)): {{0, 3}},
		Underdamped(-2):                 {{0, 0}},
		Underdamped(-2).Sampled(true):   {{1, 1}},
		Underdamped(-1).Sampled(true):   {{1, inf}},
		Underdamped(0).Sampled(true):    {{-inf, -1}, {1, inf}},
	} {
		if r, err := s.Resolve(); err != nil || !slices.Equal(r.RealIntervals(), want) {
			t.Errorf("%v: got %v, %v", s, r.RealIntervals(), err)
		}
	}
}

func TestBadRegionsAreNamed(t *testing.T) {
	for want, s := range map[string]Spec{
		"RightOf(NaN) has a NaN":                     Inside(1).And(RightOf(math.NaN())),
		"Underdamped(NaN) has a NaN":                 Underdamped(math.NaN()).And(Finite()),
		"Outside(-1) has a negative radius":          Outside(-1).And(Outside(2)),
		"Inside(-1) has a negative radius":           Inside(-1),
		"RightOf(2).And(Inside(1)) is empty":         Inside(1).And(RightOf(2)),
		"Outside(2).And(Inside(1)) is empty":         Inside(1).And(Outside(2)),
		"Inside(0.5).And(Underdamped(0.1)) is empty": Underdamped(0.1).And(Inside(0.5)).Sampled(true),
		"RightOf(+Inf) is empty":                     RightOf(math.Inf(1)),
		"Outside(1).And(Underdamped(-2)) is empty":   Underdamped(-2).And(Outside(1)),
	} {
		if _, err := s.Resolve(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestEdgesThatOnlyTouchLeaveOnePoint(t *testing.T) {
	r, _ := RightOf(5).And(Inside(5)).Resolve()
	for height := 1e-12; height < 1; height *= 1.3 {
		if p := r.Project(complex(4, -height)); !r.Contains(p) || cmplx.Abs(p-5) > 1e-6 {
			t.Errorf("at the height %g, got %v", height, p)
		}
	}
}
