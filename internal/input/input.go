// Package input checks the caller's matrices and copies them.
//
// Its errors name a field and carry no package prefix: the caller adds its own.
package input

import (
	"errors"
	"fmt"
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

// Limits are the most rows of a square matrix, and the most entries to read from any one.
type Limits struct {
	States, Entries int
	// Sparse says that the zeros of a matrix that can be read by its nonzeros do not count.
	Sparse bool
}

// Dense are the limits for matrices that are copied whole.
var Dense = Limits{States: MaxStates, Entries: MaxEntries}

// Sparse are the limits for matrices that are read by their nonzeros.
var Sparse = Limits{States: 1_000_000, Entries: MaxEntries, Sparse: true}

// Dims is Dense.Dims.
func Dims(name string, m Matrix) (rows, cols int, err error) { return Dense.Dims(name, m) }

// Square is Dense.Square.
func Square(name string, m Matrix) (int, error) { return Dense.Square(name, m) }

// Fit is Dense.Fit.
func Fit(name string, m Matrix, rows, cols int, other string) error {
	return Dense.Fit(name, m, rows, cols, other)
}

// Dims returns the shape of m, which must be present, not empty, of a known type and within the limits.
// It reads no entry.
func (l Limits) Dims(name string, m Matrix) (rows, cols int, err error) {
	if name, of, ok := blame(name, m); ok {
		cols, rows, err = l.Dims(name, of)
		return rows, cols, err
	}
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
	switch {
	case rows <= l.Entries/cols || l.Sparse && byNonzeros(m) != nil:
		return rows, cols, nil
	case l.Sparse:
		return 0, 0, Errorf(ErrTooLarge, "%s is %d×%d and not a mat.NonZeroDoer, past the limit of %d entries",
			name, rows, cols, l.Entries)
	}
	return 0, 0, Errorf(ErrTooLarge, "%s is %d×%d, past the limit of %d states and %d entries",
		name, rows, cols, l.States, l.Entries)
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

// Square returns the order of m, which must be square and within the limits.
func (l Limits) Square(name string, m Matrix) (int, error) {
	name, m, _ = blame(name, m)
	rows, cols, err := l.Dims(name, m)
	switch {
	case err != nil:
		return 0, err
	case rows != cols:
		return 0, Errorf(ErrShape, "%s is %d×%d, want a square matrix", name, rows, cols)
	case rows > l.States:
		return 0, Errorf(ErrTooLarge, "%s is %d×%d, past the limit of %d states", name, rows, cols, l.States)
	}
	return rows, nil
}

// Any stands for any number of rows or columns in [Fit].
const Any = -1

// Fit checks that m has the given shape, which the matrix named other dictates.
func (l Limits) Fit(name string, m Matrix, rows, cols int, other string) error {
	if name, of, ok := blame(name, m); ok {
		return l.Fit(name, of, cols, rows, other)
	}
	r, c, err := l.Dims(name, m)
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

// Copy returns a copy of a matrix that has passed [Dims] and [Finite].
func Copy(m Matrix) *dense.Complex {
	out := dense.New[complex128](m.Dims())
	Visit(m, func(i, j int, v complex128) { out.Set(i, j, out.At(i, j)+v) })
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
		name, _, _ = blame(name, m)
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
