// Package kernel holds the inner loops that all dense work runs on, for real and complex numbers.
//
// A matrix is stored by columns: entry (i, j) of a is a[i+j*stride]. Each
// kernel has a plain Go twin, which defines it, and on amd64 versions in AVX2
// and AVX-512 that are chosen at run time. The purego build tag leaves the assembly out.
package kernel

// streams is how many long columns a kernel reads side by side. The processor prefetches only so many.
const streams = 8

// Cached is how many entries fit in the first cache, whatever the order of reading.
const Cached = 2048

// AddMul computes y += A·x for the len(y)×len(x) matrix A.
func AddMul[T Scalar](y, a []T, stride int, x []T) {
	rows, cols := len(y), len(x)
	if rows == 0 || cols == 0 {
		return
	}
	_ = a[rows-1+(cols-1)*stride]
	for ; cols > 2*streams && cols*rows > Cached; cols -= streams {
		AddMul(y, a, stride, x[:streams])
		a, x = a[streams*stride:], x[streams:]
	}
	py, pa, px := first(y), first(a), first(x)
	switch wide := wideFor(y); {
	case active == plain:
		addMulGo(y, a, stride, x)
	case wide && IsComplex[T]():
		addMulAVX512(py, pa, px, stride, rows, cols)
	case IsComplex[T]():
		addMulAVX2(py, pa, px, stride, rows, cols)
	case wide:
		addMulRealAVX512(py, pa, px, stride, rows, cols)
	default:
		addMulRealAVX2(py, pa, px, stride, rows, cols)
	}
}

// MulH computes y = Aᴴ·x for the len(x)×len(y) matrix A.
func MulH[T Scalar](y, a []T, stride int, x []T) {
	rows, cols := len(x), len(y)
	if rows == 0 || cols == 0 {
		clear(y)
		return
	}
	_ = a[rows-1+(cols-1)*stride]
	py, pa, px := first(y), first(a), first(x)
	switch wide := wideFor(x); {
	case active == plain:
		mulHGo(y, a, stride, x)
	case wide && IsComplex[T]():
		mulHAVX512(py, pa, px, stride, rows, cols)
	case IsComplex[T]():
		mulHAVX2(py, pa, px, stride, rows, cols)
	case wide:
		mulHRealAVX512(py, pa, px, stride, rows, cols)
	default:
		mulHRealAVX2(py, pa, px, stride, rows, cols)
	}
}

// AddOuter computes A += x·wᵀ for the len(x)×len(w) matrix A.
func AddOuter[T Scalar](a []T, stride int, x, w []T) {
	rows, cols := len(x), len(w)
	if rows == 0 || cols == 0 {
		return
	}
	_ = a[rows-1+(cols-1)*stride]
	pa, px, pw := first(a), first(x), first(w)
	switch wide := wideFor(x); {
	case active == plain:
		addOuterGo(a, stride, x, w)
	case wide && IsComplex[T]():
		addOuterAVX512(pa, px, pw, stride, rows, cols)
	case IsComplex[T]():
		addOuterAVX2(pa, px, pw, stride, rows, cols)
	case wide:
		addOuterRealAVX512(pa, px, pw, stride, rows, cols)
	default:
		addOuterRealAVX2(pa, px, pw, stride, rows, cols)
	}
}

// Eliminate applies a reflector to the rows of [a, C] in one pass:
//
//	u = lead·a + C·x,   then   C += (a + gain·u)·wᵀ,
//
// where C is len(u)×len(x), and x is not empty. u may take the place of a.
func Eliminate[T Scalar](u, a, c []T, stride int, x, w []T, lead, gain float64) {
	rows, cols := len(u), len(x)
	if rows == 0 {
		return
	}
	_, _, _ = a[rows-1], w[cols-1], c[rows-1+(cols-1)*stride]
	pu, pa, pc, px, pw := first(u), first(a), first(c), first(x), first(w)
	switch wide := wideFor(u); {
	case active == plain:
		eliminateGo(u, a, c, stride, x, w, lead, gain)
	case wide && IsComplex[T]():
		eliminateAVX512(pu, pa, pc, px, pw, stride, rows, cols, lead, gain)
	case IsComplex[T]():
		eliminateAVX2(pu, pa, pc, px, pw, stride, rows, cols, lead, gain)
	default:
		eliminateRealAVX2(pu, pa, pc, px, pw, stride, rows, cols, lead, gain)
	}
}

// Adjoint stores in dst the conjugate transpose of the rows×cols matrix src.
func Adjoint[T Scalar](dst []T, dstStride int, src []T, srcStride, rows, cols int) {
	if rows == 0 || cols == 0 {
		return
	}
	_, _ = dst[cols-1+(rows-1)*dstStride], src[rows-1+(cols-1)*srcStride]
	if active == plain || IsComplex[T]() || min(rows, cols) < 4 {
		adjointGo(dst, dstStride, src, srcStride, rows, cols)
		return
	}
	transposeAVX2(first(dst), first(src), dstStride, srcStride, rows, cols)
}
