package radius_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// BenchmarkTableII repeats Table II of Saha, Khare and Datta: ten random
// descriptor systems of each size, with E fixed. Real takes their A and B.
// One operation is all ten systems.
func BenchmarkTableII(b *testing.B) {
	const count = 10
	for _, size := range [][2]int{{5, 1}, {7, 2}, {10, 3}, {15, 4}, {20, 5}} {
		n, m := size[0], size[1]
		rng := rand.New(rand.NewPCG(uint64(n), uint64(m)))
		cases := make([]patternCase, count)
		for i := range cases {
			cases[i] = descriptorCase(gaussian(rng, n, n, false), gaussian(rng, n, n, false), gaussian(rng, n, m, false))
		}
		values := map[string][]float64{}
		for _, function := range []string{"RealStructured", "STLN", "Real"} {
			b.Run(fmt.Sprintf("n=%d,m=%d/%s", n, m, function), func(b *testing.B) {
				var certified float64
				for b.Loop() {
					values[function], certified = nil, 0
					for _, c := range cases {
						r := c.tableEntry(b, function)
						if values[function] = append(values[function], r.Value); r.Status == radius.Certified {
							certified++
						}
					}
				}
				b.ReportMetric(b.Elapsed().Seconds()/float64(b.N*count), "s/system")
				b.ReportMetric(certified, "certified")
			})
		}
		for i := range min(len(values["RealStructured"]), len(values["STLN"])) {
			if ours, local := values["RealStructured"][i], values["STLN"][i]; ours > local*(1+1e-10) {
				b.Errorf("n = %d, system %d: RealStructured gives %v, and STLN %v", n, i, ours, local)
			}
		}
	}
}

func (c patternCase) tableEntry(b *testing.B, function string) (r radius.RealResult) {
	var err error
	if function == "Real" {
		r, err = radius.Real(b.Context(), system.StateSpace{A: c.K[0].scaled(-1).gonum(), B: c.B.gonum()}, nil)
	} else {
		r, err = patternFunctions[function](b.Context(), c.system(), system.Blocks(0, system.InputBlock), nil)
	}
	if err != nil {
		b.Fatal(err)
	}
	return r
}
