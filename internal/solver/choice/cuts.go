package choice

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A cut is what one witness (λ, y) says of every set S of columns:
//
//	r(S)² ≤ ‖yᴴ(A − λI)‖² + Σ over j in S of |yᴴbⱼ|² = base + Σ gains[j].
type cut struct {
	base   float64
	gains  []float64
	ranked []int // the columns, by falling gain
}

// newCut takes the best λ in the region for y, which need not be of unit length.
func (p *problem) newCut(y []complex128) *cut {
	y = slices.Clone(y)
	if !(dense.Normalize(y) > 0) {
		y[0] = 1
	}
	moved := p.a.MulVecH(y)
	lambda := p.s.Region().Scaled(p.s.Unit()).Project(dense.Dot(moved, y))
	dense.Axpy(moved, -cmplx.Conj(lambda), y)
	c := &cut{base: real(dense.Dot(moved, moved)), ranked: dense.Indices(p.b.Cols)}
	for _, v := range p.b.MulVecH(y) {
		c.gains = append(c.gains, dense.Abs2(v))
	}
	slices.SortStableFunc(c.ranked, func(i, j int) int { return cmp.Compare(c.gains[j], c.gains[i]) })
	return c
}

// A role is what has been decided about a column.
type role uint8

const (
	open role = iota
	in
	out
)

// A selection is a partial choice.
type selection struct {
	roles  []role
	in     []int // in the order of the decisions
	opened int   // the number of open columns
}

func newSelection(columns int) *selection {
	return &selection{roles: make([]role, columns), opened: columns}
}

// with gives an open column a role for the time of work.
func (sel *selection) with(j int, r role, work func()) {
	before := sel.in
	if sel.roles[j], sel.opened = r, sel.opened-1; r == in {
		sel.in = append(sel.in, j)
	}
	work()
	sel.roles[j], sel.opened, sel.in = open, sel.opened+1, before
}

// andOpen returns the columns that are in or open.
func (sel *selection) andOpen() []int {
	return slices.DeleteFunc(dense.Indices(len(sel.roles)), func(j int) bool { return sel.roles[j] == out })
}

// of returns the cut's bound on the squared radius of the columns.
func (c *cut) of(columns []int) float64 {
	sum := c.base
	for _, j := range columns {
		sum += c.gains[j]
	}
	return sum
}

// atMost is the largest that of can be once so many more of the open columns are in.
func (c *cut) atMost(sel *selection, more int) float64 {
	sum := c.of(sel.in)
	for i := 0; more > 0 && i < len(c.ranked); i++ {
		if j := c.ranked[i]; sel.roles[j] == open {
			sum, more = sum+c.gains[j], more-1
		}
	}
	return sum
}

// favourite returns the open column of the largest gain.
func (c *cut) favourite(sel *selection) int {
	return c.ranked[slices.IndexFunc(c.ranked, func(j int) bool { return sel.roles[j] == open })]
}

// tightest returns the cut in the pool for which bound is least, and the square root of that, or the
// first that it meets at or below enough. Such a cut moves to the front, as it is likely to serve again.
func (p *problem) tightest(enough float64, bound func(*cut) float64) (tight *cut, value float64) {
	least, target := math.Inf(1), enough*math.Abs(enough)
	for i, c := range p.pool {
		p.looked++
		if v := bound(c); v < least || tight == nil {
			if tight, least = c, v; v <= target {
				p.pool[i], p.pool[i/8] = p.pool[i/8], c
				break
			}
		}
	}
	return tight, math.Sqrt(least)
}
