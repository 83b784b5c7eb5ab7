package largescale

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof/concave"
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
	noise float64 // the error of a value that its residuals do not show

	mu      sync.Mutex
	known   map[complex128]vertex // from enclose alone, whose calls come in an order that is fixed between batches
	failure error
	least   candidate // the best witness in the region
	leastAt complex128
}

// A vertex has lower bounds on f and on ρ.
type vertex struct{ value, reach float64 }

func (o *objective) chart(box optimize.Rect, scale float64) *search.Chart {
	return &search.Chart{
		Scale: scale, Real: o.isReal, BoundHull: o.boundHull,
		Problem: optimize.Problem{
			Region: search.UpperHalf(box, o.isReal), Nonnegative: true, Grad: o.gradient, Enclose: o.enclose, Bound: o.boundCell,
			Func: func(z complex128) float64 { f, _ := o.gradient(z); return f },
		},
	}
}

// with runs work on a workspace at z, unless the factorisation fails.
func (o *objective) with(z complex128, work func(*workspace)) {
	o.mu.Lock()
	err := o.failure
	o.mu.Unlock()
	w := o.work.Get()
	defer o.work.Put(w)
	if err == nil {
		err = w.moveTo(z)
	}
	if err == nil {
		work(w)
		return
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	o.failure = err
}

// offer follows least at a point of the region. It returns the value of the witness there, and keeps
// that if it is the best, so that a search which is interrupted needs no further factorisation.
func (o *objective) offer(w *workspace, z complex128, estimate float64) float64 {
	value := w.witness(estimate)
	o.mu.Lock()
	defer o.mu.Unlock()
	// A tie must not go to whichever goroutine comes first.
	if cmp.Or(cmp.Compare(value, o.least.value), cmp.Compare(real(z), real(o.leastAt)), cmp.Compare(imag(z), imag(o.leastAt))) < 0 {
		o.least, o.leastAt = w.rankOne(value), z
	}
	return value
}

func (o *objective) gradient(z complex128) (f float64, gradient complex128) {
	f = math.Inf(1)
	o.with(z, func(w *workspace) {
		_, hi := w.least(exactly)
		f = o.offer(w, z, hi)
		gradient = w.gradient(f)
	})
	return f, gradient
}

func (o *objective) enclose(z complex128, level float64) (lo, hi float64) {
	v, hi := o.measure(z, level, true)
	o.mu.Lock()
	defer o.mu.Unlock()
	o.known[z] = v
	return v.value, hi
}

// measure returns the bounds at z, and the value of a witness if z is allowed and that may be below the level.
func (o *objective) measure(z complex128, level float64, allowed bool) (v vertex, value float64) {
	const (
		givenUp = 0.25 // of the way down from the value to the level, in squares
		ample   = 4    // times the level: enough for a cell of radius 0.97·ρ
	)
	value = math.Inf(1)
	o.with(z, func(w *workspace) {
		lo, hi := w.least(func(hi float64) float64 {
			enough := math.Sqrt(hi*hi - givenUp*max(hi*hi-level*level, 0))
			if !o.isIdentity && level > 0 { // ρ does not come from f
				enough = min(enough, ample*level)
			}
			return enough
		})
		if allowed && !(lo > level) {
			value = o.offer(w, z, hi)
		}
		lo = max(min(lo, value)-o.noise, 0)
		v = vertex{lo, w.reach(lo)}
	})
	return v, value
}

// vertices returns the bounds at some points, and measures those that the search has not.
func (o *objective) vertices(points []complex128, level float64) (values []float64, leastReach, steepest float64) {
	leastReach = math.Inf(1)
	for _, z := range points {
		o.mu.Lock()
		v, ok := o.known[z]
		o.mu.Unlock()
		if !ok {
			v, _ = o.measure(z, level, false)
		}
		values, leastReach = append(values, v.value), min(leastReach, v.reach)
		if v.value > 0 {
			steepest = max(steepest, v.value/v.reach)
		}
	}
	return values, leastReach, steepest
}

func (o *objective) boundCell(c optimize.Cell, level float64) (lower float64, final bool) {
	corners := c.Corners()
	return o.boundHull(c.Rect, corners[:], level)
}

// boundHull uses that s is at most the radius of any disc that holds the vertices.
func (o *objective) boundHull(cell optimize.Rect, hull []complex128, level float64) (lower float64, final bool) {
	values, reach, steepest := o.vertices(hull, level)
	slope := o.eNorm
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
	return lower, o.eNorm*cell.Radius() <= dense.Eps*max(cmplx.Abs(cell.Center()), lower) || slices.Max(values) == 0 && cell.Radius() < o.noise
}
