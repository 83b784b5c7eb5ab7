package series

import (
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// spectral is the [Norm] for a Δ in the spectral norm.
type spectral struct {
	*Inverse
	corners  []complex128
	g, image dense.Complex
}

// Spectral returns the spectral norm on the convex hull of the corners, which are values of t.
func (s *Inverse) Spectral(corners []complex128) Norm {
	s.spectral.Inverse, s.spectral.corners = s, corners
	return &s.spectral
}

func (n *spectral) Of(g *dense.Complex) float64 { return n.timesD(g).Norm() }

func (n *spectral) OfColumns(lengths []float64) float64 {
	if n.D.Value != nil {
		lengths = n.D.Size.MulVecH(lengths)
	}
	return dense.Norm(lengths)
}

// Linear takes each pair of a corner of the cell and one of the first offset, if the triangle inequality will not do.
func (n *spectral) Linear(limit float64) float64 {
	constant, slope := n.timesD(&n.G[0]), n.timesD(&n.G[1])
	atCorners := func(constant *dense.Complex, rest float64) (norm float64) {
		for _, t := range n.corners {
			norm = max(norm, n.enclose(n.g.Reset(slope.Rows, slope.Cols).Copy(constant).AddScaled(t, slope), limit-rest))
		}
		return norm + rest
	}
	offsetNorm := n.OffsetNorm(n, 0)
	norm := atCorners(constant, offsetNorm)
	if norm <= limit || !(norm-offsetNorm <= limit) {
		return norm
	}
	offset, factor := n.timesD(&n.G[firstOffset]), &n.Factors[n.withOffset[0]]
	norm = 0
	for _, u := range factor.Corners {
		norm = max(norm, atCorners(constant.Clone().AddScaled(dense.Times(1/factor.Offset, u), offset), n.OffsetNorm(n, 1)))
	}
	return norm
}

func (n *spectral) Center() float64 {
	g := n.timesD(&n.G[0])
	return n.enclose(n.g.Reset(g.Rows, g.Cols).Copy(g), 0)
}

func (n *spectral) timesD(g *dense.Complex) *dense.Complex {
	if n.D.Value == nil {
		return g
	}
	return AddProduct(n.Ctx, dense.New[complex128](g.Rows, n.D.Value.Cols), g, n.D.Value)
}

// enclose bounds the norm of g, which is that of the workspace. The bound is coarse if it is well below limit.
func (n *spectral) enclose(g *dense.Complex, limit float64) float64 {
	frobenius := g.Norm()
	if limit = max(limit, frobenius/float64(n.Rows)); frobenius <= limit/2 || frobenius == 0 || min(g.Rows, g.Cols) == 1 {
		return frobenius
	}
	g.Scale(1 / frobenius)
	lo, _ := n.Lanczos.Enclose(n, g.Cols, frobenius/limit)
	return frobenius / max(lo, 1)
}

// Apply multiplies x by gᴴg, for the Lanczos iteration.
func (n *spectral) Apply(x []complex128) {
	n.image.Reset(n.g.Rows, 1).AddMul(&n.g, dense.Column(x))
	kernel.MulH(x, n.g.Data, n.g.Stride, n.image.Data)
}
