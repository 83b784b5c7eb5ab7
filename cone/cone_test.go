package cone_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/cone"
	"github.com/ctrlradius/ctrlradius/internal/input"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func gaussian(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func times(s float64, x []float64) []float64 { return floats.ScaleTo(make([]float64, len(x)), s, x) }

// bundle returns random rows that lean toward (1, …, 1) by the given amount.
func bundle(rng *rand.Rand, count, m int, lean float64) *mat.Dense {
	data := gaussian(rng, count*m)
	floats.AddConst(lean, data)
	return mat.NewDense(count, m, data)
}

// opaque hides the structure of a cone, as a user's own type does.
type opaque struct{ cone.Cone }

func (c opaque) Dual() cone.Cone { return opaque{c.Cone.Dual()} }

// randomCone returns one of the four kinds of cone.
func randomCone(rng *rand.Rand, m, kind int) cone.Cone {
	rows := bundle(rng, 1+rng.IntN(m+2), m, 2*rng.Float64())
	switch kind % 4 {
	case 0:
		return cone.Orthant(m)
	case 1:
		return must(cone.FromNormals(rows))
	case 2:
		return must(cone.FromGenerators(rows))
	}
	return must(cone.Circular(rows.RawRowView(0), math.Pi/2*(1-rng.Float64())))
}

// checkMoreau checks that x splits into orthogonal parts in c and in −c⁺.
func checkMoreau(t *testing.T, c cone.Cone, x []float64) (p, q []float64) {
	t.Helper()
	p, q = must(c.Project(x)), must(c.Dual().Project(times(-1, x)))
	size := floats.Norm(x, 2)
	if miss := floats.Distance(floats.SubTo(make([]float64, len(x)), p, q), x, 2); !(miss <= 1e-13*size) {
		t.Fatalf("the parts of %v miss it by %g", x, miss)
	}
	if dot := floats.Dot(times(1/size, p), times(1/size, q)); size > 1e-300 && !(math.Abs(dot) <= 1e-13) {
		t.Fatalf("the parts of %v have the inner product %g", x, dot)
	}
	return p, q
}

func TestMoreauDecomposition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 2000 {
		m := 1 + rng.IntN(7)
		c := randomCone(rng, m, trial)
		x := times([]float64{1, 1e-150, 1e150}[trial%3], gaussian(rng, m))
		kept := slices.Clone(x)
		p, q := checkMoreau(t, c, x)
		if d := max(must(cone.Distance(c, p)), must(cone.Distance(c.Dual(), q))); d > 1e-12*floats.Norm(x, 2) {
			t.Fatalf("trial %d: a part lies %g outside its cone", trial, d)
		}
		if !slices.Equal(x, kept) {
			t.Fatal("x was changed")
		}
	}
}

// nearestByFaces returns the distance from x to the cone that rows generate, by least squares on every subset.
func nearestByFaces(rows *mat.Dense, x []float64) float64 {
	count, m := rows.Dims()
	best := floats.Norm(x, 2)
	for subset := 1; subset < 1<<count; subset++ {
		var data []float64
		for i := range count {
			if subset>>i&1 == 1 {
				data = append(data, rows.RawRowView(i)...)
			}
		}
		g := mat.NewDense(len(data)/m, m, data).T()
		var weights, fit mat.VecDense
		if len(data) > m*m || weights.SolveVec(g, mat.NewVecDense(m, x)) != nil || mat.Min(&weights) < 0 {
			continue
		}
		fit.MulVec(g, &weights)
		best = min(best, floats.Distance(fit.RawVector().Data, x, 2))
	}
	return best
}

func TestPolyhedralDistanceMatchesEnumeration(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 200 {
		m := 2 + rng.IntN(4)
		rows, x := bundle(rng, 1+rng.IntN(7), m, rng.Float64()), gaussian(rng, m)
		got, want := must(cone.Distance(must(cone.FromGenerators(rows)), x)), nearestByFaces(rows, x)
		if math.Abs(got-want) > 1e-11 {
			t.Fatalf("trial %d: distance %v, want %v", trial, got, want)
		}
	}
}

