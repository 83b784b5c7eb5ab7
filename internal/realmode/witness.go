package realmode

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"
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

// Witness returns a perturbation of norm at most f(λ), to rounding, whose mode
// is λ if λ minimises f.
//
// Every line or plane of left vectors gives an exact witness, whose norm is
// then measured, so a poor choice of plane could cost accuracy but not truth.
func (p *Plant) Witness(lambda complex128) (Witness, error) {
	l := realBlock(real(lambda))
	if imag(lambda) != 0 && p.n > 1 {
		f := p.factors.Get().(*factor)
		best := f.maximize(lambda, valueResidual, func(sigma float64) float64 { return eps * eps * sigma })
		p.factors.Put(f)
		l = pairBlock(lambda, best.skew)
	}
	var w, pencil, u mat.Dense
	w.Augment(p.b, p.a)
	fill(&pencil, &w, l)
	var svd mat.SVD
	if !svd.Factorize(&pencil, mat.SVDThinU) {
		return Witness{}, errSVD
	}
	svd.UTo(&u)
	if l.size == 1 {
		return p.isolate(mat.NewDense(1, p.n, mat.Col(nil, p.n-1, &u))), nil
	}

	best := Witness{Norm: math.Inf(1)}
	for _, plane := range p.planes(l, &u, svd.Values(nil)[2*p.n-2]) {
		if w := p.isolatePlane(plane); w.Norm < best.Norm {
			best = w
		}
	}
	return best, nil
}

// planes returns 2×n matrices whose rows span candidates for the best plane,
// given the left singular vectors u of P(Λ) and σ₂ₙ₋₁.
//
// The vector of σ₂ₙ₋₁ is best if that is simple and Λ is exactly optimal. Its
// balanced combinations with its neighbours serve where σ₂ₙ₋₁ is multiple, and
// otherwise remove the first-order effect of an error in Λ.
func (p *Plant) planes(l block, u *mat.Dense, sigma float64) []*mat.Dense {
	const neighbours = 5
	last := 2*p.n - 1
	vector := func(j int) *mat.Dense {
		return mat.DenseCopyOf(mat.NewDense(p.n, 2, mat.Col(nil, j, u)).T())
	}
	z := vector(last - 1)
	planes := []*mat.Dense{z}
	for j := last; j >= max(0, last-neighbours); j-- {
		if j != last-1 {
			planes = append(planes, p.balanced(l, sigma, z, vector(j))...)
		}
	}
	if p.floorVector != nil {
		// The limit of the plane as t grows.
		limit := mat.NewDense(2, p.n, nil)
		limit.SetRow(0, p.floorVector)
		mat.NewVecDense(p.n, limit.RawRowView(1)).MulVec(p.a.T(), limit.RowView(0))
		planes = append(planes, limit)
	}
	return planes
}

// balanced returns the planes of the complex combinations y of z and other
// with rᵀr = σ²·yᵀy, where r = [A − λI, B]ᴴy. That is the condition for a real
// perturbation with both singular values equal to σ to take y to r.
func (p *Plant) balanced(l block, sigma float64, z, other *mat.Dense) []*mat.Dense {
	gamma := math.Sqrt(l.s / l.t)
	y1, r1 := p.modeVectors(l, gamma, z)
	y2, r2 := p.modeVectors(l, gamma, other)
	square := complex(sigma*sigma, 0)
	a := bilinear(r2, r2) - square*bilinear(y2, y2)
	b := bilinear(r1, r2) - square*bilinear(y1, y2)
	c := bilinear(r1, r1) - square*bilinear(y1, y1)
	root := cmplx.Sqrt(b*b - a*c)
	if real(cmplx.Conj(b)*root) < 0 {
		root = -root
	}
	var planes []*mat.Dense
	for _, weight := range []complex128{-c / (b + root), -(b + root) / a} {
		if !(cmplx.Abs(weight) < 1/eps) {
			continue
		}
		plane := mat.NewDense(2, p.n, nil)
		for i := range y1 {
			y := y1[i] + weight*y2[i]
			plane.Set(0, i, real(y))
			plane.Set(1, i, imag(y))
		}
		planes = append(planes, plane)
	}
	return planes
}

// modeVectors returns y = γ·z₀ + i·z₁ for the rows of z, and [A − λI, B]ᴴy. The
// weights make y a left eigenvector for λ whenever zA = Λᵀz.
func (p *Plant) modeVectors(l block, gamma float64, z *mat.Dense) (y, r []complex128) {
	var za, zb, image mat.Dense
	za.Mul(z, p.a)
	zb.Mul(z, p.b)
	image.Augment(&za, &zb)
	combine := func(rows *mat.Dense) []complex128 {
		v := make([]complex128, rows.RawMatrix().Cols)
		for i := range v {
			v[i] = complex(gamma*rows.At(0, i), rows.At(1, i))
		}
		return v
	}
	y, r = combine(z), combine(&image)
	cmplxs.AddScaled(r[:p.n], complex(-l.alpha, gamma*l.t), y)
	return y, r
}

// bilinear returns xᵀy, without conjugation.
func bilinear(x, y []complex128) (sum complex128) {
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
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
		return p.isolate(mat.NewDense(1, p.n, basis.RawRowView(1)))
	}
	w := p.isolate(&basis)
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
func (p *Plant) isolate(y *mat.Dense) Witness {
	var ya, yb, inside, kept, coupling, delta mat.Dense
	ya.Mul(y, p.a)
	yb.Mul(y, p.b)
	inside.Mul(&ya, y.T())
	kept.Mul(&inside, y)
	ya.Sub(&ya, &kept)
	coupling.Augment(&ya, &yb)
	coupling.Scale(-1, &coupling)
	delta.Mul(y.T(), &coupling)

	left := make([]complex128, p.n)
	for i := range left {
		left[i] = complex(y.At(0, i), 0)
	}
	return Witness{Norm: spectralNorm(&coupling), Lambda: complex(inside.At(0, 0), 0), Left: left, Delta: &delta}
}
