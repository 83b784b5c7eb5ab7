package realmode

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/optimize"
)

func TestMain(m *testing.M) {
	search.Refuted = func(bound, value float64) { panic(fmt.Sprintf("the bound %v exceeds the witness %v", bound, value)) }
	os.Exit(m.Run())
}

// A subject is a plant with its data.
type subject struct {
	*plant
	a, b *mat.Dense
}

func newSubject(t testing.TB, a, b *mat.Dense) subject {
	p, err := newPlant(t.Context(), dense.FromGonum(a), dense.FromGonum(b))
	if err != nil {
		t.Fatal(err)
	}
	return subject{p, a, b}
}

func (p subject) value(lambda complex128) float64 {
	f, _ := p.gradient(lambda)
	return f
}

func (p subject) gradient(lambda complex128) (float64, complex128) {
	f, gradient, _ := p.evaluate(lambda, aim{enough: math.Inf(1), negligible: fully})
	return f, gradient
}

func (p subject) lower(r optimize.Rect, level float64) float64 {
	return p.bound(whole(r), 0, level).lower
}

func whole(r optimize.Rect) cell {
	corners := r.Corners()
	return cell{Rect: r, hull: corners[:]}
}

func random(rng *rand.Rand, r, c int) *mat.Dense {
	a := mat.NewDense(r, c, nil)
	a.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, a)
	return a
}

// families are ways to shape a random pair into one that is hard for some part
// of the package.
var families = []struct {
	name  string
	shape func(a, b *mat.Dense)
}{
	{"dense", func(a, b *mat.Dense) {}},
	{"weak input", func(a, b *mat.Dense) { b.Scale(1e-6, b) }},
	{"skew", func(a, b *mat.Dense) { a.Sub(a, mat.DenseCopyOf(a.T())) }},
	{"graded", func(a, b *mat.Dense) {
		a.Apply(func(i, j int, v float64) float64 { return v * math.Pow(8, float64(i-j)) }, a)
	}},
	{"weak chain", func(a, b *mat.Dense) {
		a.Apply(func(i, j int, v float64) float64 { return v * math.Pow(1e-2, math.Max(0, float64(i-j))) }, a)
		b.Apply(func(i, _ int, v float64) float64 { return v * math.Pow(1e-2, float64(i)) }, b)
	}},
	{"two copies", func(a, b *mat.Dense) {
		for _, m := range []*mat.Dense{a, b} {
			source := mat.DenseCopyOf(m)
			m.Apply(func(i, j int, _ float64) float64 { return source.At(i/2, j/2) * float64(1-(i+j)%2) }, m)
		}
	}},
}

// forPlants calls check on seeded plants of every family, scaled to norm 1.
func forPlants(t *testing.T, count int, check func(t *testing.T, p subject, rng *rand.Rand)) {
	for k, family := range families {
		t.Run(family.name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, uint64(k)))
			for range count {
				n, m := 2+rng.IntN(5), 1+rng.IntN(4)
				a, b := random(rng, n, n), random(rng, n, m)
				family.shape(a, b)
				scale := 1 / math.Hypot(mat.Norm(a, 2), mat.Norm(b, 2))
				a.Scale(scale, a)
				b.Scale(scale, b)
				p := newSubject(t, a, b)
				check(t, p, rng)
			}
		})
	}
}

// nearMode returns a point of the upper half plane near an eigenvalue of A.
func nearMode(p subject, rng *rand.Rand) complex128 {
	var eigen mat.Eigen
	eigen.Factorize(p.a, mat.EigenNone)
	z := eigen.Values(nil)[rng.IntN(p.n)] + cmplx.Rect(math.Pow(10, -4*rng.Float64()), 7*rng.Float64())
	return complex(real(z), math.Abs(imag(z)))
}

