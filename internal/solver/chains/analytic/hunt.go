package analytic

import (
	"math"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// ordinary is a point at which no family should do anything special.
const ordinary = 0.3183098861837907 + 0.5772156649015329i

// A hunt looks for anchors while cells are bounded, and keeps the best.
type hunt struct {
	rank int // the usual rank of M

	mu    sync.Mutex
	best  complex128
	value float64
}

// Hunt makes Bound look for the anchor that keeps a cell open, if the family
// has free columns at all. It is for exponentials, which have anchors without end.
// It must be called before the family is used concurrently.
func (f *Family) Hunt(scale float64) {
	p := f.work.Get()
	defer f.work.Put(p)
	if p.moveTo(dense.Times(scale, ordinary), 0, 0); len(p.free) > 0 && p.y.Cols < p.rows {
		f.hunt = &hunt{rank: p.rows - p.y.Cols, value: math.Inf(1)}
	}
}

// Snap returns an anchor of a hunting family within reach of z, if it finds one.
func (f *Family) Snap(z complex128, reach float64) (complex128, bool) {
	if f.hunt == nil {
		return z, false
	}
	p := f.work.Get()
	defer f.work.Put(p)
	return p.snap(z, reach, f.hunt.rank)
}

// Hunted returns the anchor of least value that Bound has met, if any.
func (f *Family) Hunted() []complex128 {
	if f.hunt == nil || math.IsInf(f.hunt.value, 1) {
		return nil
	}
	return []complex128{f.hunt.best}
}

// note keeps the least value, and breaks ties so that the order of the calls does not matter.
func (h *hunt) note(z complex128, value float64) {
	h.mu.Lock()
	defer h.mu.Unlock()
	first := real(z) < real(h.best) || real(z) == real(h.best) && imag(z) < imag(h.best)
	if value < h.value || value == h.value && first {
		h.best, h.value = z, value
	}
}
