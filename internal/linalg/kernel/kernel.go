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
	if len(y) == 0 || len(x) == 0 {
		return
	}
	_ = a[len(y)-1+(len(x)-1)*stride]
	for len(x) > 2*streams && len(x)*len(y) > Cached {
		AddMul(y, a, stride, x[:streams])
		a, x = a[streams*stride:], x[streams:]
	}
	switch set := setFor(y); {
	case set == avx2 && IsComplex[T]():
		addMulAVX2(first(y), first(a), first(x), stride, len(y), len(x))
	case set == avx2:
		addMulRealAVX2(first(y), first(a), first(x), stride, len(y), len(x))
	case set == avx512 && IsComplex[T]():
		addMulAVX512(first(y), first(a), first(x), stride, len(y), len(x))
	case set == avx512:
		addMulRealAVX512(first(y), first(a), first(x), stride, len(y), len(x))
	default:
		addMulGo(y, a, stride, x)
	}
}

// MulH computes y = Aᴴ·x for the len(x)×len(y) matrix A.
func MulH[T Scalar](y, a []T, stride int, x []T) {
	if len(y) == 0 || len(x) == 0 {
		clear(y)
		return
	}
	_ = a[len(x)-1+(len(y)-1)*stride]
	switch set := setFor(x); {
	case set == avx2 && IsComplex[T]():
		mulHAVX2(first(y), first(a), first(x), stride, len(x), len(y))
	case set == avx2:
		mulHRealAVX2(first(y), first(a), first(x), stride, len(x), len(y))
	case set == avx512 && IsComplex[T]():
		mulHAVX512(first(y), first(a), first(x), stride, len(x), len(y))
	case set == avx512:
		mulHRealAVX512(first(y), first(a), first(x), stride, len(x), len(y))
	default:
		mulHGo(y, a, stride, x)
	}
}

// AddOuter computes A += x·wᵀ for the len(x)×len(w) matrix A.
func AddOuter[T Scalar](a []T, stride int, x, w []T) {
	if len(x) == 0 || len(w) == 0 {
		return
	}
	_ = a[len(x)-1+(len(w)-1)*stride]
	switch set := setFor(x); {
	case set == avx2 && IsComplex[T]():
		addOuterAVX2(first(a), first(x), first(w), stride, len(x), len(w))
	case set == avx2:
		addOuterRealAVX2(first(a), first(x), first(w), stride, len(x), len(w))
	case set == avx512 && IsComplex[T]():
		addOuterAVX512(first(a), first(x), first(w), stride, len(x), len(w))
	case set == avx512:
		addOuterRealAVX512(first(a), first(x), first(w), stride, len(x), len(w))
	default:
		addOuterGo(a, stride, x, w)
	}
}

// Eliminate applies a reflector to the rows of [a, C] in one pass:
//
//	u = lead·a + C·x,   then   C += (a + gain·u)·wᵀ,
//
// where C is len(u)×len(x), and x is not empty. u may take the place of a.
func Eliminate[T Scalar](u, a, c []T, stride int, x, w []T, lead, gain float64) {
	if len(u) == 0 {
		return
	}
	_, _, _ = a[len(u)-1], w[len(x)-1], c[len(u)-1+(len(x)-1)*stride]
	switch set := setFor(u); {
	case set == avx2 && IsComplex[T]():
		eliminateAVX2(first(u), first(a), first(c), first(x), first(w), stride, len(u), len(x), lead, gain)
	case set == avx512 && IsComplex[T]():
		eliminateAVX512(first(u), first(a), first(c), first(x), first(w), stride, len(u), len(x), lead, gain)
	case set != plain:
		eliminateRealAVX2(first(u), first(a), first(c), first(x), first(w), stride, len(u), len(x), lead, gain)
	default:
		eliminateGo(u, a, c, stride, x, w, lead, gain)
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
