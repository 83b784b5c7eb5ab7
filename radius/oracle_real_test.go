package radius_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/ctrlradius/ctrlradius/radius"
)

// The functions here bound the real radii from above, rounding included, by
// the cost of perturbations that they find without the library.

// descend returns the least cost that the Nelder–Mead method meets from start. It passes over NaN.
func descend(cost func([]float64) float64, start []float64, step float64, evaluations int) float64 {
	least := math.Inf(1)
	watched := func(x []float64) float64 {
		value := cost(x)
		if !(value < math.MaxFloat64) {
			return math.MaxFloat64
		}
		least = min(least, value)
		return value
	}
	_, _ = optimize.Minimize(optimize.Problem{Func: watched}, start, &optimize.Settings{FuncEvaluations: evaluations},
		&optimize.NelderMead{SimplexSize: step})
	return least
}

func realParts(z []complex128) []float64 { return matrix{z}.dense().RawRowView(0) }

func imagParts(z []complex128) []float64 { return realParts(matrix{z}.scaled(-1i)[0]) }

// leftStarts returns the left eigenvectors of A, a random vector, and the solver's own.
func (c reference) leftStarts(rng *rand.Rand, own []complex128) (starts matrix) {
	defer ignoreStall()
	starts = append(gaussian(rng, 1, c.states(), true), own)
	var (
		eig  mat.Eigen
		left mat.CDense
	)
	if eig.Factorize(c.A[0].dense(), mat.EigenLeft) {
		eig.LeftVectorsTo(&left)
		starts = append(starts, from(&left).adjoint()...)
	}
	return starts
}

// realUpper bounds the real radius by the lines and planes near the leftStarts.
func (c reference) realUpper(rng *rand.Rand, own []complex128) float64 {
	n, least := c.states(), math.Inf(1)
	for _, y := range c.leftStarts(rng, own) {
		start := realParts(y)
		if n > 1 && !(matrix{y}).isReal() {
			start = append(start, imagParts(y)...)
		}
		cost := func(x []float64) float64 { return c.planeCost(mat.DenseCopyOf(mat.NewDense(len(x)/n, n, x).T())) }
		least = min(least, descend(cost, start, 0.1, 80))
	}
	return least + c.floor()/8
}

// cutCost returns the norm of a member of the pattern that cuts off y at lambda,
// or +Inf if the equations for it are ill-conditioned.
func (c patternCase) cutCost(basis matrices, y []complex128, lambda complex128) float64 {
	n, k, offset := c.states(), len(c.K), c.offset
	if offset == nil {
		offset = zeros(n, basis[0].cols())
	}
	phi, _ := c.factors(lambda)
	image := func(a matrix) []float64 { // of yᴴ·W(λ), in real numbers
		row := make([]complex128, n+c.B.cols())
		for i := range a {
			for j, v := range a[i] {
				block := min(j/n, k)
				row[j-block*n+block/k*n] += cmplx.Conj(y[i]) * phi[block] * v
			}
		}
		if imag(lambda) == 0 && !slices.ContainsFunc(y, func(v complex128) bool { return imag(v) != 0 }) {
			return realParts(row)
		}
		return append(realParts(row), imagParts(row)...)
	}
	data := c.data().plus(1, offset)
	residual := image(data)
	equations := mat.NewDense(len(residual), len(basis), nil)
	for j, b := range basis {
		equations.SetCol(j, image(b))
	}
	var (
		svd   mat.SVD
		theta mat.VecDense
	)
	if len(basis) < len(residual) || !(equations.Norm(2) < math.Inf(1)) ||
		!svd.Factorize(equations, mat.SVDThin) || !(math.Abs(svd.Cond()) < 1e6) {
		return math.Inf(1)
	}
	svd.SolveVecTo(&theta, mat.NewVecDense(len(residual), residual), len(residual))
	delta := offset
	for j, b := range basis {
		delta = delta.plus(complex(-theta.AtVec(j), 0), b)
	}
	terms := (data.frobenius() + theta.Norm(1)) * matrix{y}.frobenius() * matrix{phi}.frobenius()
	return delta.frobenius() + 64*eps*terms/svd.Values(nil)[len(residual)-1]
}

// upper bounds the radius under the pattern by real and complex modes, from random starts and the solver's own.
func (c patternCase) upper(rng *rand.Rand, own radius.Result) float64 {
	n, width, basis := c.states(), c.data().cols(), c.Basis
	for entry := range n * width {
		if i, j := entry/width, entry%width; c.Basis == nil && (c.Mask == nil || c.Mask[i][j] != 0) {
			basis = append(basis, zeros(n, width))
			basis[len(basis)-1][i][j] = 1
		}
	}
	cost := func(x []float64) float64 { // the real parts of y and λ, then any imaginary ones
		x = append(slices.Clone(x), make([]float64, n+1)...)
		z := build(1, n+1, func(_, j int) complex128 { return complex(x[j], x[n+1+j]) })[0]
		if !c.Region.holds(z[n]) {
			return math.Inf(1)
		}
		return c.cutCost(basis, z[:n], z[n])
	}
	starts := append(gaussian(rng, 2, n+1, false), gaussian(rng, 1, n+1, true)...)
	if own.Left != nil && !cmplx.IsInf(own.Lambda) {
		starts = append(starts, append(slices.Clone(own.Left), own.Lambda))
	}
	least := math.Inf(1)
	for _, z := range starts {
		start := realParts(z)
		if !(matrix{z}).isReal() {
			start = append(start, imagParts(z)...)
		}
		least = min(least, descend(cost, start, 0.3, 60))
	}
	return least
}

