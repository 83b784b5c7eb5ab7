package largescale

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof/concave"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// An objective is f as a search sees it.
//
// H = W·Wᴴ is affine in z but for the term |z|²·E·Eᴴ. So at a mean z = Σ wᵢvᵢ of vertices, with s² = Σ wᵢ·|vᵢ − z|²,
//
//	H(z) = Σ wᵢ·H(vᵢ) − s²·E·Eᴴ ≥ Σ wᵢ·(1 − s²/ρᵢ²)·H(vᵢ),   ρᵢ = 1/‖W(vᵢ)⁺E‖.
//
// That is tight to second order at a minimum, and far from the spectrum it closes cells as wide as their distance from it.
type objective struct {
	*plant
	allowed region.Region
	noise   float64 // the error of a value that its residuals do not show

	// Each point is computed once. The calls of one batch have one level, so it does not matter which comes first.
	values, vertices sync.Map

	mu      sync.Mutex
	failure error
	least   candidate // the best witness in the region
}

// A point has f, its gradient, and the best allowed z for its singular vector. On the flank of a dip that is the bottom.
type point struct {
	value            float64
	gradient, bottom complex128
}

// A vertex has lower bounds on f and on ρ, and the value of a witness if that may be below the level.
type vertex struct{ lower, reach, value float64 }

// once returns what compute gave for z, and calls it if no one has.
func once[T any](known *sync.Map, z complex128, compute func() T) T {
	get, _ := known.LoadOrStore(z, sync.OnceValue(compute))
	return get.(func() T)()
}

func (o *objective) chart(box optimize.Rect, scale float64) *search.Chart {
	return &search.Chart{
		Scale: scale, Real: o.isReal, BoundHull: o.boundHull,
		Problem: optimize.Problem{
			Region: search.UpperHalf(box, o.isReal), Nonnegative: true,
			Func:    func(z complex128) float64 { return o.point(z).value },
			Grad:    func(z complex128) (float64, complex128) { p := o.point(z); return p.value, p.gradient },
			Enclose: func(z complex128, level float64) (lo, hi float64) { v := o.vertex(z, level); return v.lower, v.value },
			Bound: func(c optimize.Cell, level float64) (float64, bool) {
				corners := c.Corners()
				return o.boundHull(c.Rect, corners[:], level)
			},
		},
	}
}

// with runs work on a workspace at z, unless the factorisation fails.
func (o *objective) with(z complex128, work func(*workspace)) {
	w := o.work.Get()
	defer o.work.Put(w)
	o.mu.Lock()
	err := o.failure
	o.mu.Unlock()
	if err != nil {
		return
	}
	if err = w.moveTo(z); err == nil {
		work(w)
		return
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	o.failure = err
}

// offer follows least at a point of the region. It returns the value of the witness there, and keeps
// that if it is the best, so that a search which is interrupted needs no further factorisation.
func (o *objective) offer(w *workspace, estimate float64) float64 {
	value := w.witness(estimate)
	o.mu.Lock()
	defer o.mu.Unlock()
	// A tie must not go to whichever goroutine comes first.
	at := o.least.z
	if cmp.Or(cmp.Compare(value, o.least.value), cmp.Compare(real(w.z), real(at)), cmp.Compare(imag(w.z), imag(at))) < 0 {
		o.least = w.rankOne(value)
	}
	return value
}

// point is for a z in the region.
func (o *objective) point(z complex128) point {
	return once(&o.values, z, func() point {
		p := point{math.Inf(1), 0, z}
		o.with(z, func(w *workspace) {
			_, hi := w.least(exactly)
			p.value = o.offer(w, hi)
			p.gradient, p.bottom = w.gradient(p.value), o.rate(w, w.left, z).z
			if o.isReal && imag(z) == 0 { // rounding must not take a descent off the axis
				p.gradient = complex(real(p.gradient), 0)
			}
		})
		return p
	})
}

func (o *objective) vertex(z complex128, level float64) vertex {
	const (
		givenUp = 0.25 // of the way down from the value to the level, in squares
		ample   = 4    // times the level: enough for a cell of radius 0.97·ρ
	)
	return once(&o.vertices, z, func() vertex {
		v := vertex{value: math.Inf(1)}
		o.with(z, func(w *workspace) {
			lo, hi := w.least(func(hi float64) float64 {
				enough := math.Sqrt(hi*hi - givenUp*max(hi*hi-level*level, 0))
				if !o.isIdentity && level > 0 { // ρ does not come from f
					enough = min(enough, ample*level)
				}
				return enough
			})
			if !(lo > level) && o.allowed.Touches(z) {
				v.value = o.offer(w, hi)
			}
			v.lower = max(min(lo, v.value)-o.noise, 0)
			v.reach = w.reach(v.lower)
		})
		return v
	})
}

// boundHull uses that s is at most the radius of any disc that holds the vertices.
func (o *objective) boundHull(cell optimize.Rect, hull []complex128, level float64) (lower float64, final bool) {
	var values []float64
	reach, steepest, slope := math.Inf(1), 0.0, o.eNorm
	for _, z := range hull {
		v := o.vertex(z, level)
		if values, reach = append(values, v.lower), min(reach, v.reach); v.lower > 0 {
			steepest = max(steepest, v.lower/v.reach)
		}
	}
	if share := cell.Radius() / reach * (1 + 4*dense.Eps); share < 1 {
		lower, slope = slices.Min(values)*math.Sqrt(1-share*share), min(slope, steepest)
	}
	// f² ≥ Σ wᵢ·fᵢ² − slope²·s² is the bound for E = I on a cell stretched by slope.
	stretched := make([]complex128, len(hull))
	for i, z := range hull {
		stretched[i] = dense.Times(slope, z-hull[0])
	}
	lower = max(lower, concave.Polygon(stretched, values))
	// Past this no cell is small enough to matter, and what is missing is due to the residuals.
	tiny := o.eNorm*cell.Radius() <= dense.Eps*max(cmplx.Abs(cell.Center()), lower)
	return lower, tiny || slices.Max(values) == 0 && cell.Radius() < o.noise
}
