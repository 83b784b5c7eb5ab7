// Package wire is the JSON form of results. It adds to encoding/json what that lacks:
//
//	a float that is not finite   "+Inf", "-Inf" or "NaN"
//	a complex number             [re, im]
//	a *mat.Dense or *mat.CDense  a list of rows
//
// All else is as encoding/json has it, with the fields of an embedded struct beside the others.
package wire

import (
	"encoding/json"
	"reflect"

	"gonum.org/v1/gonum/mat"
)

// Marshal returns the JSON of the exported fields of a struct. It does not call the struct's own MarshalJSON.
func Marshal[T any](v T) ([]byte, error) {
	return json.Marshal(shadow(reflect.ValueOf(&v).Elem(), true).Interface())
}

// Unmarshal reads what Marshal wrote. Fields that the data lack become zero, and an error leaves v as it was.
func Unmarshal[T any](data []byte, v *T) error {
	var fresh T
	err := json.Unmarshal(data, shadow(reflect.ValueOf(&fresh).Elem(), false).Interface())
	if err == nil {
		*v = fresh
	}
	return err
}

// shadow returns a pointer to a struct that has a field for each of v's, and stands in for it.
func shadow(v reflect.Value, omitEmpty bool) reflect.Value {
	var (
		layout  []reflect.StructField
		targets []field
	)
	for _, f := range reflect.VisibleFields(v.Type()) {
		value := v.FieldByIndex(f.Index)
		if f.Anonymous || !f.IsExported() || omitEmpty && f.Tag.Get("json") == ",omitempty" && value.IsZero() {
			continue
		}
		layout = append(layout, reflect.StructField{Name: f.Name, Type: reflect.TypeFor[field]()})
		targets = append(targets, field{value.Addr()})
	}
	s := reflect.New(reflect.StructOf(layout))
	for i, target := range targets {
		s.Elem().Field(i).Set(reflect.ValueOf(target))
	}
	return s
}

// A field points to one of a struct's.
type field struct{ pointer reflect.Value }

func (f *field) MarshalJSON() ([]byte, error)    { return json.Marshal(f.codec()) }
func (f *field) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, f.codec()) }

// An eitherMatrix is an interface that holds a *mat.Dense or a *mat.CDense. The form of its entries tells which.
type eitherMatrix struct{ at reflect.Value }

func (m *eitherMatrix) MarshalJSON() ([]byte, error) {
	if m.at.IsNil() {
		return json.Marshal(nil)
	}
	held := reflect.New(m.at.Elem().Type())
	held.Elem().Set(m.at.Elem())
	return json.Marshal(&field{held})
}

func (m *eitherMatrix) UnmarshalJSON(data []byte) (err error) {
	m.at.SetZero()
	for _, held := range []reflect.Value{reflect.ValueOf(new(*mat.Dense)), reflect.ValueOf(new(*mat.CDense))} {
		if err = json.Unmarshal(data, &field{held}); err == nil {
			if !held.Elem().IsNil() {
				m.at.Set(held.Elem())
			}
			break
		}
	}
	return err
}

// codec returns the pointer as a type that encoding/json can read and write.
func (f *field) codec() any {
	switch p := f.pointer.Interface().(type) {
	case *float64:
		return (*Float)(p)
	case *complex128:
		return (*pair)(p)
	case *[]float64:
		return (*floats)(p)
	case *[]complex128:
		return (*pairs)(p)
	case **mat.Dense:
		return &realMatrix{p}
	case **mat.CDense:
		return &complexMatrix{p}
	case json.Marshaler:
		return p
	default:
		switch held := f.pointer.Elem(); held.Kind() {
		case reflect.Interface:
			return &eitherMatrix{held}
		case reflect.Struct:
			return shadow(held, false).Interface()
		}
		return p
	}
}
