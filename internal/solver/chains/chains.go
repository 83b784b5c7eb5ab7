package chains

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/chains/analytic"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// chains is the search over the whole plane for a system with delays.
//
// With h the longest delay and ζ = z·e^(hz), dividing the state columns by
// e^(−hz) leaves [Aₖ − ζI, B] and terms that vanish as |z| grows. So outside a
// box, f is bounded by a problem in ζ with those terms as slack: the tail.
// Inside the box, f is searched as it is.
type chains struct {
	*search.Search
	st    *structure
	delay float64 // the longest, in the units of z

	limitAnchors []complex128
}

func (st *structure) locateOnChains(s *search.Search) {
	c := &chains{Search: s, st: st, delay: st.h[st.longest()] * st.gain()}
	st.f.Hunt(min(1, 1/c.delay))
	limit := c.findLimit()
	c.seed(limit)
	// Only where E keeps its rank at infinity is the limit sure to be approached, and only far to the left.
	if lo, _ := s.Region().Bounds(); limit.Chart != nil && analytic.Of(limit.Chart).Continuous() && math.IsInf(real(lo), -1) {
		margin := s.Allowance() // a finite mode wins a tie, unless it is so far out as to be the limit in all but name
		if st.f.Swamped(s.Found().Z) {
			margin = -margin
		}
		s.Offer(limit.Value)
		if limit.Value+margin < s.Found().Value || s.Found().Chart == nil {
			s.Prefer(limit)
		}
	}
	if c.Level() > 0 && !c.Over() {
		c.prove()
	}
}

// tail returns the sphere of ζ that stands for all |z| ≥ reach.
func (c *chains) tail(s *search.Search, reach float64) []*search.Chart {
	refactor := func(inverted bool) *analytic.Family {
		return c.st.f.Refactor(func(b analytic.Block) analytic.Factor {
			// The prompt states are divided by z, and so are all states in the chart of 1/ζ.
			byZ, share := inverted || b.Col == c.st.delayedStates, b.Delay/c.delay
			switch {
			case b.Col == c.st.b.Rows, b.Power == 1 && byZ, share == 1 && !byZ:
				return analytic.Factor{}
			case b.Power == 1, share == 1:
				return analytic.Factor{Power: 1}
			case byZ:
				return analytic.Factor{Slack: func(r float64) float64 { return math.Pow(r, share) * math.Pow(reach, share-1) }}
			}
			return analytic.Factor{Slack: func(r float64) float64 { return math.Pow(r/reach, 1-share) }}
		})
	}
	near, far := refactor(false), refactor(true)
	if math.IsInf(reach, 1) {
		_, err := near.FindAnchors(s.Context())
		s.Fail(err)
		c.limitAnchors = near.Anchors
	}
	near.Anchors, far.Anchors = c.limitAnchors, []complex128{0}
	for _, zeta := range c.limitAnchors {
		if cmplx.Abs(zeta) > 0.5 {
			far.Anchors = append(far.Anchors, 1/zeta)
		}
	}
	charts := analytic.Sphere(s.Context(), near, far, 1, c.st.isReal(), c.st.modes(s, c.st.a[c.st.longest()]))
	charts[0].Unconfined, charts[1].Unconfined = true, true
	return charts
}

// findLimit minimises the limit of f along the chains.
func (c *chains) findLimit() (limit search.Point) {
	c.Aside(search.Side{}, func(side *search.Search) {
		charts := c.tail(side, math.Inf(1))
		if side.Scout(charts...); !math.IsInf(side.Best(), 1) {
			side.Cover(search.Everything, charts...)
			limit = side.Found()
		}
	})
	return limit
}

// widest returns the half-width of the largest box worth searching. The work
// grows with the number of branches in it and with the cost of a cell.
func (c *chains) widest() float64 {
	phase := 4000 * min(1, 3/float64(c.st.b.Rows))
	if c.st.e != nil {
		phase /= 2
	}
	if !c.st.f.Spectral() {
		phase /= 10
	}
	return min(max(phase, 100)/c.delay, 1e100)
}

