package radius_test

import (
	"context"
	"encoding/json"
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/cone"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// survives checks that the result of a call comes back whole from JSON, and returns what came back.
func survives[T any](t *testing.T) func(T, error) T {
	return func(want T, err error) (got T) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		data, err := json.Marshal(want)
		if err == nil {
			err = json.Unmarshal(data, &got)
		}
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%T: %s opens as %#v, %v", want, data, got, err)
		}
		return got
	}
}

func TestResultsSurviveJSON(t *testing.T) {
	ctx := context.Background()
	a, b := mat.NewDense(2, 2, []float64{0, 1, -2, -0.1}), mat.NewDense(2, 1, []float64{0, 1})
	sys := system.StateSpace{A: a, B: b}
	ordered, _ := sys.HigherOrder()
	survives[radius.Result](t)(radius.Eising(ctx, sys, nil))
	survives[radius.RealResult](t)(radius.Real(ctx, sys, nil))
	survives[radius.ConeResult](t)(radius.Brammer(ctx, system.Constrained{A: a, B: b, Cone: cone.Orthant(1)}, 0, nil))
	survives[[]radius.Mode](t)(radius.Modes(ctx, sys, nil))
	survives[radius.Grid](t)(radius.Landscape(ctx, sys, optimize.Rect{Max: 1 + 1i}, 3, 2, nil))
	survives[optimize.Result](t)(optimize.Result{Progress: optimize.Progress{Value: 1, Lower: math.Inf(-1)}, X: 1i}, nil)

	never := survives[radius.Result](t)(radius.Structured(ctx, sys, system.Structure{D: b, E: mat.NewDense(1, 3, []float64{1, 0, 0})}, nil))
	if survives[radius.Bracket](t)(never.Bracket, nil); !math.IsInf(never.Lower, 1) {
		t.Errorf("got %v, want +Inf", never)
	}
	survives[radius.Result](t)(radius.HigherOrder(ctx, system.HigherOrder{K: []system.Matrix{a, mat.NewDense(2, 2, nil)}, B: b}, nil, nil))

	certificate := survives[radius.Certificate](t)(radius.SumOfSquares(ctx, ordered, nil, nil))
	if err := certificate.Check(ordered, nil); err != nil || certificate.Lower == 0 {
		t.Errorf("%v: %v", certificate, err)
	}
}

func TestVersion1BracketOpens(t *testing.T) {
	const stored = `{"Value":0.8660254037844386,"Lower":0.8660246,"Status":1,"Evaluations":57}`
	want := radius.Bracket{Value: 0.8660254037844386, Lower: 0.8660246, Status: radius.Certified, Evaluations: 57}
	var (
		b radius.Bracket
		r radius.ConeResult
	)
	if err := json.Unmarshal([]byte(stored), &b); err != nil || b != want {
		t.Errorf("got %#v, %v", b, err)
	}
	if err := json.Unmarshal([]byte(stored), &r); err != nil || r.Bracket != want {
		t.Errorf("got %#v, %v", r, err)
	}
	if data, err := json.Marshal(want); err != nil || string(data) != stored {
		t.Errorf("wrote %s, %v", data, err)
	}
}
