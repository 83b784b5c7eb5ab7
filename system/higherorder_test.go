package system_test

import (
	"errors"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/system"
)

func TestTheLimitOnTheOrder(t *testing.T) {
	one := mat.NewDense(1, 1, []float64{1})
	for order, want := range map[int]error{200: nil, 201: system.ErrTooLarge, 3000: system.ErrTooLarge} {
		coefs := slices.Repeat([]system.Matrix{one}, order+1)
		_, verdict := system.HigherOrder{K: coefs, B: one}.Controllable(0)
		for i, err := range []error{verdict, system.Behavioral{P: coefs, Q: coefs[:1]}.Validate(),
			system.Behavioral{P: coefs[:1], Q: coefs}.Validate()} {
			if !errors.Is(err, want) {
				t.Errorf("order %d, call %d: got %v, want %v", order, i, err, want)
			}
		}
	}
}