func TestRedundantAndNearlyParallelNormals(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range 600 {
		m := 2 + rng.IntN(5)
		rows, x := bundle(rng, m, m, 1), gaussian(rng, m)
		tilt := []float64{0, 1e-16, 1e-14, 1e-12, 1e-9, 1e-7}[trial%6]
		data := slices.Clone(rows.RawMatrix().Data)
		for i := range 3 * m {
			row := slices.Clone(rows.RawRowView(i % m))
			if i >= 2*m {
				floats.Add(row, rows.RawRowView(0))
			}
			floats.AddScaled(row, tilt, gaussian(rng, m))
			data = append(data, times(math.Pow(10, 200*rng.Float64()-100), row)...)
		}
		crowded := mat.NewDense(4*m, m, data)
		p, _ := checkMoreau(t, must(cone.FromNormals(crowded)), x)
		for i := range 4 * m {
			if row := crowded.RawRowView(i); floats.Dot(row, p) < -1e-13*floats.Norm(row, 2) {
				t.Fatalf("trial %d: the projection breaks normal %d", trial, i)
			}
		}
		want := must(must(cone.FromNormals(rows)).Project(x))
		if d := floats.Distance(p, want, 2); d > (1e-15+tilt)*100*mat.Cond(rows, 2) {
			t.Fatalf("trial %d: rows tilted by %g move the projection by %g", trial, tilt, d)
		}
	}
}

func TestKnownProjections(t *testing.T) {
	space := must(cone.FromGenerators(mat.NewDense(3, 2, []float64{1, 0, 0, 1, -1, -1})))
	friction := must(cone.Circular([]float64{0, 0, 2}, math.Pi/4))
	flat := must(cone.Circular([]float64{0, 1}, math.Pi/2))
	for name, test := range map[string]struct {
		c       cone.Cone
		x, want []float64
	}{
		"orthant":     {cone.Orthant(3), []float64{1, -2, 0}, []float64{1, 0, 0}},
		"half-space":  {must(cone.FromNormals(mat.NewDense(1, 2, []float64{1, 1}))), []float64{-3, 1}, []float64{-2, 2}},
		"whole space": {space, []float64{-3, 1}, []float64{-3, 1}},
		"origin":      {space.Dual(), []float64{-3, 1}, []float64{0, 0}},
		"thin wedge": {
			must(cone.FromNormals(mat.NewDense(2, 2, []float64{1, 1e-10, -1, 1e-10}))), []float64{1, -1}, []float64{0, 0},
		},
		"inside friction":     {friction, []float64{1, 0, 2}, []float64{1, 0, 2}},
		"beside friction":     {friction, []float64{3, 4, 1}, []float64{1.8, 2.4, 3}},
		"behind friction":     {friction, []float64{0, 0, -1}, []float64{0, 0, 0}},
		"circular half-space": {flat, []float64{2, -1}, []float64{2, 0}},
		"ray":                 {flat.Dual(), []float64{2, 1}, []float64{0, 1}},
		"behind a ray":        {flat.Dual(), []float64{0, -1}, []float64{0, 0}},
	} {
		if got := must(test.c.Project(test.x)); !floats.EqualApprox(got, test.want, 1e-14) {
			t.Errorf("%s: got %v, want %v", name, got, test.want)
		}
	}
}

func TestXiAndPsiFollowTheirFormulas(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for trial := range 400 {
		m := 1 + rng.IntN(4)
		c, x, l := randomCone(rng, m, trial), gaussian(rng, m), rng.Float64()
		xi := min(must(cone.Distance(c, x)), must(cone.Distance(c, times(-1, x))))
		psi := max(0, xi*math.Sqrt(1-l*l)-l*math.Sqrt(max(0, floats.Dot(x, x)-xi*xi)))
		if got := must(cone.Xi(c, x)); math.Abs(got-xi) > 1e-14 {
			t.Fatalf("trial %d: ξ = %v, want %v", trial, got, xi)
		}
		if got := must(cone.Psi(c, x, l)); math.Abs(got-psi) > 1e-7 {
			t.Fatalf("trial %d: ψ = %v, want %v", trial, got, psi)
		}
	}
}

// broken is a cone whose projection is whatever the test says.
type broken struct {
	cone.Cone
	p   []float64
	err error
}

func (c broken) Project([]float64) ([]float64, error) { return c.p, c.err }

