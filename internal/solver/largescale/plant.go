// Package largescale searches for the least f(λ) = σmin[A − λE, B] of a sparse plant, and forms nothing of size n².
package largescale

import (
	"context"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/sparse"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// A System is given by the entries of its matrices. E is nil for the identity.
type System struct {
	States, Inputs int
	A, B           []sparse.Entry
	E              *[]sparse.Entry
}

// MaxFill is the most entries that the factors may have. They then take a gigabyte.
const MaxFill = 50_000_000

// A plant is a scaled system, with its states in the order of elimination. It holds the adjoint of
// W(z) = [A − zE, B], so that a pivot can be taken from B where A − zE is singular.
type plant struct {
	ctx   context.Context
	n     int
	order []int32 // the user's number of each state

	fixed *sparse.Matrix // [A B]ᴴ, with a place for each entry of Eᴴ
	slope []complex128   // Eᴴ in those places
	e     *sparse.Matrix // Eᴴ

	eNorm      float64 // at least ‖E‖
	isIdentity bool    // E = eNorm·I
	isReal     bool

	work parallel.Pool[workspace]
}

// adjoint returns the entries of the adjoint of a matrix, moved down by some rows.
func adjoint(entries []sparse.Entry, down int) []sparse.Entry {
	out := make([]sparse.Entry, len(entries))
	for k, e := range entries {
		out[k] = sparse.Entry{Row: e.Col + int32(down), Col: e.Row, Value: cmplx.Conj(e.Value)}
	}
	return out
}

func identity(n int) *sparse.Matrix {
	entries := make([]sparse.Entry, n)
	for i := range entries {
		entries[i] = sparse.Entry{Row: int32(i), Col: int32(i), Value: 1}
	}
	return sparse.New(n, n, entries)
}

// newPlant orders the states of the system with the given [A B]ᴴ and Eᴴ.
func newPlant(ctx context.Context, fixed, e *sparse.Matrix) (*plant, error) {
	p := &plant{ctx: ctx, n: fixed.Cols, eNorm: e.NormBound()}
	p.work.New = func() *workspace { return newWorkspace(p) }
	var err error
	ofFixed, ofE := fixed.Entries(), e.Entries()
	if p.order, err = sparse.Order(ctx, p.n, slices.Concat(ofFixed, ofE), MaxFill); err != nil {
		return nil, err
	}
	sparse.Reorder(p.order, ofFixed)
	sparse.Reorder(p.order, ofE)
	p.fixed, p.e = sparse.New(fixed.Rows, p.n, slices.Concat(ofFixed, blank(ofE))), sparse.New(p.n, p.n, ofE)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	p.slope = sparse.New(fixed.Rows, p.n, slices.Concat(blank(ofFixed), ofE)).Value
	p.isReal = dense.AllReal(dense.Column(p.fixed.Value), dense.Column(p.slope))
	p.isIdentity = len(ofE) == p.n && !slices.ContainsFunc(ofE, func(e sparse.Entry) bool {
		return e.Row != e.Col || e.Value != complex(real(ofE[0].Value), 0) || real(e.Value) < 0
	})
	if p.isIdentity {
		p.eNorm = real(ofE[0].Value)
	}
	return p, nil
}

// blank returns the same positions with zeros in them.
func blank(entries []sparse.Entry) []sparse.Entry {
	entries = slices.Clone(entries)
	for k := range entries {
		entries[k].Value = 0
	}
	return entries
}

// at stores W(z)ᴴ in t.
func (p *plant) at(t *sparse.Matrix, z complex128) *sparse.Matrix {
	values := append(t.Value[:0], p.fixed.Value...)
	dense.Axpy(values, -cmplx.Conj(z), p.slope)
	*t = *p.fixed
	t.Value = values
	return t
}

// square returns the first n rows of t.
func (p *plant) square(t *sparse.Matrix) *sparse.Matrix {
	return sparse.New(p.n, p.n, slices.DeleteFunc(t.Entries(), func(e sparse.Entry) bool { return int(e.Row) >= p.n }))
}

// lostRank is the Survival of a factorisation below which its matrix counts as singular.
// No bound rests on that: it chooses between an error, a tail that is proved and one that is not.
const lostRank = 1e3 * dense.Eps

// checkRegular returns an error if det(A − zE) is zero everywhere. A high index or a long chain can make
// it tiny for all large or all small z, so several sizes are tried.
func (p *plant) checkRegular() error {
	var f sparse.LU
	natural := max(p.square(p.fixed).NormBound(), 0x1p-500)
	for _, size := range []float64{natural, 1e-3 * natural, 1e3 * natural, 1} {
		t := p.at(new(sparse.Matrix), dense.Times(size, 0.61+0.83i))
		if err := f.Factor(p.ctx, p.square(t), MaxFill); err != nil || f.Survival > lostRank {
			return err
		}
	}
	return input.Errorf(input.ErrValue, "the pencil A − λE is singular for every λ, want a regular one")
}

// unordered returns a vector with the user's numbers for the states. Entries past them stay in place.
func (p *plant) unordered(x []complex128) []complex128 {
	out := slices.Clone(x)
	for k, i := range p.order {
		out[i] = x[k]
	}
	return out
}
