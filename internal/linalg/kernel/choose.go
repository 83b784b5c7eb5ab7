package kernel

type instructionSet int

const (
	plain instructionSet = iota
	avx2
	avx512
)

// wideFor reports whether to use AVX-512 for columns as long as x. Short ones gain nothing from wide registers.
func wideFor[T Scalar](x []T) bool {
	const short = 24 // real numbers
	return active == avx512 && len(x) >= short/width[T]()
}
