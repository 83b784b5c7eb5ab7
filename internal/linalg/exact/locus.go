package exact

import (
	"context"
	"errors"
	"math/big"
	"math/rand/v2"
	"slices"
)

// A Polynomial in several variables has integer coefficients. They are listed
// with the power of the first variable changing fastest, from the constant up.
type Polynomial struct {
	Degrees      []int // in each variable
	Coefficients []*big.Int
}

// A Locus holds every θ at which a [Family] loses a mode, finite or not. Each such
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
func FindLocus(ctx context.Context, s Family, work float64) (Locus, error) {
	const (
		leastPrimes = 4 // for the shortest coefficients
		liftCost    = 4 // in multiplications, for one word of one coefficient
	)
	var (
		found []Polynomial // the surface, and then the rest
		lifts []*lift
	)
	loops := s.loops()
	// Telling the fractions costs more than one prime does, so it is tried ever more rarely.
	for primes, next := 0, 1; primes < next || !recoverAll(found, lifts); primes++ {
		if primes == next {
			next += primes/8 + 1
		}
		random := rand.New(rand.NewPCG(2, uint64(primes)))
		one := sampler{ctx: ctx, random: random, allowed: work / float64(max(leastPrimes-primes, 1)), cost: s.determinantCost()}
		images, err := one.sample(s, loops)
		if err != nil {
			return Locus{}, err
		}
		work -= one.spent
		for k, image := range images {
			if primes == 0 {
				lifts, found = append(lifts, newLift(len(image.coefficients))), append(found, Polynomial{Degrees: image.degrees})
			}
			if !slices.Equal(image.degrees, found[k].Degrees) || len(image.coefficients) > maxCoefficients {
				return Locus{}, ErrNoLocus // the first is bad luck
			}
			lifts[k].add(one.field, image.coefficients)
			work -= float64(liftCost * primes * len(image.coefficients))
		}
	}
	return Locus{Surface: found[0], Rest: found[1:]}, nil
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
