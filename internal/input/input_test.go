package input

import (
	"errors"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestCopyReadsEveryKindOfMatrix(t *testing.T) {
	band := mat.NewBandDense(3, 4, 1, 1, []float64{0, 1, 2, 3, 4, 5, 6, 7, 8})
	for _, m := range []mat.Matrix{
		band, band.T(), Adjoint("C", band).(mat.Matrix), mat.NewDiagDense(2, []float64{1, 2}),
		mat.NewVecDense(2, []float64{1, 2}).T(),
		mat.NewSymBandDense(3, 1, []float64{1, 2, 3, 4, 5, 0}), mat.NewTriDense(2, mat.Lower, []float64{1, 9, 2, 3}).T(),
		mat.NewTriBandDense(3, 1, mat.Upper, []float64{1, 2, 3, 4, 5, 0}),
		mat.NewTridiag(3, []float64{1, 2}, []float64{3, 4, 5}, []float64{6, 7}),
	} {
		if got := Copy(m).Real(); !mat.Equal(got, mat.DenseCopyOf(m)) {
			t.Errorf("%T: got %v", m, mat.Formatted(got))
		}
	}
}

// stray reports an entry that it has no room for.
type stray struct{ *mat.Dense }

func (stray) DoNonZero(each func(i, j int, v float64)) { each(5, 0, 1) }

func TestLimits(t *testing.T) {
	wide := mat.NewDiagDense(MaxStates*2, nil)
	if _, err := Square("A", wide); !errors.Is(err, ErrTooLarge) {
		t.Errorf("as a dense matrix: got %v", err)
	}
	if _, err := Sparse.Square("A", wide); err != nil {
		t.Errorf("as a sparse matrix: got %v", err)
	}
	if err := Finite("A", stray{mat.NewDense(2, 2, nil)}); !errors.Is(err, ErrShape) {
		t.Errorf("got %v", err)
	}
}
