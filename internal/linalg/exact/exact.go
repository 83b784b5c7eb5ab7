// Package exact finds ranks of floating-point data with no rounding and no tolerance.
//
// A float64 is a rational number and a complex128 a pair of them, so both have residues
// modulo a prime, and elimination on those is exact. A minor that is nonzero modulo a prime is
// nonzero: that a rank is at least what this package says is a proof. That it is no more holds
// unless each of two primes of 62 bits divides a nonzero minor, which takes data built for the purpose.
//
// The answers are for the data as given. A structure that holds only up to
// rounding does not count, so pass the caller's own entries and not products
// of them. Scaling by powers of two is harmless, short of underflow. Entries must be finite.
//
// The cost is O(rows·cols·rank), and the only error is that of the context.
package exact

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Minor names a largest nonsingular submatrix. Both lists ascend, and hold
// the rows and the columns that do not depend on earlier ones.
type Minor struct{ Rows, Cols []int }

// Rank returns the order of the minor.
func (m Minor) Rank() int { return len(m.Cols) }

// Pivots returns a largest nonsingular submatrix of a. That it is nonsingular is proved.
//
// With further terms of the same shape, it is that of a + Σ tₖ·terms[k] for all t
// but the zeros of a polynomial. The t are drawn, from a fixed seed, out of the whole field.
func Pivots(ctx context.Context, a *dense.Complex, terms ...*dense.Complex) (Minor, error) {
	return luckiest(func(e *elimination) (minor Minor, proved bool, err error) {
		full := min(a.Rows, a.Cols)
		var basis [][]uint64
		for j := 0; j < a.Cols && len(basis) < full; j++ {
			if err := ctx.Err(); err != nil {
				return Minor{}, false, err
			}
			column, random := e.column(a, j), rand.NewPCG(e.p, e.i)
			for _, term := range terms {
				e.axpy(column, random.Uint64()%e.p, e.column(term, j))
			}
			for k, earlier := range basis {
				e.eliminate(column, earlier, minor.Rows[k])
			}
			if i, ok := e.pivot(column); ok {
				e.normalize(column, i)
				basis, minor.Rows, minor.Cols = append(basis, column), append(minor.Rows, i), append(minor.Cols, j)
			}
		}
		slices.Sort(minor.Rows)
		return minor, len(basis) == full, nil
	})
}

// Rank returns the order of the minor that [Pivots] finds. The true rank is proved to be no less.
func Rank(ctx context.Context, a *dense.Complex, terms ...*dense.Complex) (int, error) {
	minor, err := Pivots(ctx, a, terms...)
	return minor.Rank(), err
}

// Controllable returns the rank of [B, A·B, A²·B, …]. The true one is proved to be no less.
func Controllable(ctx context.Context, a, b *dense.Complex) (int, error) {
	return luckiest(func(e *elimination) (int, bool, error) {
		p := pencil{elimination: e, rows: a.Rows}
		for j := range b.Cols {
			p.constant = append(p.constant, e.column(b, j))
		}
		for j := range a.Cols {
			p.moving = append(p.moving, e.column(a, j))
		}
		err := p.deflate(ctx)
		return p.rank, p.rank == a.Rows, err
	})
}

// Zeros describes the rank of a pencil P(z) of any shape.
type Zeros struct {
	Rank     int // the normal rank, which P has at all but finitely many z; the true one is proved to be no less
	Count    int // the finite z where the rank is less, with multiplicity
	Distinct int // the same without multiplicity
	Drops    int // the sum over those z of Rank − rank P(z), which is the number of their Jordan blocks
}

// FindZeros describes P(z) = F + z·G. The counts hold unless both primes are unlucky, and may then err either way.
func FindZeros(ctx context.Context, f, g *dense.Complex) (Zeros, error) {
	return luckiest(func(e *elimination) (Zeros, bool, error) {
		p, err := e.newPencil(ctx, f, g)
		if err != nil {
			return Zeros{}, false, err
		}
		for range 2 {
			if err := p.deflate(ctx); err != nil {
				return Zeros{}, false, err
			}
			p.transpose()
		}
		// What is left is A + z·I.
		polynomial, err := e.characteristic(ctx, p.moving)
		if err != nil {
			return Zeros{}, false, err
		}
		squarefree := e.squareFree(polynomial)
		e.pivots = append(e.pivots, -len(squarefree)) // an unlucky prime makes roots meet
		zeros := Zeros{Rank: p.rank + p.rows, Count: p.rows, Distinct: len(squarefree) - 1, Drops: p.rows}
		if zeros.Distinct < zeros.Count {
			zeros.Drops, err = e.nullity(ctx, squarefree, p.moving)
		}
		return zeros, false, err
	})
}
