// Package largescale searches for the least f(λ) = σmin[A − λE, B] of a sparse plant, and forms nothing of size n².
package largescale

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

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

func keep(e sparse.Entry) (sparse.Entry, bool) { return e, true }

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
	err := ctx.Err()
	if err == nil {
		p.order, err = sparse.Order(ctx, sparse.New(fixed.Rows, p.n, slices.Concat(fixed.Entries(keep), e.Entries(keep))), MaxFill)
	}
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	ofFixed, ofE := fixed.Reordered(p.order).Entries(keep), e.Reordered(p.order).Entries(keep)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	p.fixed, p.e = sparse.New(fixed.Rows, p.n, slices.Concat(ofFixed, blank(ofE))), sparse.New(p.n, p.n, ofE)
	p.slope = sparse.New(fixed.Rows, p.n, slices.Concat(blank(ofFixed), ofE)).Value
	p.isReal = dense.AllReal(dense.Column(p.fixed.Value), dense.Column(p.slope))
	p.isIdentity = len(ofE) == p.n && !slices.ContainsFunc(ofE, func(e sparse.Entry) bool {
		return e.Row != e.Col || e.Value != ofE[0].Value || imag(e.Value) != 0 || real(e.Value) < 0
	})
	if p.isIdentity {
		p.eNorm = real(ofE[0].Value)
	}
	return p, ctx.Err()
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
	return sparse.New(p.n, p.n, t.Entries(func(e sparse.Entry) (sparse.Entry, bool) { return e, int(e.Row) < p.n }))
}

// lostRank is the Survival of a factorisation below which its matrix counts as singular.
// No bound rests on that: it chooses between an error, a tail that is proved and one that is not.
const lostRank = 1e3 * dense.Eps

// regular reports whether det(A − zE) is other than zero somewhere. A high index or a long chain can make
// it tiny for all large or all small z, so three sizes are tried.
func (p *plant) regular() (bool, error) {
	var f sparse.LU
	natural := math.Max(p.square(p.fixed).NormBound(), 0x1p-500)
	for _, z := range []complex128{0.61 + 0.83i, 1e-3 * (0.57 - 0.79i), 1e3 * (-0.53 + 0.89i), complex(0.59/natural, 0.73/natural)} {
		if err := f.Factor(p.ctx, p.square(p.at(new(sparse.Matrix), dense.Times(natural, z))), sparse.Thrifty, MaxFill); err != nil || f.Survival > lostRank {
			return true, err
		}
	}
	return false, nil
}

// unordered returns a vector with the user's numbers for the states. Entries past them stay in place.
func (p *plant) unordered(x []complex128) []complex128 {
	out := slices.Clone(x)
	for k, i := range p.order {
		out[i] = x[k]
	}
	return out
}
