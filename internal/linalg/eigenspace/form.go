// Package eigenspace encloses the real eigenvalues of a real matrix A, and what Bᵀ makes of their left eigenvectors.
//
// Which eigenvalues are real, and which equal, is not continuous in A. So those that rounding cannot tell apart form a
// [Cluster], and its [Image] holds Bᵀf for the eigenvectors f of every real point in the cluster's disc.
//
// All errors are bounded entry by entry. So exact zeros are trusted, and the integrators and faint drags of a vehicle
// stay apart at any scale. The bounds are of all orders within a cluster, and of first order between clusters.
// docs/methods/cones.md has the derivation.
package eigenspace

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
)

const eps = dense.Eps

// Rounding returns the relative size of a change to a matrix of order n that counts as rounding.
func Rounding(n int) float64 { return 8 * float64(n) * eps }

// A Form is the Schur form of A in some units, with its error. It is for one goroutine.
type Form struct {
	States []int          // the units, as in [units.Scaling]
	Rate   int            // A has the eigenvalues of the form times 2^Rate
	A      *dense.Complex // in those units

	ctx    context.Context
	z, t   *dense.Complex // Z⁻¹·A·Z = T + E. The diagonal of t is shifted for each solve
	values []complex128   // the diagonal of T
	err    *dense.Real    // bounds |E|

	resolution float64
}

// NewForm decomposes the real matrix a, with state i in the unit 2^states[i].
// Eigenvalues that are within resolution of each other, beside the largest entry, will share a cluster.
func NewForm(ctx context.Context, a *dense.Complex, states []int, resolution float64) (*Form, error) {
	f := &Form{States: states, ctx: ctx, resolution: resolution}
	f.A, f.Rate = nearOne(a, states, states)
	schur, err := dense.NewSchur(ctx, dense.Convert[float64](f.A))
	if err != nil {
		return nil, err
	}
	triangular := schur.Complex()
	f.z, f.t, f.values = triangular.Z, triangular.T, triangular.Values
	f.err = f.errorOf(f.t, Mul(ctx, f.A, f.z), Mul(ctx, dense.Moduli(f.A), dense.Moduli(f.z)))
	return f, ctx.Err()
}

// errorOf bounds |Z⁻¹·M − x| by |Zᴴ|·|M − Z·x|. M has the error of a few roundings of the given terms.
func (f *Form) errorOf(x, m *dense.Complex, terms *dense.Real) *dense.Real {
	residual := dense.Moduli(Mul(f.ctx, f.z, x).AddScaled(-1, m)).AddScaled(4*eps, terms)
	return MulH(f.ctx, dense.Moduli(f.z), residual)
}

// Inputs is a matrix B in the units of a form.
type Inputs struct {
	B       *dense.Complex
	rotated *dense.Complex // Z⁻¹·B
	err     []float64      // bounds the error of each of its rows
}

// Inputs returns the real matrix b with input j in the unit 2^exponents[j], but for a common factor.
func (f *Form) Inputs(b *dense.Complex, exponents []int) (in Inputs) {
	in.B, _ = nearOne(b, f.States, exponents)
	in.rotated = MulH(f.ctx, f.z, in.B)
	in.err = columnNorms(f.errorOf(in.rotated, in.B, dense.Moduli(in.B)).H())
	return in
}

// nearOne is [units.Rescale], divided by the 2^shift that brings the largest entry near 1.
func nearOne(a *dense.Complex, rows, cols []int) (_ *dense.Complex, shift int) {
	shift = math.MinInt32 / 2
	for j := range a.Cols {
		for i, v := range a.Col(j) {
			if v != 0 {
				shift = max(shift, math.Ilogb(real(v))+cols[j]-rows[i])
			}
		}
	}
	return units.Rescale(a, rows, cols, -shift), shift
}

// Balance returns units of the states in which the eigenvalues of a are well conditioned.
//
// It first makes |aᵢⱼ| = |aⱼᵢ| along a spanning tree of the links that act both ways. That makes a convection matrix
// symmetric at once, where [units.Balance] alone would need n² sweeps.
func Balance(ctx context.Context, a *dense.Complex) ([]int, error) {
	states, seen := make([]int, a.Rows), make([]bool, a.Rows)
	var visit func(i int, unit float64)
	visit = func(i int, unit float64) {
		states[i], seen[i] = int(math.Round(unit)), true
		for j, link := range a.Col(i) {
			if back := a.At(i, j); !seen[j] && link != 0 && back != 0 {
				visit(j, unit+(math.Log2(dense.Abs(link))-math.Log2(dense.Abs(back)))/2)
			}
		}
	}
	for i := range states {
		if !seen[i] {
			visit(i, 0)
		}
	}
	a, _ = nearOne(a, states, states)
	rest, err := units.Balance(ctx, a, a.ColRange(0, 0))
	for i, exponent := range rest.States {
		states[i] += exponent
	}
	return states, err
}

// Mul returns a·b. That is of no use once ctx has ended, which the caller must check.
func Mul[T dense.Scalar](ctx context.Context, a, b *dense.Matrix[T]) *dense.Matrix[T] {
	out, _ := dense.MulContext(ctx, a, b)
	return out
}

// MulH is [Mul] for aᴴ·b.
func MulH[T dense.Scalar](ctx context.Context, a, b *dense.Matrix[T]) *dense.Matrix[T] {
	out := dense.New[T](a.Cols, b.Cols)
	_ = out.AddProductContext(ctx, 1, a, dense.Adjoint, b, dense.Plain)
	return out
}

func columnNorms[T dense.Scalar](a *dense.Matrix[T]) []float64 {
	norms := make([]float64, a.Cols)
	for j := range norms {
		norms[j] = dense.Norm(a.Col(j))
	}
	return norms
}
