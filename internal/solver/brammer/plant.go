// Package brammer works on Brammer's condition for x′ = Ax + Bu with u in a
// cone Ω: no real left eigenvector f of A may have Bᵀf in the dual cone Ω⁺.
//
// [Gap] measures how far the cone is from breaking the condition. [Plant]
// measures how far A and B are, as the least value of
//
//	F(λ, w) = σmin[A − λI, B·(I − wwᵀ)]
//
// over real λ and the unit w of a region around Ω⁺. The least value over w
// alone is called φ(λ).
package brammer

import (
	"context"
	"iter"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// farthest is the largest λ that is evaluated. A user's method may stray, and the SVD hangs on Inf.
const farthest = 1e50

// A Plant is a pair (A, B), of joint norm about 1, with the region that w may lie in.
// Its methods may be called concurrently.
type Plant struct {
	ctx    context.Context
	a, b   *mat.Dense
	region convex.Region
	// floor is a pencil whose least singular value is at most φ. If plain is set it is φ itself.
	floor *pencil.Pencil
	plain bool

	cells     atomic.Int64 // how many the proofs have bounded
	cellLimit int64

	mu   sync.Mutex
	best point // the lowest that any evaluation has seen
}

// A point is a value of F with its arguments. A nil w stands for no change to B.
type point struct {
	value, lambda float64
	w             []float64
}

// NewPlant prepares a search with the given budget of evaluations. The context ends the proofs of its evaluations too.
// If it ends here, the plant that comes with the error can still give a [Plant.Witness].
func NewPlant(ctx context.Context, a, b *mat.Dense, region convex.Region, evaluations int) (*Plant, error) {
	_, m := b.Dims()
	p := &Plant{ctx: ctx, a: a, b: b, region: region, cellLimit: cellLimit(evaluations), best: point{value: math.Inf(1)}}
	// Where w can follow Bᵀf anywhere B drops out of F, and where there is no w all of B stays.
	p.plain = region.Empty() || m == 1 || region.Level() == 1
	var err error
	p.floor, err = pencil.Reduce(ctx, input.Copy(a), p.FloorInputs())
	return p, err
}

// FloorInputs returns a matrix B₀ such that φ(λ) ≥ σmin[A − λI, B₀].
func (p *Plant) FloorInputs() *dense.Complex {
	if p.region.Empty() {
		return input.Copy(p.b)
	}
	return dense.New[complex128](p.b.RawMatrix().Rows, 1)
}

// Budget returns a number of evaluations that take seconds rather than hours for a small plant.
func (p *Plant) Budget() int {
	n, m := p.b.Dims()
	size := float64(n + m + 20)
	if p.plain {
		return int(max(5000, 1e9/(size*size)))
	}
	return int(max(2000, 2e9/(size*size*size)))
}

// cellLimit returns the work allowed to all the proofs together, under a budget of evaluations.
func cellLimit(evaluations int) int64 {
	const most, perEvaluation = 256_000, 128
	return min(int64(evaluations), most/perEvaluation) * perEvaluation
}

// Tolerances yields the relative widths to aim at in turn, the last being relTol.
// With many inputs the proofs may run out of cells, so a coarse bracket comes
// first, and a finer one only while its tenfold cost looks affordable.
func (p *Plant) Tolerances(relTol float64) iter.Seq[float64] {
	return func(yield func(float64) bool) {
		if _, m := p.b.Dims(); m > 3 && !p.plain {
			for _, tol := range []float64{1e-2, 1e-4} {
				if tol > relTol && (!yield(tol) || p.cells.Load() > p.cellLimit/8) {
					return
				}
			}
		}
		yield(relTol)
	}
}

// Problem returns the minimisation of φ along the real axis. Its bounds aim at the relative width relTol.
// It starts from some of the given modes of A.
func (p *Plant) Problem(relTol float64, modes []complex128) optimize.Problem {
	// The best λ for a given f is fᵀAf, which lies in the numerical range.
	left, right := pencil.Range(input.Copy(p.a))
	return optimize.Problem{
		Region:      optimize.Rect{Min: complex(real(left), 0), Max: complex(real(right), 0)},
		Func:        func(z complex128) float64 { value, _ := p.gradient(real(z), nil); return value },
		Grad:        func(z complex128) (float64, complex128) { return p.gradient(real(z), nil) },
		Enclose:     func(z complex128, level float64) (lo, hi float64) { return p.enclose(real(z), level, relTol) },
		Bound:       p.bound,
		Starts:      p.starts(modes),
		Nonnegative: true,
	}
}

// starts returns the real parts of the modes whose own singular vectors promise the lowest values.
func (p *Plant) starts(modes []complex128) []complex128 {
	const maxStarts = 4
	var points []point
	if p.best.value < math.Inf(1) {
		points = append(points, p.best)
	}
	for _, mode := range modes {
		if imag(mode) < 0 || p.ctx.Err() != nil {
			continue
		}
		value, left := p.floor.Left(complex(real(mode), 0))
		if !p.plain {
			_, miss := p.aim(applyT(p.b, realVector(left)))
			value = math.Hypot(value, miss)
		}
		points = append(points, point{value: value, lambda: real(mode)})
	}
	slices.SortFunc(points, point.compare)
	points = slices.CompactFunc(points, func(q, r point) bool { return q.lambda == r.lambda })
	starts := make([]complex128, min(len(points), maxStarts))
	for i := range starts {
		starts[i] = complex(points[i].lambda, 0)
	}
	return starts
}

// aim returns the allowed w whose line passes nearest to the drive Bᵀf, and by how much it misses: ψ(Bᵀf).
func (p *Plant) aim(drive []float64) (w []float64, miss float64) {
	w = p.region.NearestLine(drive)
	return w, convex.Norm(floats.AddScaledTo(make([]float64, len(w)), drive, -floats.Dot(w, drive), w))
}

// bound rests on the concavity of φ(λ)² − λ², which is a minimum of affine functions.
func (p *Plant) bound(c optimize.Cell, level float64) (lower float64, final bool) {
	lower = pencil.RectangleBound(c.Values, real(c.Max-c.Min), 0)
	if p.cells.Load() > p.cellLimit { // no proof runs beside a bound, so the count does not depend on timing
		return lower, true
	}
	// Where the proof at an end fell short, halving can win back no more than the cell's width lost.
	end := min(c.Values[0], c.Values[1])
	return lower, end > 0 && end-lower < (level-end)/8 || end == 0 && c.Radius() < level/8
}

// gradient returns a local minimum of F(λ, ·) and its derivative in λ.
// The descent starts from w, or from points of its own choice if w is nil.
func (p *Plant) gradient(lambda float64, w []float64) (float64, complex128) {
	if !(math.Abs(lambda) < farthest) {
		return math.Inf(1), 0
	}
	if p.plain {
		value, slope := p.floor.Gradient(complex(lambda, 0))
		p.record(point{value: value, lambda: lambda})
		return value, complex(real(slope), 0)
	}
	s, err := p.newSlice(lambda)
	if err != nil {
		return math.Inf(1), 0
	}
	if w == nil || s.flat {
		s.explore()
	} else {
		s.descend(w)
	}
	// The secular equation gives the value, but only an SVD keeps the digits of a small slope.
	p.record(s.best)
	t, err := p.triple(s.best)
	if err != nil {
		return s.best.value, 0
	}
	return t.value, complex(-floats.Dot(t.left, t.right[:len(t.left)]), 0)
}

// enclose brackets φ(λ), coarsely if it is well above level.
func (p *Plant) enclose(lambda, level, relTol float64) (lo, hi float64) {
	if !(math.Abs(lambda) < farthest) {
		return 0, math.Inf(1)
	}
	lo, hi = p.floor.Enclose(complex(lambda, 0), level)
	switch {
	case p.plain:
		p.record(point{value: hi, lambda: lambda})
		return lo, hi
	case lo > 1.25*level:
		return lo, math.Inf(1)
	}
	s, err := p.newSlice(lambda)
	if err != nil { // the floor still holds
		return lo, math.Inf(1)
	}
	s.explore()
	if level < math.Inf(1) { // until there is a level, the points are only starts
		lo = s.lowerBound(level, relTol)
	}
	p.record(s.best)
	return lo, s.best.value
}

// record keeps the lowest point. Ties are broken so that the order of the calls does not matter.
func (p *Plant) record(q point) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if q.compare(p.best) < 0 {
		p.best = q
	}
}

// A triple is a least singular value with its vectors.
type triple struct {
	value       float64
	left, right []float64
}

// triple returns F at q with its singular vectors.
func (p *Plant) triple(q point) (triple, error) {
	n, _ := p.b.Dims()
	return parallel.Await(p.ctx, n, func() (triple, error) {
		var svd mat.SVD
		if !svd.Factorize(p.matrix(q.lambda, q.w), mat.SVDThin) {
			return triple{}, errSVD
		}
		var u, v mat.Dense
		svd.UTo(&u)
		svd.VTo(&v)
		return triple{svd.Values(nil)[n-1], mat.Col(nil, n-1, &u), mat.Col(nil, n-1, &v)}, nil
	})
}

// matrix returns [A − λI, B·(I − wwᵀ)], or [A − λI, B] if w is nil.
func (p *Plant) matrix(lambda float64, w []float64) *mat.Dense {
	b := mat.DenseCopyOf(p.b)
	if w != nil {
		direction := mat.NewVecDense(len(w), w)
		var along mat.VecDense
		along.MulVec(b, direction)
		b.RankOne(b, -1, &along, direction)
	}
	var out mat.Dense
	out.Augment(shifted(p.a, lambda), b)
	return &out
}
