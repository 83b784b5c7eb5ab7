package dense

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestHermitian(t *testing.T) { both(t, testHermitian[float64], testHermitian[complex128]) }

func testHermitian[T Scalar](t *testing.T, rng *rand.Rand) {
	for _, n := range orders {
		for name, a := range kinds[T](rng, n, n) {
			checkHermitian(t, name, a.AddScaled(1, a.H()))
		}
	}
}

func checkHermitian[T Scalar](t *testing.T, name string, a *Matrix[T]) {
	values, vectors, err := HermitianEigen(background, a)
	check(t, name, err)
	orthonormal(t, name, vectors)
	near(t, name, Mul(a, vectors), Mul(vectors, diagonalOf[T](values)))
	alone, err := HermitianValues(background, a)
	check(t, name, err)
	near(t, name, Column(alone), Column(values))
	if !slices.IsSorted(values) {
		t.Errorf("%s: not ascending", name)
	}
}

func TestSchurAndEigen(t *testing.T) { both(t, testSchur[float64], testSchur[complex128]) }

func testSchur[T Scalar](t *testing.T, rng *rand.Rand) {
	for _, n := range append(orders, largeBlock+31) {
		for name, a := range kinds[T](rng, n, n) {
			checkSchur(t, name, a)
		}
	}
}

func checkSchur[T Scalar](t *testing.T, name string, a *Matrix[T]) {
	s, err := NewSchur(background, a)
	check(t, name, err)
	orthonormal(t, name, s.Z)
	near(t, name, Mul(s.Z, s.T), Mul(a, s.Z))
	for k := 0; k < a.Rows; k += blockSize(s.T, k) {
		end := k + blockSize(s.T, k)
		standard := end == k+1 || s.T.At(k, k) == s.T.At(k+1, k+1) && Phase(s.T.At(k, k+1)) == -Phase(s.T.At(k+1, k))
		if !standard || s.T.Slice(end, a.Rows, k, end).Norm() != 0 {
			t.Errorf("%s: no Schur form at column %d", name, k)
		}
	}
	c := s.Complex()
	near(t, name+", complex form", Mul(c.Z, c.T), Mul(Convert[complex128](a), c.Z))
	scaled, err := NewEigen(background, Convert[complex128](a))
	check(t, name, err)
	if !strings.HasPrefix(name, "wild") { // its residual is small only in the balanced units
		checkEigen(t, name+", balanced", a, scaled)
	}
	_, err = Eigenvalues(background, a)
	check(t, name, err)
}

func checkEigen[T Scalar](t *testing.T, name string, a *Matrix[T], e Eigen) {
	v := e.Vectors
	residual := Mul(Convert[complex128](a), v)
	for j, lambda := range e.Values {
		Axpy(residual.Col(j), -lambda, v.Col(j))
		if length := Norm(v.Col(j)); !(math.Abs(length-1) < 1e-14) {
			t.Errorf("%s: vector %d has length %g", name, j, length)
		}
	}
	within(t, name+", eigenvectors", residual, New[complex128](a.Rows, a.Rows), a.Norm())
}

func hasValues[T Scalar](t *testing.T, a *Matrix[T], relTol float64, want ...complex128) {
	t.Helper()
	values, err := Eigenvalues(background, a)
	check(t, "eigenvalues", err)
	for _, w := range want {
		i := slices.IndexFunc(values, func(v complex128) bool { return cmplx.Abs(v-w) <= relTol*cmplx.Abs(w) })
		if i < 0 {
			t.Fatalf("%v is not among %v", w, values)
		}
		values = slices.Delete(values, i, i+1)
	}
}

func TestEqualOscillatorsWithAnyCoupling(t *testing.T) {
	for q := 0.1; q > 1e-20; q /= 1.3 {
		a := fromRows([]float64{0, 0, 1, 0}, []float64{0, 0, 0, 1}, []float64{-1, q, 0, 0}, []float64{q, -1, 0, 0})
		fast, slow := complex(0, math.Sqrt(1+q)), complex(0, math.Sqrt(1-q))
		hasValues(t, a, 2e-14, fast, -fast, slow, -slow)
		checkSchur(t, "oscillators", a)
		checkSchur(t, "oscillators", Convert[complex128](a))
	}
}

func TestTinyBlocksKeepTheirEigenvalues(t *testing.T) {
	const tiny = 1e-130
	a := fromRows([]float64{1, 0, 0}, []float64{0, tiny, tiny}, []float64{0, tiny, 3 * tiny})
	hasValues(t, a, 1e-14, 1, tiny*(2-math.Sqrt2), tiny*(2+math.Sqrt2))
	values, err := HermitianValues(background, a)
	check(t, "Hermitian", err)
	near(t, "Hermitian", Column(values[:2]), Column([]float64{tiny * (2 - math.Sqrt2), tiny * (2 + math.Sqrt2)}))
}

func TestEigenvaluesIgnoreOrderAndUnits(t *testing.T) {
	// A cascade of equal oscillators is defective, so only its structure can give the eigenvalues this well.
	const n = 12
	rng := rand.New(rand.NewPCG(2, 4))
	p, a, b := rng.Perm(n), New[float64](n, n), New[float64](n, n)
	var want []complex128
	for k := 0; k < n; k += 2 {
		a.Set(p[k], p[k+1], 1)
		a.Set(p[k+1], p[k], -4)
		if want = append(want, 2i, -2i); k > 0 {
			a.Set(p[k+1], p[k-2], 1)
		}
	}
	hasValues(t, a, 1e-15, want...)

	want = want[:0]
	for k := range n {
		b.Set(k, k, float64(k+1))
		want = append(want, complex(float64(k+1), 0))
	}
	q := randomUnitary[float64](rng, n)
	b = Mul(q, Mul(b, q.H()))
	for k := range b.Data {
		b.Data[k] *= math.Pow(1e3, float64(p[k/n]-p[k%n]))
	}
	hasValues(t, b, 1e-13, want...)
}
