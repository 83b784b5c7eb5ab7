package bernstein

import (
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
)

// A Variety is the set of the common zeros of some polynomials. With none, it is all space.
type Variety []exact.Polynomial

// InsideCube reports that every real point of v, which must have a polynomial, has |t[j]| ≤ 2^exp. It asks step before each box.
//
// The rest of space is covered by cubes in which one coordinate or more is
// inverted. So it fails where the polynomials vanish together at infinity.
func (v Variety) InsideCube(exp int, step func(work float64) bool) bool {
	const maxBoxes = 1024
	count := len(v[0].Degrees)
	cube := Metric{Origin: make([]float64, count), Columns: slices.Collect(slices.Chunk(dense.Identity[float64](count).Data, count))}
	for inverted := 1; inverted < 1<<count; inverted++ {
		var chart Variety
		for _, p := range v {
			p = Stretched(p, slices.Repeat([]int{exp}, count))
			for axis := range count {
				if inverted>>axis&1 == 1 {
					substitute(p, axis, slices.Reverse)
				}
			}
			chart = append(chart, p)
		}
		cover := NewCover([]Variety{chart}, cube, float64(count+1), slices.Repeat([]float64{0.5}, count))
		for boxes := 0; cover.Nearest() != nil; boxes++ {
			if boxes > maxBoxes || cover.Nearest().Blur < Resolved || !step(cover.Work()) || !cover.Split() {
				return false
			}
		}
	}
	return true
}
