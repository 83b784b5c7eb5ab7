package wire

import (
	"math"
	"math/cmplx"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

type Inner struct {
	X    float64
	Flag bool `json:",omitempty"`
}

type sample struct {
	Inner
	Z          complex128
	Floats     []float64
	Pairs      []complex128
	Real       *mat.Dense
	Complex    *mat.CDense
	Either, Or interface{ Dims() (r, c int) }
	Counts     []int
	Nested     struct{ Z complex128 }
}

func TestRoundTrip(t *testing.T) {
	a, c := mat.NewDense(2, 2, []float64{0.1, 5e-324, math.Inf(-1), 4}), mat.NewCDense(1, 2, []complex128{1i, math.Pi})
	for _, want := range []sample{
		{},
		{Floats: []float64{}, Pairs: []complex128{}},
		{Inner{math.Inf(1), true}, cmplx.Inf(), []float64{math.Inf(1), 1. / 3}, []complex128{1 - 2i},
			a, c, a, c, []int{3}, struct{ Z complex128 }{1i}},
	} {
		var got sample
		data, err := Marshal(want)
		if err == nil {
			err = Unmarshal(data, &got)
		}
		if err != nil || !reflect.DeepEqual(got, want) || strings.Contains(string(data), "Flag") != want.Flag {
			t.Errorf("%s opens as %+v, %v", data, got, err)
		}
	}
}

func TestViewsAndAbsentFields(t *testing.T) {
	view := mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6}).Slice(0, 2, 1, 3).(*mat.Dense)
	if data, err := Marshal(struct{ M *mat.Dense }{view}); err != nil || string(data) != `{"M":[[2,3],[5,6]]}` {
		t.Errorf("got %s, %v", data, err)
	}
	got := sample{Z: 2i}
	if err := Unmarshal([]byte(`{"x": 3, "Unknown": 1}`), &got); err != nil ||
		!reflect.DeepEqual(got, sample{Inner: Inner{X: 3}}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestMalformedData(t *testing.T) {
	for _, data := range []string{`{"X": "big"}`, `{"Complex": {}}`, `{"Either": {"re": [[1]]}}`,
		`{"Z": [1]}`, `{"Z": 1}`, `{"Real": [[1, 2], [3]]}`, `{"Real": [[]]}`, `{"Complex": [[1]]}`,
		`{"Either": [["a"]]}`, `[]`} {
		if err := Unmarshal([]byte(data), new(sample)); err == nil {
			t.Errorf("%s opens", data)
		}
	}
}
