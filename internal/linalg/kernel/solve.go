package kernel

// SolveUnit overwrites x with U⁻¹·x. U is upper triangular with a unit
// diagonal, and only the entries above the diagonal are read.
func SolveUnit[T Scalar](u []T, stride int, x []T) {
	if active == plain || len(x) < 2 {
		solveUnitGo(u, stride, x)
		return
	}
	n := len(x)
	_ = u[(n-1)*stride+n-2]
	for n%lanes[T]() != 0 {
		n--
		AddOuter(x, n, u[n*stride:][:n], []T{-x[n]})
	}
	switch {
	case n == 0:
	case IsComplex[T]():
		solveUnitAVX2(first(u), first(x), stride, n)
	default:
		solveUnitRealAVX2(first(u), first(x), stride, n)
	}
}

// SolveUnitH overwrites x with U⁻ᴴ·x, for U as in [SolveUnit].
func SolveUnitH[T Scalar](u []T, stride int, x []T) {
	if active == plain || len(x) < lanes[T]() {
		solveUnitHGo(u, stride, x)
		return
	}
	n := len(x)
	_ = u[(n-1)*stride+n-2]
	done := n &^ (lanes[T]() - 1)
	if IsComplex[T]() {
		solveUnitHAVX2(first(u), first(x), stride, done)
	} else {
		solveUnitHRealAVX2(first(u), first(x), stride, done)
	}
	for j := done; j < n; j++ {
		var dot [1]T
		MulH(dot[:], u[j*stride:], stride, x[:j])
		x[j] -= dot[0]
	}
}

// lanes returns how many numbers fill an AVX2 register. The solves take that many columns together.
func lanes[T Scalar]() int { return 4 / width[T]() }
