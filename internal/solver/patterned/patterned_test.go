package patterned

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/pattern"
	"github.com/ctrlradius/ctrlradius/internal/search"
)

// Two lags with A = diag(−1, −2) share the input (3, ½). Kalman's determinant gives each radius.
func TestRadiusOfTwoLags(t *testing.T) {
	data := mat.NewDense(2, 5, []float64{
		-1, 0, -1, 0, 3,
		0, -2, 0, -1, 0.5,
	})
	for name, test := range map[string]struct {
		free [][2]int
		want float64
	}{
		"a gain":     {[][2]int{{1, 4}}, 0.5},
		"a pole":     {[][2]int{{0, 0}}, 1},
		"both poles": {[][2]int{{0, 0}, {1, 1}}, math.Sqrt(0.5)},
		"a coupling": {[][2]int{{0, 1}}, 6},
	} {
		mask := mat.NewDense(2, 5, nil)
		for _, at := range test.free {
			mask.Set(at[0], at[1], 1)
		}
		s, _ := search.New(t.Context(), search.Options{})
		r, err := Solve(s, data, pattern.Shape{States: 2, Order: 1, Inputs: 1}, pattern.Entries(mask), Global)
		if err != nil || !(math.Abs(r.Value-test.want) <= 1e-9) || r.Lower > test.want || !(r.Lower >= test.want*(1-1e-5)) {
			t.Errorf("%s: got [%v, %v], %v, want %v", name, r.Lower, r.Value, err, test.want)
		}
	}
}
