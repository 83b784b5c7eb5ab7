package realmode

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A triangle is an upper triangular matrix stored by rows. What lies below
// its diagonal is ignored.
type triangle struct {
	n, stride int
	data      []float64
}

func (r triangle) row(i int) []float64 { return r.data[i*r.stride:][i:r.n] }

// solveGram overwrites x with (RRᵀ)⁻¹x.
func (r triangle) solveGram(x []float64) {
	for i := r.n - 1; i >= 0; i-- {
		row := r.row(i)
		x[i] = (x[i] - floats.Dot(row[1:], x[i+1:])) / row[0]
	}
	for i := range r.n {
		row := r.row(i)
		x[i] /= row[0]
		floats.AddScaled(x[i+1:], -x[i], row[1:])
	}
}

// lanczos is the workspace of Lanczos' method on (RRᵀ)⁻¹.
type lanczos struct {
	basis               []float64
	diag, off           []float64 // the tridiagonal projection T
	pivots, coordinates []float64
}

func newLanczos(n int) lanczos {
	vector := func() []float64 { return make([]float64, n) }
	return lanczos{make([]float64, n*n), vector(), vector(), vector(), vector()}
}

// smallest estimates σmin(R) and stores its left singular vector in x. It stops
// at the relative residual tol; lower is sigma corrected by that residual.
func (l *lanczos) smallest(r triangle, tol float64, x []float64) (sigma, lower float64) {
	n := r.n
	vector := func(j int) []float64 { return l.basis[j*n:][:n] }
	generic(x)
	norm := floats.Norm(x, 2)
	var theta, residual float64
	k := 0
	for converged := false; !converged; {
		floats.ScaleTo(vector(k), 1/norm, x)
		copy(x, vector(k))
		r.solveGram(x)
		l.diag[k] = floats.Dot(x, vector(k))
		// The three-term recurrence, then a sweep that restores orthogonality.
		floats.AddScaled(x, -l.diag[k], vector(k))
		if k > 0 {
			floats.AddScaled(x, -norm, vector(k-1))
		}
		for j := range k + 1 {
			floats.AddScaled(x, -floats.Dot(x, vector(j)), vector(j))
		}
		norm = math.Sqrt(floats.Dot(x, x))
		if !(norm < 0x1p400 && l.diag[k] < 0x1p400) {
			return smallestBySVD(r, x)
		}
		l.off[k] = norm
		k++
		if k%3 == 0 || k == n || norm <= tol*l.diag[0] {
			theta = l.ritz(k)
			residual = norm * l.coordinates[k-1]
			converged = k == n || residual <= tol*theta
		}
	}
	clear(x)
	for j, c := range l.coordinates[:k] {
		floats.AddScaled(x, c, vector(j))
	}
	return 1 / math.Sqrt(theta), 1 / math.Sqrt(theta+residual)
}

// generic fills x with a fixed pseudo-random vector. It depends on len(x), so
// that a run after deflation sees the rest of a multiple singular value.
func generic(x []float64) {
	state := uint64(len(x)) * 0x9e3779b97f4a7c15
	for i := range x {
		state = state*6364136223846793005 + 1442695040888963407
		x[i] = float64(state>>11)/(1<<52) - 1
	}
}

// ritz returns the largest eigenvalue of the leading k×k part of T and leaves
// its unit eigenvector, which is positive, in l.coordinates.
func (l *lanczos) ritz(k int) float64 {
	diag, off, z := l.diag[:k], l.off[:k-1], l.coordinates[:k]
	var theta float64
	for i, d := range diag {
		if i > 0 {
			d += off[i-1]
		}
		if i < k-1 {
			d += off[i]
		}
		theta = max(theta, d)
	}
	// Laguerre's iteration falls monotonically from Gershgorin's bound.
	for range 100 {
		step, ok := l.laguerreStep(k, theta)
		theta -= step
		if !ok || step <= eps*theta {
			break
		}
	}
	// Inverse iteration just above theta, where the shifted T is definite.
	for margin := 4 * eps; margin < 1; margin *= 4 {
		if _, ok := l.laguerreStep(k, theta*(1+margin)); ok {
			break
		}
	}
	for i := range z {
		z[i] = 1
	}
	for range 2 {
		for i, b := range off {
			z[i+1] += b / l.pivots[i] * z[i]
		}
		z[k-1] /= l.pivots[k-1]
		for i := k - 2; i >= 0; i-- {
			z[i] = (z[i] + off[i]*z[i+1]) / l.pivots[i]
		}
		floats.Scale(1/math.Sqrt(floats.Dot(z, z)), z)
	}
	return theta
}

// laguerreStep factorises xI − T into l.pivots and returns Laguerre's step
// toward the largest eigenvalue. It fails unless x lies above that eigenvalue.
func (l *lanczos) laguerreStep(k int, x float64) (step float64, ok bool) {
	// first and second are the pivot's derivatives in x, over the pivot.
	var first, second, g, h, coupling float64
	for i, d := range l.diag[:k] {
		pivot := x - d - coupling
		if !(pivot > 0) {
			return 0, false
		}
		l.pivots[i] = pivot
		inverse := 1 / pivot
		first, second = (1+coupling*first)*inverse, coupling*(second-2*first*first)*inverse
		g += first
		h += first*first - second
		coupling = l.off[i] * l.off[i] * inverse
	}
	n := float64(k)
	return n / (g + math.Sqrt(max(0, (n-1)*(n*h-g*g)))), true
}

// smallestBySVD serves when R is so near singular that solves overflow.
func smallestBySVD(r triangle, x []float64) (sigma, lower float64) {
	dense := mat.NewDense(r.n, r.n, nil)
	for i := range r.n {
		copy(dense.RawRowView(i)[i:], r.row(i))
	}
	var svd mat.SVD
	if svd.Factorize(dense, mat.SVDThinU) {
		svd.UTo(dense)
		mat.Col(x, r.n-1, dense)
	} else {
		clear(x)
		x[0] = 1
	}
	return 0, 0
}
