package verify

import (
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// exact is a complex number in arithmetic wide enough for any sum of products of doubles.
type exact struct{ re, im *big.Float }

func wide(x float64) *big.Float { return new(big.Float).SetPrec(9000).SetFloat64(x) }
func lift(z complex128) exact   { return exact{wide(real(z)), wide(imag(z))} }

func (a exact) plusProduct(b, c complex128) exact {
	product := func(x, y float64) *big.Float { p := wide(x); return p.Mul(p, wide(y)) }
	a.re.Add(a.re, product(real(b), real(c))).Sub(a.re, product(imag(b), imag(c)))
	a.im.Add(a.im, product(real(b), imag(c))).Add(a.im, product(imag(b), real(c)))
	return a
}

// holds reports whether the matrix with the given entries is in the ball, and within its norm.
func (a ball) holds(entry func(i, j int) exact) bool {
	if !(a.norm <= math.MaxFloat64) {
		return true
	}
	distance, norm := wide(0), wide(0)
	add := func(sum *big.Float, z exact) { sum.Add(sum, wide(0).Mul(z.re, z.re)).Add(sum, wide(0).Mul(z.im, z.im)) }
	for i, row := range a.mid {
		for j, mid := range row {
			z := entry(i, j)
			add(norm, z)
			add(distance, z.plusProduct(-1, mid))
		}
	}
	within := func(squares *big.Float, r float64) bool { return squares.Cmp(wide(0).Mul(wide(r), wide(r))) <= 0 }
	return within(distance, a.radius) && within(norm, a.norm)
}

func TestBallsHoldTheExactResult(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 300 {
		scale, spread := []int{0, 0, -530, -1040, 250, 510}[trial%6], 1+random.IntN(2)*40
		draw := func(int, int) complex128 {
			part := func() float64 { return math.Ldexp(random.NormFloat64(), scale+random.IntN(spread)-spread) }
			return complex(part(), part()) * complex(float64(random.IntN(4)), 0)
		}
		n, k := 1+random.IntN(3), 1+random.IntN(12)
		a, c, s := tabulate(n, k, 0, draw), tabulate(n, k, 0, draw), draw(0, 0)
		scale *= random.IntN(2)
		b := tabulate(k, n, 0, draw)
		sum := a.plus(s, c)
		if !sum.holds(func(i, j int) exact { return lift(a.mid[i][j]).plusProduct(s, c.mid[i][j]) }) {
			t.Errorf("trial %d: the sum is outside its ball", trial)
		}
		// Any member of an operand must do: here the one with a change of its radius in one entry.
		member := a.mid[0][0] * complex(1+0x1p-20*float64(trial%2), 0)
		a = enclose(a.mid, up(cmplx.Abs(member-a.mid[0][0]))*float64(trial%2))
		if !a.times(t.Context(), b).holds(func(i, j int) exact {
			z := lift(0)
			for l, v := range a.mid[i] {
				if i+l == 0 {
					v = member
				}
				z = z.plusProduct(v, b.mid[l][j])
			}
			return z
		}) {
			t.Errorf("trial %d: the product is outside its ball", trial)
		}
	}
}

// After 1, each term is just under half a unit in the last place, so every addition rounds the same way.
func TestAProductWhoseRoundingAddsUp(t *testing.T) {
	const k, lost = 2000, 0x1.fffp-54
	a := tabulate(1, k, 0, func(_, j int) complex128 { return complex(max(float64(1-j), lost), 0) })
	product := a.times(t.Context(), tabulate(k, 1, 0, func(int, int) complex128 { return 1 }))
	if miss := (k - 1) * lost; product.mid[0][0] != 1 || product.radius < miss || product.radius > 3*miss {
		t.Errorf("got %v, want 1 with a radius just above %g", product, miss)
	}
}

// The Fourier matrix of order n has the spectral norm √n, and the Frobenius norm n.
func TestBelowIsSharp(t *testing.T) {
	const n = 16
	f := tabulate(n, n, 0, func(i, j int) complex128 { return cmplx.Rect(1, 2*math.Pi*float64(i*j%n)/n) })
	for limit, want := range map[float64]bool{
		4 + 1e-7: true, 17: true, math.Inf(1): true, 4 - 1e-13: false, 1e-200: false, 0: false, -5: false, math.NaN(): false,
	} {
		if f.below(t.Context(), limit) != want {
			t.Errorf("below(%v) is not %v", limit, want)
		}
	}
	if enclose(f.mid, 0.5).below(t.Context(), 4.4) {
		t.Error("the radius is ignored")
	}
}

func TestExcludedCellsHoldNoModeOfTheRegion(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for trial := range 20_000 {
		claim := Claim{Left: math.Inf(-1), Outer: math.Inf(1), Zeta: 1, Discrete: trial%5 == 0}
		*[]*float64{&claim.Zeta, &claim.Zeta, &claim.Left, &claim.Inner,
			&claim.Outer}[trial%5] = float64(random.IntN(25)-12) / 10
		p, c, depth := Plant{Claim: claim, exponent: random.IntN(3)}, Cell{-1 - 1i, 1 + 1i}, random.IntN(40)
		for range depth {
			c = c.Halves()[random.IntN(2)]
		}
		// outside returns how far a point is beyond the limit.
		outside := func(z complex128) float64 {
			z *= complex(math.Ldexp(1, p.exponent), 0)
			pole := z
			if p.Discrete {
				pole = cmplx.Log(z + 1e-300)
			}
			return max(p.Left-real(z), p.Inner-cmplx.Abs(z), cmplx.Abs(z)-p.Outer, -real(pole)-p.Zeta*cmplx.Abs(pole))
		}
		least := math.Inf(1)
		for i := range 25 {
			least = min(least, outside(c.Lo+complex(real(c.Hi-c.Lo)*float64(i/5)/4, imag(c.Hi-c.Lo)*float64(i%5)/4)))
		}
		conservative := p.Zeta < -1 || p.Discrete && p.Zeta < 0
		if excluded := p.Excludes(c); excluded && least <= 0 || !excluded && depth > 30 && least > 0.01 && !conservative {
			t.Errorf("%+v: Excludes(%v) is %v, but the cell is %g outside", p, c, excluded, least)
		}
	}
}

func TestLogarithmBySquareRoots(t *testing.T) {
	for _, x := range []float64{1e-100, 1e-3, 0.5, 1 - 1e-8, 1, 7} {
		if got, want := decayAtLeast(x), -math.Log(x); got > want || got < want-want*want/4000-1e-10 {
			t.Errorf("decayAtLeast(%v) is %v, want just under %v", x, got, want)
		}
	}
	for _, want := range []float64{1e-9, 1e-3, 1, 2, 3.14, math.Pi} {
		if got := angleAtMost(math.Cos(want), math.Sin(want)); got < want || got > want*(1+1e-6) {
			t.Errorf("angleAtMost is %v, want just above %v", got, want)
		}
	}
}

// For one state σmin is √(|λ − a|² + |b|²).
func TestOneDisc(t *testing.T) {
	const a, b = 0.25 - 0.5i, 0.125i
	random, passed := rand.New(rand.NewPCG(3, 3)), 0
	for range 3000 {
		d := Disc{random.NormFloat64() / 2, random.NormFloat64() / 2, random.Float64() / 2, 1 + random.IntN(MaxOrder)}
		least := math.Hypot(max(cmplx.Abs(complex(d.Re, d.Im)-a)-d.Radius, 0), cmplx.Abs(b))
		claim := Claim{W: &dense.Complex{Rows: 1, Cols: 2, Stride: 1, Data: []complex128{a, b}}, Lower: least * (1 + 1e-14)}
		if claim.Scale(0).proves(t.Context(), d) {
			t.Errorf("%v proves more than %v", d, least)
		}
		if claim.Lower = least / 2; claim.Scale(0).proves(t.Context(), d) {
			passed++
		}
	}
	if passed < 2000 {
		t.Errorf("only %d discs prove half of what is true", passed)
	}
}
