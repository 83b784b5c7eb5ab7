package polynomial

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/optimize"
)

func random(rng *rand.Rand, rows, cols int, size float64) *dense.Complex {
	a := dense.New[complex128](rows, cols)
	for i := range a.Data {
		a.Data[i] = complex(size*rng.NormFloat64(), 0)
	}
	return a
}

// randomGroups have weights that may be zero, and coefficients that may be singular or symmetric.
func randomGroups(rng *rand.Rand) []Group {
	n := 1 + rng.IntN(4)
	group := func(cols, degree int, size float64) (g Group) {
		for range degree + 1 {
			c := random(rng, n, cols, size)
			if cols == n && rng.IntN(2) == 0 {
				c = dense.MulH(c, c)
			}
			if n > 1 && rng.IntN(4) == 0 {
				clear(c.Col(0))
			}
			g.Coefs, g.Weights = append(g.Coefs, c), append(g.Weights, float64(rng.IntN(3)))
		}
		g.Weights[rng.IntN(degree+1)] = 1
		return g.scaled(1, 1)
	}
	return []Group{group(n, 1+rng.IntN(3), 1), group(1+rng.IntN(2), rng.IntN(3)/2, math.Pow(10, -2*rng.Float64()))}
}

// denseValue evaluates f by gonum's SVD of the real form.
func denseValue(groups []Group, z complex128) float64 {
	var blocks []*dense.Complex
	for _, g := range groups {
		sum, s, power := dense.New[complex128](g.Coefs[0].Rows, g.Coefs[0].Cols), 0.0, complex(1, 0)
		for i, c := range g.Coefs {
			sum.AddScaled(power, c)
			s, power = math.Hypot(s, g.Weights[i]*cmplx.Abs(power)), power*z
		}
		blocks = append(blocks, sum.Scale(1/s))
	}
	w := dense.Beside(blocks...)
	form := mat.NewDense(2*w.Rows, 2*w.Cols, nil)
	form.Apply(func(i, j int, _ float64) float64 {
		return real(w.At(i/2, j/2) * []complex128{1, 1i, -1i, 1}[i%2*2+j%2])
	}, form)
	var svd mat.SVD
	svd.Factorize(form, mat.SVDNone)
	return svd.Values(nil)[2*w.Rows-1]
}

func TestEveryBoundIsBelowTheDenseValue(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	useful := make(map[string]int)
	for trial := range 300 {
		groups, far := randomGroups(rng), trial%2 == 1
		m := newModes(t.Context(), 1, groups)
		if far {
			groups = reversed(groups)
		}
		center, half := cmplx.Rect(math.Pow(10, -2*rng.Float64()), 7*rng.Float64()),
			complex(math.Pow(10, -3*rng.Float64()), 0)*(0.3+0.2i)
		cell := optimize.Rect{Min: center - half, Max: center + half}
		corners, least := cell.Corners(), math.Inf(1)
		for i := range 16 {
			least = min(least, denseValue(groups, cell.Min+complex(real(2*half)*float64(i%4)/3, imag(2*half)*float64(i/4)/3)))
		}
		for _, level := range []float64{least / 4, least * 0.9, least * 1.001} {
			bounds := map[string]float64{
				"modal": m.bound(cell, far, level),
				"local": newLocal(t.Context(), groups, center).bound(corners[:]),
			}
			if flatAbove(t.Context(), groups, center, cell.Radius(), level) {
				bounds["flat"] = level
			}
			for name, bound := range bounds {
				if !(bound <= least*(1+1e-9)+1e-14) {
					t.Errorf("trial %d: the %s bound is %v, but f comes down to %v", trial, name, bound, least)
				}
				if bound >= level {
					useful[name]++
				}
			}
		}
	}
	for _, name := range []string{"modal", "local", "flat"} {
		if useful[name] < 100 {
			t.Errorf("the %s bound closed only %d cells", name, useful[name])
		}
	}
}

func TestDeflate(t *testing.T) {
	square := func(entries ...complex128) *dense.Complex {
		return (&dense.Complex{Rows: 2, Cols: 2, Stride: 2, Data: entries}).H()
	}
	none, first := dense.New[complex128](2, 0), dense.Column([]complex128{1, 0})
	stiffness := square(1, 2, 3, 4)
	for _, test := range []struct {
		name     string
		lead, b  *dense.Complex
		null     int
		from, to float64 // the angle
	}{
		{"regular in odd units", square(1, 0, 0, 1e-30), none, 0, 0, 0},
		{"a zero column", square(1, 0, 5, 0), none, 1, 0, 0},
		{"equal columns", square(1, 1, 3, 3), none, 1, 1e-17, 1e-14},
		{"singular to rounding", square(1, 0.1, 3, 0.3), none, 1, math.Inf(1), math.Inf(1)},
		{"in the range of a fixed input", square(1, 2, 0, 0), first, 2, 0, 0},
	} {
		d := deflate(t.Context(), Group{[]*dense.Complex{stiffness, test.lead}, []float64{1, 0}}, test.b)
		null := 0
		if last := d.groups[len(d.groups)-1]; last.degree() == 0 {
			null = last.Coefs[0].Cols
		}
		if null != test.null || d.angle < test.from || d.angle > test.to || d.mayDrop {
			t.Errorf("%s: %d columns lose a degree, within the angle %g", test.name, null, d.angle)
		}
	}
}
