package system_test

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/system"
)

var rounds = flag.Int("rounds", 1, "how many times over to run the seeded tests")

func tabulate(rows, cols int, entry func(i, j int) float64) *mat.Dense {
	a := mat.NewDense(rows, cols, nil)
	a.Apply(func(i, j int, _ float64) float64 { return entry(i, j) }, a)
	return a
}

func when(condition bool, x float64) float64 {
	if condition {
		return x
	}
	return 0
}

func identity(n int) *mat.Dense {
	return tabulate(n, n, func(i, j int) float64 { return when(i == j, 1) })
}

func product(factors ...mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Product(factors...)
	return &p
}

// randomUnits returns a diagonal matrix of powers of base, and its inverse.
func randomUnits(random *rand.Rand, n int, base float64) (units, inverse *mat.Dense) {
	units = tabulate(n, n, func(i, j int) float64 { return when(i == j, math.Pow(base, float64(random.IntN(25)-12))) })
	return units, tabulate(n, n, func(i, j int) float64 { return when(i == j, 1/units.At(i, i)) })
}

func randomRotation(random *rand.Rand, n int) *mat.Dense {
	var (
		qr mat.QR
		q  mat.Dense
	)
	qr.Factorize(tabulate(n, n, func(int, int) float64 { return random.NormFloat64() }))
	qr.QTo(&q)
	return &q
}

// inOtherUnits returns the pair in random units of states and inputs. They round its entries unless base is a power of two.
func inOtherUnits(random *rand.Rand, a, b *mat.Dense, base float64) (otherA, otherB *mat.Dense) {
	n, m := b.Dims()
	states, inverse := randomUnits(random, n, base)
	inputs, _ := randomUnits(random, m, base)
	return product(inverse, a, states), product(inverse, b, inputs)
}

// checkOrder checks that all the tests find the given controllable order, and that the form is one of (a, b).
func checkOrder(a, b *mat.Dense, want int) error {
	n, _ := a.Dims()
	sys := system.StateSpace{A: a, B: b}
	form, formErr := sys.Staircase(0)
	verdict, verdictErr := sys.Controllable(0)
	c, descriptorErr := system.Descriptor{E: identity(n), A: a, B: b}.Controllability(0)
	if err := cmp.Or(formErr, verdictErr, descriptorErr); err != nil {
		return err
	}
	if form.Controllable != want || len(form.Lost) != n-want || verdict != (want == n) ||
		len(c.Lost) != n-want || c.Complete != verdict || !c.Impulse {
		return fmt.Errorf("want the order %d of %d: Staircase has %d, Controllable is %v, Controllability is %v",
			want, n, form.Controllable, verdict, c)
	}
	return checkForm(a, b, form)
}

func checkForm(a, b *mat.Dense, form system.Staircase) error {
	q, formA, formB := form.Q.(*mat.Dense), form.A.(*mat.Dense), form.B.(*mat.Dense)
	n, _ := b.Dims()
	for _, pair := range [][2]*mat.Dense{
		{product(q, formA, q.T()), a}, {product(q, formB), b}, {product(q, q.T()), identity(n)},
	} {
		if pair[0].Sub(pair[0], pair[1]); !(pair[0].Norm(2) <= 1e-14*float64(n*n)*pair[1].Norm(2)) {
			return fmt.Errorf("the form is off by %g", pair[0].Norm(2)/pair[1].Norm(2))
		}
	}
	// Below each step, the columns that drive it are zero.
	drive, top := mat.Matrix(formB), 0
	for _, step := range append(slices.Clone(form.Steps), 0) {
		_, m := drive.Dims()
		if top += step; top < n && mat.Norm(drive.(*mat.Dense).Slice(top, n, 0, m), 1) != 0 {
			return fmt.Errorf("the steps %v are not those of the form", form.Steps)
		}
		if step > 0 {
			drive = formA.Slice(0, n, top-step, top)
		}
	}
	if top != form.Controllable {
		return fmt.Errorf("the steps %v do not add up to %d", form.Steps, form.Controllable)
	}
	return nil
}

