package radius_test

import (
	"cmp"
	"context"
	"encoding/json"
	"math"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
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

	never := survives[radius.Result](t)(radius.Structured(ctx, sys,
		system.Structure{D: b, E: mat.NewDense(1, 3, []float64{1, 0, 0})}, nil))
	if survives[radius.Bracket](t)(never.Bracket, nil); !math.IsInf(never.Lower, 1) {
		t.Errorf("got %v, want +Inf", never)
	}
	survives[radius.Result](t)(radius.HigherOrder(ctx,
		system.HigherOrder{K: []system.Matrix{a, mat.NewDense(2, 2, nil)}, B: b}, nil, nil))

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

// reopened decodes stored data into a variable that holds another value, and encodes that again.
func reopened[T any](used T) func([]byte) ([]byte, error) {
	return func(data []byte) ([]byte, error) {
		v := used
		if err := json.Unmarshal(data, &v); err != nil {
			return nil, err
		}
		return json.Marshal(v)
	}
}

// keeps reports whether decoded JSON has all that was stored. A struct may have gained a field, which is then zero.
func keeps(got, stored any) bool {
	switch stored := stored.(type) {
	case map[string]any:
		fields, _ := got.(map[string]any)
		for name, value := range fields {
			if _, had := stored[name]; !had && value != nil && !reflect.ValueOf(value).IsZero() {
				return false
			}
		}
		for name, value := range stored {
			if now, has := fields[name]; !has || !keeps(now, value) {
				return false
			}
		}
		return true
	case []any:
		list, _ := got.([]any)
		return slices.EqualFunc(list, stored, keeps)
	}
	return got == stored
}

// testdata/stored-v2.json is what commit ec95022 wrote of each result type. It must never change.
func TestVersion2ResultsOpenWhole(t *testing.T) {
	old := radius.Bracket{Value: 9, BelowFloor: true}
	oldReal := radius.RealResult{Bracket: old, Parameters: []float64{9}}
	open := map[string]func([]byte) ([]byte, error){
		"radius.Bracket": reopened(old), "radius.Result": reopened(radius.Result{Bracket: old}),
		"radius.RealResult":   reopened(oldReal),
		"radius.ConeResult":   reopened(radius.ConeResult{RealResult: oldReal}),
		"radius.SparseResult": reopened(radius.SparseResult{Bracket: old}),
		"radius.Certificate":  reopened(radius.Certificate{}), "[]radius.Mode": reopened([]radius.Mode{}),
		"radius.Grid":            reopened(radius.Grid{}),
		"radius.Choice":          reopened(radius.Choice{Radius: radius.Result{Bracket: old}}),
		"system.Staircase":       reopened(system.Staircase{}),
		"system.Controllability": reopened(system.Controllability{}),
		"optimize.Result":        reopened(optimize.Result{}), "optimize.Progress": reopened(optimize.Progress{}),
	}
	var cases []struct {
		Type   string
		Stored json.RawMessage
	}
	data, err := os.ReadFile("testdata/stored-v2.json")
	if err = cmp.Or(err, json.Unmarshal(data, &cases)); err != nil || len(cases) < len(open) {
		t.Fatal(len(cases), err)
	}
	for _, c := range cases {
		var got, stored any
		again, err := open[c.Type](c.Stored)
		if err = cmp.Or(err, json.Unmarshal(again, &got), json.Unmarshal(c.Stored, &stored)); err != nil || !keeps(got, stored) {
			t.Errorf("%s %s opens as %s, %v", c.Type, c.Stored, again, err)
		}
	}
}

func TestRegionsSurviveJSON(t *testing.T) {
	for _, r := range []system.Region{
		{}, system.Finite(), system.RightOf(0), system.Inside(0),
		system.Outside(1).And(system.Underdamped(0.1)).And(system.Inside(1.0 / 3)),
	} {
		survives[system.Region](t)(r, nil)
	}
	r := system.RightOf(1)
	if err := json.Unmarshal([]byte(`{}`), &r); err != nil || r != (system.Region{}) {
		t.Errorf("{} opens as %v, %v", r, err)
	}
	if err := json.Unmarshal([]byte(`{"LeftOf": 0}`), &r); err == nil || !strings.Contains(err.Error(), "LeftOf") {
		t.Errorf("an unknown limit gives %v", err)
	}
}

func TestBracketRoundsOutwards(t *testing.T) {
	for _, x := range []float64{1, 0.3, 0.8660254, 1e-7, 9.999999e22, 1.234567e-305, 1.234567e305} {
		for _, x := range []float64{math.Nextafter(x, 0), x, math.Nextafter(x, 2*x), x * (1 + 1e-15), x * (1 + 1e-7)} {
			text := radius.Bracket{Value: x, Lower: x}.String()
			ends := strings.Split(text[len("radius in ["):strings.Index(text, "]")], ", ")
			lower, _ := strconv.ParseFloat(ends[0], 64)
			value, _ := strconv.ParseFloat(ends[1], 64)
			if !(lower <= x && x <= value && value-lower <= 1.01e-6*x) {
				t.Errorf("%v prints as %s", x, text)
			}
		}
	}
}