// denseValue evaluates Hu and Davison's formula as they state it, by dense SVDs
// and a golden-section search over γ ≥ Im λ/maxT. Its rounding error is about ε·maxT.
func denseValue(p subject, lambda complex128, maxT float64) float64 {
	n, m := p.b.Dims()
	var re, all mat.Dense
	re.Augment(p.a, p.b)
	im := mat.NewDense(n, n+m, nil)
	for i := range n {
		re.Set(i, i, re.At(i, i)-real(lambda))
		im.Set(i, i, -imag(lambda))
	}
	sigma := func(logGamma float64) float64 {
		var upper, lower, top, bottom mat.Dense
		upper.Scale(-math.Exp(logGamma), im)
		lower.Scale(math.Exp(-logGamma), im)
		top.Augment(&re, &upper)
		bottom.Augment(&lower, &re)
		all.Stack(&top, &bottom)
		var svd mat.SVD
		svd.Factorize(&all, mat.SVDNone)
		return svd.Values(nil)[2*n-2]
	}
	lo, hi := math.Log(imag(lambda)/maxT), 0.0
	x := lo + (hi-lo)/math.Phi
	best := sigma(x)
	for range 60 {
		y := lo + hi - x
		value := sigma(y)
		if value > best {
			x, y, best = y, x, value
		}
		if y < x {
			lo = y
		} else {
			hi = y
		}
	}
	return max(best, sigma(0))
}

func TestValueMatchesDenseFormula(t *testing.T) {
	forPlants(t, 25, func(t *testing.T, p subject, rng *rand.Rand) {
		lambda := nearMode(p, rng)
		if got, want := p.value(lambda), denseValue(p, lambda, 1e5); math.Abs(got-want) > 1e-6*want+1e-14 {
			t.Errorf("n = %d: f(%v) = %v, want %v", p.n, lambda, got, want)
		}
	})
}

func TestGradientMatchesDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 0))
	for range 40 {
		p := newSubject(t, random(rng, 5, 5), random(rng, 5, 2))
		z := complex(rng.NormFloat64(), 0.1+rng.Float64())
		const h = 1e-6
		want := complex((p.value(z+h)-p.value(z-h))/(2*h), (p.value(z+h*1i)-p.value(z-h*1i))/(2*h))
		if _, got := p.gradient(z); cmplx.Abs(got-want) > 1e-6 {
			t.Errorf("gradient at %v = %v, want %v", z, got, want)
		}
	}
}

func TestBoundIsBelowValue(t *testing.T) {
	forPlants(t, 100, func(t *testing.T, p subject, rng *rand.Rand) {
		centre, width := nearMode(p, rng), math.Pow(10, -5*rng.Float64())
		half := complex(width*rng.Float64(), width*rng.Float64())
		lo, hi := centre-half, centre+half
		lo = complex(real(lo), max(0, imag(lo)))
		least := math.Inf(1)
		for i := range 25 {
			x, y := float64(i%5)/4, max(float64(i/5)/4, 1e-6)
			least = min(least, p.value(lo+complex(x*real(hi-lo), y*imag(hi-lo))))
		}
		for _, level := range []float64{least / 2, least * 0.999, least * 1.01} {
			if bound := p.lower(optimize.Rect{Min: lo, Max: hi}, level); !(bound <= least+1e-14) {
				t.Errorf("n = %d: bound %v on [%v, %v] exceeds f = %v", p.n, bound, lo, hi, least)
			}
		}
	})
}

// fastModes returns a plant of norm near 1 with modes [0 1; −ω² −2ζω], and the
// eigenvalue of the fastest, whose ω is given. A 1 in the data has become 1/ω².
func fastModes(t *testing.T, rng *rand.Rand, omega float64) (subject, complex128) {
	n, m, zeta := 4+2*rng.IntN(2), 1+rng.IntN(2), 0.05*float64(rng.IntN(3))
	a, b := mat.NewDense(n, n, nil), mat.NewDense(n, m, nil)
	for i, w := 0, omega; i < n; i, w = i+2, w*rng.Float64() {
		a.Set(i, i+1, 1)
		a.Set(i+1, i, -w*w)
		a.Set(i+1, i+1, -2*zeta*w)
		b.SetRow(i+1, random(rng, 1, m).RawRowView(0))
	}
	a.Scale(1/(omega*omega), a)
	b.Scale(1/(omega*omega), b)
	p := newSubject(t, a, b)
	return p, complex(-zeta/omega, math.Sqrt(1-zeta*zeta)/omega)
}

