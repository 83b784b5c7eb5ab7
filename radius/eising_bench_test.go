package radius_test

import (
	"context"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/system"

	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/radius"
)

// benchmarkCertified times a call that must certify its result.
func benchmarkCertified(b *testing.B, name string, call func() (radius.Result, error)) {
	b.Run(name, func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			r, err := call()
			if err != nil || r.Status != radius.Certified {
				b.Fatal(r, err)
			}
			b.ReportMetric(float64(r.Evaluations), "evals")
		}
	})
}

func benchmarkEising(b *testing.B, cases []plants.Plant) {
	for _, p := range cases {
		benchmarkCertified(b, p.Name, func() (radius.Result, error) {
			return radius.Eising(context.Background(), p.System(), nil)
		})
	}
}

func BenchmarkEising(b *testing.B) {
	benchmarkEising(b, []plants.Plant{
		plants.Rod(25), plants.Rod(100), plants.Grcar(50, 2, 2),
		densePlant(10, 2, 1), densePlant(50, 3, 1), densePlant(100, 4, 1), densePlant(200, 5, 1),
	})
}

// physical returns lightly damped structures, heat models with and without a wind, and a network.
func physical() []plants.Plant {
	return []plants.Plant{
		plants.Beam(20, 0.005, 0.31), plants.Tower(24), plate(16, 15, 0), plate(12, 11, 0.3), plants.Network(300, 30, 1),
	}
}

func BenchmarkEisingPhysical(b *testing.B) { benchmarkEising(b, physical()) }

func BenchmarkStabilizabilityPhysical(b *testing.B) {
	for _, p := range physical() {
		benchmarkCertified(b, p.Name, func() (radius.Result, error) {
			return radius.Stabilizability(context.Background(), p.System(), nil)
		})
	}
}

func BenchmarkModesPhysical(b *testing.B) {
	for _, p := range physical() {
		b.Run(p.Name, func(b *testing.B) {
			for b.Loop() {
				if _, err := radius.Modes(context.Background(), p.System(), nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkEisingLarge(b *testing.B) {
	var cases []plants.Plant
	for _, n := range []int{50, 100, 200, 500, 1000} {
		cases = append(cases, densePlant(n, 5, 1))
	}
	benchmarkEising(b, cases)
}

func BenchmarkHigherOrderMasses(b *testing.B) {
	benchmarkCertified(b, "100", func() (radius.Result, error) {
		return radius.HigherOrder(context.Background(), dampedMasses(100), nil, nil)
	})
}

// dampedMasses is a row of unit masses between two walls, joined by unit springs with light damping, and pushed at one end.
func dampedMasses(n int) system.HigherOrder {
	tridiagonal := func(middle, beside float64) system.Matrix {
		return mat.NewBandDense(n, n, 1, 1, slices.Repeat([]float64{beside, middle, beside}, n))
	}
	return system.HigherOrder{
		K: []system.Matrix{tridiagonal(2, -1), tridiagonal(0.2, -0.1), tridiagonal(1, 0)}, B: plants.Chain(n).B,
	}
}
