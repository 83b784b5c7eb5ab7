package plants

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func spectrum(t *testing.T, p Plant) []complex128 {
	var eig mat.Eigen
	if !eig.Factorize(p.A, mat.EigenNone) {
		t.Fatal("no eigenvalues for", p.Name)
	}
	return eig.Values(nil)
}

func wantMode(t *testing.T, modes []complex128, want complex128) {
	t.Helper()
	if !slices.ContainsFunc(modes, func(z complex128) bool { return cmplx.Abs(z-want) < 1e-9*(1+cmplx.Abs(want)) }) {
		t.Errorf("no mode at %v among %v", want, modes)
	}
}

func TestBeam(t *testing.T) {
	const damping = 0.01
	p := Beam(3, damping, 0.5)
	for k := 1.0; k <= 3; k++ {
		wantMode(t, spectrum(t, p), complex(k*k*math.Pi*math.Pi, 0)*complex(-damping, math.Sqrt(1-damping*damping)))
	}
	if force := p.B.At(3, 0); math.Abs(force) > 1e-15 {
		t.Errorf("a force at the node of the second mode drives it by %v", force)
	}
}

func TestTowerIsLightlyDamped(t *testing.T) {
	for _, z := range spectrum(t, Tower(12)) {
		if ratio := -real(z) / cmplx.Abs(z); ratio < 1e-3 || ratio > 2e-2 {
			t.Errorf("mode %v has the damping ratio %v", z, ratio)
		}
	}
}

func TestNetworkIsALaplacian(t *testing.T) {
	p := Network(20, 3, 1)
	if !mat.Equal(p.A, p.A.T()) || mat.Sum(p.B) != 3 {
		t.Errorf("A is not symmetric, or B has not three inputs")
	}
	wantMode(t, spectrum(t, p), 0)
}
