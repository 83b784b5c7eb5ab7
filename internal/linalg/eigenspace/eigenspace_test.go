package eigenspace

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// rows returns the square matrix with the given entries, row by row.
func rows(entries ...float64) *dense.Real {
	n := int(math.Sqrt(float64(len(entries))))
	return dense.FromGonum(mat.NewDense(n, n, entries))
}

func TestRealFindsEachEigenspaceOnce(t *testing.T) {
	for name, test := range map[string]struct {
		a    *dense.Real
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
		spaces, err := Real(t.Context(), test.a, 0)
		if err != nil || len(spaces) != len(test.want) {
			t.Errorf("%s: got %v, %v", name, spaces, err)
		}
		for lambda, dim := range test.want {
			if !slices.ContainsFunc(spaces, func(s Space) bool { return math.Abs(s.Lambda-lambda) <= s.Doubt && len(s.basis) == dim }) {
				t.Errorf("%s: %v has no space of dimension %d at %v", name, spaces, dim, lambda)
			}
		}
	}
}

// Integer shears turn a diagonal matrix into a full or a sparse one, without rounding, and give its left eigenvectors.
func TestBlurCoversTheTrueEigenvectors(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	const trials = 300
	sharp := 0
	for trial := range trials {
		n := 2 + rng.IntN(6)
		a, left := dense.New[float64](n, n), dense.Identity[float64](n)
		lambdas := make([]float64, n)
		for i := range n {
			lambdas[i] = float64(rng.IntN(5) - 2)
			a.Set(i, i, lambdas[i])
		}
		for range rng.IntN(3 * n) {
			shear, inverse := dense.Identity[float64](n), dense.Identity[float64](n)
			if i, j, k := rng.IntN(n), rng.IntN(n), float64(rng.IntN(5)-2); i != j {
				shear.Set(i, j, k)
				inverse.Set(i, j, -k)
			}
			a, left = dense.Mul(inverse, dense.Mul(a, shear)), dense.MulH(shear, left)
		}
		spaces, err := Real(t.Context(), a, 0)
		if err != nil {
			t.Fatal(err)
		}
		worst := 0.0
		for i, lambda := range lambdas {
			k := slices.IndexFunc(spaces, func(s Space) bool { return math.Abs(s.Lambda-lambda) <= s.Doubt })
			if k < 0 {
				t.Fatalf("trial %d: %v lacks %v", trial, spaces, lambda)
			}
			image, _ := spaces[k].Image(t.Context(), dense.Identity[float64](n), 0)
			f := left.Col(i)
			dense.Normalize(f)
			for _, v := range image.Basis {
				dense.Axpy(f, -dense.Dot(v, f), v)
			}
			if worst = max(worst, image.Blur); dense.Norm(f) > image.Blur {
				t.Errorf("trial %d: an eigenvector is %g from its space, past the blur %g", trial, dense.Norm(f), image.Blur)
			}
		}
		if worst < 1e-8 {
			sharp++
		}
	}
	if sharp < trials*9/10 {
		t.Errorf("the blur is small in only %d of %d trials", sharp, trials)
	}
}

func TestRangeHasTheExactDimension(t *testing.T) {
	image, err := Range(t.Context(), rows(1, 2, 3, 2, 4, 6, 0, 1e-200, 0), 0)
	if err != nil || len(image.Basis) != 2 || image.Blur > 1e-14 {
		t.Errorf("got %v, %v", image, err)
	}
}
