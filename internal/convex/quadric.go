package convex

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Quadric is the quadratic form q(v) = Σ Weights[i]·(Axes[i]·v)², for a full set of orthonormal axes.
// In this form small weights keep their digits beside large ones.
type Quadric struct {
	Axes    [][]float64
	Weights []float64
}

// NewQuadric returns a quadric that is nowhere above the form ṽᵀ·core·ṽ of v = axes·diag(scales)·ṽ,
// and equal to it but for rounding. The axes are orthogonal, the scales descend, and core is symmetric.
func NewQuadric(ctx context.Context, axes *dense.Real, scales []float64, core *dense.Real) (Quadric, error) {
	dim := len(scales)
	graded := core.Clone()
	for j := range dim {
		for i := range dim {
			graded.Set(i, j, core.At(i, j)/scales[i]/scales[j])
		}
	}
	_, turn, err := dense.HermitianEigen(ctx, graded)
	if err != nil {
		return Quadric{}, err
	}
	// The eigenvectors are only a proposal. What they leave off the diagonal, each in its own scale, is taken off it.
	noise := 2 * float64(dim) * eps * core.Norm()
	axes = dense.Mul(axes, turn)
	for _, column := range Columns(turn) {
		floats.Div(column, scales)
	}
	diagonalize(ctx, core, turn, axes, noise)
	q, sizes := Quadric{Columns(axes), make([]float64, dim)}, make([]float64, dim)
	for j, column := range Columns(turn) {
		sizes[j] = dense.Normalize(column)
	}
	for j, column := range Columns(dense.MulH(turn, dense.Mul(core, turn))) {
		q.Weights[j] = sizes[j] * sizes[j] * (column[j] + math.Abs(column[j]) - floats.Norm(column, 1) - noise)
	}
	if !dense.Column(q.Weights).IsFinite() {
		return Quadric{}, dense.ErrNotFinite
	}
	return q, nil
}

// diagonalize rotates the columns of y, and those of axes with them, until yᵀ·core·y is diagonal to within noise
// times their lengths. Unlike the QR iteration, Jacobi's tells small eigenvalues apart beside large ones.
func diagonalize(ctx context.Context, core, y, axes *dense.Real, noise float64) {
	const maxSweeps = 8
	images := dense.Mul(core, y)
	for sweep, turned := 0, true; turned && sweep < maxSweeps; sweep++ {
		turned = false
		for j := 0; j < y.Cols && ctx.Err() == nil; j++ {
			for i := range j {
				off := floats.Dot(y.Col(i), images.Col(j))
				if !(math.Abs(off) > noise*dense.Norm(y.Col(i))*dense.Norm(y.Col(j))) {
					continue
				}
				gap := floats.Dot(y.Col(i), images.Col(i)) - floats.Dot(y.Col(j), images.Col(j))
				sin, cos := math.Sincos(math.Atan(2*off/gap) / 2)
				for _, a := range []*dense.Real{y, images, axes} {
					dense.Rotation[float64]{C: cos, S: sin}.Rotate(a.Col(i), a.Col(j))
				}
				turned = true
			}
		}
	}
}

// index returns the number of negative weights.
func (q Quadric) index() (count int) {
	for _, w := range q.Weights {
		if w < 0 {
			count++
		}
	}
	return count
}

// lowered returns a form that is nowhere above q within the relative distance slack of its argument.
// q must have a negative weight.
func (q Quadric) lowered(slack float64) Quadric {
	// 2·|w·x·e| ≤ slack·(w·x)²/c + c·e²/slack for any c, and this one costs least where q changes sign.
	c := math.Sqrt(-floats.Min(q.Weights)) * math.Sqrt(floats.Norm(q.Weights, math.Inf(1)))
	weights := slices.Clone(q.Weights)
	for i, w := range weights {
		weights[i] -= slack * (w*(w/c) + c*(1+slack))
	}
	return Quadric{q.Axes, weights}
}

// A widening turns "q ≥ 0 on the ball of radius sin·‖u‖ about u" into a quadratic form in u.
// By the S-lemma that holds just when, for some multiplier μ above every −wᵢ,
//
//	Σ (wᵢ/(wᵢ + μ) − sin²)·(Axes[i]·u)² ≥ 0.
//
// The multiplier is held as its excess over the largest −wᵢ, which must be positive.
type widening struct {
	Quadric
	sin, cos float64
	least    float64 // of the weights
}

// form returns the form in u, less its rounding errors.
func (w widening) form(excess float64) Quadric {
	weights := make([]float64, len(w.Weights))
	for i, weight := range w.Weights {
		gain, loss := weight*w.cos*w.cos, (excess-w.least)*w.sin*w.sin
		weights[i] = (gain - loss - 2*rounding*(math.Abs(gain)+loss)) / (weight - w.least + excess)
	}
	return Quadric{w.Axes, weights}
}

// margin returns μ times the form at the vector with these parts along the axes, and its slope. It is concave in μ.
func (w widening) margin(parts []float64, excess float64) (value, slope float64) {
	for i, weight := range w.Weights {
		ratio, square := weight/(weight-w.least+excess), parts[i]*parts[i]
		value, slope = value+square*(ratio-w.sin*w.sin), slope+square*(ratio*ratio-w.sin*w.sin)
	}
	return value * (excess - w.least), slope
}

// suit returns the multiplier at which the least margin of the vectors is greatest, and that margin.
func (w widening) suit(vectors [][]float64) (excess, margin float64) {
	const (
		nearestPole = 1e-9 // nearer to it, the form would lose more to rounding than it gains
		halvings    = 32
	)
	lo, hi := -nearestPole*w.least, floats.Norm(w.Weights, math.Inf(1))/w.sin
	for range halvings {
		excess, margin = math.Sqrt(lo)*math.Sqrt(hi), math.Inf(1)
		rising := false
		for _, parts := range vectors {
			if value, slope := w.margin(parts, excess); value < margin {
				margin, rising = value, slope > 0
			}
		}
		if rising {
			lo = excess
		} else {
			hi = excess
		}
	}
	return excess, margin
}

// lowest returns the point of the ball about the unit vector u at which q is least, given the multiplier that suits u.
func (w widening) lowest(u []float64, excess float64) []float64 {
	parts, pole, room := Dots(w.Axes, u), floats.MinIdx(w.Weights), w.sin*w.sin
	for i, weight := range w.Weights {
		if step := -parts[i] * weight / (weight - w.least + excess); i != pole {
			parts[i], room = parts[i]+step, room-step*step
		}
	}
	parts[pole] += math.Copysign(math.Sqrt(max(room, 0)), parts[pole]) // also where u has no part along that axis
	return Mix(w.Axes, parts)
}
