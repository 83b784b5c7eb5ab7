package optimize

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

// simplex descends from the best point by the method of Nelder and Mead.
// Unlike gonum's, it keeps to the region and runs to working precision.
func (r *run) simplex(step float64) {
	const maxSteps = 300
	region := r.problem.Region
	// A point outside counts as its nearest point inside, made worse in
	// proportion to the distance, so that the simplex keeps its area on an edge.
	penalty := math.Abs(r.result.Value) / region.Radius()
	try := func(z complex128) probe {
		inside := region.Clamp(z)
		return probe{z: z, f: r.value(inside) + penalty*cmplx.Abs(z-inside)}
	}
	start := r.result.X
	v := []probe{{z: start, f: r.result.Value}, try(start + complex(step, 0)), try(start + complex(0, step))}
	for range maxSteps {
		slices.SortStableFunc(v, func(a, b probe) int { return cmp.Compare(a.f, b.f) })
		best, worst := v[0], v[2]
		level := worst.f-best.f <= 4*eps*math.Abs(best.f)
		if level || cmplx.Abs(worst.z-best.z) <= eps*max(cmplx.Abs(best.z), eps*step) || !r.alive() {
			return
		}
		mid := times(0.5, best.z+v[1].z)
		away := mid - worst.z
		next := try(mid + away)
		switch {
		case next.f < best.f:
			if further := try(mid + times(2, away)); further.f < next.f {
				next = further
			}
		case next.f >= v[1].f:
			if next = try(mid - times(0.5, away)); !(next.f < worst.f) {
				v[1], next = try(mid), try(times(0.5, best.z+worst.z))
			}
		}
		v[2] = next
	}
}
