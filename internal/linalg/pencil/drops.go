package pencil

import (
	"context"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Drops describes the rank of a pencil F + z·G of any shape.
type Drops struct {
	Rank       int          // the rank at all but finitely many z
	Candidates []complex128 // near each z where it is less, and perhaps a few more
}

// FindDrops reduces F + z·G by a staircase. Singular values up to tolF and tolG count as zero.
func FindDrops(ctx context.Context, f, g *dense.Complex, tolF, tolG float64) (Drops, error) {
	var drops Drops
	size := f.Norm()
	// A column without z is a constant that every left null vector must be orthogonal to.
	// Deflating those first keeps eigenvalues at infinity from scattering into the plane.
	svd := dense.NewSVD(g)
	for rank := svd.Rank(tolG); rank < g.Cols; rank = svd.Rank(tolG) {
		if err := ctx.Err(); err != nil {
			return drops, err
		}
		constants := dense.NewRange(dense.Mul(f, svd.Null(rank)), tolF)
		rest, moving := constants.Complement.H(), svd.V.ColRange(0, rank)
		drops.Rank += f.Rows - rest.Rows
		f, g = dense.Mul(rest, dense.Mul(f, moving)), dense.Mul(rest, dense.Mul(g, moving))
		tolG += min(constants.Uncertainty, 1e-10) * g.Norm()
		svd = dense.NewSVD(g)
	}
	// Now G has full column rank, and the pencil is equivalent to [A − z·I; C].
	drops.Rank += g.Cols
	if g.Cols == 0 {
		return drops, nil
	}
	a := dense.Mul(svd.Inverse(g.Cols), f).Scale(-1)
	c := dense.Mul(dense.Complement(g).H(), f).Scale(1 / svd.S[0])
	values, err := dense.Eigenvalues(a)
	if err != nil || c.Rows == 0 {
		drops.Candidates = values
		return drops, err
	}
	scale := dense.UnitScale(max(dense.JointNorm(a, c), size/svd.S[0])) // a and c may be nothing but rounding
	dual, err := Reduce(ctx, a.H().Scale(scale), c.H().Scale(scale))
	if err != nil {
		return drops, err
	}
	const unobservable = 1e-3 // generous, since rounding scatters a defective eigenvalue widely
	for _, z := range values {
		if dual.Value(cmplx.Conj(dense.Times(scale, z))) <= unobservable {
			drops.Candidates = append(drops.Candidates, z)
		}
	}
	return drops, nil
}
