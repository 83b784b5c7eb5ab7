package largescale

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/lanczos"
	"github.com/ctrlradius/ctrlradius/internal/linalg/sparse"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// For each y the best z is the allowed point nearest to a point of the numerical range of E⁻¹A.
// So if E is invertible, a box about that range is all that needs a search.

// numericalRange returns such a box, or false if E is singular to working precision.
func (p *plant) numericalRange() (box optimize.Rect, ok bool, err error) {
	a := p.square(p.fixed)
	if p.isIdentity {
		left, right := hermitianBounds(a, 1)
		if p.ctx.Err() != nil {
			return box, false, p.ctx.Err()
		}
		low, high := hermitianBounds(a, 1i)
		box.Min, box.Max = dense.Times(1/p.eNorm, complex(left, low)), dense.Times(1/p.eNorm, complex(right, high))
		return box, true, p.ctx.Err()
	}
	reach, err := p.quotient(p.e, a)
	return optimize.Rect{Min: complex(-reach, -reach), Max: complex(reach, reach)}, reach < farthest, err
}

// hermitianBounds encloses the eigenvalues of the Hermitian part of turn·a in Gershgorin's discs.
func hermitianBounds(a *sparse.Matrix, turn complex128) (lo, hi float64) {
	halves := a.Entries()
	for k := range halves {
		halves[k].Value *= turn / 2
	}
	h := sparse.New(a.Rows, a.Cols, slices.Concat(halves, adjoint(halves, 0)))
	lo, hi = math.Inf(1), math.Inf(-1)
	for j := range h.Cols {
		var center, radius float64
		rows, values := h.Col(j)
		for k, i := range rows {
			if int(i) == j {
				center = real(values[k])
			} else {
				radius += cmplx.Abs(values[k])
			}
		}
		radius *= 1 + float64(len(rows)+4)*dense.Eps
		lo, hi = min(lo, center-radius), max(hi, center+radius)
	}
	return lo, hi
}

// quotient returns an upper bound on ‖E⁻¹A‖, given the adjoints. It is +Inf if E is singular to working precision.
func (p *plant) quotient(e, a *sparse.Matrix) (float64, error) {
	const (
		share      = 0.7
		acceptable = 1e-3 // the residual of a solve
	)
	var (
		inverse sparse.Inverse
		solver  lanczos.Solver
	)
	if err := inverse.Factor(p.ctx, e, MaxFill); err != nil || inverse.Survival <= lostRank {
		return math.Inf(1), err
	}
	size, work := a.NormBound(), make([]complex128, e.Cols)
	if size == 0 {
		return 0, nil
	}
	lo, _ := solver.Until(operator{p, func(x []complex128) {
		a.MulH(work, x)
		dense.Scale(work, 1/size)
		inverse.Apply(x, work)
		inverse.ApplyH(work, x)
		a.Mul(x, work)
		dense.Scale(x, 1/size)
	}}, e.Cols, maxSteps, func(hi float64) float64 { return share * hi })
	if inverse.Residual > acceptable {
		return math.Inf(1), nil
	}
	return size / lo / share, p.ctx.Err() // the second share is ample for the residuals
}

// An algebraic part is the states whose rows of E are zero. If as many columns are, and the rest of E
// is invertible, the system is semi-explicit:
//
//	W = ⎡A₁₁ − zE₁  A₁₂  B₁⎤
//	    ⎣A₂₁        A₂₂  B₂⎦.
//
// f then tends to σmin[A₂₂ B₂] as |z| grows.
type algebraic struct {
	*plant
	rows, cols numbering
}

// A numbering splits the rows or the columns of E into those that are zero and the others, and numbers each kind from 0.
type numbering struct {
	isZero []bool
	number []int32
	zeros  []int32
}

func newNumbering(isZero []bool) numbering {
	m := numbering{isZero: isZero, number: make([]int32, len(isZero))}
	for i, zero := range isZero {
		if m.number[i] = int32(i - len(m.zeros)); zero {
			m.number[i], m.zeros = int32(len(m.zeros)), append(m.zeros, int32(i))
		}
	}
	return m
}

