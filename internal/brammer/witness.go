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
	Left, Normal  []float64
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

// Witness returns the perturbation of the lowest point seen so far, or of λ = 0 if none has been.
func (p *Plant) Witness() (Witness, error) {
	q := p.best
	// A w that is free to follow Bᵀf leaves f to A alone.
	var left *mat.VecDense
	if q.w == nil && !p.region.Empty() {
		_, vectors, ok := leftSVD(shifted(p.a, q.lambda))
		if !ok {
			return Witness{}, errSVD
		}
		left = mat.NewVecDense(len(vectors), vectors[len(vectors)-1])
	} else {
		_, left, _ = p.triple(q)
	}
	if p.failed.Load() {
		return Witness{}, errSVD
	}
	// For this f the best λ and w are known, and they can only lower the value.
	f := left.RawVector().Data
	w := Witness{Left: f, Lambda: floats.Dot(f, applyT(p.a, f))}
	if !p.region.Empty() {
		drive := applyT(p.b, f)
		w.Normal = p.region.NearestLine(drive)
		switch along := floats.Dot(w.Normal, drive); {
		case math.Abs(along) <= eps+math.Sqrt(eps)*q.value && q.value < math.Inf(1):
			w.Normal = nil // to cancel this part of the drive as well costs nothing
		case along < 0:
			floats.Scale(-1, f)
		}
	}
	excess := applyT(p.matrix(w.Lambda, w.Normal), f)
	w.Value, w.Delta = convex.Norm(excess), new(mat.Dense)
	w.Delta.Outer(-1, left, mat.NewVecDense(len(excess), excess))
	return w, nil
}
