package realmode

import (
	"math"

	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"
)

// A Witness is a real perturbation that makes a mode uncontrollable.
type Witness struct {
	Norm   float64      // the spectral norm of Delta
	Lambda complex128   // the mode, with imag(Lambda) ≥ 0
	Left   []complex128 // unit y with yᴴ[A + ΔA − λI, B + ΔB] = 0
	Delta  *mat.Dense   // [ΔA ΔB], of rank at most two
}

// Line returns the least perturbation of (a, b) that loses a real mode along y,
// a complex combination of real singular vectors of one singular value.
func Line(a, b *mat.Dense, y []complex128) Witness {
	x := make([]float64, len(y))
	realDirection(x, y)
	return isolate(a, b, mat.NewDense(1, len(x), x))
}

// Pair returns a perturbation of norm at most f(λ), to rounding, for
// imag(λ) > 0. Its mode is λ if λ minimises f.
//
// Every plane of left vectors gives an exact witness, whose norm is then
// measured, so a poor choice of plane could cost accuracy but not truth.
func (p *Plant) Pair(lambda complex128) Witness {
	f := p.factors.Get()
	defer p.factors.Put(f)

	peak := f.maximize(lambda, aim{enough: math.Inf(1), negligible: func(sigma float64) float64 { return eps * fully(sigma) }})
	best := Witness{Norm: math.Inf(1)}
	try := func(skew float64) {
		l := newBlock(lambda, skew)
		for _, plane := range p.planes(l, peak.sigma, lowestVectors(f.factorize(l), 6)) {
			if w := p.isolatePlane(plane); w.Norm < best.Norm {
				best = w
			}
		}
	}
	// Where the skew far exceeds the data, f hardly depends on it, and the plane
	// loses as many digits. A smaller skew may then do better.
	try(peak.skew)
	for skew := peak.skew; skew > 1; skew /= 8 {
		try(skew / 8)
	}
	// For a fast mode σ can be level over decades of the skew, and only some of them give the plane.
	attained := peak.sigma + float64(p.n)*eps
	for skew := max(imag(lambda), eps); skew < p.normA && best.Norm > attained; skew *= 4 {
		try(skew)
	}
	return best
}

// isolatePlane returns the least witness whose lost left vectors lie in the
// span of the two rows of plane.
func (p *Plant) isolatePlane(plane *mat.Dense) Witness {
	var qr mat.QR
	qr.Factorize(plane.T())
	var q, restricted mat.Dense
	qr.QTo(&q)
	y := q.Slice(0, p.n, 0, 2).T()
	restricted.Product(y, p.a, y.T())
	_, b, c, _, _, _, _, _, cos, sin := gonum.Implementation{}.Dlanv2(
		restricted.At(0, 0), restricted.At(0, 1), restricted.At(1, 0), restricted.At(1, 1))

	// In this basis the restriction of A is [a b; c d] in real Schur form.
	var basis mat.Dense
	basis.Mul(mat.NewDense(2, 2, []float64{cos, sin, -sin, cos}), y)
	if c == 0 {
		// The modes are real, and one of them costs no more than both.
		return isolate(p.a, p.b, mat.NewDense(1, p.n, basis.RawRowView(1)))
	}
	w := isolate(p.a, p.b, &basis)
	rootB, rootC := math.Sqrt(math.Abs(b)), math.Sqrt(math.Abs(c))
	w.Lambda += complex(0, rootB*rootC)
	norm := math.Hypot(rootB, rootC)
	for i := range w.Left {
		w.Left[i] = complex(rootC/norm*basis.At(0, i), math.Copysign(rootB/norm, b)*basis.At(1, i))
	}
	return w
}

// isolate returns the least perturbation that cuts the span of the orthonormal
// rows of y off from the inputs and the other states,
//
//	Δ = −yᵀy·[A(I − yᵀy), B].
//
// Lambda and Left are those of the first row, and final if it is the only one.
func isolate(a, b, y *mat.Dense) Witness {
	var ya, yb, inside, kept, coupling, delta mat.Dense
	ya.Mul(y, a)
	yb.Mul(y, b)
	inside.Mul(&ya, y.T())
	kept.Mul(&inside, y)
	ya.Sub(&ya, &kept)
	coupling.Augment(&ya, &yb)
	coupling.Scale(-1, &coupling)
	delta.Mul(y.T(), &coupling)

	left := make([]complex128, a.RawMatrix().Rows)
	for i := range left {
		left[i] = complex(y.At(0, i), 0)
	}
	return Witness{Norm: spectralNorm(&coupling), Lambda: complex(inside.At(0, 0), 0), Left: left, Delta: &delta}
}
