package system_test

import (
	"cmp"
	"encoding/json"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/system"
)

func checkRoundTrip[T system.Staircase | system.Controllability](t *testing.T, want T, err error) {
	t.Helper()
	var got T
	data, marshalErr := json.Marshal(want)
	if err := cmp.Or(err, marshalErr, json.Unmarshal(data, &got)); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v from %s, want %+v", got, err, data, want)
	}
}

func TestResultsSurviveJSON(t *testing.T) {
	a := mat.NewDense(3, 3, []float64{1, 1, 0, 0, 0, 1, 0, -2, 0})
	for _, b := range []system.Matrix{mat.NewVecDense(3, []float64{1, 0, 0}), mat.NewCDense(3, 1, []complex128{1i, 0, 0})} {
		form, err := system.StateSpace{A: a, B: b}.Staircase(0)
		checkRoundTrip(t, form, err)
		c, err := system.Descriptor{E: identity(3), A: a, B: b}.Controllability(0)
		checkRoundTrip(t, c, err)
	}
}