func TestBoundOnThinCellsIsBelowDenseFormula(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 0))
	const trials = 80
	sharp := 0
	for range trials {
		omega := math.Pow(10, 2+3*rng.Float64())
		p, mode := fastModes(t, rng, omega)
		// The valley is about 1/ω² wide and 1/ω long.
		width, height := math.Pow(10, -3*rng.Float64())/(omega*omega), math.Pow(10, -3*rng.Float64())/omega
		lo := mode - complex(2*width*rng.Float64(), min(2*height*rng.Float64(), imag(mode)))
		r, least := optimize.Rect{Min: lo, Max: lo + complex(width, height)}, math.Inf(1)
		for i := range 15 {
			x, y := float64(i%3)/2, max(float64(i/3)/4, 1e-3)
			least = min(least, denseValue(p, lo+complex(x*width, y*height), 8))
		}
		best := 0.0
		for _, level := range []float64{least / 2, least * 0.9, least * 0.999, least * 1.01, least * 2} {
			best = max(best, p.lower(r, level))
		}
		if !(best <= least+4*float64(p.n)*eps) {
			t.Errorf("ω = %g, n = %d: bound %v on %v exceeds f = %v", omega, p.n, best, r, least)
		}
		if best > 0.9*least {
			sharp++
		}
	}
	if sharp < trials/3 {
		t.Errorf("only %d of %d bounds were within a tenth of f", sharp, trials)
	}
}

// At the mode itself, σ₂ₙ₋₁P is below rounding for every small skew.
func TestValueOfFastModeMatchesDenseFormula(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 0))
	for range 20 {
		p, mode := fastModes(t, rng, 1e6)
		if got, want := p.value(mode), denseValue(p, mode, 8); math.Abs(got-want) > 4*float64(p.n)*eps {
			t.Errorf("n = %d: f(%v) = %v, want %v", p.n, mode, got, want)
		}
	}
}

func TestBoundOnAHullIsBelowValue(t *testing.T) {
	sharper := 0
	forPlants(t, 40, func(t *testing.T, p subject, rng *rand.Rand) {
		centre := nearMode(p, rng)
		half := complex(imag(centre)*math.Pow(10, -3*rng.Float64()), 0) * (1 + 1i)
		r := optimize.Rect{Min: centre - half, Max: centre + half}
		corners, normal := r.Corners(), cmplx.Rect(1, 7*rng.Float64())
		hull := region.Cut(corners[:], func(z complex128) float64 { return real((z - centre) * normal) })
		least := math.Inf(1)
		for i, from := range hull {
			for _, share := range []float64{0, 0.25, 0.5, 0.75} {
				z := from + complex(share, 0)*(hull[(i+1)%len(hull)]-from)
				least = min(least, p.value(complex(real(z), max(imag(z), 1e-6*imag(centre)))))
			}
		}
		for _, level := range []float64{least * 0.999, least * 1.01} {
			bound := p.bound(cell{r, hull, true}, 0, level).lower
			if !(bound <= least+1e-14) {
				t.Errorf("n = %d: bound %v on %v exceeds f = %v", p.n, bound, hull, least)
			}
			if bound > p.lower(r, level) {
				sharper++
			}
		}
	})
	if sharper < 50 {
		t.Errorf("the hull raised only %d bounds", sharper)
	}
}

