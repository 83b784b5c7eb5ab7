package norm_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/norm"
	"github.com/ctrlradius/ctrlradius/system"
)

var maxNorm = norm.P(math.Inf(1))

func ExampleOperator_Bounds() {
	a := mat.NewDense(2, 2, []float64{1, -2, 3, 4})
	lower, upper, err := norm.Operator{From: norm.P(1), To: norm.P(1)}.Bounds(a)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4g ≤ largest column sum ≤ %.4g\n", lower, upper)
	// Output:
	// 6 ≤ largest column sum ≤ 6
}

// custom hides a norm's type, as a norm of the user's own would.
type custom struct{ norm.Vector }

func (c custom) Dual() norm.Vector { return custom{c.Vector.Dual()} }

var weights = []float64{2, 0.1, 5}

var norms = []norm.Vector{
	norm.P(1), norm.P(1.001), norm.P(2), norm.P(3), norm.P(500), maxNorm,
	norm.Weighted{P: 1, Weights: weights}, norm.Weighted{P: 2, Weights: weights}, custom{norm.Weighted{P: 4, Weights: weights}},
}

func vector(rng *rand.Rand, scale float64) []complex128 {
	x := make([]complex128, 3)
	for i := range x {
		x[i] = complex(scale*rng.NormFloat64(), scale*rng.NormFloat64())
	}
	return x
}

func inner(x, u []complex128) (sum complex128) {
	for i := range x {
		sum += cmplx.Conj(x[i]) * u[i]
	}
	return sum
}

func TestClosedForms(t *testing.T) {
	x := []complex128{3i, -4, 0}
	for i, want := range map[int]float64{0: 7, 2: 5, 3: math.Cbrt(91), 5: 4, 6: 6.4} {
		if got := norms[i].Norm(x); math.Abs(got-want) > 1e-14 {
			t.Errorf("%v: got %v, want %v", norms[i], got, want)
		}
	}
}

func TestHoelderHoldsAndIsAttained(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 1))
	for _, v := range norms {
		for _, scale := range []float64{0, 1, 1e-200, 1e200} {
			x, other := vector(rng, scale), vector(rng, 1)
			u, dual := v.Attain(x), v.Dual().Norm(x)
			if math.Abs(v.Norm(u)-1) > 1e-12 || !(cmplx.Abs(inner(x, u)-complex(dual, 0)) <= 1e-12*dual) {
				t.Errorf("%v does not attain its dual at %v", v, x)
			}
			if cmplx.Abs(inner(x, other)) > dual*v.Norm(other) {
				t.Errorf("%v breaks Hölder's inequality at %v", v, x)
			}
		}
	}
}

func TestOperatorBounds(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 2))
	for _, from := range norms {
		for _, to := range norms {
			o, a, rankOne := norm.Operator{From: from, To: to}, mat.NewCDense(3, 3, nil), mat.NewCDense(3, 3, nil)
			u, z := vector(rng, 1), vector(rng, 1)
			for i := range 3 {
				for j, v := range vector(rng, 1) {
					a.Set(i, j, v)
					rankOne.Set(i, j, u[i]*cmplx.Conj(z[j]))
				}
			}
			want := to.Norm(u) * from.Dual().Norm(z)
			if lower, upper, err := o.Bounds(rankOne); err != nil || math.Abs(lower/want-1)+math.Abs(upper/want-1) > 1e-11 {
				t.Errorf("%v, rank one: [%v, %v], want %v; error %v", o, lower, upper, want, err)
			}
			lower, upper, _ := o.Bounds(a)
			if fmt.Sprint(from) == "1" && upper > lower*(1+1e-12) {
				t.Errorf("%v: [%v, %v] should be exact", o, lower, upper)
			}
			for range 50 {
				x, image := vector(rng, 1), make([]complex128, 3)
				for i := range 9 {
					image[i/3] += a.At(i/3, i%3) * x[i%3]
				}
				if ratio := to.Norm(image) / from.Norm(x); ratio > lower*1.05 || ratio > upper {
					t.Errorf("%v: a vector reaches %v against [%v, %v]", o, ratio, lower, upper)
				}
			}
		}
	}
}

type lopsided struct{ norm.P }

func (lopsided) Norm(x []complex128) float64 { return 7 }

func TestValidate(t *testing.T) {
	for _, c := range []struct {
		v    norm.Vector
		want error
	}{
		{nil, nil}, {maxNorm, nil}, {custom{norm.P(3)}, nil},
		{norm.P(0.5), system.ErrValue}, {norm.P(math.NaN()), system.ErrValue}, {(*custom)(nil), system.ErrNil},
		{norm.Weighted{P: 2, Weights: weights[:2]}, system.ErrShape},
		{norm.Weighted{P: 2, Weights: []float64{1, 0, 1}}, system.ErrValue},
		{norm.Weighted{Weights: weights}, system.ErrValue}, {lopsided{2}, system.ErrValue},
	} {
		if err := (norm.Operator{To: c.v}).Validate(3, 2); !errors.Is(err, c.want) {
			t.Errorf("%#v: got %v, want %v", c.v, err, c.want)
		}
	}
}

func FuzzBounds(f *testing.F) {
	f.Add(1.0, 2.0, 1.0, -2.0, 3.0, 4.0)
	f.Add(math.Inf(1), 1.5, 1e290, 0.0, 1e-290, 4.0)
	f.Add(0.5, 2.0, 0.0, 0.0, 0.0, math.NaN())
	f.Fuzz(func(t *testing.T, p, q, a, b, c, d float64) {
		lower, upper, err := norm.Operator{From: norm.P(p), To: norm.P(q)}.Bounds(mat.NewDense(2, 2, []float64{a, b, c, d}))
		// Every p-norm of a matrix lies between its largest entry and the sum of all.
		largest := max(math.Abs(a), math.Abs(b), math.Abs(c), math.Abs(d))
		if err == nil && !(largest*(1-1e-12)-1e-300 <= lower && lower <= upper && upper <= 4*largest*(1+1e-12)+1e-300) {
			t.Errorf("got [%v, %v]", lower, upper)
		}
	})
}
