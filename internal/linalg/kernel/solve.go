package kernel

// diagonalBlock returns the order of the diagonal blocks that a solve takes at once. What lies between
// them goes through [AddMul] and [MulH], which are faster than the solve on long columns.
func diagonalBlock[T Scalar](n int) int {
	switch {
	case active == plain:
		return n
	case !IsComplex[T]():
		return 4
	case n <= 64:
		return n
	}
	return 8
}

// SolveUnit overwrites x with U⁻¹·x. U is upper triangular with a unit
// diagonal, and only the entries above the diagonal are read.
func SolveUnit[T Scalar](u []T, stride int, x []T) {
	if len(x) < 2 {
		return
	}
	var negated [8]T
	block := diagonalBlock[T](len(x))
	for block < len(x) {
		j := (len(x) - 1) &^ (block - 1)
		solveBlock(u[j+j*stride:], stride, x[j:])
		for i, v := range x[j:] {
			negated[i] = -v
		}
		AddMul(x[:j], u[j*stride:], stride, negated[:len(x)-j])
		x = x[:j]
	}
	solveBlock(u, stride, x)
}

// SolveUnitH overwrites x with U⁻ᴴ·x, for U as in [SolveUnit].
func SolveUnitH[T Scalar](u []T, stride int, x []T) {
	if len(x) < 2 {
		return
	}
	var dots [8]T
	block := diagonalBlock[T](len(x))
	solveBlockH(u, stride, x[:min(block, len(x))])
	for j := block; j < len(x); j += block {
		part := x[j:min(j+block, len(x))]
		MulH(dots[:len(part)], u[j*stride:], stride, x[:j])
		for i := range part {
			part[i] -= dots[i]
		}
		solveBlockH(u[j+j*stride:], stride, part)
	}
}

func solveBlock[T Scalar](u []T, stride int, x []T) {
	n := len(x)
	if active == plain || !IsComplex[T]() || n < 2 {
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

func solveBlockH[T Scalar](u []T, stride int, x []T) {
	n := len(x)
	if active == plain || !IsComplex[T]() || n < 2 {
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
