package radius_test

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/radius"
)

func cloneCertificate(c radius.Certificate) radius.Certificate {
	rows, cols := c.Gram.Dims()
	c.Gram = mat.NewCDense(rows, cols, slices.Clone(c.Gram.RawCMatrix().Data))
	c.Monomials, c.Alpha = slices.Clone(c.Monomials), slices.Clone(c.Alpha)
	return c
}

// addToGram changes element (i, j) and keeps the matrix Hermitian.
func addToGram(c *radius.Certificate, i, j int, v complex128) {
	c.Gram.Set(i, j, c.Gram.At(i, j)+v)
	c.Gram.Set(j, i, c.Gram.At(j, i)+cmplx.Conj(v))
}

// moveInGram shifts v between two elements that go with the same power of λ,
// which leaves the identity true: 1·conj(λ) and λ̄·conj(1).
func moveInGram(c *radius.Certificate, n int, v complex128) {
	addToGram(c, 0, n, v)
	addToGram(c, 2*n, 0, -v)
}

func TestCertificateRefusesTampering(t *testing.T) {
	const n = 2
	for _, isComplex := range []bool{false, true} {
		c := randomSOSCase(rand.New(rand.NewPCG(8, 1)), n, 2, 1, isComplex)
		proof := c.certify(t, nil)
		refuse := func(name string, tamper func(*radius.Certificate)) {
			forged := cloneCertificate(proof)
			tamper(&forged)
			if err := forged.Check(c.system(), c.alpha); !errors.Is(err, radius.ErrCertificate) {
				t.Errorf("%s, complex data %t: got %v", name, isComplex, err)
			}
		}
		for name, tamper := range map[string]func(*radius.Certificate){
			"raised bound":       func(c *radius.Certificate) { c.Lower *= 1 + 1e-9 },
			"NaN bound":          func(c *radius.Certificate) { c.Lower = math.NaN() },
			"infinite bound":     func(c *radius.Certificate) { c.Lower = math.Inf(1) },
			"huge bound":         func(c *radius.Certificate) { c.Lower = math.MaxFloat64 },
			"negative bound":     func(c *radius.Certificate) { c.Lower = -c.Lower },
			"zero value":         func(c *radius.Certificate) { *c = radius.Certificate{} },
			"no Gram matrix":     func(c *radius.Certificate) { c.Gram = nil },
			"empty Gram matrix":  func(c *radius.Certificate) { c.Gram = new(mat.CDense) },
			"not Hermitian":      func(c *radius.Certificate) { c.Gram.Set(0, 1, c.Gram.At(0, 1)+1e-15i) },
			"NaN element":        func(c *radius.Certificate) { addToGram(c, 1, 2, cmplx.NaN()) },
			"infinite element":   func(c *radius.Certificate) { addToGram(c, 1, 1, complex(math.Inf(1), 0)) },
			"indefinite":         func(c *radius.Certificate) { moveInGram(c, n, 0.5) },
			"overflowing sums":   func(c *radius.Certificate) { moveInGram(c, n, math.MaxFloat64) },
			"missing monomial":   func(c *radius.Certificate) { c.Monomials = c.Monomials[1:] },
			"swapped monomials":  func(c *radius.Certificate) { slices.Reverse(c.Monomials[1:3]) },
			"rescaled monomial":  func(c *radius.Certificate) { c.Monomials[4].Exp++ },
			"monomial overflows": func(c *radius.Certificate) { c.Monomials[0].Exp = math.MinInt },
			"raised weight":      func(c *radius.Certificate) { c.Alpha[1] *= 2 },
			"missing weight":     func(c *radius.Certificate) { c.Alpha = c.Alpha[1:] },
			"data underflow": func(c *radius.Certificate) {
				c.Lower *= 2
				for i := range c.Monomials {
					c.Monomials[i].Exp += 2000
				}
				c.Gram.Zero()
				for i := range 6 * n {
					c.Gram.Set(i, i, 1e-305)
				}
			},
		} {
			refuse(name, tamper)
		}
		for i := range 6 * n {
			for j := range i + 1 {
				refuse("changed element", func(c *radius.Certificate) { addToGram(c, i, j, 1e-10) })
			}
		}
	}
}

