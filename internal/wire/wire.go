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
	"unsafe"

	"gonum.org/v1/gonum/mat"
)

// Marshal returns the JSON of the exported fields of a struct. It does not call the struct's own MarshalJSON.
func Marshal[T any](v T) ([]byte, error) {
	return json.Marshal(shadow(reflect.ValueOf(&v).Elem(), true))
}

// Unmarshal reads what Marshal wrote. Fields that the data lack become zero, and an error leaves v as it was.
func Unmarshal[T any](data []byte, v *T) error {
	var fresh T
	err := json.Unmarshal(data, shadow(reflect.ValueOf(&fresh).Elem(), false))
	if err == nil {
		*v = fresh
	}
	return err
}

// shadow returns a pointer to a struct that has a field for each of v's, and stands in for it.
func shadow(v reflect.Value, omitEmpty bool) any {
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
		targets = append(targets, field{value.Addr().Interface()})
	}
	s := reflect.New(reflect.StructOf(layout))
	for i, target := range targets {
		s.Elem().Field(i).Set(reflect.ValueOf(target))
	}
	return s.Interface()
}

// A field points to one of a struct's.
type field struct{ pointer any }

func (f *field) MarshalJSON() ([]byte, error)    { return json.Marshal(codec(f.pointer)) }
func (f *field) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, codec(f.pointer)) }

// codec returns a pointer as a type that encoding/json can read and write.
// A Float and a pair have the layout of the numbers that they stand for, and so do lists of them.
func codec(pointer any) any {
	held := reflect.ValueOf(pointer).Elem()
	switch p := pointer.(type) {
	case *float64:
		return (*Float)(p)
	case *complex128:
		return (*pair)(p)
	case *[]float64:
		return (*[]Float)(unsafe.Pointer(p))
	case *[]complex128:
		return (*[]pair)(unsafe.Pointer(p))
	case *[][]float64:
		return (*[][]Float)(unsafe.Pointer(p))
	case *[][]complex128:
		return (*[][]pair)(unsafe.Pointer(p))
	case **mat.Dense, **mat.CDense:
		return &matrix{held}
	case json.Marshaler:
		return p
	}
	switch held.Kind() {
	case reflect.Interface:
		return &matrix{held}
	case reflect.Struct:
		return shadow(held, false)
	}
	return pointer
}