// checkEveryView is checkOrder for whole numbers, as they are, in other units and rotated.
func checkEveryView(t *testing.T, random *rand.Rand, a, b *mat.Dense, rotate bool) {
	t.Helper()
	n, _ := a.Dims()
	binaryA, binaryB := inOtherUnits(random, a, b, 8)
	decimalA, decimalB := inOtherUnits(random, a, b, 10)
	views := map[string][2]*mat.Dense{
		"as it is": {a, b}, "in binary units": {binaryA, binaryB}, "in decimal units": {decimalA, decimalB},
	}
	if q := randomRotation(random, n); rotate {
		views["rotated"] = [2]*mat.Dense{product(q, a, q.T()), product(q, b)}
	}
	want := exactOrder(a, b)
	for name, view := range views {
		if err := checkOrder(view[0], view[1], want); err != nil {
			t.Errorf("%s: %v\nA = %v\nB = %v", name, err, mat.Formatted(a, mat.FormatMATLAB()),
				mat.Formatted(b, mat.FormatMATLAB()))
		}
	}
}

// laplacian returns that of a random tree with some further edges, negated.
func laplacian(random *rand.Rand, n, further int) *mat.Dense {
	a := mat.NewDense(n, n, nil)
	for k := 1; k < n+further; k++ {
		if i, j := k%n, random.IntN(min(k, n)); i != j {
			for _, ends := range [][2]int{{i, j}, {j, i}} {
				a.Set(ends[0], ends[1], a.At(ends[0], ends[1])+1)
				a.Set(ends[0], ends[0], a.At(ends[0], ends[0])-1)
			}
		}
	}
	return a
}

func TestOrderOfGraphs(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 1))
	for range 60 * *rounds {
		n := 3 + random.IntN(14)
		leaders := random.Perm(n)
		b := tabulate(n, 1+random.IntN(4)/3, func(i, j int) float64 { return when(i == leaders[j], 1) })
		checkEveryView(t, random, laplacian(random, n, random.IntN(2)*random.IntN(n)), b, true)
	}
}

func TestOrderOfSmallIntegers(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 1))
	for range 300 * *rounds {
		n := 1 + random.IntN(6)
		checkEveryView(t, random, smallIntegers(random, n, n), smallIntegers(random, n, 1+random.IntN(3)), true)
	}
}

func TestOrderOfIdenticalSubsystems(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 1))
	for range 60 * *rounds {
		n, copies := 1+random.IntN(4), 2+random.IntN(2)
		var a, b mat.Dense
		a.Kronecker(identity(copies), smallIntegers(random, n, n))
		b.Kronecker(smallIntegers(random, copies, 1+random.IntN(2)), smallIntegers(random, n, 1))
		checkEveryView(t, random, &a, &b, true)
	}
}

func TestOrderOfParallelLags(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 1))
	for range 20 * *rounds {
		n, spread := 2+random.IntN(7), random.IntN(2)
		a := tabulate(2*n, 2*n, func(i, j int) float64 {
			return when(i == j, float64(-1-spread*(i%n))) + when(i == j+1 && i != n, 1)
		})
		checkEveryView(t, random, a, tabulate(2*n, 1, func(i, _ int) float64 { return when(i%n == 0, 1) }), true)
	}
}

func TestOrderOfAStarAndOfTwinOscillators(t *testing.T) {
	const n, q = 121, 1e-10
	star := tabulate(n, n, func(i, j int) float64 {
		return when((i == 0) != (j == 0), 1) - when(i == j, 1) - when(i+j == 0, n-2)
	})
	twins := mat.NewDense(4, 4, []float64{0, 0, 1, 0, 0, 0, 0, 1, -1, q, 0, 0, q, -1, 0, 0})
	for want, a := range map[int]*mat.Dense{3: star, 4: twins} {
		n, _ := a.Dims()
		if err := checkOrder(a, tabulate(n, 1, func(i, _ int) float64 { return when(i == 3, 1) }), want); err != nil {
			t.Error(err)
		}
	}
}

