package pencil

import (
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof/basin"
)

// Basin returns the bound on f around center. Concavity needs ever smaller cells
// at a minimiser, and would spend half of a typical search on them.
func (p *Pencil) Basin(center complex128) basin.Basin {
	w := p.work.Get()
	defer p.work.Put(w)
	return basin.New(basin.Line{
		Center: center, W0: characteristic{p, center}, Sigma: w.solve(center), Left: w.left,
		Inverse: &w.triangle, Solver: &w.triangle.Solver, Noise: 2 * float64(p.n) * dense.Eps * (1 + cmplx.Abs(center)),
	})
}

// characteristic is the matrix λI − A.
type characteristic struct {
	*Pencil
	lambda complex128
}

func (c characteristic) MulVec(x []complex128) []complex128 {
	turned := make([]complex128, c.n)
	for i, phase := range c.phases[c.m:] {
		turned[i] = -cmplx.Conj(phase) * x[i]
	}
	image := c.data.ColRange(c.m, c.m+c.n).MulVec(turned)
	dense.Axpy(image, c.lambda, x)
	return image
}

func (c characteristic) MulVecH(y []complex128) []complex128 {
	image := c.data.ColRange(c.m, c.m+c.n).MulVecH(y)
	for i, phase := range c.phases[c.m:] {
		image[i] = cmplx.Conj(c.lambda)*y[i] - phase*image[i]
	}
	return image
}
