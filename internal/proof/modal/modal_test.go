package modal_test

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/internal/proof/modal"
)

type model struct {
	k []*dense.Complex
	b *dense.Complex
}

func stateSpace(a, b *dense.Complex) model {
	scale := dense.UnitScale(dense.JointNorm(a, b))
	return model{[]*dense.Complex{a.Scale(scale), dense.Identity[complex128](a.Rows).Scale(-1)}, b.Scale(scale)}
}

func fromPlant(p plants.Plant) model {
	return stateSpace(dense.Convert[complex128](dense.FromGonum(p.A)), dense.Convert[complex128](dense.FromGonum(p.B)))
}

func (m model) drive(t *testing.T) *modal.Driven {
	t.Helper()
	e, err := modal.Decompose(t.Context(), m.k...)
	if err != nil {
		t.Fatal(err)
	}
	d, err := e.Drive(t.Context(), 1, m.b, nil)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// sigma returns σmin[P(λ)/g, B] by gonum's real SVD.
func (m model) sigma(lambda complex128, g float64) float64 {
	n, cols := m.b.Rows, m.b.Rows+m.b.Cols
	w := mat.NewDense(2*n, 2*cols, nil)
	for i := range n {
		for j := range cols {
			var v complex128
			if j >= n {
				v = m.b.At(i, j-n)
			}
			for p := len(m.k) - 1; p >= 0 && j < n; p-- {
				v = v*lambda + m.k[p].At(i, j)/complex(g, 0)
			}
			w.Set(i, j, real(v))
			w.Set(n+i, cols+j, real(v))
			w.Set(i, cols+j, -imag(v))
			w.Set(n+i, j, imag(v))
		}
	}
	var svd mat.SVD
	svd.Factorize(w, mat.SVDNone)
	return svd.Values(nil)[2*n-1]
}

func gaussian(rng *rand.Rand, rows, cols int, imaginary float64) *dense.Complex {
	a := dense.New[complex128](rows, cols)
	for i := range a.Data {
		a.Data[i] = complex(rng.NormFloat64(), imaginary*rng.NormFloat64())
	}
	return a
}

var kinds = []string{"plain", "hermitian", "skew", "twins", "defective", "graded", "polynomial"}

func draw(rng *rand.Rand, kind string) model {
	n, imaginary := 1+rng.IntN(5), float64(rng.IntN(2))
	a := gaussian(rng, n, n, imaginary)
	switch kind {
	case "hermitian":
		a.AddScaled(1, a.H())
	case "skew":
		a.AddScaled(-1, a.H()).AddScaled(complex(math.Pow(10, -3-8*rng.Float64()), 0), gaussian(rng, n, n, 0))
	case "twins":
		a = dense.BlockDiagonal(a, a.Clone().AddDiagonal(complex(float64(rng.IntN(2))*math.Pow(10, -16*rng.Float64()), 0)))
	case "defective":
		a = dense.BlockDiagonal(a, dense.New[complex128](3, 3))
		a.Slice(n, n+2, n+1, n+3).AddDiagonal(1)
		a.Set(n+2, n, complex(float64(rng.IntN(2))*math.Pow(10, -20*rng.Float64()), 0))
		a.Slice(0, n, n, n+3).Copy(gaussian(rng, n, 3, 0))
	case "graded":
		for j := range n {
			dense.Scale(a.Col(j), math.Pow(10, -6*rng.Float64()))
		}
	}
	m := stateSpace(a, gaussian(rng, a.Rows, 1+rng.IntN(3), imaginary).Scale(math.Pow(10, 1-7*rng.Float64())))
	if kind == "polynomial" {
		m.k = m.k[:1]
		for range 1 + rng.IntN(3) {
			m.k = append(m.k, gaussian(rng, n, n, imaginary).Scale(0.3))
		}
	}
	return m
}

// A level just above σmin at a point of the cell must never be reached, and one well below it often is.
func TestBoundIsTrueAndOfUse(t *testing.T) {
	for seed, kind := range kinds {
		rng, tries, cleared := rand.New(rand.NewPCG(13, uint64(seed))), 0, 0
		for range 200 {
			m := draw(rng, kind)
			d := m.drive(t)
			for _, start := range d.Starts(func(z complex128) complex128 { return z }) {
				z := start.Lambda + cmplx.Rect(math.Pow(10, -10*rng.Float64()), 7*rng.Float64())
				g := []float64{1, 1, 0.2, 3}[rng.IntN(4)]
				f, size := m.sigma(z, g), complex(math.Pow(10, -12*rng.Float64()), 0)
				lo, hi := z-size*complex(rng.Float64(), rng.Float64()), z+size*complex(rng.Float64(), rng.Float64())
				above := f*(1+1e-12) + 1e-15*math.Pow(1+cmplx.Abs(z), 3)/min(g, 1)
				for _, level := range []float64{above, f * 0.99, f / 4} {
					if bound := max(d.Bound(lo, hi, g, level), d.Bound(z, z, g, level)); bound >= above {
						t.Errorf("%s: the bound %v at level %v is above σmin = %v", kind, bound, level, f)
					}
				}
				if start.Estimate == 0 {
					continue
				}
				if tries++; d.Bound(lo, hi, g, f/4) > 0 {
					cleared++
				}
			}
		}
		// So that the test is not empty; many of these modes are not lone.
		if share := float64(cleared) / float64(tries); share < 1.0/3 {
			t.Errorf("%s: only %d of %d cells were cleared", kind, cleared, tries)
		}
	}
}

func TestLoneModesAreEstimatedAndBoundedClosely(t *testing.T) {
	m := fromPlant(plants.Beam(8, 0.002, 0.31, 0.77))
	m.b.Scale(1e-3)
	d := m.drive(t)
	starts := d.Starts(func(z complex128) complex128 { return z })
	if len(starts) != 8 {
		t.Fatalf("%d starts for 8 pairs", len(starts))
	}
	for _, s := range starts {
		f, half := m.sigma(s.Lambda, 1), complex(1e-8, 1e-8)
		if math.Abs(s.Estimate-f) > 1e-3*f || d.Bound(s.Lambda-half, s.Lambda+half, 1, 0.99*f) == 0 {
			t.Errorf("at %v: estimate %v and no bound within 1%% of %v", s.Lambda, s.Estimate, f)
		}
	}
}

func TestNormalBoundIsExactForOneInput(t *testing.T) {
	m := fromPlant(plants.Rod(12))
	d := m.drive(t)
	for x := -0.4; x < 0; x += 0.013 {
		z := complex(x, 0.001)
		if f := m.sigma(z, 1); d.Bound(z, z, 1, f*(1-1e-9)) == 0 || d.Bound(z, z, 1, f/2) < 0.9*f {
			t.Errorf("at %v the bound falls short of %v", z, f)
		}
	}
}

func TestARigidBodyModeSpoilsNoOther(t *testing.T) {
	beam := fromPlant(plants.Beam(3, 0.01, 0.3))
	a := dense.BlockDiagonal(beam.k[0], dense.New[complex128](2, 2))
	a.Set(6, 7, beam.k[0].At(0, 1))
	b := dense.New[complex128](8, 1)
	copy(b.Data, beam.b.Data)
	b.Data[7] = beam.k[0].At(0, 1)
	h, _ := dense.Reflect(gaussian(rand.New(rand.NewPCG(13, 9)), 8, 1, 0).Data, 0)
	h.Left(a)
	h.Left(b)
	h.Right(a, make([]complex128, 8))
	m := stateSpace(a, b.Scale(1e-2))
	d, bounded := m.drive(t), 0
	for _, s := range d.Starts(func(z complex128) complex128 { return z }) {
		if s.Estimate > 0 && d.Bound(s.Lambda, s.Lambda, 1, 0.9*m.sigma(s.Lambda, 1)) > 0 {
			bounded++
		}
	}
	if bounded != 3 {
		t.Errorf("%d of the 3 flexible modes are bounded closely", bounded)
	}
}

func TestFailures(t *testing.T) {
	m := fromPlant(plants.Tower(10))
	if _, err := modal.Decompose(t.Context(), m.k[0], dense.New[complex128](20, 20)); !errors.Is(err, dense.ErrSingular) {
		t.Errorf("a singular leading coefficient gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := modal.Decompose(ctx, m.k...); !errors.Is(err, context.Canceled) {
		t.Errorf("Decompose gave %v", err)
	}
	if _, err := m.drive(t).Drive(ctx, 1, m.b, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("Drive gave %v", err)
	}
}
