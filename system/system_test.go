package system_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/system"
)

func ExampleStateSpace_Staircase() {
	sys := system.StateSpace{
		A: mat.NewDense(3, 3, []float64{0, 1, 0, -2, -3, 1, 0, 0, -5}),
		B: mat.NewVecDense(3, []float64{0, 1, 0}),
	}
	form, err := sys.Staircase(0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(form.Controllable, "controllable states; lost:", form.Lost)
	// Output:
	// 2 controllable states; lost: [(-5+0i)]
}

// huge has a shape and no entries: reading one is a mistake.
type huge struct{ mat.Matrix }

func (huge) Dims() (r, c int) { return 1 << 20, 1 << 20 }

// shapeOnly is neither a real nor a complex matrix.
type shapeOnly struct{}

func (shapeOnly) Dims() (r, c int) { return 2, 2 }

func TestValidateNamesTheFieldAndTheCause(t *testing.T) {
	var (
		a, b    = mat.NewDense(2, 2, nil), mat.NewVecDense(2, nil)
		big     = mat.NewDense(3, 3, nil)
		missing *mat.Dense
		nan     = mat.NewCDense(2, 2, []complex128{0, 0, cmplx.NaN(), 0})
		two     = []system.Matrix{a, a}
	)
	for _, c := range []struct {
		sys   interface{ Validate() error }
		cause error
		text  string
	}{
		{system.StateSpace{B: b}, system.ErrNil, "A is nil"},
		{system.StateSpace{A: a, B: missing}, system.ErrNil, "B is nil"},
		{system.StateSpace{A: missing.T(), B: b}, system.ErrNil, "A is nil"},
		{system.Dual(a, (*mat.CDense)(nil)), system.ErrNil, "C is nil"},
		{system.Dual(a, nil), system.ErrNil, "C is nil"},
		{system.Dual(a, mat.NewDense(1, 3, nil)), system.ErrShape, "C is 1×3, want 2 columns"},
		{system.Dual(a, mat.NewDense(1, 2, []float64{0, math.NaN()})), system.ErrNotFinite, "C has NaN at (0, 1)"},
		{system.Dual(mat.NewDense(2, 3, nil), b), system.ErrShape, "A is 2×3"},
		{system.Dual(nil, b), system.ErrNil, "A is nil"},
		{system.StateSpace{A: &mat.Dense{}, B: b}, system.ErrShape, "A is empty"},
		{system.StateSpace{A: b, B: b}, system.ErrShape, "A is 2×1, want a square"},
		{system.StateSpace{A: big, B: b}, system.ErrShape, "system: B is 2×1, want 3 rows to match A"},
		{system.StateSpace{A: a, B: b.T()}, system.ErrShape, "transposed"},
		{system.StateSpace{A: nan, B: b}, system.ErrNotFinite, "at (1, 0)"},
		{system.StateSpace{A: a, B: mat.NewVecDense(2, []float64{0, math.Inf(1)})}, system.ErrNotFinite, "B has +Inf"},
		{system.StateSpace{A: huge{}, B: b}, system.ErrTooLarge, "5000 states"},
		{system.StateSpace{A: shapeOnly{}, B: b}, system.ErrType, "shapeOnly"},
		{system.Descriptor{E: big, A: a, B: b}, system.ErrShape, "E is 3×3, want 2×2"},
		{system.HigherOrder{K: two[:1], B: b}, system.ErrShape, "K has 1 coefficients"},
		{system.HigherOrder{K: []system.Matrix{a, a, big}, B: b}, system.ErrShape, "K[2] is 3×3"},
		{system.HigherOrder{K: []system.Matrix{a, nan}, B: b}, system.ErrNotFinite, "K[1]"},
		{system.Behavioral{P: two}, system.ErrShape, "Q has 0"},
		{system.Behavioral{P: two, Q: []system.Matrix{b, a}}, system.ErrShape, "Q[1] is 2×2, want 2×1"},
		{system.Delay{A: two, B: b}, system.ErrShape, "H has 0 delays, want 1"},
		{system.Delay{A: two, H: []float64{0}, B: b}, system.ErrValue, "positive"},
		{system.Delay{A: two, H: []float64{math.NaN()}, B: b}, system.ErrNotFinite, "H[0]"},
		{system.Delay{A: []system.Matrix{a, a, a}, H: []float64{2, 1}, B: b}, system.ErrValue, "increasing"},
	} {
		if err := c.sys.Validate(); !errors.Is(err, c.cause) || !strings.Contains(err.Error(), c.text) {
			t.Errorf("got %v, want %q wrapping %v", err, c.text, c.cause)
		}
	}
}

func equalTo(m system.Matrix, rows, cols int, want ...float64) bool {
	return mat.Equal(m.(mat.Matrix), mat.NewDense(rows, cols, want))
}

func TestConversions(t *testing.T) {
	scalar := func(x float64) system.Matrix { return mat.NewDense(1, 1, []float64{x}) }
	d, err := system.HigherOrder{K: []system.Matrix{scalar(2), scalar(3), scalar(4)}, B: scalar(5)}.Companion()
	if err != nil || !equalTo(d.E, 2, 2, 4, 0, 0, 1) || !equalTo(d.A, 2, 2, -3, -2, 1, 0) || !equalTo(d.B, 2, 1, 5, 0) {
		t.Fatalf("companion: got %v, %v", d, err)
	}
	sys := system.StateSpace{A: d.A, B: d.B}
	if h, err := sys.HigherOrder(); err != nil || !equalTo(h.K[0], 2, 2, 3, 2, -1, 0) || !equalTo(h.K[1], 2, 2, 1, 0, 0, 1) {
		t.Errorf("higher order: got %v, %v", h, err)
	}
	if k, err := sys.Kalman(); err != nil || !equalTo(k, 2, 2, 5, -15, 0, 5) {
		t.Errorf("Kalman: got %v, %v", k, err)
	}
	if st, err := system.Separate(nil, d.B, scalar(7)); err != nil || !equalTo(st.E, 3, 2, 5, 0, 0, 0, 0, 7) {
		t.Errorf("Separate: got %v, %v", st, err)
	}
	if got := system.Dual(d.A, mat.NewCDense(1, 2, []complex128{1, 2i})).B.(mat.CMatrix).At(1, 0); got != -2i {
		t.Errorf("Dual: got %v", got)
	}
	if _, err := (system.StateSpace{A: mat.NewDiagDense(3, []float64{1e200, 1, 1}),
		B: mat.NewVecDense(3, []float64{1, 1, 1})}).Kalman(); !errors.Is(err, system.ErrNotFinite) {
		t.Errorf("Kalman of a huge A: got %v", err)
	}
}

func FuzzStaircase(f *testing.F) {
	for seed := range uint8(20) {
		f.Add(seed, seed/2, seed/3, int8(seed*13))
	}
	f.Fuzz(func(t *testing.T, seed, states, inputs uint8, decades int8) {
		rng, scale := rand.New(rand.NewPCG(uint64(seed), 1)), math.Pow10(int(decades))
		n, m := 1+int(states%8), 1+int(inputs%3)
		reached := rng.IntN(n + 1)
		random := func(rows, cols int, zero func(i, j int) bool) *mat.Dense {
			a := mat.NewDense(rows, cols, nil)
			a.Apply(func(i, j int, _ float64) float64 {
				if zero(i, j) {
					return 0
				}
				return scale * rng.NormFloat64()
			}, a)
			return a
		}
		a, b := random(n, n, func(i, j int) bool {
			return i >= reached && j < reached
		}), random(n, m, func(i, _ int) bool { return i >= reached })
		form, err := system.StateSpace{A: a, B: b}.Staircase(0)
		if err != nil || form.Controllable != reached || len(form.Lost) != n-reached {
			t.Fatalf("got %+v, %v; want %d controllable states", form, err, reached)
		}
		var backA, backB mat.Dense
		q := form.Q.(mat.Matrix)
		backA.Product(q, form.A.(mat.Matrix), q.T())
		backB.Mul(q, form.B.(mat.Matrix))
		backA.Sub(&backA, a)
		backB.Sub(&backB, b)
		if miss := mat.Norm(&backA, 1) + mat.Norm(&backB, 1); !(miss <= 1e-12*scale) {
			t.Errorf("the form is off by %g", miss)
		}
	})
}
