package radius

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/cmat"
	"github.com/ctrlradius/ctrlradius/internal/family"
)

// A polynomial is a group of columns Σ λⁱ·coefs[i], in which coefs[i] is perturbed by weights[i]·Δᵢ.
type polynomial struct {
	coefs   []*cmat.Dense
	weights []float64
}

// polynomialRadius returns the radius of the matrix [groups[0](λ), groups[1](λ), …]
// over the Riemann sphere. The first group is square. Delta has a block for every coefficient, in order.
func (s *search) polynomialRadius(groups ...polynomial) (Result, error) {
	scale, isReal := groups[0].naturalScale(), true
	for _, g := range groups {
		isReal = isReal && cmat.AllReal(g.coefs...)
	}
	near, far := polynomialFamilies(groups, scale)
	s.setScale(near.Unit, near.Size, groups[0].coefs[0].Rows)
	charts := s.sphere(near, far, scale, isReal, s.roots(groups[0], scale))
	var best candidate
	s.scout(charts, &best)
	s.cover(charts, &best, whole)

	w, lambda := best.witness(isReal)
	w.Z = withFixedBlocks(w.Z, groups)
	return s.rankOneResult(w, lambda), s.err
}

// naturalScale returns a power of two near the |λ| at which the first and last nonzero terms are of one size.
func (p polynomial) naturalScale() float64 {
	first, last := -1, -1
	for i, c := range p.coefs {
		if c.Norm() > 0 {
			if last = i; first < 0 {
				first = i
			}
		}
	}
	if first == last {
		return 1
	}
	exponent := (math.Log2(p.coefs[first].Norm()) - math.Log2(p.coefs[last].Norm())) / float64(last-first)
	limit := 900 / float64(len(p.coefs)) // keeps every power of the scale finite
	return math.Ldexp(1, int(math.Round(min(max(exponent, -limit), limit))))
}

// polynomialFamilies returns the family in z = λ/scale, and the one in z = scale/λ with the coefficients reversed.
func polynomialFamilies(groups []polynomial, scale float64) (near, far *family.Family) {
	var (
		blocks                  []family.Block
		nearAnchors, farAnchors []complex128
		col                     int
	)
	degrees := make(map[int]int) // by first column
	for _, g := range groups {
		for i, c := range g.coefs {
			blocks = append(blocks, family.Block{Factor: family.Factor{Power: i}, Col: col, W: c, Weight: g.weights[i], Gain: math.Pow(scale, float64(i))})
		}
		degrees[col] = len(g.coefs) - 1
		// At z = 0 only one coefficient is left, and its weight may be zero.
		if g.weights[0] == 0 {
			nearAnchors = []complex128{0}
		}
		if g.weights[degrees[col]] == 0 {
			farAnchors = []complex128{0}
		}
		col += g.coefs[0].Cols
	}
	near = family.New(blocks, nil)
	far = near.Refactor(func(b family.Block) family.Factor { return family.Factor{Power: degrees[b.Col] - b.Power} })
	near.Anchors, far.Anchors = nearAnchors, farAnchors
	return near, far
}

// roots estimates the λ at which p loses rank, as starts for the search. They
// are the eigenvalues of the companion matrix in 1/(λ − shift), which a singular leading coefficient does not upset.
func (s *search) roots(p polynomial, scale float64) []complex128 {
	const shift = -0.31830988 // in multiples of scale: nothing special
	n, degree := p.coefs[0].Rows, len(p.coefs)-1
	if degree == 0 || n*degree > 500 || s.over() {
		return nil
	}
	shifted := make([]*cmat.Dense, degree+1)
	for i, c := range p.coefs {
		shifted[i] = c.Clone().Scale(math.Pow(scale, float64(i)))
	}
	for i := range degree { // Horner's rule moves the origin
		for j := degree - 1; j >= i; j-- {
			shifted[j].AddScaled(shift, shifted[j+1])
		}
	}
	svd := cmat.NewSVD(shifted[0])
	companion := cmat.New(n*degree, n*degree)
	companion.RowRange(0, n).AddMul(svd.Inverse(svd.Rank(cmat.Eps*svd.S[0])).Scale(-1), cmat.Beside(shifted[1:]...))
	companion.RowRange(n, n*degree).AddDiagonal(1)
	if !companion.IsFinite() {
		return nil
	}
	var roots []complex128
	for _, mu := range s.eigenvalues(companion) {
		if root := cmat.Times(scale, shift+1/mu); !cmplx.IsInf(root) {
			roots = append(roots, root)
		}
	}
	return roots
}

// withFixedBlocks spreads z, which has entries for the perturbed blocks only, over all blocks.
func withFixedBlocks(z []complex128, groups []polynomial) []complex128 {
	var all []complex128
	for _, g := range groups {
		for i, c := range g.coefs {
			block := make([]complex128, c.Cols)
			if g.weights[i] > 0 {
				z = z[copy(block, z):]
			}
			all = append(all, block...)
		}
	}
	return all
}