func TestOrderOfALongJordanChainBehindARing(t *testing.T) {
	// Twelve equal lags feed a ring and are driven by nothing. Sums of states hide that.
	const ring, n = 21, 33
	random := rand.New(rand.NewPCG(9, 1))
	a := tabulate(n, n, func(i, j int) float64 {
		if max(i, j) < ring {
			return when((i+1)%ring == j || (j+1)%ring == i, 1) - when(i == j, 2)
		}
		return when(j == i+1, 1) - when(i == j, 1)
	})
	for range 3 {
		var inverse mat.Dense
		u := unimodular(random, n)
		if err := inverse.Inverse(u); err != nil {
			t.Fatal(err)
		}
		hidden := product(u, a, tabulate(n, n, func(i, j int) float64 { return math.Round(inverse.At(i, j)) }))
		b := mat.DenseCopyOf(u.ColView(3))
		if err := checkOrder(hidden, b, exactOrder(hidden, b)); err != nil {
			t.Error(err)
		}
	}
}

func TestOrderOfRings(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 1))
	for _, n := range []int{7, 20, 41, 60} {
		for _, width := range []int{1, 2} {
			distance := func(i, j int) int { return min((i-j+n)%n, (j-i+n)%n) }
			a := tabulate(n, n, func(i, j int) float64 { return when(i == j, -7) + when(distance(i, j) <= width, 1) })
			checkEveryView(t, random, a, tabulate(n, 1, func(i, _ int) float64 {
				return float64(max(0, 3-distance(i, 2)))
			}), true)
		}
	}
}

// In each of these σmin[A − λI, B] falls far below rounding, in the units given.
func TestWeakLinksAreLinks(t *testing.T) {
	const n = 30
	first := tabulate(n, 1, func(i, _ int) float64 { return when(i == 0, 1) })
	for name, entry := range map[string]func(i, j int) float64{
		"lags":            func(i, j int) float64 { return when(i == j, -float64(i+1)) + when(i == j+1, 1e-3) },
		"localised modes": func(i, j int) float64 { return when(i == j, -float64(i+1)) + when(i == j+1 || j == i+1, 0.1) },
		"faint feedback": func(i, j int) float64 {
			return when(i == j, -float64(i%3)) + when(i == j+1, 1) + when(j == i+1, 1e-20)
		},
	} {
		if err := checkOrder(tabulate(n, n, entry), first, n); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestLostModesOfAPath(t *testing.T) {
	// The mode −4·sin²(kπ/2(n+1)) has a node at every third of the path if 3 divides k.
	const n = 59
	a := tabulate(n, n, func(i, j int) float64 { return when(i == j, -2) + when(i == j+1 || j == i+1, 1) })
	a, b := inOtherUnits(rand.New(rand.NewPCG(6, 1)), a, tabulate(n, 1, func(i, _ int) float64 { return when(i == 19, 1) }), 10)
	var want []complex128
	for k := 3; k <= n; k += 3 {
		want = append(want, complex(-4*math.Pow(math.Sin(float64(k)*math.Pi/(2*n+2)), 2), 0))
	}
	if form, err := (system.StateSpace{A: a, B: b}).Staircase(0); err != nil || !sameModes(form.Lost, want, 1e-10) {
		t.Errorf("got %v, %v, want %v", form.Lost, err, want)
	}
}

func sameModes(got, want []complex128, tol float64) bool {
	got = slices.Clone(got)
	for _, w := range want {
		i := slices.IndexFunc(got, func(g complex128) bool { return cmplx.Abs(g-w) <= tol })
		if i < 0 {
			return false
		}
		got = slices.Delete(got, i, i+1)
	}
	return len(got) == 0
}

func TestAToleranceOfOnesOwn(t *testing.T) {
	// Two modes 1e-6 apart share an input.
	sys := system.StateSpace{A: mat.NewDiagDense(3, []float64{1, 2, 2 + 1e-6}), B: mat.NewVecDense(3, []float64{1, 1, 1})}
	for tol, want := range map[float64]int{0: 3, 1e-9: 3, 1e-4: 2} {
		form, err := sys.Staircase(tol)
		verdict, verdictErr := sys.Controllable(tol)
		if err := cmp.Or(err, verdictErr); err != nil || form.Controllable != want || verdict != (want == 3) {
			t.Errorf("tolerance %g: got the order %d and %v, %v", tol, form.Controllable, verdict, err)
		}
	}
}

func TestManyInputs(t *testing.T) {
	a, b := identity(2), tabulate(2, 50_000, func(i, j int) float64 { return float64((i + 1) * (j%7 - 3)) })
	if err := checkOrder(a, b, 1); err != nil {
		t.Error(err)
	}
}
