// Package kernel holds the inner loops that all dense work runs on.
//
// A matrix is stored by columns: entry (i, j) of a is a[i+j*stride]. Each
// kernel has a plain Go twin, which defines it, and on amd64 an AVX2/FMA
// version that is chosen at run time. The purego build tag leaves the assembly out.
package kernel

// AddMul computes y += A·x for the len(y)×len(x) matrix A.
func AddMul[T Scalar](y, a []T, stride int, x []T) {
	if len(y) == 0 || len(x) == 0 {
		return
	}
	_ = a[len(y)-1+(len(x)-1)*stride]
	if useAVX2 && IsComplex[T]() {
		addMulAVX2(first(y), first(a), first(x), stride, len(y), len(x))
		return
	}
	addMulGo(y, a, stride, x)
}

// MulH computes y = Aᴴ·x for the len(x)×len(y) matrix A.
func MulH[T Scalar](y, a []T, stride int, x []T) {
	if len(y) == 0 || len(x) == 0 {
		clear(y)
		return
	}
	_ = a[len(x)-1+(len(y)-1)*stride]
	if useAVX2 && IsComplex[T]() {
		mulHAVX2(first(y), first(a), first(x), stride, len(x), len(y))
		return
	}
	mulHGo(y, a, stride, x)
}

// AddOuter computes A += x·wᵀ for the len(x)×len(w) matrix A.
func AddOuter[T Scalar](a []T, stride int, x, w []T) {
	if len(x) == 0 || len(w) == 0 {
		return
	}
	_ = a[len(x)-1+(len(w)-1)*stride]
	if useAVX2 && IsComplex[T]() {
		addOuterAVX2(first(a), first(x), first(w), stride, len(x), len(w))
		return
	}
	addOuterGo(a, stride, x, w)
}

// Eliminate applies a reflector to the rows of [a, C] in one pass:
//
//	u = lead·a + C·x,   then   C += (a + gain·u)·wᵀ,
//
// where C is len(u)×len(x), and x is not empty.
func Eliminate[T Scalar](u, a, c []T, stride int, x, w []T, lead, gain float64) {
	if len(u) == 0 {
		return
	}
	_, _, _ = a[len(u)-1], w[len(x)-1], c[len(u)-1+(len(x)-1)*stride]
	if useAVX2 && IsComplex[T]() {
		eliminateAVX2(first(u), first(a), first(c), first(x), first(w), stride, len(u), len(x), lead, gain)
		return
	}
	eliminateGo(u, a, c, stride, x, w, lead, gain)
}

// SolveUnit overwrites x with U⁻¹·x. U is upper triangular with a unit
// diagonal, and only the entries above the diagonal are read.
func SolveUnit[T Scalar](u []T, stride int, x []T) {
	n := len(x)
	if !useAVX2 || !IsComplex[T]() || n < 2 {
		solveUnitGo(u, stride, x)
		return
	}
	_ = u[(n-1)*stride+n-2]
	if n%2 == 1 { // the assembly takes columns in pairs
		n--
		AddMul(x[:n], u[n*stride:], stride, []T{-x[n]})
	}
	solveUnitAVX2(first(u), first(x), stride, n)
}

// SolveUnitH overwrites x with U⁻ᴴ·x, for U as in [SolveUnit].
func SolveUnitH[T Scalar](u []T, stride int, x []T) {
	n := len(x)
	if !useAVX2 || !IsComplex[T]() || n < 2 {
		solveUnitHGo(u, stride, x)
		return
	}
	_ = u[(n-1)*stride+n-2]
	solveUnitHAVX2(first(u), first(x), stride, n&^1)
	if n%2 == 1 {
		var dot [1]T
		MulH(dot[:], u[(n-1)*stride:], stride, x[:n-1])
		x[n-1] -= dot[0]
	}
}

// Rotate overwrites x and y with c·x + s·y and c·y − s·x.
func Rotate[T Scalar](x, y []T, c, s float64) { rotateGo(Floats(x), Floats(y[:len(x)]), c, s) }
