package brammer

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// left returns the left singular vector of the best point. Any unit vector gives a witness, if there is no point yet.
func (o *objective) left() []float64 {
	if o.best.f != nil {
		return o.best.f
	}
	if o.base.Pencil == nil {
		return append(make([]float64, o.a.Rows-1), 1)
	}
	_, f := o.baseVector(o.best.lambda)
	return f
}

// witness ends the search with the perturbation of the best point.
func (o *objective) witness() (r Result) {
	// For a given f the best λ and w are known, and they can only lower the value.
	f := o.left()
	lambda := o.intervals.nearest(dense.Dot(f, o.a.MulVecH(f)))
	if !o.allowed.Empty() {
		drive := o.b.MulVecH(f)
		normal, miss := o.allowed.NearestLine(drive)
		along := dense.Dot(normal, drive)
		if math.Abs(along) > eps+math.Sqrt(eps)*miss { // else to cancel this part of the drive as well costs nothing
			r.Normal = normal
			dense.Scale(f, math.Copysign(1, along))
		}
	}
	excess := pencilAt(o.a, o.b, lambda, r.Normal).MulVecH(f)
	o.s.Offer(dense.Norm(excess))
	r.Bracket = o.s.Bracket(dense.Norm(excess))
	r.Lambda, r.Left = complex(lambda*o.s.Unit(), 0), complexVector(f)
	r.Delta = dense.New[float64](len(f), len(excess)).AddOuter(-o.s.Unit(), f, excess).Real()
	return r
}

func complexVector(x []float64) []complex128 {
	return dense.Convert[complex128](dense.Column(x)).Col(0)
}
