package dense

import (
	"cmp"
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// largeBlock is the order from which a block is worth deflating early and sweeping with many shifts.
const largeBlock = 80

// largeStep is a step of Braman, Byers and Mathias, "The multishift QR algorithm". It brings a window at the end of the block
// to Schur form, deflates the eigenvalues whose coupling to the rest is negligible there, and sweeps with the others as shifts.
// It reports whether any were deflated.
//
// Only those at the end of the window are deflated. Reordering it to find more costs as much time as it saves.
func (f *francis[T]) largeStep(ctx context.Context, first, last int) bool {
	size := min(16+(last-first)/16, largeBlock-1) // by measurement, and the time hardly depends on it
	top := last + 1 - size
	w := francis[T]{h: f.h.Slice(top, last+1, top, last+1).Clone(), z: Identity[T](size)}
	if w.converge(ctx) != nil {
		return false // the exceptional shifts take over
	}
	coupling := f.h.At(top, top-1)
	kept := w.coupled(Abs1(coupling))
	values := schurValues(w.h.Slice(0, kept, 0, kept))
	if kept < size {
		f.adopt(ctx, &w, kept, first, top)
	}
	if 4*(size-kept) > size {
		return true // another window is cheaper than a sweep
	}
	// The last eigenvalues of the window are the nearest to converging.
	for _, shifts := range pairUp[T](values[min(size/3, kept):]) {
		if ctx.Err() == nil {
			f.sweep(first, top+kept-1, shifts)
		}
	}
	return kept < size
}

// coupled returns how many leading rows of the Schur form cannot be deflated, if the first
// row had a coupling of the given size to the rest of the matrix before the change of basis.
func (f *francis[T]) coupled(coupling float64) int {
	t, kept := f.h, f.h.Rows
	for kept > 0 {
		k := kept - 1 // the first row of the last block
		size, spike := Abs1(t.At(k, k)), Abs1(f.z.At(0, k))
		if k > 0 && t.At(k, k-1) != 0 {
			k--
			size, spike = Abs1(blockValues(t, k)[0]), max(spike, Abs1(f.z.At(0, k)))
		}
		if coupling*spike > max(negligible, Eps*cmp.Or(size, coupling)) {
			break
		}
		kept = k
	}
	return kept
}

// adopt puts the window w back at row top, without the coupling of its rows from kept on, and as a Hessenberg matrix again.
func (f *francis[T]) adopt(ctx context.Context, w *francis[T], kept, first, top int) {
	size := w.h.Rows
	end := top + size
	// With the coupling as its first column, the window's leading part is a pair to bring to controller form.
	block := f.h.Slice(top, end, top-1, end)
	coupling := block.At(0, 0)
	block.Set(0, 0, 0)
	for i := range kept {
		block.Set(i, 0, coupling*Conjugate(w.z.At(0, i)))
	}
	block.ColRange(1, size+1).Copy(w.h)
	reflectors := reduce(ctx, block.Slice(0, kept, 0, kept+1), 0)
	reflectors.apply(ctx, Adjoint, block.Slice(0, kept, kept+1, size+1), false)
	work := make([]T, size)
	for _, h := range reflectors {
		h.Right(w.z.ColRange(kept-len(h.V), kept), work)
	}

	lo, hi := f.reach(first, end-1)
	beside, above := f.h.Slice(top, end, end, hi), f.h.Slice(lo, top, top, end)
	f.replace(ctx, beside, w.z, Adjoint, beside)
	f.replace(ctx, above, above, Plain, w.z)
	if f.z != nil {
		f.replace(ctx, f.z.ColRange(top, end), f.z.ColRange(top, end), Plain, w.z)
	}
}

// replace overwrites a with b·c, of which it may be a factor.
func (f *francis[T]) replace(ctx context.Context, a, b *Matrix[T], form Form, c *Matrix[T]) {
	f.product.Reset(a.Rows, a.Cols).addProduct(ctx, 1, b, form, c, Plain)
	a.Copy(&f.product)
}

// pairUp returns the values as pairs of shifts, but for one that is left over.
func pairUp[T Scalar](values []complex128) (pairs []shiftPair) {
	single := -1
	for k, v := range values {
		switch {
		case kernel.IsComplex[T]() || imag(v) == 0:
			if single < 0 {
				single = k
			} else {
				pairs, single = append(pairs, shiftPair{values[single], v}), -1
			}
		case imag(v) > 0:
			pairs = append(pairs, shiftPair{v, Conjugate(v)})
		}
	}
	return pairs
}
