package exact

import (
	"cmp"
	"context"
	"errors"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// A Polynomial in several variables has integer coefficients. They are listed
// with the power of the first variable changing fastest, from the constant up.
type Polynomial struct {
	Degrees      []int // in each variable
	Coefficients []*big.Int
}

// A Locus holds every θ at which a [Family] loses a mode that counts. Each such
// θ is a zero of Surface, or a common zero of Rest. No polynomial has a repeated factor.
type Locus struct {
	Surface Polynomial
	Rest    []Polynomial // none for a single input
}

// ErrNoLocus reports that a family loses a mode at every θ, or that its locus costs too much.
var ErrNoLocus = errors.New("exact: the locus is out of reach")

// FindLocus returns the locus of s, within about the given number of modular multiplications.
//
// It interpolates Kalman's determinant modulo one random prime after another, until the coefficients
// can be told as fractions. The result holds unless a random residue is the root of a polynomial,
// or a wrong fraction passes for the right one. The chance of either is below 2⁻³⁰.
func FindLocus(ctx context.Context, s Family, work float64, workers int) (Locus, error) {
	r := recovery{ctx: ctx, loops: s.loops(), work: work, workers: workers}
	// The line on which all parameters but the first are 1 costs little, and shows how long the coefficients are.
	line := s
	line.Fixed, line.Moving = slices.Concat(s.Fixed, s.Moving[1:]), s.Moving[:1]
	found, err := r.polynomials(line, nil)
	if len(s.Moving) > 1 && ctx.Err() == nil {
		found, err = r.polynomials(s, found)
	}
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return Locus{}, err
	}
	return Locus{Surface: found[0], Rest: found[1:]}, nil
}

// A recovery finds polynomials from their images modulo primes.
type recovery struct {
	ctx     context.Context
	loops   []*loop
	work    float64 // what is left
	workers int
}

// polynomials returns the surface and then the rest. onLine, if not nil, holds their restrictions to a line through (1, …, 1).
// Scaled to agree with those, the coefficients are nearly integers, which take half as many primes as fractions.
func (r *recovery) polynomials(s Family, onLine []Polynomial) (found []Polynomial, err error) {
	const (
		primeBits = 61
		liftCost  = 4 // in multiplications, for one word of one coefficient
	)
	expected := 4 // primes, for the shortest coefficients
	for _, p := range onLine {
		expected = max(expected, (p.atOnes().BitLen()+spareBits)/primeBits)
	}
	var lifts []*lift
	for primes, each := 0, r.work/float64(expected); primes == 0 || !recoverAll(found, lifts); {
		batch := make([]sampler, min(primes/4+1, max(expected-primes, primes/16+2)))
		if each*float64(len(batch)) > r.work {
			return nil, ErrNoLocus
		}
		err := parallel.For(r.ctx, r.workers, len(batch), func(i int) {
			batch[i] = sampler{ctx: r.ctx, random: rand.New(rand.NewPCG(2, uint64(primes+i))), allowed: each, cost: s.determinantCost()}
			batch[i].sample(s, r.loops, onLine)
		})
		for _, sampler := range batch {
			if err = cmp.Or(err, sampler.err); err != nil {
				return nil, err
			}
			primes, each, r.work = primes+1, 1.01*sampler.spent, r.work-sampler.spent
			for k, image := range sampler.images {
				if primes == 1 {
					lifts, found = append(lifts, newLift(len(image.coefficients))), append(found, Polynomial{Degrees: image.degrees})
				}
				if !slices.Equal(image.degrees, found[k].Degrees) || len(image.coefficients) > maxCoefficients {
					return nil, ErrNoLocus // the first is bad luck
				}
				lifts[k].add(sampler.field, image.coefficients)
				r.work -= float64(liftCost * primes * len(image.coefficients))
			}
		}
	}
	return found, nil
}

// atOnes returns p(1, …, 1).
func (p Polynomial) atOnes() *big.Int {
	sum := new(big.Int)
	for _, c := range p.Coefficients {
		sum.Add(sum, c)
	}
	return sum
}

// maxCoefficients limits the size of a polynomial.
const maxCoefficients = 1 << 14

// recoverAll fills in the coefficients that the lifts can tell, and reports whether none is missing.
func recoverAll(found []Polynomial, lifts []*lift) bool {
	for k := range found {
		if found[k].Coefficients == nil {
			found[k].Coefficients = lifts[k].integers()
		}
		if found[k].Coefficients == nil {
			return false
		}
	}
	return true
}
