package family

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/cmat"
)

// Snap moves z by Newton's method to a nearby point where [W; E] has a rank
// below its usual one, and reports whether it found such a point. E must be dense.
func (f *Family) Snap(z complex128, usualRank int) (complex128, bool) {
	const maxSteps = 60 // a multiple root is approached only linearly
	p := f.work.Get()
	defer f.work.Put(p)
	best, least := z, math.Inf(1)
	for step, stalls := 0, 0; step < maxSteps && stalls < 3 && !cmplx.IsNaN(z) && !cmplx.IsInf(z); step++ {
		svd, slope, tol := p.stack(z)
		sigma := svd.S[usualRank-1]
		if stalls++; sigma/tol < least {
			if sigma/tol < 0.7*least {
				stalls = 0
			}
			best, least = z, sigma/tol
		}
		if least < 1.0/32 {
			break
		}
		z -= complex(sigma, 0) / cmat.Dot(svd.U.Col(usualRank-1), slope.MulVec(svd.V.Col(usualRank-1)))
	}
	return best, least <= 1
}

// UsualRank returns the rank of [W; E] at a point chosen to be nothing special.
func (f *Family) UsualRank(z complex128) int {
	p := f.work.Get()
	defer f.work.Put(p)
	svd, _, tol := p.stack(z)
	return svd.Rank(tol)
}

// stack returns the SVD of [W; E] at z, the derivative of that matrix, and the rounding level of its entries.
func (p *point) stack(z complex128) (svd cmat.SVD, slope *cmat.Dense, tol float64) {
	p.expand(z, 1, 1)
	at := func(order int) *cmat.Dense {
		return cmat.Beside(p.assemble(&p.w, order).H(), p.assembleE(order).H()).H()
	}
	w, e := p.columnSizes()
	for j := range w {
		tol = math.Hypot(tol, w[j]+e[j])
	}
	return cmat.NewSVD(at(0)), at(1), 8 * math.Sqrt(float64(p.cols)) * cmat.Eps * tol
}
