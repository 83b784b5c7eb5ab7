package brammer

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A Witness is a perturbation Delta = [ΔA ΔB], of norm Value, after which the
// unit vector Left is a left eigenvector for Lambda and Bᵀ·Left is a multiple,
// not negative, of Normal. If Normal is nil then Bᵀ·Left is zero.
type Witness struct {
	Value, Lambda float64
	Left          []complex128 // with real entries
	Normal        []float64
	Delta         *mat.Dense
}

func (q point) compare(r point) int {
	return cmp.Or(cmp.Compare(q.value, r.value), cmp.Compare(q.lambda, r.lambda), slices.Compare(q.w, r.w))
}

// Polishing returns the local minimisation that follows the valley of the lowest point seen so far.
func (p *Plant) Polishing(region optimize.Rect) optimize.Problem {
	start := p.best
	grad := func(z complex128) (float64, complex128) { return p.gradient(real(z), start.w) }
	return optimize.Problem{
		Region:      region,
		Func:        func(z complex128) float64 { value, _ := grad(z); return value },
		Grad:        grad,
		Starts:      []complex128{complex(start.lambda, 0)},
		Nonnegative: true,
	}
}

// left returns the left singular vector of the lowest point seen so far. Any
// unit vector gives a witness, so it makes do with a cheaper one if it must.
func (p *Plant) left() []float64 {
	if p.best.w != nil {
		if t, err := p.triple(p.best); err == nil {
			return t.left
		}
	}
	if p.floor == nil {
		return append(make([]float64, p.a.RawMatrix().Rows-1), 1)
	}
	_, left := p.floor.Left(complex(p.best.lambda, 0))
	return realVector(left)
}

// Witness returns the perturbation of the lowest point seen so far, or of λ = 0 if none has been.
func (p *Plant) Witness() Witness {
	// For a given f the best λ and w are known, and they can only lower the value.
	f := p.left()
	w := Witness{Lambda: floats.Dot(f, applyT(p.a, f))}
	if !p.region.Empty() {
		drive := applyT(p.b, f)
		normal, miss := p.aim(drive)
		w.Normal = normal
		switch along := floats.Dot(w.Normal, drive); {
		case math.Abs(along) <= eps+math.Sqrt(eps)*miss:
			w.Normal = nil // to cancel this part of the drive as well costs nothing
		case along < 0:
			floats.Scale(-1, f)
		}
	}
	excess := applyT(p.matrix(w.Lambda, w.Normal), f)
	w.Value, w.Left, w.Delta = convex.Norm(excess), complexVector(f), new(mat.Dense)
	w.Delta.Outer(-1, mat.NewVecDense(len(f), f), mat.NewVecDense(len(excess), excess))
	return w
}
