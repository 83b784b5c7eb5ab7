package system_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/system"
)

func TestRescale(t *testing.T) {
	s := system.StateSpace{A: mat.NewDense(2, 2, []float64{1, 2, 3, 4}), B: mat.NewVecDense(2, []float64{5, 6}), Discrete: true}
	got, err := s.Rescale([]float64{2, 8}, []float64{4})
	if err != nil || !got.Discrete || !mat.Equal(got.A.(mat.Matrix), mat.NewDense(2, 2, []float64{1, 8, 0.75, 4})) ||
		!mat.Equal(got.B.(mat.Matrix), mat.NewVecDense(2, []float64{10, 3})) {
		t.Errorf("got %v, %v", got, err)
	}
	if same, err := s.Rescale(nil, nil); err != nil || !mat.Equal(same.A.(mat.Matrix), s.A.(mat.Matrix)) {
		t.Errorf("got %v, %v", same, err)
	}
	for _, c := range []struct {
		states []float64
		cause  error
	}{
		{[]float64{1}, system.ErrShape}, {[]float64{1, 0}, system.ErrValue}, {[]float64{-1, 1}, system.ErrValue},
		{[]float64{1, math.NaN()}, system.ErrNotFinite}, {[]float64{1e-200, 1e200}, system.ErrValue},
	} {
		if _, err := s.Rescale(c.states, nil); !errors.Is(err, c.cause) {
			t.Errorf("%v: got %v", c.states, err)
		}
	}
}

func TestBalanceUndoesAnyUnits(t *testing.T) {
	s := system.StateSpace{
		A: mat.NewDense(3, 3, []float64{0, 1, 0, -2, -1, 1, 0, 0, -3}), B: mat.NewVecDense(3, []float64{0, 0, 1}),
	}
	for _, sizes := range [][]float64{nil, {1e-9, 1e3, 1e12}, {1e20, 1, 1e-20}} {
		skewed, _ := s.Rescale(sizes, []float64{1e7})
		states, inputs, err := skewed.Balance()
		if err == nil {
			skewed, err = skewed.Rescale(states, inputs)
		}
		if err != nil {
			t.Fatal(err)
		}
		for _, entry := range append(skewed.A.(*mat.Dense).RawMatrix().Data, skewed.B.(*mat.Dense).RawMatrix().Data...) {
			if size := math.Abs(entry); size != 0 && (size < 0.4 || size > 8) {
				t.Errorf("from the sizes %v: an entry of %v", sizes, entry)
			}
		}
	}
}
