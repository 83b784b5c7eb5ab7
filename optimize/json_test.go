package optimize_test

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/ctrlradius/ctrlradius/optimize"
)

func TestInfinitiesSurviveJSON(t *testing.T) {
	type both struct {
		P optimize.Progress
		R optimize.Result
	}
	p := optimize.Progress{Value: math.Inf(1), Lower: math.Inf(-1), Evaluations: 3}
	want := both{p, optimize.Result{Progress: p, X: 1 + 2i, Stopped: true}}
	var got both
	data, err := json.Marshal(want)
	if err != nil || json.Unmarshal(data, &got) != nil || got != want {
		t.Errorf("got %+v from %s, %v", got, data, err)
	}
}
