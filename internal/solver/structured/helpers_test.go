package structured

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/norm"
)

func TestMain(m *testing.M) {
	search.Refuted = func(bound, value float64) { panic(fmt.Sprintf("a witness of %g refutes the bound %g", value, bound)) }
	os.Exit(m.Run())
}

func matrix(rows, cols int, entry func(i, j int) complex128) *dense.Complex {
	a := dense.New[complex128](rows, cols)
	for j := range cols {
		for i := range rows {
			a.Set(i, j, entry(i, j))
		}
	}
	return a
}

func fromRows(rows ...[]complex128) *dense.Complex {
	return matrix(len(rows), len(rows[0]), func(i, j int) complex128 { return rows[i][j] })
}

// pickCols and pickRows return those of the identity of order n.
func pickCols(n int, cols ...int) *dense.Complex { return dense.Identity[complex128](n).PickCols(cols) }
func pickRows(n int, rows ...int) *dense.Complex { return pickCols(n, rows...).H() }

func (sys System) denseE() *dense.Complex {
	if sys.E == nil {
		return dense.Identity[complex128](sys.A.Cols + sys.B.Cols)
	}
	return sys.E
}

func (sys System) String() string {
	rows := func(a *dense.Complex) (text string) {
		for i := 0; a != nil && i < a.Rows; i++ {
			for j := range a.Cols {
				if v := a.At(i, j); imag(v) == 0 {
					text += fmt.Sprint(real(v), " ")
				} else {
					text += fmt.Sprint(v, " ")
				}
			}
			text += "; "
		}
		return text
	}
	return fmt.Sprintf("A = %s\nB = %s\nD = %s\nE = %s", rows(sys.A), rows(sys.B), rows(sys.D), rows(sys.E))
}

func radiusOf(ctx context.Context, sys System, o norm.Operator, options search.Options) (search.Result, error) {
	s, err := search.New(ctx, options)
	if err != nil {
		return search.Result{}, err
	}
	r := Radius(s, sys, o)
	if r.Left != nil && !s.Region().Contains(r.Lambda) {
		return r, fmt.Errorf("the mode %v is outside the region", r.Lambda)
	}
	return r, s.Err()
}

// solve returns the radius, whose witness it checks.
func solve(t testing.TB, sys System, o norm.Operator, options search.Options) search.Result {
	t.Helper()
	r, err := radiusOf(context.Background(), sys, o, options)
	if err == nil {
		err = verify(sys, o, r)
	}
	if err != nil {
		t.Errorf("%+v: %v\n%v", r.Bracket, err, sys)
	}
	return r
}

// verify checks the norm of Delta, and that each column of yᴴW cancels, or is within what a slightly other Delta would add.
func verify(sys System, o norm.Operator, r search.Result) error {
	if r.Delta == nil {
		if !math.IsInf(r.Value, 1) {
			return fmt.Errorf("no witness")
		}
		return nil
	}
	if lower, upper, err := o.Bounds(r.Delta); err != nil || lower > r.Value*(1+1e-9) || upper < r.Value*(1-1e-9) {
		return fmt.Errorf("Delta has a norm from %g to %g: %v", lower, upper, err)
	}
	rows, cols := r.Delta.Dims()
	y, w, e, delta := r.Left, dense.Beside(sys.A, sys.B), sys.denseE(), matrix(rows, cols, r.Delta.At)
	change := dense.Mul(sys.denseD(), delta)
	added := dense.Mul(change, e)
	var reach float64
	for i, v := range y {
		reach += cmplx.Abs(v) * change.RowRange(i, i+1).Norm()
	}
	sums, terms := make([]complex128, w.Cols), make([]float64, w.Cols)
	var mixed float64 // the rounding that Delta takes over from any one column
	for j := range w.Cols {
		for i, v := range y {
			sums[j] += cmplx.Conj(v) * (w.At(i, j) + added.At(i, j))
			terms[j] += cmplx.Abs(v * w.At(i, j))
		}
		if j < len(y) {
			sums[j], terms[j] = sums[j]-r.Lambda*cmplx.Conj(y[j]), terms[j]+cmplx.Abs(r.Lambda*y[j])
		}
		if size := dense.Norm(e.Col(j)); size > 0 {
			mixed = max(mixed, terms[j]/size)
		}
	}
	for j, sum := range sums {
		if !(cmplx.Abs(sum) <= 1e-11*(terms[j]+(reach+mixed)*dense.Norm(e.Col(j)))) {
			return fmt.Errorf("column %d of yᴴW is %g, of terms %g, at %v", j, cmplx.Abs(sum), terms[j], r.Lambda)
		}
	}
	return nil
}

// wantRadius checks that the radius is certified, and is the given one.
func wantRadius(t testing.TB, name string, r search.Result, want float64) {
	t.Helper()
	near := r.Value == want || math.Abs(r.Value-want) <= 1e-8*want && r.Lower >= want*(1-2e-6)
	if r.Status != search.Certified || !near || r.Lower > want*(1+1e-12) || math.IsInf(want, 1) && r.Lower != want {
		t.Errorf("%s: got %+v at %v, want %v", name, r.Bracket, r.Lambda, want)
	}
}
