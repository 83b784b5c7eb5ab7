package analytic

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
)

// A witness needs yᴴM(z) = 0, where M is the free columns of W. So f drops,
// perhaps from +Inf, at the isolated points where M has less than its usual
// rank. No grid meets them: they must be solved for.

// Support says where f can be finite.
type Support int

const (
	Everywhere Support = iota // at most points, if anywhere but the anchors
	Anchored                  // at the anchors only
	Unsure                    // at isolated points only, not all of which were found
)

// FindAnchors sets the anchors of a family with a constant E and a W of degree one.
func (f *Family) FindAnchors(ctx context.Context) (Support, error) {
	p := f.work.Get()
	defer f.work.Put(p)
	p.moveTo(0, 1, 1)
	if len(p.free) == 0 {
		return Everywhere, nil
	}
	constant, tol := p.freeColumns(p.inFrame(&p.w))
	p.expand(1, 1, 1) // at z = 1 the rounding level takes in the terms of degree one
	slope, slopeTol := p.freeColumns(p.inFrame(p.assemble(new(dense.Complex), 1)))
	drops, err := pencil.FindDrops(ctx, constant, slope, tol, slopeTol)
	if err != nil {
		return Unsure, err
	}
	support := Anchored
	for _, z := range p.mergeScattered(ctx, drops.Candidates, drops.Rank) {
		if ctx.Err() != nil {
			return Unsure, ctx.Err()
		}
		if anchor, ok := p.snap(z, 1+cmplx.Abs(z), drops.Rank); ok {
			f.Anchors = append(f.Anchors, anchor)
		} else {
			support = Unsure
		}
	}
	if f.usualRank = drops.Rank; drops.Rank < p.rows {
		support = Everywhere
	}
	return support, nil
}

// mergeScattered replaces each cluster of points by its mean. Rounding scatters
// a defective eigenvalue over a disc on which M is singular to working
// precision, but hardly moves the mean.
func (p *point) mergeScattered(ctx context.Context, points []complex128, rank int) (means []complex128) {
	deficient := func(z complex128) bool {
		p.moveTo(z, 0, 0)
		return p.rows-p.y.Cols < rank
	}
	// One point between two would not do: it may be a third root, or so far out that M is singular by its scale.
	joined := func(a, b complex128) bool {
		return !slices.ContainsFunc([]float64{0.43, 0.17, 1e-3, 1e-6, 1e-9}, func(t float64) bool {
			return !deficient(a+dense.Times(t, b-a)) || !deficient(b+dense.Times(t, a-b))
		})
	}
	rest := slices.Clone(points)
	for len(rest) > 0 && ctx.Err() == nil {
		cluster, sum := []complex128{rest[0]}, rest[0]
		for rest = rest[1:]; len(rest) > 0; {
			from, k := closestPair(cluster, rest)
			if !joined(from, rest[k]) {
				break
			}
			cluster, sum = append(cluster, rest[k]), sum+rest[k]
			rest = slices.Delete(rest, k, k+1)
		}
		if slices.Contains(cluster, cmplx.Conj(cluster[0])) && math.Abs(imag(sum)) < 1e-12*(1+math.Abs(real(sum))) {
			sum = complex(real(sum), 0)
		}
		if mean := dense.Times(1/float64(len(cluster)), sum); len(cluster) > 1 && deficient(mean) {
			cluster = []complex128{mean}
		}
		means = append(means, cluster...)
	}
	return means
}

// closestPair returns the point of a, and the index in b, of the two that are nearest each other.
func closestPair(a, b []complex128) (from complex128, index int) {
	least := math.Inf(1)
	for _, x := range a {
		for k, y := range b {
			if d := dense.Abs(x - y); d < least {
				from, index, least = x, k, d
			}
		}
	}
	return from, index
}

// stray reports whether the free columns seem to lose rank at a point that is
// no anchor. That is rounding, and a value found there would be below the true one.
func (p *point) stray() bool {
	return p.y != nil && p.rows-p.y.Cols < p.usualRank && !slices.Contains(p.Anchors, p.center)
}

// Misses reports whether D clearly misses every possible left vector at the anchors and at the points.
func (f *Family) Misses(points []complex128) bool {
	p := f.work.Get()
	defer f.work.Put(p)
	return !slices.ContainsFunc(slices.Concat(f.Anchors, points), func(z complex128) bool {
		if p.moveTo(z, 0, 0); p.d == nil {
			return p.z.Cols > 0
		}
		for j := range p.d.Cols {
			d := p.d.Col(j)
			if p.y != nil && dense.Norm(p.y.MulVecH(d)) > 4*float64(p.rows)*dense.Eps*dense.Norm(d) || p.y == nil && dense.Norm(d) > 0 {
				return true
			}
		}
		return false
	})
}

// snap runs Newton's method on the last of the usual singular values of M,
// and reports whether that fell to rounding level within reach of start.
func (p *point) snap(start complex128, reach float64, rank int) (anchor complex128, ok bool) {
	const maxSteps = 80 // a multiple root is approached only linearly
	// A start that is singular already stays, since it may be the mean of a cluster.
	z, least, enough := start, math.Inf(1), 1.0
	for step, stalls := 0, 0; step < maxSteps && stalls < 2 && least > enough && cmplx.Abs(z-start) <= reach; step++ {
		p.moveTo(z, 1, 1)
		m, tol := p.freeColumns(p.inFrame(&p.w))
		if m.Cols < rank || !m.IsFinite() {
			break
		}
		svd := dense.NewSVD(m)
		sigma := svd.S[rank-1]
		if stalls++; sigma < 0.7*least*tol {
			stalls = 0
		}
		if sigma <= least*tol || sigma == 0 {
			anchor, least = z, sigma/max(tol, math.SmallestNonzeroFloat64)
		}
		if least > 1 {
			enough = 1.0 / 16
		}
		z -= complex(sigma, 0) / dense.Dot(svd.U.Col(rank-1), p.freeSlope(svd.V.Col(rank-1)))
	}
	return anchor, least <= 1
}

// freeSlope returns the derivative of W·x, for the x that has the given free part and stays in the null space of E.
func (p *point) freeSlope(part []complex128) []complex128 {
	x := make([]complex128, p.cols)
	for i, j := range p.free {
		x[j] = part[i]
	}
	if !p.dense {
		return p.assemble(new(dense.Complex), 1).MulVec(x)
	}
	x = p.frame.basis.MulVec(x)
	slope, leak := p.assemble(new(dense.Complex), 1).MulVec(x), p.assembleE(1).MulVec(x)
	for i, j := range p.weighted {
		dense.Axpy(slope, -dense.Dot(p.frame.span.Col(j), leak), p.v.Col(i))
	}
	return slope
}