// seed descends from the most promising of the modes near the origin and the points along the chains.
func (c *chains) seed(limit search.Point) {
	const descents, fewBranches = 12, 8
	sum := c.st.a[0].Clone()
	for _, a := range c.st.a[1:] {
		sum.AddScaled(1, a)
	}
	seeds := slices.Concat(c.st.modes(c.Search, sum), c.st.modes(c.Search, c.st.a[0]), []complex128{0})
	for _, zeta := range slices.Concat(c.st.modes(c.Search, c.st.a[c.st.longest()]), c.limitAnchors) {
		seeds = append(seeds, c.branches(zeta, fewBranches)...)
	}
	if limit.Chart != nil {
		seeds = append(seeds, c.branches(c.Mode(limit), 10_000)...)
	}
	points := c.rank(seeds)
	for _, p := range points[:min(len(points), descents)] {
		c.descend(p.X)
	}
	// Far out, neighbouring branches differ little, and the best may lie between two seeds.
	for stride := math.Floor(math.Abs(imag(c.Found().Z)) * c.delay / (16 * math.Pi)); stride >= 1 && !c.Over(); {
		from, step := c.Found(), complex(0, 2*math.Pi*stride/c.delay)
		c.descend(c.alongChain(from.Z, step))
		c.descend(c.alongChain(from.Z, -step))
		if c.Found() == from || math.Abs(imag(c.Found().Z))*c.delay > 2*math.Pi*10_000 {
			stride = math.Floor(stride / 2)
		}
	}
}

// branches returns solutions of z·e^(hz) = ζ on the branches up to the given one, thinning out as they go.
func (c *chains) branches(zeta complex128, last int) (points []complex128) {
	log := cmplx.Log(dense.Times(c.delay, zeta))
	for k := 0; k <= last && !cmplx.IsInf(log); k += 1 + k/32 {
		for _, turns := range slices.Compact([]int{k, -k}) {
			target := log + complex(0, 2*math.Pi*float64(turns))
			u := target + 0.1i
			for range 12 {
				u = target - cmplx.Log(u)
			}
			points = append(points, dense.Times(1/c.delay, u))
		}
	}
	return points
}

// alongChain moves z by about step, keeping its ζ.
func (c *chains) alongChain(z, step complex128) complex128 {
	return z + step - dense.Times(1/c.delay, cmplx.Log(1+step/z))
}

// rank evaluates the seeds and returns them best first.
func (c *chains) rank(seeds []complex128) (points []optimize.Result) {
	seeds = seeds[:min(len(seeds), c.Remaining()/2+1)]
	for _, z := range seeds {
		if c.Over() || c.Remaining() <= 0 {
			break
		}
		if cmplx.Abs(z) < 1e100 {
			p := optimize.Result{X: c.settle(z)[0]}
			p.Value = c.st.f.Value(p.X)
			c.Spend(1)
			points = append(points, p)
		}
	}
	slices.SortStableFunc(points, func(p, q optimize.Result) int { return cmp.Compare(p.Value, q.Value) })
	return points
}

// settle returns the anchor next to z, if there is one, and z. For real data both are in the upper half-plane.
func (c *chains) settle(z complex128) []complex128 {
	points := []complex128{z}
	if anchor, ok := c.st.f.Snap(z, c.neighbourhood(z)); ok {
		points = []complex128{anchor, z}
	}
	for i, z := range points {
		if c.st.isReal() {
			points[i] = complex(real(z), math.Abs(imag(z)))
		}
	}
	return points
}

// neighbourhood returns the distance from z over which f changes its shape.
func (c *chains) neighbourhood(z complex128) float64 { return min(4/c.delay, 4+cmplx.Abs(z)) }

func (c *chains) descend(z complex128) {
	if !(cmplx.Abs(z) < 1e100) {
		return
	}
	starts := c.settle(z)
	around := search.Square(c.neighbourhood(z))
	c.Scout(c.st.flat(c.Search, optimize.Rect{Min: starts[0] + around.Min, Max: starts[0] + around.Max}, starts...))
}

// prove finds the smallest box outside which the tail settles the search, or else takes the widest, and searches it.
func (c *chains) prove() {
	const smallest, growth = 4, 3
	level := min(c.Level(), 1e8) // even with no witness there is a bound to prove
	reach := c.widest()
	outside := c.tailBound(reach, level)
	for r := float64(smallest); outside >= level && r < reach; r *= growth {
		if bound := c.tailBound(r, level); bound >= level {
			reach, outside = r, bound
		}
	}
	if outside > 0 {
		c.Cover(min(outside, level), c.st.flat(c.Search, search.Square(reach)))
	} else { // nothing can be proved, but a short search may still find a better mode
		c.Aside(search.Side{Limit: 5000}, func(side *search.Search) {
			side.Offer(c.Best())
			side.Cover(level, c.st.flat(side, search.Square(min(reach, smallest+50/c.delay))))
			c.Consider(side.Found())
		})
	}
	for _, z := range c.st.f.Hunted() {
		c.descend(z)
	}
}

// tailBound returns a lower bound of f on |z| ≥ reach.
func (c *chains) tailBound(reach, level float64) (bound float64) {
	const budget = 20_000
	c.Aside(search.Side{Limit: budget}, func(side *search.Search) { bound = side.Cover(level, c.tail(side, reach)...) })
	return bound
}