func TestCertificateBelongsToItsSystem(t *testing.T) {
	c := randomSOSCase(rand.New(rand.NewPCG(8, 2)), 3, 1, 1, false)
	proof := c.certify(t, nil)
	for name, other := range map[string]sosCase{
		"weaker input":  {c.k, c.b.scaled(0.999), c.alpha},
		"other K":       {[]matrix{c.k[1], c.k[0]}, c.b, c.alpha},
		"larger weight": {c.k, c.b, []float64{c.alpha[0], 1.001 * c.alpha[1]}},
		"another order": randomSOSCase(rand.New(rand.NewPCG(8, 2)), 3, 2, 1, false),
		"fewer states":  {[]matrix{eye(2), eye(2)}, eye(2), c.alpha},
	} {
		if err := proof.Check(other.system(), other.alpha); !errors.Is(err, radius.ErrCertificate) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if err := proof.Check(c.system(), []float64{c.alpha[0], 0}); err != nil {
		t.Errorf("a smaller weight cannot lower the radius, but got %v", err)
	}
}

// This certificate owes nothing to the solver. For x′ = 2u with K₁ fixed,
// R = |λ|² + 4 − ρ², which has the Gram matrix diag(4 − ρ², ½, ½).
func TestCertificateFromAClosedForm(t *testing.T) {
	c := sosCase{[]matrix{{{0}}, {{1}}}, matrix{{2}}, []float64{1, 0}}
	for lower, holds := range map[float64]bool{1.5: true, 1.999999: true, 2: false, 2.000001: false} {
		proof := radius.Certificate{
			Lower:     lower,
			Gram:      mat.NewCDense(3, 3, []complex128{complex(4-lower*lower, 0), 0, 0, 0, 0.5, 0, 0, 0, 0.5}),
			Monomials: []radius.Monomial{{}, {Power: 1}, {ConjPower: 1}},
			Alpha:     c.alpha,
		}
		if err := proof.Check(c.system(), c.alpha); (err == nil) != holds {
			t.Errorf("%v: got %v", proof, err)
		}
	}
}

func TestCertificateString(t *testing.T) {
	proof := radius.Certificate{Lower: 0.47694119, Monomials: make([]radius.Monomial, 3)}
	if got, want := proof.String(), "radius ≥ 0.4769411, by a sum of squares in 3 monomials"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func BenchmarkCertificateCheck(b *testing.B) {
	c := randomSOSCase(rand.New(rand.NewPCG(8, 3)), 25, 1, 2, false)
	sys, proof := c.system(), c.certify(b, nil)
	for b.Loop() {
		if err := proof.Check(sys, c.alpha); err != nil || proof.Lower == 0 {
			b.Fatal(proof, err)
		}
	}
}

// The forger keeps the identity true, and must still not get past the radius.
func FuzzCertificateCheck(f *testing.F) {
	const n = 2
	c := randomSOSCase(rand.New(rand.NewPCG(8, 4)), n, 1, 1, true)
	proof, limit := c.certify(f, &radius.Settings{RelTol: 1e-12}), c.searched(f)
	f.Add(1.0, 0.0, 0.0, 0)
	f.Add(1+1e-9, 1e-12, 0.0, 0)
	f.Add(0.5, 0.0, 1e-9, 0)
	f.Add(1e200, math.Inf(1), math.NaN(), 600)
	f.Fuzz(func(t *testing.T, factor, re, im float64, shift int) {
		forged := cloneCertificate(proof)
		forged.Lower *= factor
		for d, alpha := range c.alpha {
			weight := math.Ldexp(alpha, -proof.Monomials[d].Exp)
			for i := d * n; i < (d+1)*n; i++ {
				addToGram(&forged, i, i, complex(weight*weight*(proof.Lower-forged.Lower)*(proof.Lower+forged.Lower)/2, 0))
			}
		}
		moveInGram(&forged, n, complex(re, im))
		for i := range forged.Monomials {
			forged.Monomials[i].Exp += shift
		}
		gram := forged.Gram.RawCMatrix().Data
		for i, v := range gram {
			gram[i] = complex(math.Ldexp(real(v), -2*shift), math.Ldexp(imag(v), -2*shift))
		}
		if err := forged.Check(c.system(), c.alpha); err == nil && !(forged.Lower <= limit*(1+1e-13)) {
			t.Errorf("accepted %v for a radius of %v", forged.Lower, limit)
		} else if err != nil && !errors.Is(err, radius.ErrCertificate) {
			t.Error(err)
		}
	})
}
