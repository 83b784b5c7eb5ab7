package exact

import (
	"math/big"
	"math/rand/v2"
)

// randomField returns the integers modulo a random prime of 62 bits. They serve real data only.
func randomField(random *rand.Rand) *field {
	for {
		if p := random.Uint64()>>2 | 1<<61 | 1; new(big.Int).SetUint64(p).ProbablyPrime(0) {
			return newField(p, 0)
		}
	}
}

// A lift recovers a vector of fractions from its residues modulo more and more primes.
type lift struct {
	modulus *big.Int // the product of the primes
	values  []*big.Int
}

func newLift(length int) *lift {
	l := &lift{modulus: big.NewInt(1), values: make([]*big.Int, length)}
	for k := range l.values {
		l.values[k] = new(big.Int)
	}
	return l
}

// add takes in the residues modulo one more prime, by the Chinese remainder theorem.
func (l *lift) add(f *field, residues []uint64) {
	p, scratch := new(big.Int).SetUint64(f.p), new(big.Int)
	inverse := f.inv(scratch.Mod(l.modulus, p).Uint64())
	for k, x := range l.values {
		step := f.mul(inverse, f.add(residues[k], f.neg(scratch.Mod(x, p).Uint64())))
		x.Add(x, scratch.Mul(l.modulus, scratch.SetUint64(step)))
	}
	l.modulus.Mul(l.modulus, p)
}

// spareBits is how much shorter than the modulus a numerator and its denominator must be together.
// A residue that is not yet that of the true fraction passes with a chance of about 2^−spareBits.
const spareBits = 96

// integers returns the fractions times their common denominator, or nil if it takes more primes to tell them.
func (l *lift) integers() []*big.Int {
	denominator := big.NewInt(1)
	var numerators []*big.Int
	for _, x := range l.values {
		numerator, factor := l.fraction(new(big.Int).Mul(x, denominator))
		if numerator == nil {
			return nil
		}
		denominator.Mul(denominator, factor)
		for _, earlier := range numerators {
			if factor.BitLen() > 1 {
				earlier.Mul(earlier, factor)
			}
		}
		numerators = append(numerators, numerator)
	}
	return numerators
}

// fraction returns a short fraction that is congruent to x, with a positive denominator, or nil. Euclid's algorithm
// meets every one.
func (l *lift) fraction(x *big.Int) (numerator, denominator *big.Int) {
	r, rNext, t, tNext := new(big.Int).Set(l.modulus), x.Mod(x, l.modulus), new(big.Int), big.NewInt(1)
	for q, product := new(big.Int), new(big.Int); rNext.BitLen()+tNext.BitLen()+spareBits > l.modulus.BitLen(); {
		if rNext.Sign() == 0 {
			return nil, nil
		}
		q.QuoRem(r, rNext, r)
		t.Sub(t, product.Mul(q, tNext))
		r, rNext, t, tNext = rNext, r, tNext, t
	}
	if tNext.Sign() < 0 {
		return rNext.Neg(rNext), tNext.Neg(tNext)
	}
	return rNext, tNext
}
