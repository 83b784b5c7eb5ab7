package dense

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// A Rotation is the unitary matrix G = [C S; −S̄ C], with C ≥ 0.
type Rotation[T Scalar] struct {
	C float64
	S T
}

// Givens returns the rotation that maps (x, y) to (r, 0). It is the identity if y is zero.
func Givens[T Scalar](x, y T) (g Rotation[T], r T) {
	if y == 0 {
		return Rotation[T]{C: 1}, x
	}
	norm := math.Sqrt(Abs2(x) + Abs2(y))
	if !wellScaled(norm) {
		if scale := UnitScale(max(Abs(x), Abs(y))); scale != 1 && Abs(x)+Abs(y) <= math.MaxFloat64 {
			g, r = Givens(Times(scale, x), Times(scale, y))
			return g, over(r, scale)
		}
		norm = math.Hypot(Abs(x), Abs(y))
	}
	phase := Phase(x)
	return Rotation[T]{C: Abs(x) / norm, S: phase * over(Conjugate(y), norm)}, Times(norm, phase)
}

// Apply returns G·(x, y).
func (g Rotation[T]) Apply(x, y T) (T, T) {
	return Times(g.C, x) + g.S*y, Times(g.C, y) - Conjugate(g.S)*x
}

// Rotate applies G to each pair (x[i], y[i]).
func (g Rotation[T]) Rotate(x, y []T) {
	if Im(g.S) == 0 {
		kernel.Rotate(x, y, kernel.Rotation{C: g.C, S: Re(g.S)})
		return
	}
	shear := Times(1/(1+g.C), g.S) // G is a product of three shears
	Axpy(x, shear, y)
	Axpy(y, -Conjugate(g.S), x)
	Axpy(x, shear, y)
}

// Left multiplies rows i and j of a by G from the left.
func (g Rotation[T]) Left(a *Matrix[T], i, j int) {
	sBar := Conjugate(g.S)
	for k := range a.Cols {
		p, q := &a.Data[i+k*a.Stride], &a.Data[j+k*a.Stride]
		*p, *q = Times(g.C, *p)+g.S**q, Times(g.C, *q)-sBar**p
	}
}

// Right multiplies columns i and j of a by Gᴴ from the right, which with [Rotation.Left] makes a similarity.
func (g Rotation[T]) Right(a *Matrix[T], i, j int) {
	Rotation[T]{C: g.C, S: Conjugate(g.S)}.Rotate(a.Col(i), a.Col(j))
}
