package wire

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/input"
)

// A matrix is a *mat.Dense, a *mat.CDense, or an interface that holds either. The form of its entries then tells which.
type matrix struct{ at reflect.Value }

func (m *matrix) MarshalJSON() ([]byte, error) {
	if held := m.at.Interface(); !input.IsNil(held) {
		switch a := held.(type) {
		case mat.Matrix:
			return marshalRows(a, a.At)
		case mat.CMatrix:
			return marshalRows(a, a.At)
		}
	}
	return json.Marshal(nil)
}

func (m *matrix) UnmarshalJSON(data []byte) error {
	if m.at.SetZero(); data[0] == '{' {
		return errors.New("json: a matrix is an object, want a list of rows")
	}
	if _, isComplex := m.at.Interface().(*mat.CDense); !isComplex {
		if err := unmarshalRows(data, m.at, mat.NewDense); err == nil || m.at.Kind() != reflect.Interface {
			return err
		}
	}
	return unmarshalRows(data, m.at, mat.NewCDense)
}

func marshalRows[T float64 | complex128](a input.Matrix, at func(i, j int) T) ([]byte, error) {
	rows, cols := a.Dims()
	list := make([][]T, rows)
	for i := range list {
		for j := range cols {
			list[i] = append(list[i], at(i, j))
		}
	}
	return json.Marshal(codec(&list))
}

func unmarshalRows[T float64 | complex128, M input.Matrix](data []byte, dst reflect.Value, build func(int, int, []T) M) error {
	var list [][]T
	if err := json.Unmarshal(data, codec(&list)); err != nil || len(list) == 0 {
		return err
	}
	for i, row := range list {
		if len(row) != len(list[0]) || len(row) == 0 {
			return fmt.Errorf("json: row %d of a matrix has %d entries, want %d", i, len(row), max(len(list[0]), 1))
		}
	}
	dst.Set(reflect.ValueOf(build(len(list), len(list[0]), slices.Concat(list...))))
	return nil
}
