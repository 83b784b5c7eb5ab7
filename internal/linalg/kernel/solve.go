package kernel

// wideBlock is the order of the diagonal blocks of a large solve in AVX-512. They are solved
// in AVX2, and what lies between them goes through [AddMul] and [MulH].
const wideBlock = 16

func byWideBlocks(n int) bool { return active == avx512 && n > 4*wideBlock }

// SolveUnit overwrites x with U⁻¹·x. U is upper triangular with a unit
// diagonal, and only the entries above the diagonal are read.
func SolveUnit[T Scalar](u []T, stride int, x []T) {
	if active == plain || len(x) < 2 {
		solveUnitGo(u, stride, x)
		return
	}
	n := len(x)
	_ = u[(n-1)*stride+n-2]
	for byWideBlocks(n) {
		var negated [wideBlock]T
		j := (n - 1) &^ (wideBlock - 1)
		SolveUnit(u[j+j*stride:], stride, x[j:n])
		for i, v := range x[j:n] {
			negated[i] = -v
		}
		AddMul(x[:j], u[j*stride:], stride, negated[:n-j])
		n = j
	}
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
	if byWideBlocks(n) {
		done = 4 * wideBlock
	}
	if IsComplex[T]() {
		solveUnitHAVX2(first(u), first(x), stride, done)
	} else {
		solveUnitHRealAVX2(first(u), first(x), stride, done)
	}
	for ; done < n; done += wideBlock {
		var dots [wideBlock]T
		part := x[done:min(done+wideBlock, n)]
		MulH(dots[:len(part)], u[done*stride:], stride, x[:done])
		for i := range part {
			part[i] -= dots[i]
		}
		if len(part) > 1 {
			SolveUnitH(u[done+done*stride:], stride, part)
		}
	}
}

// lanes returns how many numbers fill an AVX2 register. The solves take that many columns together.
func lanes[T Scalar]() int { return 4 / width[T]() }
