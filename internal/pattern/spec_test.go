package pattern

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestSpanIsOrthonormalAndOffsetIsLeast(t *testing.T) {
	row := func(v ...float64) mat.Matrix { return mat.NewDense(1, 4, v) }
	spec := Span([]mat.Matrix{row(1e200, 1e200, 0, 0), row(0, 0, 0, 0), row(0, 1e-200, 1e-200, 0), row(0.1, 0.4, 0.3, 0)})
	space, err := Resolve(t.Context(), WithOffset(spec, row(3, 0, 0, 5)), Shape{States: 1, Order: 1, Inputs: 2})
	if err != nil {
		t.Fatal(err)
	}
	if len(space.Basis) != 2 {
		t.Fatalf("%d directions, want 2", len(space.Basis))
	}
	if got := mat.Norm(space.Combine([]float64{3, 4}), 2); math.Abs(got-5) > 1e-14 {
		t.Errorf("the coordinates (3, 4) give norm %v, want 5", got)
	}
	if want := row(1, -1, 1, 5); !mat.EqualApprox(space.Offset, want, 1e-14) {
		t.Errorf("offset %v, want %v", space.Offset, want)
	}
}
