package system

import (
	"fmt"

	"github.com/ctrlradius/ctrlradius/internal/input"
)

// Matrix is a mat.Matrix or a mat.CMatrix. A matrix that this package
// computes is a *mat.Dense if all its entries are real, and a *mat.CDense otherwise.
type Matrix interface{ Dims() (r, c int) }

// MaxStates is the most states that a system may have.
const MaxStates = input.MaxStates

// The causes of bad input, for use with [errors.Is]. Package radius reports them too.
var (
	ErrNil       = input.ErrNil       // a matrix or another required part is nil
	ErrShape     = input.ErrShape     // a matrix is empty, or sizes do not match
	ErrNotFinite = input.ErrNotFinite // an entry is NaN or infinite
	ErrTooLarge  = input.ErrTooLarge  // the problem is past a stated limit
	ErrType      = input.ErrType      // a matrix is of an unknown type, or complex where it must be real
	ErrValue     = input.ErrValue     // a number is out of its range
)

// A check gathers the validation of one system. It tests every shape before
// it reads any entry, so that an oversized system is refused at once.
type check struct {
	err      error
	names    []string
	matrices []Matrix
}

// square notes a square matrix and returns its order.
func (c *check) square(name string, m Matrix) (n int) {
	if c.err == nil {
		n, c.err = input.Square(name, m)
		c.names, c.matrices = append(c.names, name), append(c.matrices, m)
	}
	return n
}

// fit notes a matrix whose shape the one named other dictates, and returns its number of columns.
func (c *check) fit(name string, m Matrix, rows, cols int, other string) int {
	if c.err != nil {
		return 0
	}
	if c.err = input.Fit(name, m, rows, cols, other); c.err != nil {
		return 0
	}
	c.names, c.matrices = append(c.names, name), append(c.matrices, m)
	_, cols = m.Dims()
	return cols
}

// require notes a failure unless ok holds.
func (c *check) require(ok bool, cause error, format string, args ...any) {
	if c.err == nil && !ok {
		c.err = input.Errorf(cause, format, args...)
	}
}

// squares notes a list of at least the given number of square matrices of one order, and returns the order.
func (c *check) squares(name string, ms []Matrix, least int) (n int) {
	c.require(len(ms) >= least, ErrShape, "%s has %d coefficients, want at least %d", name, len(ms), least)
	for i, m := range ms {
		if i == 0 {
			n = c.square(name+"[0]", m)
		} else {
			c.fit(fmt.Sprintf("%s[%d]", name, i), m, n, n, name+"[0]")
		}
	}
	return n
}

// result checks the entries of the matrices noted, and returns the first failure.
func (c *check) result() error {
	for i := 0; c.err == nil && i < len(c.matrices); i++ {
		c.err = input.Finite(c.names[i], c.matrices[i])
	}
	if c.err != nil {
		return fmt.Errorf("system: %w", c.err)
	}
	return nil
}
