package dense

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var (
	forms  = []Form{Plain, Adjoint}
	orders = []int{0, 1, 2, 3, 4, 5, 8, 17, 31, 70}
)

func inForm[T Scalar](a *Matrix[T], form Form) *Matrix[T] {
	if form == Adjoint {
		return a.H()
	}
	return a
}

func TestProduct(t *testing.T) { both(t, testProduct[float64], testProduct[complex128]) }

func testProduct[T Scalar](t *testing.T, rng *rand.Rand) {
	shapes := [][3]int{{0, 3, 2}, {3, 0, 2}, {3, 2, 0}, {1, 1, 1}, {300, 9, 270}, {9, 530, 20}, {50, 1, 50}, {1, 50, 50}}
	for range 40 {
		shapes = append(shapes, [3]int{rng.IntN(40), rng.IntN(40), rng.IntN(40)})
	}
	for _, shape := range shapes {
		m, n, depth := shape[0], shape[1], shape[2]
		a, b, c, s := random[T](rng, m, n), random[T](rng, m, depth), random[T](rng, depth, n), random[T](rng, 1, 1).Data[0]
		want := a.Clone()
		for k := range want.Data {
			for l := range depth {
				want.Data[k] += s * b.At(k%m, l) * c.At(l, k/m)
			}
		}
		for _, bForm := range forms {
			for _, cForm := range forms {
				near(t, "product", padded(a).AddProduct(s, padded(inForm(b, bForm)), bForm,
					padded(inForm(c, cForm)), cForm), want)
			}
		}
	}
}

func TestRotation(t *testing.T) { both(t, testRotation[float64], testRotation[complex128]) }

func testRotation[T Scalar](t *testing.T, rng *rand.Rand) {
	for name, a := range kinds[T](rng, 2, 2) {
		g, r := Givens(a.At(0, 0), a.At(1, 0))
		q, b := Identity[T](2), a.Clone()
		g.Right(q, 0, 1)
		g.Left(b, 0, 1)
		orthonormal(t, name, q)
		near(t, name, Mul(q, b), a)
		near(t, name, b.ColRange(0, 1), Column([]T{r, 0}))
	}
}

func TestQR(t *testing.T) { both(t, testQR[float64], testQR[complex128]) }

func testQR[T Scalar](t *testing.T, rng *rand.Rand) {
	var f QR[T]
	for _, n := range append(orders, 150) {
		a, x := random[T](rng, n+n/2, n), random[T](rng, n, 1)
		f.Factor(padded(a), 0)
		q := f.Q(new(Matrix[T]), a.Rows)
		orthonormal(t, "Q", q)
		within(t, "A·R⁻¹", Mul(a, f.R.Inverse()), q.ColRange(0, n), a.Norm())
		within(t, "least squares", Column(f.LeastSquares(a.MulVec(x.Data))), x, a.Norm())
		for _, form := range forms {
			b := a.Clone()
			check(t, "Apply", f.Apply(background, form, b))
			near(t, "Apply", b, Mul(inForm(q, form), a))
		}
	}
}

func TestControllerForm(t *testing.T) {
	both(t, testControllerForm[float64], testControllerForm[complex128])
}

func testControllerForm[T Scalar](t *testing.T, rng *rand.Rand) {
	for _, shape := range [][2]int{{1, 1}, {2, 3}, {7, 2}, {150, 1}, {150, 5}, {130, 40}} {
		n, m := shape[0], shape[1]
		b, a := random[T](rng, n, m), random[T](rng, n, n)
		form, q := padded(Beside(b, a)), Identity[T](n)
		reflectors, err := ControllerForm(background, form)
		check(t, "reduce", err)
		check(t, "apply", reflectors.Apply(background, Plain, q))
		orthonormal(t, "Q", q)
		near(t, "Q·form", Mul(q, form), Beside(b, Mul(a, q)))
		for j := range n {
			if Norm(form.Col(j)[j+1:]) != 0 {
				t.Errorf("%v: column %d is not cleared", shape, j)
			}
		}
	}
}

func TestSolves(t *testing.T) { both(t, testSolves[float64], testSolves[complex128]) }

