package delay

import (
	"context"
	"slices"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
	"github.com/ctrlradius/ctrlradius/internal/solver/family"
)

// A model is M(λ) = [W(λ); E(λ)] with D, after the exact reductions. Its methods may be called concurrently.
type model struct {
	family.Stack // with a term for each exponential, from e⁰ on, and the last for λ

	exact *exactMatrix   // the same unrounded, if it is reduced
	lift  *dense.Complex // if not nil, liftᴴ·y is the left vector in the user's states

	// If immune is not nil, f is +Inf wherever that has full rank, which is at all but isolated modes.
	immune *model
	// If matched is not nil, it has the columns of W that lie in the range of D. Any Y with W·Y = D proves
	// f ≥ 1/‖E·Y‖ where W has full rank, however nearly it loses that in a direction that D misses.
	matched *model

	families sync.Map // of func() *family.Family, by form
}

// newModel returns the model of a system, which is reduced if that is asked for and affordable.
func newModel(ctx context.Context, data scaled, reduce bool) (*model, error) {
	const affordable = 100_000 // entries
	n, terms := data.states, data.merged()
	m := &model{Stack: family.Stack{Terms: terms, Rows: n, D: data.d}}
	rank, basis, err := data.ranks(ctx)
	if err != nil {
		return nil, err
	}
	if reduce && len(terms)*terms[0].Rows*(terms[0].Cols+n) <= affordable {
		x := newExactMatrix(data)
		x.deflate(ctx)
		m = x.model(ctx)
		m.lift = rounded(x.columns, x.w, dense.Indices(len(x.columns))[len(x.columns)-n:])
		if data.d == nil && m.Rows == n {
			m.D = nil
		} else if part, ok := x.matched(ctx); ok {
			m.matched = part.model(ctx)
		}
	}
	if m.Rank = rank - n + m.Rows; basis != nil && m.exact != nil {
		m.immune = m.exact.forRank(ctx, slices.Concat(m.exact.w, basis[n:])).model(ctx)
	}
	return m, ctx.Err()
}

func (m exactMatrix) model(ctx context.Context) *model {
	return &model{Stack: family.Stack{Terms: m.graded(ctx, nil), Rows: len(m.w), D: rounded(m.columns, m.w, m.d)}, exact: &m}
}

// ranks returns the rank that M has at all but isolated λ. If the columns of D add none to it, then there no left null
// vector of M has Dᴴy ≠ 0, and basis lists the rows of W and further ones that give that rank. Otherwise it is nil.
//
// The factors count as independent unknowns. For commensurate delays the true rank may be less, but a claim
// rests on the rank only where a right inverse confirms it.
func (s scaled) ranks(ctx context.Context) (rank int, basis []int, err error) {
	n, height, cols, d := s.states, s.terms[0].Rows, s.terms[0].Cols, s.denseD()
	if s.diagonal {
		return cols, nil, nil
	}
	minor, err := exact.Pivots(ctx, s.terms[0], s.terms[1:]...)
	if rank = minor.Rank(); err != nil || rank == height {
		return rank, minor.Rows, err
	}
	var wider []*dense.Complex
	for _, t := range s.terms {
		wider = append(wider, dense.Beside(t, dense.New[complex128](height, d.Cols)))
	}
	wider[0].Slice(0, n, cols, cols+d.Cols).Copy(d)
	if with, err := exact.Rank(ctx, wider[0], wider[1:]...); err != nil || with > rank {
		return rank, nil, err
	}
	return rank, minor.Rows, nil
}

// A form is one way to put a model to the engine.
type form struct {
	ranking string // the factors, a rune for each, the largest first
	weigh   bool   // see [family.Stacked]
	other   bool   // the norm is not the spectral one
}

// family returns the model in a form. The class of each column is its largest factor, by which it is to be divided.
func (m *model) family(ctx context.Context, in induced.Norm, f form) *family.Family {
	build, _ := m.families.LoadOrStore(f, sync.OnceValue(func() *family.Family {
		s, ranking := m.Stack, []int(nil)
		for _, t := range f.ranking {
			ranking = append(ranking, int(t))
		}
		if m.exact != nil {
			s.Terms = m.exact.graded(ctx, ranking)
		}
		for j := range s.Terms[0].Cols {
			first := slices.IndexFunc(ranking, func(t int) bool { return dense.Norm(s.Terms[t].Col(j)) > 0 })
			s.Classes = append(s.Classes, ranking[max(first, 0)])
		}
		if f.other {
			return family.Stacked(ctx, s, false).In(in)
		}
		return family.Stacked(ctx, s, f.weigh)
	}))
	return build.(func() *family.Family)()
}
