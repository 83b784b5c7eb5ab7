package eigenspace

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A cascade is a matrix in block upper triangular form. A left eigenvector
// starts in a stage that has its eigenvalue, and goes on through the later ones.
type cascade struct {
	a      *dense.Real // permuted
	order  []int       // the original index of each state
	stages []stage
}

// A stage is a diagonal block of a cascade.
type stage struct {
	from, to int
	a        *dense.Real
}

func newCascade(a *dense.Real) cascade {
	order, starts := dense.TriangularOrder(a)
	c := cascade{a: dense.New[float64](a.Rows, a.Rows), order: order}
	for j, col := range order {
		for i, row := range order {
			c.a.Set(i, j, a.At(row, col))
		}
	}
	for k, to := range starts[1:] {
		c.stages = append(c.stages, stage{starts[k], to, c.a.Slice(starts[k], to, starts[k], to)})
	}
	return c
}

// space returns the eigenspace of the roots, which count as equal to lambda.
func (c cascade) space(ctx context.Context, lambda float64, roots map[int]root, slack float64) (Space, error) {
	s := Space{Lambda: lambda}
	for _, r := range roots {
		s.Doubt = max(s.Doubt, math.Abs(r.lambda-lambda)+r.doubt)
	}
	for i, stage := range c.stages {
		r := roots[i]
		if err := s.extend(ctx, stage, c.a.Slice(0, stage.from, stage.from, stage.to), len(r.left), slack); err != nil {
			return Space{}, err
		}
		for _, left := range r.left {
			f := newEnclosure(c.a.Rows)
			f.set(stage, left, r.drift)
			s.basis = append(s.basis, f)
		}
	}
	for k, f := range s.basis {
		s.basis[k] = newEnclosure(c.a.Rows)
		for i, state := range c.order {
			s.basis[k].mid[state], s.basis[k].err[state] = f.mid[i], f.err[i]
		}
	}
	return s, ctx.Err()
}

// set gives f its entries in a stage, and keeps it from growing along a chain until it overflows.
func (f enclosure) set(s stage, mid []float64, err float64) {
	const huge = 0x1p200
	for i, x := range mid {
		f.mid[s.from+i], f.err[s.from+i] = x, min(err, huge*huge)
	}
	if dense.Norm(mid) > huge {
		dense.Scale(f.mid, 1/huge)
		dense.Scale(f.err, 1/huge)
	}
}

// extend carries the basis into a stage, by solving xᵀ·(stage − λI) = −fᵀ·coupling for each f.
// That matrix has the given nullity, and each of its null vectors is a condition on f.
func (s *Space) extend(ctx context.Context, stage stage, coupling *dense.Real, nullity int, slack float64) error {
	if len(s.basis) == 0 || coupling.Norm() == 0 {
		return nil
	}
	svd, err := dense.ThinSVD(ctx, stage.a.Clone().AddDiagonal(-s.Lambda))
	if err != nil {
		return err
	}
	rank, blur, least := len(svd.S)-nullity, 0.0, math.Inf(1)
	if rank > 0 {
		least = max(svd.S[rank-1], eps*s.Doubt, math.SmallestNonzeroFloat64)
		blur = (s.Doubt + slack*stage.a.Norm() + Rounding(len(svd.S))*svd.S[0]) / least
	}
	for j := rank; j < len(svd.S); j++ {
		s.impose(coupling, svd.V.Col(j), blur, slack)
	}
	for _, f := range s.basis {
		inflow := f.times(coupling, slack)
		parts := svd.V.ColRange(0, rank).MulVecH(inflow.mid)
		for j := range parts {
			parts[j] /= -max(svd.S[j], least)
		}
		f.set(stage, svd.U.ColRange(0, rank).MulVec(parts), dense.Norm(inflow.err)/least+2*blur*dense.Norm(parts))
	}
	return nil
}

// impose keeps the mixtures f of the basis with fᵀ·coupling·null = 0, by a step of Gaussian elimination.
// null has the relative error blur. A product within its error of zero is taken to be zero, which keeps more.
func (s *Space) impose(coupling *dense.Real, null []float64, blur, slack float64) {
	products, errs := make([]float64, len(s.basis)), make([]float64, len(s.basis))
	pivot, clearest := -1, 2.0 // so the quotient by a pivot has no more than twice the error of first order
	for k, f := range s.basis {
		inflow := f.times(coupling, slack)
		products[k], errs[k] = dense.Dot(inflow.mid, null), dense.Norm(inflow.err)+(blur+eps)*dense.Norm(inflow.mid)
		if clarity := math.Abs(products[k]) / errs[k]; clarity > clearest {
			pivot, clearest = k, clarity
		}
	}
	if pivot < 0 {
		return
	}
	p := s.basis[pivot]
	s.basis = slices.Delete(s.basis, pivot, pivot+1)
	for k, f := range s.basis {
		if k >= pivot {
			k++
		}
		share := products[k] / products[pivot]
		doubt := 2 * (errs[k] + math.Abs(share)*errs[pivot]) / math.Abs(products[pivot])
		for i := range f.mid {
			f.err[i] += math.Abs(share)*p.err[i] + doubt*math.Abs(p.mid[i]) + eps*math.Abs(f.mid[i])
			f.mid[i] -= share * p.mid[i]
		}
	}
}