// Two modes that lie close, with a force on each, make the peak in the skew sharp. It moves fast with λ.
func TestBoundAndGradientOnASharpRidge(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 0))
	const trials = 30
	closed := 0
	for range trials {
		second := -0.5 - 0.4*rng.Float64()
		a := mat.NewDense(4, 4, []float64{0, 0, 1e-3, 0, 0, 0, 0, 1e-3, -1, 0, 0, 0, 0, second, 0, 0})
		p := newSubject(t, a, mat.NewDense(4, 2, []float64{0, 0, 0, 0, 1e-3, 0, 0, 1e-3}))
		centre := complex(2e-3*rng.Float64(), math.Sqrt(-second*1e-3)*(0.9+0.3*rng.Float64()))
		half := complex(1e-5, 1e-4) * complex(math.Pow(10, -rng.Float64()), 0)
		r, least := optimize.Rect{Min: centre - half, Max: centre + half}, math.Inf(1)
		for _, z := range r.Corners() {
			least = min(least, denseValue(p, z, 1e3), denseValue(p, (z+centre)/2, 1e3))
		}
		if bound := p.lower(r, least*1.0001); bound > least*(1+1e-9) {
			t.Errorf("the bound %v on %v exceeds f = %v", bound, r, least)
		}
		if level := least * 0.999; p.lower(r, level) >= level {
			closed++
		}
		const h = 1e-8
		want := complex((p.value(centre+h)-p.value(centre-h))/(2*h), (p.value(centre+h*1i)-p.value(centre-h*1i))/(2*h))
		if _, got := p.gradient(centre); cmplx.Abs(got-want) > 1e-6 {
			t.Errorf("gradient at %v = %v, want %v", centre, got, want)
		}
	}
	if closed < trials*3/4 {
		t.Errorf("only %d of %d cells were closed", closed, trials)
	}
}

func TestTaylorBoundClosesWideCells(t *testing.T) {
	const n, coupling = 8, 1e-6
	a, b := mat.NewDense(n, n, nil), mat.NewDense(n, 1, nil)
	b.Set(0, 0, 1)
	for i := 1; i < n; i++ {
		a.Set(i, i-1, coupling)
		a.Set(i-1, i, -1)
	}
	p := newSubject(t, a, b)
	const centre, half = 0.1 + 0.1i, 1e-3 + 1e-3i
	level := 0.8 * p.value(centre)
	if real(half) < 100*level {
		t.Fatalf("the cell is not much wider than f = %v", level)
	}
	if bound := p.lower(optimize.Rect{Min: centre - half, Max: centre + half}, level); bound < level {
		t.Errorf("bound = %v, want at least %v", bound, level)
	}
}

// A region that is all but a point leaves the witness no choice of mode.
func TestWitnessAttainsValue(t *testing.T) {
	forPlants(t, 40, func(t *testing.T, p subject, rng *rand.Rand) {
		lambda := nearMode(p, rng)
		modulus := cmplx.Abs(lambda)
		arc, _ := region.Inside(modulus).And(region.Outside(modulus)).Resolve()
		for tol, allowed := range map[float64]region.Region{1e-9: {}, 1e-7: arc} {
			w := witnesses{a: dense.FromGonum(p.a), b: dense.FromGonum(p.b), allowed: allowed}
			p.offerPairs(&w, lambda, 0)
			s, _ := search.New(t.Context(), search.Options{})
			r := w.best.result(s)
			if value := p.value(lambda); r.Value > value*(1+tol)+1e-14 || !allowed.Touches(r.Lambda) {
				t.Errorf("n = %d, m = %d: witness has norm %v at %v, f(%v) = %v", p.n, p.m, r.Value, r.Lambda, lambda, value)
			}
			var perturbed mat.Dense
			perturbed.Augment(p.a, p.b)
			perturbed.Add(&perturbed, r.Delta)
			for j := range perturbed.RawMatrix().Cols {
				var sum complex128
				for i, y := range r.Left {
					sum += cmplx.Conj(y) * complex(perturbed.At(i, j), 0)
				}
				if j < p.n {
					sum -= r.Lambda * cmplx.Conj(r.Left[j])
				}
				if !(cmplx.Abs(sum) < 1e-14) {
					t.Fatalf("column %d of yᴴW(λ) = %v", j, sum)
				}
			}
		}
	})
}

func TestValueSurvivesOverflowInSolves(t *testing.T) {
	a := mat.NewDense(3, 3, []float64{0, 0, 0, 1e-200, 0, -1, 0, 1, 0})
	p := newSubject(t, a, mat.NewDense(3, 1, []float64{1, 0, 0}))
	if got := p.value(1i); !(got < 1e-15) {
		t.Errorf("f(i) = %v, want 0", got)
	}
}

func BenchmarkValue(b *testing.B) {
	rng := rand.New(rand.NewPCG(3, 0))
	p := newSubject(b, random(rng, 20, 20), random(rng, 20, 5))
	for b.Loop() {
		p.value(complex(4*rng.Float64(), 4*rng.Float64()))
	}
}