func TestBadInput(t *testing.T) {
	failure := func(_ any, err error) error { return err }
	gapFailure := func(_, _ float64, err error) error { return err }
	plane, x, own := cone.Orthant(2), []float64{1, -2}, errors.New("out of order")
	for _, test := range []struct {
		err, cause error
		text       string
	}{
		{failure(cone.FromNormals(nil)), input.ErrNil, "rows is nil"},
		{failure(cone.FromNormals((*mat.Dense)(nil).T())), input.ErrNil, "rows is nil"},
		{failure(cone.FromNormals(&mat.Dense{})), input.ErrShape, "empty"},
		{failure(cone.FromNormals(mat.NewDense(2, 1, []float64{1, 0}))), input.ErrValue, "normal 1 is zero"},
		{failure(cone.FromGenerators(mat.NewDense(1, 2, nil))), input.ErrValue, "generator 0 is zero"},
		{failure(cone.FromGenerators(mat.NewDense(1, 1, []float64{math.NaN()}))), input.ErrNotFinite, "NaN"},
		{failure(cone.FromGenerators(mat.NewDense(1, 501, nil))), input.ErrTooLarge, "501"},
		{failure(cone.Circular(nil, 1)), input.ErrShape, "axis"},
		{failure(cone.Circular([]float64{0, 0}, 1)), input.ErrValue, "axis is zero"},
		{failure(cone.Circular([]float64{math.Inf(1)}, 1)), input.ErrNotFinite, "axis"},
		{failure(cone.Circular(x, 0)), input.ErrValue, "(0, π/2]"},
		{failure(cone.Circular(x, 1.6)), input.ErrValue, "(0, π/2]"},
		{failure(cone.Circular(x, math.NaN())), input.ErrValue, "(0, π/2]"},
		{failure(cone.Orthant(-1).Dual().Project(nil)), input.ErrShape, "dimension -1"},
		{failure(plane.Project([]float64{1})), input.ErrShape, "want 2"},
		{failure(cone.Distance(nil, x)), input.ErrNil, "nil"},
		{failure(cone.Distance((*opaque)(nil), x)), input.ErrNil, "nil"},
		{failure(cone.Xi(plane, []float64{1, math.NaN()})), input.ErrNotFinite, "x has NaN at 1"},
		{failure(cone.Psi(plane, x, 1.5)), input.ErrValue, "[0, 1]"},
		{failure(cone.Psi(plane, x, math.NaN())), input.ErrValue, "[0, 1]"},
		{failure(cone.Distance(broken{plane, nil, own}, x)), own, "Project"},
		{failure(cone.Distance(broken{plane, []float64{1}, nil}, x)), input.ErrShape, "Project"},
		{failure(cone.Distance(broken{plane, []float64{7, 7}, nil}, x)), input.ErrValue, "no projection"},
		{gapFailure(cone.Gap(plane, nil)), input.ErrNil, "c2 is nil"},
		{gapFailure(cone.Gap(plane, cone.Orthant(3))), input.ErrShape, "want 2"},
		{gapFailure(cone.Gap(plane, broken{plane, nil, own})), own, "c2.Project"},
	} {
		text := fmt.Sprint(test.err)
		if !errors.Is(test.err, test.cause) || !strings.HasPrefix(text, "cone: ") || !strings.Contains(text, test.text) {
			t.Errorf("got %q, want %q caused by %q", text, test.text, test.cause)
		}
	}
}

func FuzzProject(f *testing.F) {
	f.Add(1.0, 0.0, 1.0, 1e-9, -1.0, 2.0, 0.5)
	f.Add(1e200, 1e-200, -1.0, 0.0, 1e-310, 0.0, math.Pi/2)
	f.Add(0.0, 0.0, math.NaN(), 1.0, math.Inf(1), 1.0, -1.0)
	f.Fuzz(func(t *testing.T, a, b, c, d, x0, x1, angle float64) {
		rows, x := mat.NewDense(3, 2, []float64{a, b, c, d, d, a}), []float64{x0, x1}
		normals, _ := cone.FromNormals(rows)
		generators, _ := cone.FromGenerators(rows)
		round, _ := cone.Circular([]float64{a, b}, angle)
		for _, c := range []cone.Cone{cone.Orthant(2), normals, generators, round} {
			distance, err := cone.Distance(c, x)
			if size := floats.Norm(x, 2); err != nil || size > 1e300 || size < 1e-290 {
				continue
			}
			checkMoreau(t, c, x)
			xi := must(cone.Xi(c, x))
			if psi, _ := cone.Psi(c, x, angle); !(psi <= xi*(1+1e-14) && xi <= distance*(1+1e-14)) {
				t.Fatalf("ψ = %v, ξ = %v and d = %v are out of order", psi, xi, distance)
			}
		}
	})
}

func BenchmarkProject(b *testing.B) {
	for _, m := range []int{3, 6, 30} {
		rng := rand.New(rand.NewPCG(5, 5))
		c, x := must(cone.FromNormals(bundle(rng, 2*m, m, 1))), gaussian(rng, m)
		b.Run(fmt.Sprintf("m=%d", m), func(b *testing.B) {
			for b.Loop() {
				must(c.Project(x))
			}
		})
	}
}