func testSolves[T Scalar](t *testing.T, rng *rand.Rand) {
	for _, n := range orders {
		a, b := random[T](rng, n, n), random[T](rng, n, 1+n%7*3)
		lu, err := NewLU(background, padded(a))
		check(t, "LU", err)
		for _, form := range forms {
			x := padded(b)
			check(t, "LU", lu.Solve(background, form, x))
			within(t, "LU", Mul(inForm(a, form), x), b, a.Norm()*x.Norm())
		}
		inverse, err := Inverse(background, a)
		check(t, "inverse", err)
		within(t, "inverse", Mul(a, inverse), Identity[T](n), a.Norm()*inverse.Norm())

		gram := MulH(a, a).AddDiagonal(1)
		r := padded(gram)
		check(t, "Cholesky", Cholesky(background, r))
		near(t, "RᴴR", MulH(r, r), gram)
		x := b.Clone()
		check(t, "upper", SolveTriangular(background, r, Upper, Adjoint, x))
		check(t, "upper", SolveTriangular(background, r, Upper, Plain, x))
		within(t, "upper", Mul(gram, x), b, gram.Norm()*x.Norm())
		y := b.ColRange(0, 1).Clone()
		SolveCholesky(r, y.Data)
		within(t, "Cholesky", y, x.ColRange(0, 1), gram.Norm()*x.Norm())
		var qr QR[T] // r is its own triangular factor
		qr.Factor(r.Clone(), 0)
		triangle := qr.R
		within(t, "Inverse", Mul(r, triangle.Inverse()), Identity[T](n), gram.Norm())
		for _, form := range forms {
			x := padded(b)
			check(t, "SolveMany", triangle.SolveMany(background, form, x))
			within(t, "SolveMany", Mul(inForm(r, form), x), b, r.Norm()*x.Norm())
		}
	}
}

func TestSVD(t *testing.T) { both(t, testSVD[float64], testSVD[complex128]) }

func testSVD[T Scalar](t *testing.T, rng *rand.Rand) {
	for _, shape := range [][2]int{{0, 2}, {2, 0}, {1, 1}, {1, 4}, {2, 2}, {3, 3}, {4, 6}, {9, 5}, {31, 31}, {2, 5000}} {
		for name, a := range kinds[T](rng, shape[0], shape[1]) {
			if !a.IsFinite() {
				continue
			}
			svd, err := ThinSVD(background, a)
			check(t, name, err)
			orthonormal(t, name, svd.U)
			orthonormal(t, name, svd.V)
			near(t, name, Mul(Mul(svd.U, diagonalOf[T](svd.S)), svd.V.H()), a)
			values, err := SingularValues(background, a)
			check(t, name, err)
			near(t, name, Column(values), Column(svd.S))
		}
	}
}

func TestFailuresAreNamed(t *testing.T) {
	for _, bad := range []float64{math.NaN(), math.Inf(1)} {
		a := fromRows([]float64{1, bad, 0}, []float64{1, 2, 3}, []float64{4, 0, 1})
		var errs [6]error
		_, errs[0] = Eigenvalues(background, a)
		_, errs[1] = NewEigen(background, Convert[complex128](a))
		_, errs[2] = NewSchur(background, a)
		_, errs[3] = HermitianValues(background, a)
		_, errs[4] = ThinSVD(background, a)
		_, errs[5] = Inverse(background, a)
		for i, err := range errs {
			if !errors.Is(err, ErrNotFinite) {
				t.Errorf("call %d on %v: %v", i, bad, err)
			}
		}
		if err := Cholesky(background, a); !errors.Is(err, ErrNotDefinite) {
			t.Errorf("Cholesky on %v: %v", bad, err)
		}
	}
	if _, err := Inverse(background, fromRows([]float64{1, 2}, []float64{2, 4})); !errors.Is(err, ErrSingular) {
		t.Errorf("singular: %v", err)
	}
}

func TestGonumViews(t *testing.T) {
	a := padded(random[float64](rand.New(rand.NewPCG(2, 5)), 3, 5))
	near(t, "copies", FromGonum(a.Real()), a)
}

func TestBalanceDoesNotDriftOnSparseMatrices(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 7))
	for range 5000 {
		n := 2 + rng.IntN(10)
		a := New[complex128](n, n)
		for range 2 * n {
			a.Data[rng.IntN(n*n)] = complex(float64(rng.IntN(5)), 0)
		}
		if units, _ := Balance(background, a); slices.Max(units) > 1e4 || slices.Min(units) < 1e-4 {
			t.Fatalf("got %v for %v", units, a.Data)
		}
	}
}
