// Package input checks the caller's matrices and copies them.
//
// Its errors name a field and carry no package prefix: the caller adds its own.
package input

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"reflect"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Matrix is a mat.Matrix or a mat.CMatrix.
type Matrix interface{ Dims() (r, c int) }

// The causes of bad input. Package system exports and documents them.
var (
	ErrNil       = errors.New("missing input")
	ErrShape     = errors.New("wrong shape")
	ErrNotFinite = errors.New("NaN or Inf")
	ErrTooLarge  = errors.New("problem too large")
	ErrType      = errors.New("wrong type of matrix")
	ErrValue     = errors.New("value out of range")
)

// Errorf returns an error with the given text, for which errors.Is(err, cause) holds.
func Errorf(cause error, format string, args ...any) error {
	return &causedError{cause, fmt.Sprintf(format, args...)}
}

type causedError struct {
	cause error
	text  string
}

func (e *causedError) Error() string { return e.text }
func (e *causedError) Unwrap() error { return e.cause }

const (
	// MaxStates is the most rows that a system may have.
	MaxStates = 5000
	// MaxEntries is the most entries of any one matrix.
	MaxEntries = 2 * MaxStates * MaxStates
	// maxEntry keeps norms and sums of the data finite.
	maxEntry = 1e300
)

// IsNil reports whether v is nil or a nil pointer inside an interface.
func IsNil[T any](v T) bool {
	r := reflect.ValueOf(v)
	return !r.IsValid() || r.Kind() == reflect.Pointer && r.IsNil()
}

// Dims returns the shape of m, which must be present, not empty, of a known type and of a size that can be copied.
// It reads no entry.
func Dims(name string, m Matrix) (rows, cols int, err error) {
	rows, cols, ok := tryDims(m)
	if !ok {
		return 0, 0, Errorf(ErrNil, "%s is nil", name)
	}
	switch m.(type) {
	case mat.Matrix, mat.CMatrix:
	default:
		return 0, 0, Errorf(ErrType, "%s is a %T, want a mat.Matrix or a mat.CMatrix", name, m)
	}
	if rows <= 0 || cols <= 0 {
		return 0, 0, Errorf(ErrShape, "%s is empty (%d×%d)", name, rows, cols)
	}
	if rows > MaxEntries/cols {
		return 0, 0, Errorf(ErrTooLarge, "%s is %d×%d, past the limit of %d states and %d entries", name, rows, cols, MaxStates, MaxEntries)
	}
	return rows, cols, nil
}

// tryDims asks m for its shape. A nil pointer can hide behind any depth of
// transposes and users' wrappers, where only the panic of Dims reveals it.
func tryDims(m Matrix) (rows, cols int, ok bool) {
	if IsNil(m) {
		return 0, 0, false
	}
	defer func() { ok = recover() == nil }()
	rows, cols = m.Dims()
	return rows, cols, true
}

// Square returns the order of m, which must be square and within [MaxStates].
func Square(name string, m Matrix) (int, error) {
	rows, cols, err := Dims(name, m)
	switch {
	case err != nil:
		return 0, err
	case rows != cols:
		return 0, Errorf(ErrShape, "%s is %d×%d, want a square matrix", name, rows, cols)
	case rows > MaxStates:
		return 0, Errorf(ErrTooLarge, "%s is %d×%d, past the limit of %d states", name, rows, cols, MaxStates)
	}
	return rows, nil
}

// Any stands for any number of rows or columns in [Fit].
const Any = -1

// Fit checks that m has the given shape, which the matrix named other dictates.
func Fit(name string, m Matrix, rows, cols int, other string) error {
	r, c, err := Dims(name, m)
	switch {
	case err != nil:
		return err
	case (rows == Any || r == rows) && (cols == Any || c == cols):
		return nil
	case rows == Any:
		return Errorf(ErrShape, "%s is %d×%d, want %d columns to match %s", name, r, c, cols, other)
	case cols != Any:
		return Errorf(ErrShape, "%s is %d×%d, want %d×%d to match %s", name, r, c, rows, cols, other)
	case c == rows:
		return Errorf(ErrShape, "%s is %d×%d, want %d rows to match %s (is it transposed?)", name, r, c, rows, other)
	}
	return Errorf(ErrShape, "%s is %d×%d, want %d rows to match %s", name, r, c, rows, other)
}

// entries returns the accessor of a matrix that has passed [Dims].
func entries(m Matrix) func(i, j int) complex128 {
	if m, ok := m.(mat.Matrix); ok {
		return func(i, j int) complex128 { return complex(m.At(i, j), 0) }
	}
	return m.(mat.CMatrix).At
}

// Finite checks the entries of a matrix that has passed [Dims].
func Finite(name string, m Matrix) error {
	rows, cols := m.Dims()
	at := entries(m)
	for i := range rows {
		for j := range cols {
			v := at(i, j)
			if math.Abs(real(v)) <= maxEntry && math.Abs(imag(v)) <= maxEntry {
				continue
			}
			text := fmt.Sprint(v)
			if imag(v) == 0 {
				text = fmt.Sprint(real(v))
			}
			if cmplx.IsNaN(v) || cmplx.IsInf(v) {
				return Errorf(ErrNotFinite, "%s has %s at (%d, %d), want finite entries", name, text, i, j)
			}
			return Errorf(ErrValue, "%s has %s at (%d, %d), want entries within ±%g", name, text, i, j, maxEntry)
		}
	}
	return nil
}

// Copy returns a copy of a matrix that has passed [Dims].
func Copy(m Matrix) *dense.Complex {
	out, at := dense.New[complex128](m.Dims()), entries(m)
	for i := range out.Rows {
		for j := range out.Cols {
			out.Set(i, j, at(i, j))
		}
	}
	return out
}

// CopyAll returns copies of matrices that have passed [Dims].
func CopyAll[M Matrix](ms []M) []*dense.Complex {
	out := make([]*dense.Complex, len(ms))
	for i, m := range ms {
		out[i] = Copy(m)
	}
	return out
}

// CopyReal returns a real copy of a matrix that has passed [Dims]. A complex matrix must have no imaginary part.
func CopyReal(name string, m Matrix) (*mat.Dense, error) {
	c := Copy(m)
	if !dense.AllReal(c) {
		return nil, Errorf(ErrType, "%s has complex entries, want real data", name)
	}
	return c.Real(), nil
}

// Export returns a as a *mat.Dense if it is real, and as a *mat.CDense otherwise.
func Export(a *dense.Complex) Matrix {
	if dense.AllReal(a) {
		return a.Real()
	}
	return a.CDense()
}
