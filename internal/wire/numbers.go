package wire

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A Float is a float64 that may be infinite or NaN in JSON.
type Float float64

func (x Float) MarshalJSON() ([]byte, error) {
	if f := float64(x); math.IsInf(f, 0) || math.IsNaN(f) {
		return json.Marshal(fmt.Sprint(f))
	}
	return json.Marshal(float64(x))
}

func (x *Float) UnmarshalJSON(data []byte) error {
	switch string(data) {
	case `"+Inf"`:
		*x = Float(math.Inf(1))
	case `"-Inf"`:
		*x = Float(math.Inf(-1))
	case `"NaN"`:
		*x = Float(math.NaN())
	default:
		return json.Unmarshal(data, (*float64)(x))
	}
	return nil
}

type pair complex128

func (z pair) MarshalJSON() ([]byte, error) {
	return json.Marshal([2]Float{Float(real(z)), Float(imag(z))})
}

func (z *pair) UnmarshalJSON(data []byte) error {
	var parts []Float
	if err := json.Unmarshal(data, &parts); err != nil || parts == nil {
		return err
	}
	if len(parts) != 2 {
		return fmt.Errorf("json: a complex number has %d parts, want [re, im]", len(parts))
	}
	*z = pair(complex(parts[0], parts[1]))
	return nil
}

type (
	floats []float64
	pairs  []complex128
)

func (v floats) MarshalJSON() ([]byte, error) {
	return json.Marshal(convert(v, func(x float64) Float { return Float(x) }))
}

func (v *floats) UnmarshalJSON(data []byte) error {
	var list []Float
	err := json.Unmarshal(data, &list)
	*v = convert(list, func(x Float) float64 { return float64(x) })
	return err
}

func (v pairs) MarshalJSON() ([]byte, error) {
	return json.Marshal(convert(v, func(z complex128) pair { return pair(z) }))
}

func (v *pairs) UnmarshalJSON(data []byte) error {
	var list []pair
	err := json.Unmarshal(data, &list)
	*v = convert(list, func(z pair) complex128 { return complex128(z) })
	return err
}

// convert maps a list, and keeps nil apart from empty.
func convert[From, To any](list []From, each func(From) To) []To {
	if list == nil {
		return nil
	}
	out := make([]To, len(list))
	for i, x := range list {
		out[i] = each(x)
	}
	return out
}

type (
	realMatrix    struct{ at **mat.Dense }
	complexMatrix struct{ at **mat.CDense }
)

func (m *realMatrix) MarshalJSON() ([]byte, error) {
	if *m.at == nil {
		return json.Marshal(nil)
	}
	raw := (*m.at).RawMatrix()
	return marshalRows(floats(raw.Data), raw.Rows, raw.Cols, raw.Stride)
}

func (m *complexMatrix) MarshalJSON() ([]byte, error) {
	if *m.at == nil {
		return json.Marshal(nil)
	}
	raw := (*m.at).RawCMatrix()
	return marshalRows(pairs(raw.Data), raw.Rows, raw.Cols, raw.Stride)
}

func (m *realMatrix) UnmarshalJSON(data []byte) error {
	return unmarshalRows[floats](data, m.at, mat.NewDense)
}

func (m *complexMatrix) UnmarshalJSON(data []byte) error {
	return unmarshalRows[pairs](data, m.at, mat.NewCDense)
}

func marshalRows[Row ~[]T, T float64 | complex128](entries Row, rows, cols, stride int) ([]byte, error) {
	list := make([]Row, rows)
	for i := range list {
		list[i] = entries[i*stride:][:cols]
	}
	return json.Marshal(list)
}

func unmarshalRows[Row ~[]T, T float64 | complex128, M mat.Dense | mat.CDense](
	data []byte, dst **M, build func(rows, cols int, entries []T) *M,
) error {
	*dst = nil
	if len(data) > 0 && data[0] == '{' {
		return errors.New("json: a matrix is an object, want a list of rows")
	}
	var list []Row
	if err := json.Unmarshal(data, &list); err != nil || len(list) == 0 {
		return err
	}
	for i, row := range list {
		if len(row) != len(list[0]) || len(row) == 0 {
			return fmt.Errorf("json: row %d of a matrix has %d entries, want %d", i, len(row), max(len(list[0]), 1))
		}
	}
	*dst = build(len(list), len(list[0]), slices.Concat(list...))
	return nil
}
