package input

import (
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"
)

// Visit calls each for the entries of a matrix whose shape has been checked. It may skip zeros, and
// entries at one position add up.
func Visit(m Matrix, each func(i, j int, v complex128)) {
	if visit := byNonzeros(m); visit != nil {
		visit(func(i, j int, v float64) { each(i, j, complex(v, 0)) })
		return
	}
	rows, cols := m.Dims()
	realEntries, isReal := m.(mat.Matrix)
	if plain, ok := m.(*mat.Dense); ok {
		for i := range rows {
			for j, v := range plain.RawRowView(i) {
				if v != 0 {
					each(i, j, complex(v, 0))
				}
			}
		}
		return
	}
	for i := range rows {
		for j := range cols {
			if isReal {
				each(i, j, complex(realEntries.At(i, j), 0))
			} else {
				each(i, j, m.(mat.CMatrix).At(i, j))
			}
		}
	}
}

// byNonzeros returns a way to visit m that does not ask for every entry, or nil.
func byNonzeros(m Matrix) func(each func(i, j int, v float64)) {
	switch m := m.(type) {
	case mat.NonZeroDoer:
		return m.DoNonZero
	case mat.Untransposer:
		if visit := byNonzeros(m.Untranspose()); visit != nil {
			return func(each func(i, j int, v float64)) { visit(func(i, j int, v float64) { each(j, i, v) }) }
		}
	case mat.Banded:
		return func(each func(i, j int, v float64)) {
			rows, cols := m.Dims()
			below, above := m.Bandwidth()
			for i := range rows {
				for j := max(i-below, 0); j < min(i+above+1, cols); j++ {
					each(i, j, m.At(i, j))
				}
			}
		}
	}
	return nil
}

// Finite checks the entries of a matrix whose shape has been checked.
func Finite(name string, m Matrix) (err error) {
	name, m, _ = blame(name, m)
	rows, cols := m.Dims()
	Visit(m, func(i, j int, v complex128) {
		if err == nil {
			err = CheckEntry(name, rows, cols, i, j, v)
		}
	})
	return err
}

// CheckEntry checks the position and the value of one entry of a rows×cols matrix.
func CheckEntry(name string, rows, cols, i, j int, v complex128) error {
	if i < 0 || i >= rows || j < 0 || j >= cols {
		return Errorf(ErrShape, "%s has an entry at (%d, %d), out of range for %d×%d", name, i, j, rows, cols)
	}
	if math.Abs(real(v)) <= maxEntry && math.Abs(imag(v)) <= maxEntry {
		return nil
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
