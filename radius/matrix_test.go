package radius_test

import (
	"encoding/json"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/system"
)

// A matrix is a list of rows. Its arithmetic shares no code with the library.
type matrix [][]complex128

func zeros(rows, cols int) matrix {
	a := make(matrix, rows)
	for i := range a {
		a[i] = make([]complex128, cols)
	}
	return a
}

func build(rows, cols int, entry func(i, j int) complex128) matrix {
	a := zeros(rows, cols)
	for i := range a {
		for j := range a[i] {
			a[i][j] = entry(i, j)
		}
	}
	return a
}

func eye(n int) matrix {
	a := zeros(n, n)
	for i := range a {
		a[i][i] = 1
	}
	return a
}

// from copies a gonum matrix, real or complex.
func from(m system.Matrix) matrix {
	rows, cols := m.Dims()
	if m, ok := m.(mat.Matrix); ok {
		return build(rows, cols, func(i, j int) complex128 { return complex(m.At(i, j), 0) })
	}
	return build(rows, cols, m.(mat.CMatrix).At)
}

func gaussian(rng *rand.Rand, rows, cols int, isComplex bool) matrix {
	return build(rows, cols, func(i, j int) complex128 {
		if isComplex {
			return complex(rng.NormFloat64(), rng.NormFloat64())
		}
		return complex(rng.NormFloat64(), 0)
	})
}

func orthogonal(rng *rand.Rand, n int) matrix {
	var (
		qr mat.QR
		q  mat.Dense
	)
	qr.Factorize(gaussian(rng, n, n, false).dense())
	qr.QTo(&q)
	return from(&q)
}

func (a matrix) cols() int { return len(a[0]) }

// dense returns the real part.
func (a matrix) dense() *mat.Dense {
	m := mat.NewDense(len(a), a.cols(), nil)
	m.Apply(func(i, j int, _ float64) float64 { return real(a[i][j]) }, m)
	return m
}

func (a matrix) isReal() bool { return a.plus(-1, from(a.dense())).frobenius() == 0 }

// gonum returns a *mat.Dense if a is real, a *mat.CDense if not, and nil for nil.
func (a matrix) gonum() system.Matrix {
	if a == nil {
		return nil
	}
	if a.isReal() {
		return a.dense()
	}
	m := mat.NewCDense(len(a), a.cols(), nil)
	for i := range a {
		for j, v := range a[i] {
			m.Set(i, j, v)
		}
	}
	return m
}

func gonumAll(list []matrix) []system.Matrix {
	out := make([]system.Matrix, len(list))
	for i, a := range list {
		out[i] = a.gonum()
	}
	return out
}

// plus returns a + s·b.
func (a matrix) plus(s complex128, b matrix) matrix {
	return build(len(a), a.cols(), func(i, j int) complex128 { return a[i][j] + s*b[i][j] })
}

func (a matrix) scaled(s complex128) matrix { return zeros(len(a), a.cols()).plus(s, a) }

func (a matrix) times(b matrix) matrix {
	return build(len(a), b.cols(), func(i, j int) (sum complex128) {
		for k := range b {
			sum += a[i][k] * b[k][j]
		}
		return sum
	})
}

func (a matrix) adjoint() matrix {
	return build(a.cols(), len(a), func(i, j int) complex128 { return cmplx.Conj(a[j][i]) })
}

// columns returns count columns, from the given one on.
func (a matrix) columns(first, count int) matrix {
	return build(len(a), count, func(i, j int) complex128 { return a[i][first+j] })
}

func beside(blocks ...matrix) matrix {
	a := make(matrix, len(blocks[0]))
	for _, b := range blocks {
		for i := range b {
			a[i] = append(a[i], b[i]...)
		}
	}
	return a
}

func (a matrix) frobenius() (norm float64) {
	for _, row := range a {
		for _, v := range row {
			norm = math.Hypot(norm, cmplx.Abs(v))
		}
	}
	return norm
}

// singularValues uses gonum's SVD of [Re −Im; Im Re], which has each of them twice.
func (a matrix) singularValues() []float64 {
	rows, cols, scale := len(a), a.cols(), max(a.frobenius(), 1e-300)
	embedded := mat.NewDense(2*rows, 2*cols, nil)
	for i := range a {
		for j, v := range a[i] {
			embedded.Set(i, j, real(v)/scale)
			embedded.Set(rows+i, cols+j, real(v)/scale)
			embedded.Set(i, cols+j, -imag(v)/scale)
			embedded.Set(rows+i, j, imag(v)/scale)
		}
	}
	var svd mat.SVD
	if math.IsNaN(scale) || math.IsInf(scale, 0) || !svd.Factorize(embedded, mat.SVDNone) {
		return []float64{math.NaN()}
	}
	twice, values := svd.Values(nil), make([]float64, min(rows, cols))
	for i := range values {
		values[i] = twice[2*i] * scale
	}
	return values
}

func (a matrix) sigmaMax() float64 { return a.singularValues()[0] }

func (a matrix) sigmaMin() float64 {
	values := a.singularValues()
	return values[len(values)-1]
}

// UnmarshalJSON reads a list of rows, or {"re": rows, "im": rows}.
func (a *matrix) UnmarshalJSON(data []byte) error {
	var parts struct{ Re, Im [][]float64 }
	if json.Unmarshal(data, &parts.Re) != nil {
		parts.Re = nil
		if err := json.Unmarshal(data, &parts); err != nil {
			return err
		}
	}
	*a = build(len(parts.Re), len(parts.Re[0]), func(i, j int) complex128 {
		if parts.Im == nil {
			return complex(parts.Re[i][j], 0)
		}
		return complex(parts.Re[i][j], parts.Im[i][j])
	})
	return nil
}