// Every eigenvalue on a slanted side has its block in the triangle of the patch's first three points.
func TestPatchCoversASlantedSide(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 0))
	side := func(a, b, z complex128) float64 { return imag((z - a) / (b - a)) }
	for trial := range 200 {
		from := complex(rng.NormFloat64(), float64(trial%3)*rng.Float64())
		to := from + complex(rng.Float64(), rng.Float64())
		c := cell{optimize.Rect{Min: from, Max: to}, []complex128{from, to}, true}
		q := newPatch(c, newBlock(c.Center(), rng.ExpFloat64()))
		for i := range 11 {
			lambda, l := from+complex(float64(i)/10, 0)*(to-from), q.centre
			y := (imag(lambda)*imag(lambda)/l.t - l.s) / q.dy.s
			if q.dy.t > 0 {
				y = (imag(lambda)*math.Sqrt(l.t/l.s) - l.t) / q.dy.t
			}
			z, p := complex((real(lambda)-l.alpha)/q.dx.alpha, y), q.points
			if min(side(p[0], p[1], z), side(p[1], p[2], z), side(p[2], p[0], z)) < -1e-9 || math.Abs(y) > 1+1e-9 {
				t.Fatalf("%v is outside %+v", z, q)
			}
		}
	}
}

// The series holds for any skew and any vector.
func TestSeriesIsBelowTheSecondSingularValue(t *testing.T) {
	sharp, all := 0, 0
	forPlants(t, 150, func(t *testing.T, p subject, rng *rand.Rand) {
		f, centre := p.factors.Get(), nearMode(p, rng)
		at := f.sample(centre, rng.ExpFloat64()*imag(centre))
		if rng.IntN(4) == 0 {
			dense.Axpy(at.second, 0.01, random(rng, 1, 2*p.n).RawRowView(0))
			dense.Normalize(at.second)
		}
		half := complex(rng.Float64(), rng.Float64()) * complex(imag(centre)*math.Pow(10, -3*rng.Float64()), 0)
		q, least := newPatch(whole(optimize.Rect{Min: centre - half, Max: centre + half}), newBlock(centre, at.skew)),
			math.Inf(1)
		for _, z := range append(q.points, 0) {
			x, y, m := real(z), imag(z), p.kronecker.Clone()
			for j := range 2 * p.n {
				block{q.centre.alpha + x*q.dx.alpha, q.centre.s + y*q.dy.s,
					q.centre.t + y*q.dy.t}.subtractColumn(m.Col(2*p.m+j), j)
			}
			var svd mat.SVD
			svd.Factorize(m.Real(), mat.SVDNone)
			least = min(least, svd.Values(nil)[2*p.n-2])
		}
		if got := f.series(q, at).Bound(least * 1.001); got > least+1e-14 {
			t.Errorf("n = %d: %v is proved on %+v, where σ₂ₙ₋₁ falls to %v", p.n, got, q, least)
		} else if all++; got > 0.9*least {
			sharp++
		}
	})
	if sharp < all/5 {
		t.Errorf("only %d of %d bounds were within a tenth", sharp, all)
	}
}

// A proof about a matrix that is bordered by a Lanczos vector must not use the start that gave the vector.
// Here σ₂ₙ₋₁ is fourfold, and that start has no part along what the border leaves of it.
func TestTheBorderDoesNotHideARepeatedSingularValue(t *testing.T) {
	a := mat.NewDense(6, 6, nil)
	for i, omega := range []float64{0.3, 0.3, 0.5} {
		a.Set(2*i, 2*i+1, omega)
		a.Set(2*i+1, 2*i, -omega)
	}
	p := newSubject(t, a, mat.NewDense(6, 1, []float64{0, 0, 0, 0, 0, 0.1}))
	const at = 0.01 + 0.3i
	f := p.factors.Get()
	q := newPatch(whole(optimize.Rect{Min: at, Max: at}), newBlock(at, 0))
	if rest := f.series(q, f.sample(at, 0)).Rest; rest > 0.01+1e-15 || f.prover.Draw == f.Draw {
		t.Errorf("the rest is bounded by %v, want at most 0.01", rest)
	}
}
