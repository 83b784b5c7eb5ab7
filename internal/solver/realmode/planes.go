package realmode

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"
)

// rowsOf returns the two vectors of states that a left vector of P(Λ)
// interleaves, as rows in the caller's basis.
func (p *Plant) rowsOf(x []float64) *mat.Dense {
	var rows mat.Dense
	rows.Mul(mat.NewDense(p.n, 2, x).T(), p.basis)
	return &rows
}

// planes returns 2×n matrices whose rows span candidates for the best plane,
// given σ₂ₙ₋₁P(Λ) and the left vectors of the lowest singular values.
//
// The vector of σ₂ₙ₋₁ is best if that is simple and Λ is exactly optimal. Its
// balanced combinations with its neighbours serve where σ₂ₙ₋₁ is multiple, and
// otherwise remove the first-order effect of an error in Λ.
func (p *Plant) planes(l block, sigma float64, lowest [][]float64) []*mat.Dense {
	z := p.rowsOf(lowest[1])
	planes := []*mat.Dense{z}
	for j, x := range lowest {
		if j != 1 {
			planes = append(planes, p.balanced(l, sigma, z, p.rowsOf(x))...)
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
