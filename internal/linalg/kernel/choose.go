package kernel

import "slices"

type instructionSet int

const (
	plain instructionSet = iota
	avx2
	avx512
)

// active is the instruction set in use. A kernel that has no AVX-512 version runs its AVX2 one.
var active instructionSet

// AVX-512 is chosen only if its kernels give what their twins do, here and now.
func init() {
	if active = widest(); active == avx512 && !agreesWithTwins(avx512) {
		active = avx2
	}
}

// setFor returns the instruction set for columns as long as x. Short ones gain nothing from wide registers.
func setFor[T Scalar](x []T) instructionSet {
	const short = 24 // real numbers
	if len(x) < short/width[T]() {
		return min(active, avx2)
	}
	return active
}

// agreesWithTwins runs the kernels that have an AVX-512 version on the given set. It must not run beside any kernel.
func agreesWithTwins(set instructionSet) bool {
	defer func(before instructionSet) { active = before }(active)
	for _, rows := range []int{32, 43, 77} { // whole blocks, and each kind of remainder
		if !slices.Equal(exercise[float64](set, rows), exercise[float64](plain, rows)) ||
			!slices.Equal(exercise[complex128](set, rows), exercise[complex128](plain, rows)) {
			return false
		}
	}
	return true
}

// exercise returns the outputs of the kernels and the cells around them. The data are small integers, so nothing is rounded.
func exercise[T Scalar](set instructionSet, rows int) []T {
	const cols = 9
	active = set
	stride := rows + 1
	size := stride * cols
	data := make([]T, 5*size)
	for i := range Floats(data) {
		Floats(data)[i] = float64(i*i%13 - 6)
	}
	a, long, short, out := data[:size], data[:rows], data[stride:][:cols], data[size:]
	AddMul(out[:rows], a, stride, short)
	MulH(out[stride:][:cols], a, stride, long)
	AddOuter(out[size:], stride, long, short)
	Eliminate(out[2*stride:][:rows], long, out[2*size:], stride, short, a[1:], 2, -3)
	AddProduct(out[3*size:], stride, 2, a, stride, false, a, stride, rows, cols, 5)
	return data
}
