package patterned

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/patterned/bernstein"
	"github.com/ctrlradius/ctrlradius/internal/solver/polynomial"
)

// A walk goes through the boxes of a cover, the nearest first, and looks at the system wherever one may hold a critical value.
type walk struct {
	*critical
	visits  []visit
	probing bool
	probes  int // the evaluations that are left for complex radii
}

// A visit is a look at the system at one point.
type visit struct {
	at        []float64 // in the problem's scaled coordinates
	clearance float64   // no point nearer to it is critical
	size      float64   // of its box
	blur      float64   // of its box
}

// sharp is the blur at which a box is first worth a visit, and by which it must fall for another.
const sharp = 0x1p-18

// clear raises the bound, and reports whether it has emptied the cover.
func (w *walk) clear(cover *bernstein.Cover) bool {
	cover.Round = !w.Region().All()
	for boxes, nextLook := 1, 128; ; boxes++ {
		cover.Shrink(w.level())
		w.bound = max(w.bound, min(cover.Lower()*w.problem.Unit, math.MaxFloat64/2))
		box := cover.Nearest()
		if box == nil || w.Over() || !w.step(cover.Work()) {
			return box == nil
		}
		here := visit{at: w.metric.Image(box.Point), size: box.Diameter, blur: box.Blur}
		last, room := w.roomiest(here.at)
		switch {
		case boxes == nextLook: // a better witness would shorten the walk
			w.try(w.problem.StartsAfter(w.Context(), here.at, 3))
			nextLook *= 4
		case room > here.size:
			cover.Drop()
		case w.worthVisiting(here, last):
			w.visit(here, last)
		case w.probing && w.probes <= 0, here.blur < bernstein.Resolved && last.clearance < bernstein.Resolved*dense.Norm(here.at) || !cover.Split():
			before := w.Best()
			if w.try(w.problem.StartsAfter(w.Context(), here.at, 24)); w.Best() == before {
				return false
			}
		}
	}
}

// roomiest returns the visit whose clearance reaches farthest past x, and how far that is.
func (w *walk) roomiest(x []float64) (best visit, room float64) {
	room = math.Inf(-1)
	for _, v := range w.visits {
		if r := v.clearance - floats.Distance(v.at, x, 2); r >= room {
			best, room = v, r
		}
	}
	return best, room - 16*dense.Eps*(dense.Norm(x)+best.clearance)
}

func (w *walk) worthVisiting(here, last visit) bool {
	const maxVisits = 16 // that clear nothing
	switch {
	case last.at == nil:
		return here.blur < sharp || w.probes > 0 && w.varieties == nil
	case w.probes > 0 && 4*here.size < last.clearance:
		return true
	case w.probes <= 0 && len(w.visits) >= maxVisits:
		return false
	case floats.Distance(here.at, last.at, 2) <= 4*last.size:
		return here.blur < sharp*min(last.blur, 1)
	}
	return here.blur < sharp
}

// visit clears a ball about a point if it may, and searches for a witness there unless the ball shows that none is near.
func (w *walk) visit(here, last visit) {
	if w.probes > 0 {
		here.clearance = w.clearance(here.at)
	}
	const near = 1e-3
	if here.clearance <= near*dense.Norm(here.at) && (here.clearance == 0 || math.Ilogb(here.clearance)/4 != math.Ilogb(last.clearance)/4) {
		w.try(w.problem.StartsAfter(w.Context(), here.at, 3))
	}
	w.visits = append(w.visits, here)
}

// clearance returns a lower bound on the radius of the system that has been moved to x.
func (w *walk) clearance(x []float64) float64 {
	const rough = 0.25
	states, inputs := w.relaxed(w.problem.Perturbed(x))
	var lower float64
	w.probes -= w.Remaining()
	w.Aside(search.Side{Limit: w.probes, RelTol: rough, AbsTol: dense.Eps, OwnMethod: true}, func(side *search.Search) {
		lower = polynomial.Radius(side, states, inputs).Lower
	})
	w.probes += w.Remaining()
	return lower
}
