package dense

import (
	"context"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// francis is the shifted QR iteration on an upper Hessenberg matrix h of norm about 1.
// It gathers its transformations in z. If z is nil only the diagonal blocks of h come out right.
type francis[T Scalar] struct {
	h, z *Matrix[T]

	reflectors []kernel.Reflector3[T] // workspaces
	product    Matrix[T]
}

// converge brings h to Schur form.
func (f *francis[T]) converge(ctx context.Context) error {
	for last, steps := f.h.Rows-1, 0; last > 0; steps++ {
		first := f.split(last, steps > patience)
		switch {
		case first >= last-1:
			if first < last {
				f.standardize(first)
			}
			last, steps = first-1, 0
		case ctx.Err() != nil:
			return ctx.Err()
		case steps > maxSteps:
			return ErrNoConvergence
		case last-first >= largeBlock && steps%shiftPeriod != shiftPeriod-1:
			if f.largeStep(ctx, first, last) {
				steps = 0
			}
		default:
			f.sweep(first, last, f.shifts(last, steps+1))
		}
	}
	return nil
}

// shiftPeriod is how many steps without a deflation pass between two exceptional shifts.
const shiftPeriod = 6

// split drops the last negligible entry below the diagonal, and returns the first row of the block after it.
// The test is that of Ahues and Tisseur, "A new deflation criterion for the QR algorithm".
func (f *francis[T]) split(last int, impatient bool) int {
	h := f.h
	for k := last; k > 0; k-- {
		below, p, q := Abs1(h.At(k, k-1)), h.At(k-1, k-1), h.At(k, k)
		drop := below <= negligible || impatient && below <= Eps
		near := Abs1(p) + Abs1(q)
		if near == 0 {
			near = Abs1(h.At(k-1, max(k-2, 0))) + Abs1(h.At(min(k+1, last), k))
		}
		if !drop && below <= Eps*near {
			above, gap := Abs1(h.At(k-1, k)), Abs1(p-q)
			sum := max(below, above) + max(Abs1(q), gap)
			drop = below*(above/sum) <= max(negligible, Eps*Abs1(q)*(gap/sum))
		}
		if drop {
			h.Set(k, k-1, 0)
			return k
		}
	}
	return 0
}

// A shiftPair is two shifts. For a real matrix both are real, or they are conjugate.
type shiftPair [2]complex128

// shifts returns the eigenvalues of the last 2×2 block, and every few steps a pair that breaks a cycle.
func (f *francis[T]) shifts(last, steps int) shiftPair {
	s := blockValues(f.h, last-1)
	corner := kernel.Widen(f.h.At(last, last))
	if !kernel.IsComplex[T]() && imag(s[0]) == 0 {
		// Of two real shifts the nearer, taken twice, converges faster.
		if Abs1(s[0]-corner) > Abs1(s[1]-corner) {
			s[0] = s[1]
		}
		s[1] = s[0]
	}
	if steps%shiftPeriod != 0 {
		return s
	}
	// The shifts may sit midway between eigenvalues that differ by no more than the coupling, as those of two equal
	// oscillators do. Only a move of that size tells them apart. Every other time the move is as large as the block.
	move := Abs1(f.h.At(last-1, last-2))
	if steps%(2*shiftPeriod) == 0 {
		s[0], move = corner, move+Abs1(f.h.At(last, last-1))
	}
	s[0] += cmplx.Rect(0.75*move, float64(steps/shiftPeriod))
	if s[1] = s[0]; !kernel.IsComplex[T]() {
		s[1] = cmplx.Conj(s[0])
	}
	return s
}

// reach returns the rows and columns, lo to hi−1, that a change of the block from first to last must update.
func (f *francis[T]) reach(first, last int) (lo, hi int) {
	if f.z == nil {
		return first, last + 1
	}
	return 0, f.h.Cols
}

// rotate applies g as a similarity to rows and columns k and k+1, below and to the left of which h is zero.
func (f *francis[T]) rotate(g Rotation[T], k int) {
	lo, hi := f.reach(k, k+1)
	g.Left(f.h.ColRange(k, hi), k, k+1)
	g.Right(f.h.RowRange(lo, k+2), k, k+1)
	if f.z != nil {
		g.Right(f.z, k, k+1)
	}
}
