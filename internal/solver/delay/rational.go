package delay

import (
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
	if re == 0 && im == 0 {
		re = math.SmallestNonzeroFloat64
	}
	return complex(re, im)
}

// plus returns r + a·b.
func (r *rational) plus(a, b *rational) *rational {
	if a == nil || b == nil {
		return r
	}
	var sum rational
	var t big.Rat
	sum.re.Mul(&a.re, &b.re)
	if a.im.Sign() != 0 || b.im.Sign() != 0 {
		sum.re.Sub(&sum.re, t.Mul(&a.im, &b.im))
		sum.im.Add(sum.im.Mul(&a.re, &b.im), t.Mul(&a.im, &b.re))
	}
	if r != nil {
		sum.re.Add(&sum.re, &r.re)
		if r.im.Sign() != 0 {
			sum.im.Add(&sum.im, &r.im)
		}
	}
	if sum.re.Sign() == 0 && sum.im.Sign() == 0 {
		return nil
	}
	return &sum
}

// canceller returns the s for which r + s·pivot = 0.
func (r *rational) canceller(pivot *rational) *rational {
	var inverse rational // of −pivot
	var square, t big.Rat
	square.Add(square.Mul(&pivot.re, &pivot.re), t.Mul(&pivot.im, &pivot.im))
	inverse.re.Neg(inverse.re.Quo(&pivot.re, &square))
	inverse.im.Quo(&pivot.im, &square)
	return (*rational)(nil).plus(r, &inverse)
}

// A vector is a column of rationals.
type vector []*rational

func newVector(x []complex128) vector {
	v := make(vector, len(x))
	for i, z := range x {
		v[i] = newRational(z)
	}
	return v
}

func (v vector) isZero() bool {
	return !slices.ContainsFunc(v, func(r *rational) bool { return r != nil })
}

// largest returns the index of the largest entry.
func (v vector) largest() (index int) {
	var most float64
	for i, r := range v {
		if size := dense.Abs1(r.rounded()); size > most {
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

// allowance is a few tenths of a second of work, counted as in [eliminator.add].
const allowance = 400_000

func (e *eliminator) exhausted() bool { return e.spent > allowance || e.ctx.Err() != nil }

// add returns v + s·w.
func (e *eliminator) add(v vector, s *rational, w vector) vector {
	if s == nil {
		return v
	}
	v = slices.Clone(v)
	for i, r := range w {
		if r != nil {
			v[i] = v[i].plus(s, r)
			e.spent += 2 + len(r.re.Denom().Bits()) + len(s.re.Num().Bits()) + 2*len(s.im.Num().Bits())
		}
	}
	return v
}

// independent reports whether a part of a matrix has independent columns even when rounded. That is the common case, and quick to see.
func independent(columns []vector, among, rows []int) bool {
	if len(among) > len(rows) {
		return false
	}
	a := dense.New[complex128](len(rows), len(among))
	for k, j := range among {
		for at, i := range rows {
			a.Set(at, k, columns[j][i].rounded())
		}
		dense.Normalize(a.Col(k))
	}
	const clearly = 1e-6
	var qr dense.QR[complex128]
	qr.Factor(a, tiny)
	return qr.R.Inverse().Norm() < 1/clearly
}

// expose makes as many of the listed columns as it can vanish in the given rows, by adding multiples of the
// others to them, and returns those. The other columns stay as they are. A column with a heavier weight stays by preference.
func (e *eliminator) expose(columns []vector, among, rows []int, weight func(j int) float64) (kernel []int) {
	vanishes := func(j int) bool { return vector(pick(columns[j], rows)).isZero() }
	already := slices.DeleteFunc(slices.Clone(among), func(j int) bool { return !vanishes(j) })
	if independent(columns, slices.DeleteFunc(slices.Clone(among), vanishes), rows) {
		return already
	}
	work, kernel := slices.Clone(columns), slices.Clone(among)
	for _, i := range rows {
		pivot, most := -1, 0.0
		for _, j := range kernel {
			if size := weight(j) * dense.Abs1(work[j][i].rounded()); size > most {
				pivot, most = j, size
			}
		}
		if pivot < 0 {
			continue
		}
		kernel = slices.DeleteFunc(kernel, func(j int) bool { return j == pivot })
		for _, j := range kernel {
			if e.exhausted() {
				return already
			}
			if work[j][i] != nil {
				work[j] = e.add(work[j], work[j][i].canceller(work[pivot][i]), work[pivot])
			}
		}
	}
	for _, j := range kernel {
		columns[j] = work[j]
	}
	return kernel
}