// angleToDual bounds the angle between the dual cone and the line along v.
func (c coneCase) angleToDual(v []float64) float64 {
	angleTo := func(w []float64) float64 {
		along, rest := floats.Dot(v, w)/floats.Dot(w, w), slices.Clone(v)
		floats.AddScaled(rest, -along, w)
		return math.Atan2(floats.Norm(rest, 2), math.Abs(along)*floats.Norm(w, 2))
	}
	if c.Cone.Normals == nil {
		if len(v) == 1 {
			return 0
		}
		return max(0, angleTo(c.Cone.Axis)-(math.Pi/2-c.Cone.Angle))
	}
	rows, least := c.Cone.Normals.dense(), math.Pi/2
	for _, sign := range []float64{1, -1} {
		// Coordinate descent on nonnegative weights keeps w in the dual cone at every step.
		weights, w := make([]float64, len(c.Cone.Normals)), make([]float64, len(v))
		for step := range 30 * len(weights) {
			i := step % len(weights)
			row := rows.RawRowView(i)
			change := max(-weights[i], (sign*floats.Dot(row, v)-floats.Dot(row, w))/floats.Dot(row, row))
			weights[i] += change
			floats.AddScaled(w, change, row)
		}
		if w = realParts(from(mat.NewDense(1, len(weights), weights)).times(c.Cone.Normals)[0]); floats.Norm(w, 2) > 0 {
			least = min(least, angleTo(w))
		}
	}
	return least
}

// brammerUpper bounds Brammer's radius by the real vectors near the leftStarts.
func (c coneCase) brammerUpper(rng *rand.Rand, own []complex128) float64 {
	cost := func(x []float64) float64 {
		f := from(mat.NewDense(1, len(x), x)).scaled(complex(1/floats.Norm(x, 2), 0))
		image, drive := f.times(c.A[0]), f.times(c.B)
		psi := drive.frobenius() * math.Sin(max(0, c.angleToDual(realParts(drive[0]))-math.Asin(c.Level)))
		return math.Hypot(psi, image.plus(-image.times(f.adjoint())[0][0], f).frobenius())
	}
	least := math.Inf(1)
	for _, y := range c.leftStarts(rng, own) {
		least = min(least, descend(cost, realParts(y), 0.1, 80))
	}
	return least + c.floor()/8
}

// gapUpper bounds the gap radius by the left null spaces of A − λI, at the
// computed eigenvalues and at the integers where the generator repeats them.
func (c coneCase) gapUpper(rng *rand.Rand) float64 {
	a, n, least := c.A[0], c.states(), 1.0
	rounding := float64(n) * eps * a.frobenius()
	computed := c.landmarks(rng)
	candidates := computed
	if c.Name == "repeated" || c.Name == "defective" {
		candidates = append(candidates, 0, 1, 2, 3)
	}
	for i, lambda := range candidates {
		var (
			svd  mat.SVD
			u, v mat.Dense
		)
		// A computed eigenvalue next to an edge may lie on its other side.
		mode, margin := complex(real(lambda), 0), complex(1e-6*a.frobenius(), 0)
		if !c.Region.holds(mode-margin) || !c.Region.holds(mode) || !c.Region.holds(mode+margin) {
			continue
		}
		if !svd.Factorize(a.plus(complex(-real(lambda), 0), eye(n)).dense(), mat.SVDFull) {
			continue
		}
		sigma := svd.Values(nil)
		rank := slices.IndexFunc(sigma, func(s float64) bool { return s <= 2*rounding })
		// Weakly coupled copies have distinct modes that the SVD cannot tell apart.
		if rank < 0 || rank < n-1 && c.Name == "copies" &&
			slices.ContainsFunc(realParts(slices.Concat(a...)), func(x float64) bool {
				return x != math.Round(x)
			}) {
			continue
		}
		svd.UTo(&u)
		svd.VTo(&v)
		null, drift := from(&u).columns(rank, n-rank).adjoint(), 16*eps
		if rank > 0 {
			drift = 16 * rounding / sigma[rank-1]
		}
		if i < len(computed) { // it is off by as much as its condition number allows
			drift /= null.times(from(&v).columns(rank, n-rank)).sigmaMin()
		}
		cost := func(x []float64) float64 {
			drive := from(mat.NewDense(1, len(x), x)).times(null).times(c.B)
			return math.Sin(c.angleToDual(realParts(drive[0]))) + drift*floats.Norm(x, 2)*c.B.frobenius()/drive.frobenius()
		}
		least = min(least, descend(cost, realParts(gaussian(rng, 1, n-rank, false)[0]), 1, 1+40*(n-rank-1)))
	}
	return least
}
