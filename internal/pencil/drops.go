package pencil

import (
	"context"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/cmat"
)

// Drops describes the rank of a pencil F + z·G of any shape.
type Drops struct {
	Rank       int          // the rank at all but finitely many z
	Candidates []complex128 // near each z where it is less, and perhaps a few more
}

// FindDrops reduces F + z·G by a staircase. Singular values up to tolF and tolG count as zero.
func FindDrops(ctx context.Context, f, g *cmat.Dense, tolF, tolG float64) (Drops, error) {
	var drops Drops
	size := f.Norm()
	// A column without z is a constant that every left null vector must be orthogonal to.
	// Deflating those first keeps eigenvalues at infinity from scattering into the plane.
	svd := cmat.NewSVD(g)
	for rank := svd.Rank(tolG); rank < g.Cols; rank = svd.Rank(tolG) {
		if err := ctx.Err(); err != nil {
			return drops, err
		}
		constants := cmat.NewRange(cmat.Mul(f, svd.Null(rank)), tolF)
		rest, moving := constants.Complement.H(), svd.V.ColRange(0, rank)
		drops.Rank += f.Rows - rest.Rows
		f, g = cmat.Mul(rest, cmat.Mul(f, moving)), cmat.Mul(rest, cmat.Mul(g, moving))
		tolG += min(constants.Uncertainty, 1e-10) * g.Norm()
		svd = cmat.NewSVD(g)
	}
	// Now G has full column rank, and the pencil is equivalent to [A − z·I; C].
	drops.Rank += g.Cols
	if g.Cols == 0 {
		return drops, nil
	}
	a := cmat.Mul(svd.Inverse(g.Cols), f).Scale(-1)
	c := cmat.Mul(cmat.Complement(g).H(), f).Scale(1 / svd.S[0])
	values, err := cmat.Eigenvalues(a)
	if err != nil || c.Rows == 0 {
		drops.Candidates = values
		return drops, err
	}
	scale := cmat.UnitScale(max(cmat.JointNorm(a, c), size/svd.S[0])) // a and c may be nothing but rounding
	dual, err := Reduce(ctx, a.H().Scale(scale), c.H().Scale(scale))
	if err != nil {
		return drops, err
	}
	const unobservable = 1e-3 // generous, since rounding scatters a defective eigenvalue widely
	for _, z := range values {
		if dual.Value(cmplx.Conj(cmat.Times(scale, z))) <= unobservable {
			drops.Candidates = append(drops.Candidates, z)
		}
	}
	return drops, nil
}
