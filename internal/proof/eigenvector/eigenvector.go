// Package eigenvector bounds ‖Bᴴy‖/‖Dᴴy‖ from below over the left eigenvectors y of A, after one Schur form.
//
// Let Aᴴ·Y = Y·T + R be a block diagonalisation with a measured residual R. An eigenvector y = Y·x of Aᴴ, for
// the eigenvalue μ, obeys (T − μ)·x = −Y⁻¹·R·x. So with s = Σ ‖Rⱼ‖·|xⱼ|, back substitution gives
//
//	|xⱼ| ≤ s·uⱼ,   uⱼ = (‖row j of Y⁻¹‖ + Σₖ |Tⱼₖ|·uₖ)/|Tⱼⱼ − μ|.
//
// Summed, that needs Σ ‖Rⱼ‖·uⱼ ≥ 1, which confines μ to a disc about one block. It also shows that x is
// small outside that block. A poor decomposition gives large discs and weak bounds, never false ones.
package eigenvector

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/linalg/spectrum"
)

// A Mode is a disc of eigenvalues of A. Together the modes hold them all.
type Mode struct {
	Lambda complex128
	Radius float64
	// Lower bounds the ratio for each left eigenvector of the disc. Left is a guess at the one with the least.
	Lower float64
	Left  []complex128
	// Estimate is the ratio of Left.
	Estimate float64
}

// An expansion is Y and T, with Bᴴ·Y and Dᴴ·Y.
type expansion struct {
	spectrum.Blocks
	b, d     image
	residual []float64 // bounds each ‖Rⱼ‖
	u        []float64
}

// Modes returns the modes of a. A nil d is the identity.
func Modes(ctx context.Context, a, b, d *dense.Complex) (modes []Mode, err error) {
	e, err := expand(ctx, a, b, d)
	for k := 0; k < len(e.Discs) && err == nil; k++ {
		modes, err = append(modes, e.mode(ctx, e.Discs[k])), ctx.Err()
	}
	return modes, err
}

func expand(ctx context.Context, a, b, d *dense.Complex) (e expansion, err error) {
	h := a.H()
	if e.Blocks, err = spectrum.Split(ctx, h); err != nil {
		return e, err
	}
	r := e.image(ctx, h.H())
	e.residual, e.u = make([]float64, a.Rows), make([]float64, a.Rows)
	for _, disc := range e.Discs {
		for k, j := range disc.Columns {
			for _, i := range disc.Columns[:k+1] {
				dense.Axpy(r.Col(j), -e.Form.At(i, j), e.Basis.Col(i))
			}
			e.residual[j] = dense.Norm(r.Col(j)) + r.rounding[j]
		}
	}
	for j := range a.Cols { // back to the states as given
		for i, unit := range e.Units {
			e.Basis.Col(j)[i] *= complex(unit, 0)
		}
	}
	e.b, e.d = e.image(ctx, b), e.image(ctx, d)
	return e, ctx.Err()
}

// An image is the product Mᴴ·Y, with the norm of each column and a bound on its rounding.
type image struct {
	*dense.Complex
	norms, rounding []float64
}

func (e expansion) image(ctx context.Context, m *dense.Complex) image {
	p, terms := image{Complex: e.Basis}, dense.Moduli(e.Basis)
	if m != nil {
		product := echelon.New(m.Cols, m.Rows).AddProduct(ctx, echelon.From(m).H(), echelon.Matrix{Value: e.Basis, Size: terms})
		p.Complex, terms = product.Value, product.Size
	}
	for j := range p.Cols {
		p.norms, p.rounding = append(p.norms, dense.Norm(p.Col(j))), append(p.rounding, 4*dense.Eps*dense.Norm(terms.Col(j)))
	}
	return p
}

// substitute sets u on one block, for any μ that is at least gap(j) from each Tⱼⱼ, and returns its Σ ‖Rⱼ‖·uⱼ.
func (e expansion) substitute(block []int, gap func(j int) float64) (sum float64) {
	const inexact = 1.01 // for the rounding of Y⁻¹
	for k, j := range slices.Backward(block) {
		u := inexact * e.Duals[j]
		for _, later := range block[k+1:] {
			u += dense.Abs1(e.Form.At(j, later)) * e.u[later]
		}
		e.u[j] = u / max(gap(j), 0)
		sum += e.residual[j] * e.u[j]
	}
	return sum
}

