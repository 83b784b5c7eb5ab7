package exact

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
)

// An image is a [Polynomial] modulo a prime.
type image struct {
	degrees      []int
	coefficients []uint64
}

// A sampler finds the polynomials of a locus modulo one random prime.
type sampler struct {
	ctx    context.Context
	random *rand.Rand
	// These count multiplications. The cost is that of one determinant.
	allowed, spent, cost float64

	*field
	systems []*singleInput // one for each loop: their Kalman determinants must vanish together
}

// sample returns the images of the surface and the rest, each with 1 for its first coefficient.
func (s *sampler) sample(family Family, loops []*loop) ([]image, error) {
	s.field = randomField(s.random)
	terms := s.residues(family)
	if loops[0].Rows == 1 {
		// With one input, Kalman's determinant is the same under every loop, and cheapest with no feedback.
		open := append(make([][]uint64, family.firstInput()), []uint64{1})
		s.systems, loops = []*singleInput{s.close(terms, open, s.random)}, nil
	}
	for _, l := range loops {
		var columns [][]uint64
		for j := range l.Cols {
			columns = append(columns, s.column(l, j))
		}
		s.systems = append(s.systems, s.close(terms, columns, s.random))
	}
	theta := s.draw(s.random, len(family.Moving))
	images, err := s.restriction(len(theta)-1, theta)
	if s.spent > s.allowed {
		return nil, ErrNoLocus
	}
	for _, image := range images {
		s.normalize(image.coefficients, slices.IndexFunc(image.coefficients, func(c uint64) bool { return c != 0 }))
	}
	return images, cmp.Or(s.ctx.Err(), err)
}

// restriction returns the polynomials in the variables up to axis, with the later ones as in
// the random theta. Each is 1 at theta.
//
// Greatest common divisors on a line come with an unknown factor. The line
// along axis through theta meets all the restrictions below, and so ties their factors together.
func (s *sampler) restriction(axis int, theta []uint64) ([]image, error) {
	lines, err := s.onLine(axis, theta)
	if err != nil {
		return nil, err
	}
	images, nodes := make([]image, len(lines)), 0
	for k, line := range lines {
		images[k], nodes = image{[]int{len(line) - 1}, line}, max(nodes, len(line))
	}
	if axis == 0 {
		return images, nil
	}
	interpolants, theta := make([]interpolant, len(lines)), slices.Clone(theta)
	for node, x := range s.draw(s.random, nodes) {
		theta[axis] = x
		below, err := s.restriction(axis-1, theta)
		if err != nil {
			return nil, err
		}
		for k, line := range lines {
			degrees := append(below[k].degrees, len(line)-1)
			if node > 0 && !slices.Equal(degrees, images[k].degrees) {
				return nil, ErrNoLocus // an unlucky node
			}
			if node < len(line) {
				s.scale(below[k].coefficients, s.evaluate(line, x))
				interpolants[k].add(s.field, x, below[k].coefficients)
			}
			images[k] = image{degrees, interpolants[k].coefficients}
		}
	}
	return images, nil
}

// onLine returns the polynomials on the line along axis through theta, each 1 at theta: what the
// determinants of all loops have in common, and if there are several, what is left of each.
func (s *sampler) onLine(axis int, theta []uint64) ([]univariate, error) {
	lines := make([]univariate, 1+len(s.systems))
	for k, system := range s.systems {
		point := slices.Clone(theta)
		determinant := s.interpolate(func(x uint64) uint64 {
			point[axis] = x
			return system.kalman(point)
		})
		if len(determinant) == 0 {
			return nil, cmp.Or(s.ctx.Err(), ErrNoLocus)
		}
		lines[0], lines[k+1] = s.gcd(determinant, lines[0]), determinant
	}
	if len(s.systems) == 1 {
		lines = lines[:1]
	}
	for k := len(lines) - 1; k >= 0; k-- {
		if k > 0 {
			lines[k], _ = s.divide(lines[k], lines[0])
		}
		lines[k] = s.squareFree(lines[k])
		s.scale(lines[k], s.inv(s.evaluate(lines[k], theta[axis])))
	}
	return lines, nil
}

// interpolate returns a determinant as a polynomial, from its values at random nodes
// until one more changes nothing. It returns 0 if the work or the context runs out.
func (s *sampler) interpolate(determinant func(x uint64) uint64) univariate {
	var p interpolant
	for s.spent += s.cost; s.spent <= s.allowed && s.ctx.Err() == nil; s.spent += s.cost {
		if x := s.random.Uint64N(s.p); !p.add(s.field, x, []uint64{determinant(x)}) {
			return trimmed(p.coefficients)
		}
	}
	return nil
}
