package radius_test

import (
	"context"
	"testing"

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
		benchmarkCertified(b, p.Name, func() (radius.Result, error) { return radius.Eising(context.Background(), p.System(), nil) })
	}
}

func BenchmarkEising(b *testing.B) { benchmarkEising(b, plants.Speed(1)) }

func BenchmarkEisingLarge(b *testing.B) {
	var cases []plants.Plant
	for _, n := range []int{50, 100, 200, 500, 1000} {
		cases = append(cases, plants.Dense(n, 5, 1))
	}
	benchmarkEising(b, cases)
}

func BenchmarkHigherOrderMasses(b *testing.B) {
	benchmarkCertified(b, "100", func() (radius.Result, error) {
		return radius.HigherOrder(context.Background(), plants.Masses(100), nil, nil)
	})
}
