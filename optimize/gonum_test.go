package optimize_test

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"testing"

	gonum "gonum.org/v1/gonum/optimize"

	"github.com/ctrlradius/ctrlradius/optimize"
)

// cone has a kink at its minimum, where no step meets the Wolfe conditions.
func cone(z complex128) (float64, complex128) {
	d := z - (0.3 + 0.2i)
	return 1 + math.Abs(real(d)) + cmplx.Abs(d), complex(math.Copysign(1, real(d)), 0) + d/complex(cmplx.Abs(d)+1e-300, 0)
}

func TestGonumEndsWhenItGainsNothing(t *testing.T) {
	p := optimize.Problem{Region: optimize.Rect{Min: -1 - 1i, Max: 1 + 1i}, Grad: cone, Func: func(z complex128) float64 {
		f, _ := cone(z)
		return f
	}}
	for _, method := range []gonum.Method{
		&gonum.BFGS{Linesearcher: &gonum.MoreThuente{}}, &gonum.LBFGS{}, &gonum.CG{}, &gonum.NelderMead{}, &gonum.CmaEsChol{},
	} {
		r, err := optimize.Gonum{New: func() gonum.Method { return method }}.Minimize(context.Background(),
			p, optimize.Settings{})
		if err != nil || r.Stopped || r.Evaluations > 20_000 || r.Value > 1.2 {
			t.Errorf("%T: got %+v, %v", method, r, err)
		}
	}
}

func TestAPanicSurfacesOnTheCaller(t *testing.T) {
	p := optimize.Problem{
		Region: optimize.Rect{Max: 1 + 1i}, Bound: func(optimize.Cell, float64) (float64, bool) { return 0, false },
	}
	p.Func = func(z complex128) float64 {
		if z != p.Region.Center() {
			panic("broken")
		}
		return 1
	}
	for _, method := range []optimize.Method{
		optimize.Gonum{}, optimize.Multistart{}, optimize.Multistart{Local: optimize.Gonum{}}, optimize.BranchAndBound{},
	} {
		func() {
			defer func() {
				if got := recover(); got != "broken" {
					t.Errorf("%T: recovered %v", method, got)
				}
			}()
			_, _ = method.Minimize(context.Background(), p, optimize.Settings{Concurrent: 4})
		}()
	}
}

func TestGonumRefusesANilMethod(t *testing.T) {
	p := optimize.Problem{Region: optimize.Rect{Max: 1 + 1i}, Func: cmplx.Abs}
	for _, method := range []gonum.Method{nil, (*gonum.BFGS)(nil)} {
		g := optimize.Gonum{New: func() gonum.Method { return method }}
		if _, err := g.Minimize(t.Context(), p, optimize.Settings{}); !errors.Is(err, optimize.ErrSettings) {
			t.Errorf("%T: %v", method, err)
		}
	}
}