func (p *plant) algebraic() algebraic {
	rows, cols := slices.Repeat([]bool{true}, p.n), slices.Repeat([]bool{true}, p.fixed.Rows) // B has no part in E
	for _, e := range p.e.Entries() {
		rows[e.Col], cols[e.Row] = false, false
	}
	return algebraic{p, newNumbering(rows), newNumbering(cols)}
}

// block returns the entries of an adjoint that lie in the zero rows and columns of E, or in the others.
func (a algebraic) block(t *sparse.Matrix, zero bool) (inside []sparse.Entry) {
	for _, e := range t.Entries() {
		if a.rows.isZero[e.Col] == zero && a.cols.isZero[e.Row] == zero {
			inside = append(inside, sparse.Entry{Row: a.cols.number[e.Row], Col: a.rows.number[e.Col], Value: e.Value})
		}
	}
	return inside
}

// embed returns the witness for a y on the first algebraic rows.
// It leaves alone the columns before the given one, and those that E acts on.
func (a algebraic) embed(y []complex128, firstColumn int) candidate {
	left, right := make([]complex128, a.n), make([]complex128, a.fixed.Rows)
	for k, v := range y {
		left[a.rows.zeros[k]] = v
	}
	a.fixed.Mul(right, left)
	for j := range right {
		if j < firstColumn || !a.cols.isZero[j] {
			right[j] = 0
		}
	}
	return candidate{dense.Norm(right), cmplx.Inf(), a.unordered(left), a.unordered(right)}
}

// atInfinity returns the least change for which rank[E, B] < n through the zero rows of E, and a lower bound on it.
func (a algebraic) atInfinity() (candidate, float64, error) {
	m := a.fixed.Rows - a.n
	// Among any m + 1 rows of B some combination vanishes.
	b := dense.New[complex128](m+1, min(len(a.rows.zeros), m+1))
	for k := range b.Cols {
		rows, values := a.fixed.Col(int(a.rows.zeros[k]))
		for p, i := range rows {
			if int(i) >= a.n {
				b.Set(int(i)-a.n, k, values[p])
			}
		}
	}
	least, _, y, err := dense.LeastSingular(a.ctx, b)
	if err != nil {
		return candidate{}, 0, err
	}
	return a.embed(y, a.n), least, nil
}

// A limit is f at infinity, and what it takes to bound f far out.
type limit struct {
	candidate
	lower   float64
	inverse float64 // at least ‖E₁⁻¹‖
	size    float64 // at least ‖[A B]‖
}

// limit returns false unless the system is semi-explicit.
func (a algebraic) limit() (l limit, ok bool, err error) {
	count := len(a.rows.zeros)
	if count == 0 || len(a.cols.zeros) != count+a.fixed.Rows-a.n {
		return limit{}, false, nil
	}
	if rest := a.n - count; rest > 0 {
		l.inverse, err = a.quotient(sparse.New(rest, rest, a.block(a.e, false)), identity(rest))
		if !(l.inverse < farthest) || err != nil {
			return limit{}, false, err
		}
	}
	part, err := newPlant(a.ctx, sparse.New(len(a.cols.zeros), count, a.block(a.fixed, true)), sparse.New(count, count, nil))
	if err != nil {
		return limit{}, false, err
	}
	w := newWorkspace(part)
	if err := w.moveTo(0); err != nil {
		return limit{}, false, err
	}
	lo, hi := w.least(exactly)
	l.candidate, l.lower, l.size = a.embed(w.rankOne(w.witness(hi)).left, 0), lo, a.fixed.NormBound()
	return l, true, nil
}

// beyond returns a modulus past which f is at least the returned bound: the level, if that is clearly below the limit.
//
// Where f < t, the first block column gives ‖y₁‖ ≤ η = (t + size)/(|z|/inverse − size), and the others
// then f ≥ lower·(1 − η) − size·η.
func (l limit) beyond(level float64) (modulus, bound float64) {
	const clearly = 0.9 // nearer to the limit f is so flat that the cells grow too many
	if bound = min(level, clearly*l.lower); !(bound > 0) {
		return 0, 0
	}
	eta := (l.lower - bound) / (2 * (l.lower + l.size))
	return l.inverse * (l.size + (bound+l.size)/eta), bound
}
