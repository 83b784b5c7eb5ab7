//go:build !purego

package sdp

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// dot returns Σ aᵢbᵢ over the length of a. b may be longer.
func dot(a, b wideVector) wide {
	n := len(a.hi) &^ 3
	if !useAVX2 || n < 8 {
		return dotFrom(wide{}, a, b, 0)
	}
	var hi, lo [4]float64
	dotLanesAVX2(&hi, &lo, a.hi[:n], a.lo[:n], b.hi[:n], b.lo[:n])
	left, right := exactSum(hi[0], hi[1]), exactSum(hi[2], hi[3])
	sum := exactSum(left.hi, right.hi)
	sum.lo += (left.lo + right.lo) + ((lo[0] + lo[1]) + (lo[2] + lo[3]))
	return dotFrom(sum, a, b, n)
}

// dotLanesAVX2 runs the loop of dotFrom with element i going to the sum
// hi[i%4] + lo[i%4]. The slices' common length is a positive multiple of 4.
//
//go:noescape
func dotLanesAVX2(hi, lo *[4]float64, aHi, aLo, bHi, bLo []float64)
