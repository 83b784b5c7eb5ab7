package structured

import (
	"context"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/linalg/spectrum"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/family"
)

// A problem is a system made ready for the search. Its points are z = λ/gain.
type problem struct {
	given  System // exact arithmetic sees only this
	scaled System // in the chosen units, and with the weights of the norm
	units  scaling
	norm   induced.Norm
	gain   float64
	real   bool          // f is the same at z and at its conjugate
	region region.Region // of points
	size   float64       // the norm of the data, in the units of Δ, and then in those of the family

	modes []spectrum.Disc // of A
	// lost is a mode in the region that is lost as the system stands, and controllable says that there is proved to be none.
	lost         *lostMode
	controllable bool

	family *family.Family // in the spectral norm
	reach  reach
	zeros  zeros

	// solveOutputs returns the least z for which Eᴴz has the pivot columns of r. It is nil without an E.
	solveOutputs func(r []complex128) []complex128
}

// newProblem chooses the units. It takes the balanced system if that shrinks the data by more than it spreads D and E.
func newProblem(s *search.Search, sys System, in induced.Norm) *problem {
	p := &problem{given: sys, scaled: sys.weighted(in), norm: in, real: sys.isReal() && in.Phaseless()}
	units, err := balance(s.Context(), p.scaled)
	s.Fail(err)
	balanced := units.apply(p.scaled)
	p.gain, p.size = balanced.gain(), p.scaled.size()
	p.region = s.Region().Scaled(p.gain)
	switch {
	case sys.E == nil && in.FromWeights != nil: // without fixed columns the units matter little
		p.size /= slices.Max(in.FromWeights)
	case sys.E != nil && balanced.size()*balanced.unevenness() < p.size*p.scaled.unevenness():
		p.scaled, p.units, p.size = balanced, units, min(p.size, balanced.size())
	}
	return p
}

// analyze finds all that needs no search: the modes, whether one is lost, and the reach of D.
func (p *problem) analyze(ctx context.Context) (err error) {
	if p.modes, err = spectrum.Discs(ctx, echelon.From(p.scaled.A.Clone().Scale(1/p.gain))); err != nil {
		return err
	}
	if err = p.findLost(ctx); err == nil && p.lost == nil {
		p.reach, err = findReach(ctx, p.given)
	}
	return err
}

// prepare makes the family, and sets the scale of s.
func (p *problem) prepare(s *search.Search) {
	unit, err := p.build(s.Context(), s.Workers())
	if s.Fail(err); err == nil {
		p.size /= unit
		s.SetScale(unit, p.size, p.given.A.Rows)
	}
}

// build makes the family, with its isolated points, and returns what a value of 1 is worth.
func (p *problem) build(ctx context.Context, workers int) (unit float64, err error) {
	w0 := dense.Beside(p.scaled.A, p.scaled.B)
	w1 := dense.New[complex128](w0.Rows, w0.Cols).AddDiagonal(1)
	wScale := dense.UnitScale(w0.Norm())
	w0.Scale(wScale)
	if p.scaled.E == nil {
		p.family = family.New(diagonalBlocks(w0, w1, p.norm.FromWeights, p.gain*wScale), p.scaled.D)
		p.family.Poles = p.points(p.modes)
		return p.family.Unit / wScale, nil
	}
	eScale := dense.UnitScale(p.scaled.E.Norm())
	e := p.scaled.E.Clone().Scale(eScale)
	f, err := newFrame(ctx, e, w0, p.reach.outputs)
	if err != nil {
		return 0, err
	}
	p.solveOutputs = func(r []complex128) []complex128 {
		return f.span.MulVec(f.inverse.Value.MulVecH(dense.Column(r).PickRows(f.pivots).Scale(eScale).Data))
	}
	weighted, fixed := f.blocks(ctx, w0, w1, e, p.gain*wScale)
	if ctx.Err() != nil {
		return 0, ctx.Err()
	}
	blocks := slices.DeleteFunc(slices.Concat(weighted[:], fixed[:]), func(b family.Block) bool { return b.W.Cols == 0 })
	p.family = family.New(blocks, p.scaled.D)
	p.family.Span, p.family.Poles = f.span, p.points(p.modes)
	return p.family.Unit * eScale / wScale, p.findZeros(ctx, workers, f, fixed)
}

// points returns the centres of the discs, less those that symmetry repeats.
func (p *problem) points(discs []spectrum.Disc) (centers []complex128) {
	for _, d := range discs {
		if !p.mirrored(d) {
			centers = append(centers, d.Center)
		}
	}
	return centers
}

// mirrored reports whether a disc is the image of another in the upper half-plane.
func (p *problem) mirrored(d spectrum.Disc) bool { return p.real && imag(d.Center) < -d.Error }
