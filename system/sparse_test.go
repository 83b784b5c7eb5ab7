package system_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/system"
)

func TestNewSparse(t *testing.T) {
	s, err := system.NewSparse(2, 3, []int{1, 0, 1, 0, 0}, []int{2, 0, 2, 1, 1}, []float64{1, 2, 3, 5, -5})
	want := mat.NewDense(2, 3, []float64{2, 0, 0, 0, 0, 4})
	if err != nil || !mat.Equal(s, want) || !mat.Equal(s.T(), want.T()) {
		t.Fatalf("got %v, %v", mat.Formatted(s), err)
	}
	count := 0
	s.DoNonZero(func(i, j int, v float64) { count++ })
	if count != 2 {
		t.Errorf("%d nonzeros, want 2", count)
	}
	a, _ := system.NewSparse(3, 3, []int{0, 1}, []int{1, 2}, []float64{1, 1})
	if observable, err := system.Dual(a, s).Controllable(0); !observable || err != nil {
		t.Errorf("a chain seen at its end: got %v, %v", observable, err)
	}
}

func TestNewSparseErrors(t *testing.T) {
	for _, c := range []struct {
		rows  int
		i, j  []int
		v     []float64
		cause error
		text  string
	}{
		{0, nil, nil, nil, system.ErrShape, "empty"},
		{1 << 30, nil, nil, nil, system.ErrTooLarge, "past the limit"},
		{2, []int{0}, []int{0, 1}, []float64{1}, system.ErrShape, "lengths 1, 2 and 1"},
		{2, []int{0, 2}, []int{0, 1}, []float64{1, 1}, system.ErrShape, "entry 1 of the lists"},
		{2, []int{0}, []int{-1}, []float64{1}, system.ErrShape, "(0, -1), out of range"},
		{2, []int{1}, []int{0}, []float64{math.NaN()}, system.ErrNotFinite, "NaN at (1, 0)"},
		{2, []int{1, 1}, []int{0, 0}, []float64{1e300, 1e300}, system.ErrValue, "at (1, 0)"},
	} {
		if _, err := system.NewSparse(c.rows, 2, c.i, c.j, c.v); !errors.Is(err, c.cause) ||
			!strings.Contains(err.Error(), c.text) {
			t.Errorf("got %v, want %q", err, c.text)
		}
	}
	big, _ := system.NewSparse(6000, 6000, nil, nil, nil)
	if err := (system.StateSpace{A: big, B: big}).Validate(); !errors.Is(err, system.ErrTooLarge) {
		t.Errorf("got %v, want the limit of a dense system", err)
	}
}
