// Package oneway measures how near a pair (A, B) is to having a mode that the inputs push one way only:
// a real left eigenvector f of A whose drive Bᵀf lies in the dual Ω⁺ of the cone of the inputs.
//
// The gap of a mode is the least sine of the angle between its drives and Ω⁺.
// The yes/no test and the radius of the cone both rest on it.
package oneway

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/eigenspace"
	"github.com/ctrlradius/ctrlradius/internal/linalg/rankdrop"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
)

// A Gauge measures gaps.
type Gauge struct {
	Context context.Context
	Dual    convex.Cone
	Nearest func(lambda float64) float64    // returns the nearest real mode that counts
	Enough  func(lower, upper float64) bool // reports whether a bracket on a gap will do
}

// A Witness is a real mode with a left eigenvector, which holds but for rounding, and the gap of that vector.
type Witness struct {
	Gap, Lambda  float64
	Left, Normal []float64 // unit vectors: f and the direction of Bᵀf
}

// None is the witness where there is none.
var None = Witness{Gap: 1}

// Forms yields the Schur form of a in balanced units, and then coarser ones in the given units. A proof in any holds.
//
// The coarse ones are for data with noise where zeros belong. Noise steers the balancing, and it splits a multiple
// eigenvalue into some that are too close for their own eigenvectors to be accurate.
func Forms(ctx context.Context, a *dense.Complex) iter.Seq2[*eigenspace.Form, error] {
	return func(yield func(*eigenspace.Form, error) bool) {
		states, err := eigenspace.Balance(ctx, a)
		if err != nil {
			yield(nil, err)
			return
		}
		for _, resolution := range []float64{0, 1e-9, 1e-5, 1e-3} {
			if !yield(eigenspace.NewForm(ctx, a, states, resolution)) {
				return
			}
			states = make([]int, a.Rows)
		}
	}
}

// Range returns a lower bound on the gap of every mode that the inputs reach. It needs no eigenvector, since every
// drive lies in the range of Bᵀ.
func (g Gauge) Range(b *dense.Complex) float64 {
	lower, _ := g.angle(eigenspace.Range(g.Context, b))
	return lower
}

// angle returns a lower bound on the gap of an image, and its least angle to the cone.
func (g Gauge) angle(image eigenspace.Image) (lower float64, angle convex.Angle) {
	if image.Basis == nil {
		return 0, angle
	}
	bound := func(a convex.Angle) float64 {
		if lower := math.Sin(a.Lower) - image.Error; lower > 0 { // and not NaN
			return lower
		}
		return 0
	}
	angle = convex.SubspaceAngle(image.Basis, g.Dual, func(a convex.Angle) bool {
		return math.Sin(a.Upper) <= image.Error || g.Enough(bound(a), math.Sin(a.Upper))
	})
	return bound(angle), angle
}

// Cluster returns a lower bound on the gaps of the modes of a cluster that count, and the best witness among them.
func (g Gauge) Cluster(f *eigenspace.Form, c eigenspace.Cluster, in eigenspace.Inputs) (lower float64, best Witness) {
	const maxWork = 1 << 26 // on the members, each of which costs n·p² in a cluster of p
	nearest := func(x float64) float64 { return math.Ldexp(g.Nearest(math.Ldexp(x, f.Rate)), -f.Rate) }
	if best = None; math.Abs(nearest(c.Center)-c.Center) > c.Radius {
		return 1, best
	}
	// measure bounds the gaps within radius of lambda, and keeps any witness. It also returns the gap of the least image.
	measure := func(lambda, radius float64) (lower, gap float64, witnessed bool) {
		gap = math.NaN()
		for image := range f.Images(c, lambda, radius, in) {
			bound, angle := g.angle(image)
			if angle.Ray == nil {
				continue
			}
			left, sine := image.Sources.MulVec(convex.Dots(image.Basis, angle.Ray)), math.Sin(angle.Upper)
			holds := isEigenvector(f.A, left, nearest(lambda), image.Error)
			if holds && (sine < best.Gap || best.Left == nil) {
				best = Witness{sine, g.Nearest(math.Ldexp(lambda, f.Rate)), units.Direction(left, f.States, -1), angle.Ray}
			}
			if math.IsNaN(gap) || bound > lower {
				lower, gap, witnessed = bound, sine, holds
			}
			if g.Enough(lower, best.Gap) {
				break
			}
		}
		return lower, gap, witnessed
	}
	lower, _, witnessed := measure(c.Center, c.Radius)
	if lower == 0 && len(c.Members) > 1 && !g.Enough(0, best.Gap) { // as for a vehicle with a slow drag, in a turned basis
		lower, _ = g.angle(f.NearRange(c, in))
	}
	if witnessed && lower > 0 || g.Enough(lower, best.Gap) {
		return lower, best
	}
	// The members may be distinct eigenvalues, none of them at the centre: a slow mode beside a double integrator.
	members := slices.Compact(slices.Sorted(slices.Values(c.Members)))
	for _, lambda := range members[:min(len(members), maxWork/f.A.Rows/len(c.Members)/len(c.Members))] {
		measure(lambda, 0)
	}
	// The eigenvector of a defective mode turns by far more than rounding within the cluster, and may enter the cone.
	if h := c.Radius / 1024; lower == 0 && best.Left != nil {
		start := complex(math.Ldexp(best.Lambda, -f.Rate), 0)
		rankdrop.Find(g.Context, start, c.Radius, dense.Eps, func(z complex128) (float64, complex128) {
			_, here, _ := measure(real(z), c.Radius)
			_, next, _ := measure(real(z)+h, c.Radius)
			return here, complex(h*here/(here-next), 0)
		})
	}
	return lower, best
}

// isEigenvector reports whether f is a left eigenvector of a matrix whose entries differ from those of a by rounding:
//
//	|fᵀ(A − λI)| ≤ tol·|f|ᵀ(|A| + |λ|·I) in every column.
//
// That holds in any units. But the tiny entries of a computed eigenvector are noise. Where the error bound of its drive
// shows that they do not matter, the residual need only be rounding beside ‖f‖·‖A‖, and ‖A‖ is about 1.
func isEigenvector(a *dense.Complex, f []float64, lambda, driveError float64) bool {
	const known, leeway = 1e-4, 4
	floor := 0.0
	if driveError < known {
		floor = dense.Norm(f)
	}
	for j := range f {
		residual, terms := -lambda*f[j], floor+math.Abs(lambda*f[j])
		for i, v := range a.Col(j) {
			residual, terms = residual+f[i]*real(v), terms+math.Abs(f[i]*real(v))
		}
		if !(math.Abs(residual) <= leeway*eigenspace.Rounding(len(f))*terms) {
			return false
		}
	}
	return true
}
