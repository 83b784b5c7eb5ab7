package dense

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// francis is the double-shift QR iteration on an upper Hessenberg matrix h of norm about 1.
// It gathers its transformations in z. If z is nil only the diagonal blocks of h come out right.
type francis[T Scalar] struct{ h, z *Matrix[T] }

// converge brings rows top to last, which no entry couples to the others from below, to Schur form.
func (f francis[T]) converge(ctx context.Context, top, last int) error {
	for steps, total := 0, 0; last > top; total++ {
		first := f.split(top, last, steps > patience)
		switch {
		case interrupted(ctx, total):
			return ctx.Err()
		case first >= last-1:
			if first < last {
				f.standardize(first)
			}
			last, steps = first-1, 0
		case steps > maxSteps:
			return ErrNoConvergence
		default:
			steps++
			f.sweep(first, last, f.shifts(last, steps))
		}
	}
	return nil
}

// split drops the last negligible entry below the diagonal, and returns the first row of the block after it.
// The test is that of Ahues and Tisseur, "A new deflation criterion for the QR algorithm".
func (f francis[T]) split(top, last int, impatient bool) int {
	h := f.h
	for k := last; k > top; k-- {
		below, p, q := Abs1(h.At(k, k-1)), h.At(k-1, k-1), h.At(k, k)
		drop := below <= negligible || impatient && below <= Eps
		near := Abs1(p) + Abs1(q)
		if near == 0 {
			near = Abs1(h.At(k-1, max(k-2, top))) + Abs1(h.At(min(k+1, last), k))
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
	return top
}

// A shiftPair is two shifts. For a real matrix both are real, or they are conjugate.
type shiftPair [2]complex128

// shifts returns the eigenvalues of the last 2×2 block, and every few steps a pair that breaks a cycle.
func (f francis[T]) shifts(last, steps int) shiftPair {
	const period = 6
	s := blockValues(f.h, last-1)
	corner := kernel.Widen(f.h.At(last, last))
	if !kernel.IsComplex[T]() && imag(s[0]) == 0 {
		// Of two real shifts the nearer, taken twice, converges faster.
		if Abs1(s[0]-corner) > Abs1(s[1]-corner) {
			s[0] = s[1]
		}
		s[1] = s[0]
	}
	if steps%period != 0 {
		return s
	}
	// The shifts may sit midway between eigenvalues that differ by no more than the coupling, as those of two equal
	// oscillators do. Only a move of that size tells them apart. Every other time the move is as large as the block.
	move := Abs1(f.h.At(last-1, last-2))
	if steps%(2*period) == 0 {
		s[0], move = corner, move+Abs1(f.h.At(last, last-1))
	}
	s[0] += cmplx.Rect(0.75*move, float64(steps/period))
	if s[1] = s[0]; !kernel.IsComplex[T]() {
		s[1] = cmplx.Conj(s[0])
	}
	return s
}

// bulge returns a multiple of the first column of (H − s₀)(H − s₁), for the block H that starts at row k.
func (f francis[T]) bulge(k int, s shiftPair) (x, y, z T) {
	h := f.h
	corner, below := kernel.Widen(h.At(k, k)), h.At(k+1, k)
	scale := Abs1(corner-s[1]) + Abs1(below)
	if scale == 0 {
		return 0, 0, 0
	}
	below = over(below, scale)
	x = kernel.Narrow[T]((corner-s[0])*over(corner-s[1], scale)) + h.At(k, k+1)*below
	y = below * kernel.Narrow[T]((corner-s[0])+(kernel.Widen(h.At(k+1, k+1))-s[1]))
	return x, y, below * h.At(k+2, k+1)
}

// reach returns the rows and columns, lo to hi−1, that a change of the block from first to last must update.
func (f francis[T]) reach(first, last int) (lo, hi int) {
	if f.z == nil {
		return first, last + 1
	}
	return 0, f.h.Cols
}

// sweep chases one bulge from row first to row last.
func (f francis[T]) sweep(first, last int, s shiftPair) {
	h := f.h
	lo, hi := f.reach(first, last)
	for k := first; k < last-1; k++ {
		r := f.advance(k, first, s)
		r.Left(h.Data[k+k*h.Stride:], h.Stride, hi-k)
		kernel.ReflectColumns(h.Data[lo+k*h.Stride:], h.Stride, min(k+3, last)+1-lo, []kernel.Reflector3[T]{r})
		if f.z != nil {
			kernel.ReflectColumns(f.z.Data[k*f.z.Stride:], f.z.Stride, f.z.Rows, []kernel.Reflector3[T]{r})
		}
	}
	column := h.Col(last - 2)
	g, image := Givens(column[last-1], column[last])
	column[last-1], column[last] = image, 0
	f.rotate(g, last-1, lo, hi)
}

// advance returns the reflector that moves a bulge on to column k, or brings it in if k is first. It clears column k−1.
func (f francis[T]) advance(k, first int, s shiftPair) kernel.Reflector3[T] {
	if k == first {
		r, _ := reflect3(f.bulge(k, s))
		return r
	}
	column := f.h.Col(k - 1)[k : k+3]
	r, image := reflect3(column[0], column[1], column[2])
	column[0], column[1], column[2] = image, 0, 0
	return r
}

// reflect3 is [Reflect] for three numbers, which the iteration needs n² times.
func reflect3[T Scalar](x, y, z T) (r kernel.Reflector3[T], image T) {
	if y == 0 && z == 0 {
		return r, x
	}
	norm, scale := math.Sqrt(Abs2(x)+Abs2(y)+Abs2(z)), 1.0
	if !wellScaled(norm) {
		scale = UnitScale(Abs1(x) + Abs1(y) + Abs1(z))
		x, y, z = Times(scale, x), Times(scale, y), Times(scale, z)
		norm = math.Sqrt(Abs2(x) + Abs2(y) + Abs2(z))
	}
	phase, lead := Phase(x), Abs(x)+norm
	inverse := over(Conjugate(phase), lead)
	return kernel.Reflector3[T]{V1: y * inverse, V2: z * inverse, Tau: lead / norm}, Times(-norm/scale, phase)
}

// rotate applies g as a similarity to rows and columns k and k+1, below and to the left of which h is zero.
func (f francis[T]) rotate(g Rotation[T], k, lo, hi int) {
	g.Left(f.h.ColRange(k, hi), k, k+1)
	g.Right(f.h.RowRange(lo, k+2), k, k+1)
	if f.z != nil {
		g.Right(f.z, k, k+1)
	}
}

// discriminant returns p = (a − d)/2 and √(p² + b·c) for the block [a b; c d] at row k, with the sign that adds to p.
func discriminant[T Scalar](h *Matrix[T], k int) (p, root complex128) {
	p = kernel.Widen(Times(0.5, h.At(k, k)-h.At(k+1, k+1)))
	b, c := kernel.Widen(h.At(k, k+1)), kernel.Widen(h.At(k+1, k))
	scale := UnitScale(Abs1(p) + math.Sqrt(Abs1(b))*math.Sqrt(Abs1(c)))
	unit := Times(scale, p)
	square := unit * unit
	if b != 0 && c != 0 {
		square += Times(scale, b) * Times(scale, c)
	}
	if root = cmplx.Sqrt(square); real(unit)*real(root)+imag(unit)*imag(root) < 0 {
		root = -root
	}
	return p, over(root, scale)
}

// blockValues returns the eigenvalues of the 2×2 block at row k.
func blockValues[T Scalar](h *Matrix[T], k int) shiftPair {
	p, root := discriminant(h, k)
	mean := kernel.Widen(h.At(k+1, k+1)) + p
	return shiftPair{mean + root, mean - root}
}

// standardize makes the 2×2 block at row k triangular. A real block with complex eigenvalues gets an equal diagonal instead.
func (f francis[T]) standardize(k int) {
	h := f.h
	lo, hi := f.reach(k, k+1)
	p, root := discriminant(h, k)
	if !kernel.IsComplex[T]() && imag(root) != 0 && p != 0 {
		sum := Re(h.At(k, k+1) + h.At(k+1, k))
		g, _ := Givens(sum+math.Copysign(math.Hypot(sum, 2*real(p)), sum), -2*real(p))
		f.rotate(Rotation[T]{C: g.C, S: FromReal[T](g.S)}, k, lo, hi)
		mean := Times(0.5, h.At(k, k)+h.At(k+1, k+1))
		h.Set(k, k, mean)
		h.Set(k+1, k+1, mean)
		p, root = discriminant(h, k) // rounding may have made the eigenvalues real
	}
	if !kernel.IsComplex[T]() && imag(root) != 0 {
		return
	}
	b, c, d, lead := h.At(k, k+1), h.At(k+1, k), h.At(k+1, k+1), kernel.Narrow[T](p+root)
	g, _ := Givens(lead, c) // an eigenvector
	f.rotate(g, k, lo, hi)
	h.Set(k+1, k, 0)
	h.Set(k, k, d+lead)
	if lead != 0 { // the product of the roots gives the other one without cancellation
		d -= b / lead * c
	}
	h.Set(k+1, k+1, d)
}
