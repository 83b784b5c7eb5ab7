package delay

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A rational is an exact complex number. It is never changed, and nil is zero.
type rational struct{ re, im big.Rat }

func newRational(z complex128) *rational {
	if z == 0 {
		return nil
	}
	r := new(rational)
	r.re.SetFloat64(real(z))
	r.im.SetFloat64(imag(z))
	return r
}

// rounded returns the nearest complex128, but zero only for zero.
func (r *rational) rounded() complex128 {
	if r == nil {
		return 0
	}
	re, _ := r.re.Float64()
	im, _ := r.im.Float64()
	return cmp.Or(complex(re, im), math.SmallestNonzeroFloat64)
}

// plus returns r + a·b, for an a that is not zero.
func (r *rational) plus(a, b *rational) *rational {
	if b == nil {
		return r
	}
	var sum rational
	var t big.Rat
	sum.re.Sub(sum.re.Mul(&a.re, &b.re), t.Mul(&a.im, &b.im))
	sum.im.Add(sum.im.Mul(&a.re, &b.im), t.Mul(&a.im, &b.re))
	if r != nil {
		sum.re.Add(&sum.re, &r.re)
		sum.im.Add(&sum.im, &r.im)
	}
	if sum.re.Sign() == 0 && sum.im.Sign() == 0 {
		return nil
	}
	return &sum
}

// A vector is a column of rationals. It is never changed.
type vector []*rational

// largest returns the index, among those given, of the largest entry. It is −1 if they are all zero.
func (v vector) largest(among []int) int {
	index, most := -1, 0.0
	for _, i := range among {
		if size := dense.Abs1(v[i].rounded()); size > most {
			index, most = i, size
		}
	}
	return index
}

// An eliminator does exact arithmetic until it has spent its allowance. Every reduction is optional, so it may give up.
type eliminator struct {
	ctx   context.Context
	spent int
}

func (e *eliminator) exhausted() bool {
	const allowance = 400_000 // a few tenths of a second
	return e.spent > allowance || e.ctx.Err() != nil
}

// cancel returns v plus the multiple of w that makes entry i zero. w may be shorter than v.
func (e *eliminator) cancel(v, w vector, i int) vector {
	if v[i] == nil {
		return v
	}
	var inverse rational // of −w[i]
	var square, t big.Rat
	square.Add(square.Mul(&w[i].re, &w[i].re), t.Mul(&w[i].im, &w[i].im))
	inverse.re.Neg(inverse.re.Quo(&w[i].re, &square))
	inverse.im.Quo(&w[i].im, &square)
	s, sum := (*rational)(nil).plus(v[i], &inverse), slices.Clone(v)
	for k, r := range w {
		if sum[k] = v[k].plus(s, r); r != nil {
			e.spent += 2 + len(r.re.Denom().Bits()) + len(s.re.Num().Bits()) + 2*len(s.im.Num().Bits())
		}
	}
	return sum
}

// expose makes as many of the listed columns as it can vanish in the given entries, by adding multiples of the
// others to them, and returns those. The other columns stay as they are.
func (e *eliminator) expose(columns []vector, among, entries []int) (kernel []int) {
	vanishes := func(j int) bool { return columns[j].largest(entries) < 0 }
	already := slices.DeleteFunc(slices.Clone(among), func(j int) bool { return !vanishes(j) })
	others := slices.DeleteFunc(slices.Clone(among), vanishes)
	// Columns that are independent even when rounded are the common case, and quick to see.
	const clearly = 1e-6
	if svd, err := dense.ThinSVD(e.ctx, rounded(columns, entries, others)); err == nil && svd.Rank(clearly) == len(others) {
		return already
	}
	work, kernel, row := slices.Clone(columns), slices.Clone(among), make(vector, len(columns))
	for _, i := range entries {
		for _, j := range kernel {
			row[j] = work[j][i]
		}
		pivot := row.largest(kernel)
		kernel = slices.DeleteFunc(kernel, func(j int) bool { return j == pivot })
		for k := 0; k < len(kernel) && pivot >= 0; k++ {
			if e.exhausted() {
				return already
			}
			work[kernel[k]] = e.cancel(work[kernel[k]], work[pivot], i)
		}
	}
	for _, j := range kernel {
		columns[j] = work[j]
	}
	return kernel
}

// rounded returns some entries of some columns.
func rounded(columns []vector, entries, cols []int) *dense.Complex {
	a := dense.New[complex128](len(entries), len(cols))
	for k, j := range cols {
		for at, i := range entries {
			a.Set(at, k, columns[j][i].rounded())
		}
	}
	return a
}
