package eigenspace

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// rows returns the square matrix with the given entries, row by row.
func rows(entries ...float64) *dense.Complex {
	n := int(math.Sqrt(float64(len(entries))))
	return input.Copy(mat.NewDense(n, n, entries))
}

// eigenspaceAt returns the image under the identity of the cluster that holds lambda, and the number of clusters.
func eigenspaceAt(t *testing.T, a *dense.Complex, lambda float64) (image Image, clusters int) {
	t.Helper()
	given := make([]int, a.Rows)
	f, err := NewForm(t.Context(), a, given, 0)
	if err != nil {
		t.Fatal(err)
	}
	all := f.Clusters()
	for _, c := range all {
		if math.Abs(c.Center-math.Ldexp(lambda, -f.Rate)) <= c.Radius {
			for image = range f.Images(c, c.Center, c.Radius, f.Inputs(dense.Identity[complex128](a.Rows), given)) {
				break
			}
		}
	}
	return image, len(all)
}

func TestClustersHoldEachEigenspaceOnce(t *testing.T) {
	for name, test := range map[string]struct {
		a    *dense.Complex
		want map[float64]int // the dimension at each eigenvalue
	}{
		"oscillator":             {rows(0, 1, -1, 0), nil},
		"slow oscillator":        {rows(1, 1e-9, -1e-9, 1), nil},
		"zero":                   {rows(0, 0, 0, 0), map[float64]int{0: 2}},
		"critical damping":       {rows(0, 1, -1, -2), map[float64]int{-1: 1}},
		"faint drag":             {rows(0, 1, 0, 0, 0, -1e-12, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0), map[float64]int{0: 1, -1e-12: 1}},
		"two feed one":           {rows(0, 0, 1, 0, 0, 3, 0, 0, 0), map[float64]int{0: 2}},
		"paths that cancel":      {rows(0, 1, 1, 0, 0, -1, 0, 1, 0, 0, 1, 1, 0, 0, 0, 0), map[float64]int{0: 2, -1: 1, 1: 1}},
		"triangle":               {rows(-2, 1, 1, 1, -2, 1, 1, 1, -2), map[float64]int{0: 1, -3: 2}},
		"orbit":                  {rows(0, 0, 1, 0, 0, 0, 0, 1, 3, 0, 0, 2, 0, 0, -2, 0), map[float64]int{0: 1}},
		"equal stages in a line": {rows(0, 1, 1, 0, 1, 0, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0), map[float64]int{1: 1, -1: 1}},
	} {
		if _, clusters := eigenspaceAt(t, test.a, 0); clusters != len(test.want) {
			t.Errorf("%s: got %d clusters", name, clusters)
		}
		for lambda, dim := range test.want {
			if image, _ := eigenspaceAt(t, test.a, lambda); len(image.Basis) != dim {
				t.Errorf("%s: got %v at %v, want the dimension %d", name, image, lambda, dim)
			}
		}
	}
}

// Integer shears turn a Jordan form into a full or a sparse matrix, without rounding, and give its left eigenvectors.
// Some eigenvalues are 2⁻¹⁰ to 2⁻³⁰ from the others, where rounding may or may not tell them apart.
func TestErrorCoversTheTrueEigenvectors(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	const trials = 1200
	sharp := 0
	for trial := range trials {
		n := 2 + rng.IntN(6)
		a, left := dense.New[float64](n, n), dense.Identity[float64](n)
		lambdas := make([]float64, n)
		for i := range n {
			lambdas[i] = float64(rng.IntN(5) - 2)
			if trial%2 == 1 && rng.IntN(3) == 0 {
				lambdas[i] += math.Ldexp(1, -10-rng.IntN(21))
			}
			if a.Set(i, i, lambdas[i]); trial%4 > 1 && i > 0 && lambdas[i-1] == math.Round(lambdas[i]) {
				a.Set(i-1, i, 1)
				lambdas[i-1] = math.NaN() // its eigenvector is no longer a row of the identity
			}
		}
		for range rng.IntN(3 * n) {
			shear, inverse := dense.Identity[float64](n), dense.Identity[float64](n)
			if i, j, k := rng.IntN(n), rng.IntN(n), float64(rng.IntN(5)-2); i != j {
				shear.Set(i, j, k)
				inverse.Set(i, j, -k)
			}
			a, left = dense.Mul(inverse, dense.Mul(a, shear)), dense.MulH(shear, left)
		}
		worst := 0.0
		for i, lambda := range lambdas {
			if math.IsNaN(lambda) {
				continue
			}
			image, _ := eigenspaceAt(t, dense.Convert[complex128](a), lambda)
			if image.Basis == nil && image.Error < 1 {
				t.Fatalf("trial %d: no cluster holds %v", trial, lambda)
			}
			f := left.Col(i)
			dense.Normalize(f)
			for _, v := range image.Basis {
				dense.Axpy(f, -dense.Dot(v, f), v)
			}
			if worst = max(worst, image.Error); dense.Norm(f) > image.Error {
				t.Errorf("trial %d: an eigenvector is %g from its space, past the bound %g", trial, dense.Norm(f), image.Error)
			}
		}
		if trial%4 == 0 && worst < 1e-8 {
			sharp++
		}
	}
	if sharp < trials/4*9/10 {
		t.Errorf("the error is small in only %d of %d trials", sharp, trials/4)
	}
}

func TestRangeHasTheExactDimension(t *testing.T) {
	image := Range(t.Context(), rows(1, 2, 3, 2, 4, 6, 0, 1e-200, 0))
	if len(image.Basis) != 2 || image.Error > 1e-14 {
		t.Errorf("got %v", image)
	}
}