// radius returns that of a disc about the centre of a block, outside which its Σ ‖Rⱼ‖·uⱼ is below share.
func (e expansion) radius(disc spectrum.Disc, share float64) (radius float64) {
	gap := math.SmallestNonzeroFloat64
	for _, j := range disc.Columns {
		radius, gap = max(radius, dense.Abs(e.Form.At(j, j)-disc.Center)), max(gap, e.residual[j]*e.Duals[j]/share)
	}
	for gap < math.Inf(1) && !(e.substitute(disc.Columns, func(int) float64 { return gap }) < share) {
		gap *= 2
	}
	return radius + gap
}

// mode bounds the eigenvectors whose eigenvalues are in the disc of one block.
func (e expansion) mode(ctx context.Context, disc spectrum.Disc) Mode {
	// Some block has its even share of the sum. On the disc where this one has, the others add up to little.
	m := Mode{Lambda: cmplx.Conj(disc.Center) + 0, Radius: e.radius(disc, 1/float64(len(e.Discs))), Estimate: math.Inf(1)}
	var others float64
	for _, other := range e.Discs {
		if other.Columns[0] != disc.Columns[0] {
			others += e.substitute(other.Columns, func(j int) float64 {
				return dense.Abs(e.Form.At(j, j)-disc.Center) - m.Radius
			})
		}
	}
	// Give x the norm 1 on this block. What it has elsewhere then changes Bᴴy and Dᴴy by at most errB and errD.
	var s, dual, errB, errD float64
	for _, j := range disc.Columns {
		e.u[j], s, dual = 0, math.Hypot(s, e.residual[j]), math.Hypot(dual, e.Duals[j])
		errB, errD = errB+e.b.rounding[j], errD+e.d.rounding[j]
	}
	s /= max(1-others, 0)
	errB, errD = errB+s*dense.Dot(e.u, e.b.norms), errD+s*dense.Dot(e.u, e.d.norms)
	if others < 1 {
		m.Radius = min(m.Radius, e.radius(disc, 1-others))
	}

	// On the block ‖(T − centre)·x‖ ≤ miss, so x is within the angle of that matrix's numerical null space.
	const clearly = 1e3
	size, miss := len(disc.Columns), m.Radius+2*s*dual
	t, err := dense.ThinSVD(ctx, e.Form.PickCols(disc.Columns).PickRows(disc.Columns).AddDiagonal(-disc.Center))
	if err != nil {
		return m
	}
	rank, angle := min(t.Rank(clearly*miss), size-1), 0.0
	if rank > 0 {
		angle = miss / t.S[rank-1]
	}
	null, b, d := t.V.ColRange(rank, size), e.b.PickCols(disc.Columns), e.d.PickCols(disc.Columns)
	errB, errD = errB+angle*b.Norm(), errD+angle*d.Norm()
	x, least, ratio := leastRatio(ctx, dense.Mul(b, null), dense.Mul(d, null))
	if x != nil {
		m.Left, m.Estimate = e.Basis.PickCols(disc.Columns).MulVec(null.MulVec(x)), ratio
	}
	// For a given ‖Bᴴy‖ the bound is (‖Bᴴy‖ − errB)/(‖Bᴴy‖/ratio + errD), which rises with it.
	if least *= 1 - angle*angle; least > errB {
		m.Lower = (least - errB) / (least/ratio + errD)
	}
	return m
}

// leastRatio returns the x with the least ratio ‖b·x‖/‖d·x‖, the least singular value of b, and that ratio.
func leastRatio(ctx context.Context, b, d *dense.Complex) (x []complex128, least, ratio float64) {
	if b.Cols == 1 {
		return []complex128{1}, b.Norm(), b.Norm() / d.Norm()
	}
	padded := dense.New[complex128](max(b.Rows, b.Cols), b.Cols)
	padded.RowRange(0, b.Rows).Copy(b)
	svd, err := dense.ThinSVD(ctx, padded)
	if err != nil {
		return nil, 0, 0
	}
	last := b.Cols - 1
	if least = svd.S[last]; least <= dense.Eps*svd.S[0] {
		return svd.V.Col(last), 0, 0
	}
	inverse := svd.Inverse(b.Cols)
	gain, err := dense.ThinSVD(ctx, dense.Mul(d, inverse))
	if err != nil {
		return nil, 0, 0
	}
	return inverse.MulVec(gain.V.Col(0)), least, 1 / gain.S[0]
}
