package structured

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
	"github.com/ctrlradius/ctrlradius/internal/linalg/spectrum"
	"github.com/ctrlradius/ctrlradius/internal/linalg/staircase"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/family"
)

// A problem is a system on its way to the search. Its points are z = λ/gain.
type problem struct {
	s      *search.Search
	given  System // exact arithmetic sees only this
	scaled System // with the weights of the norm, and then in the chosen units
	norm   induced.Norm
	real   bool // f is the same at z and at its conjugate

	// lost is the left vector of a mode in the region that is lost as the system stands.
	// controllable says that there is proved to be none.
	lost         []complex128
	lostMode     complex128
	controllable bool
	lostOutside  []complex128 // the other lost modes

	reach reach

	states []int // the chosen units, as exponents of two
	gain   float64
	region region.Region // of points
	size   float64       // the norm of the data, in the units of Δ and then in those of the family

	family *family.Family // in the spectral norm
	fixed  columns        // its fixed columns M(z)
	zeros  zeros
}

// findLost sets lost and controllable. A mode that is lost already need not show in f, for D may not reach it.
func (p *problem) findLost() error {
	ctx, a, b := p.s.Context(), p.given.A, p.given.B
	modes, err := staircase.Modes(ctx, a, b, 0)
	for _, m := range modes {
		// Rounding may have moved a mode off the edge of the region.
		lambda := p.s.Region().Project(m.Lambda)
		if lambda == m.Lambda || shifted(dense.Beside(a, b), lambda).Annuls(m.Left[0]) {
			p.lost, p.lostMode = m.Left[0], lambda
			return nil
		}
	}
	if len(modes) > 0 && err == nil {
		p.lostOutside, err = staircase.Lost(ctx, a, b, 0)
	}
	p.controllable = err == nil
	if errors.Is(err, staircase.ErrUndecided) {
		return nil
	}
	return err
}

// shifted returns w − λ·[I 0], with the sizes of its terms.
func shifted(w *dense.Complex, lambda complex128) echelon.Matrix {
	m := echelon.From(w)
	m.Value.AddDiagonal(-lambda)
	m.Size.AddDiagonal(dense.Abs(lambda))
	return m
}

// A reach is what exact arithmetic says of the fixed columns M(λ), and of the y with yᴴM(λ) = 0.
type reach struct {
	fixed       columns // M, of the data as given
	exact.Zeros         // of M
	// everywhere says that D reaches such a y at all λ but finitely many, and somewhere that it does at a zero of M.
	everywhere, somewhere bool
}

// findReach compares the ranks of M and [M D].
func (p *problem) findReach() (err error) {
	_, m, d := p.given.split(nil)
	if m.constant.Cols == 0 {
		p.reach.everywhere = d == nil || d.Norm() > 0
		return nil
	}
	if p.reach.Zeros, err = exact.FindZeros(p.s.Context(), m.constant, m.slope); err != nil {
		return err
	}
	driven := exact.Zeros{Rank: m.constant.Rows}
	if d != nil {
		driven, err = exact.FindZeros(p.s.Context(), dense.Beside(m.constant, d),
			dense.Beside(m.slope, dense.New[complex128](d.Rows, d.Cols)))
	}
	p.reach.fixed, p.reach.everywhere, p.reach.somewhere = m, driven.Rank > p.reach.Rank, p.reach.Drops != driven.Drops
	return err
}

// chooseUnits balances the system if that shrinks the data by more than it spreads D and E, which absorb the change.
func (p *problem) chooseUnits() error {
	const widest = 200 // exponents of two: a product of four such factors is finite
	sys := p.scaled
	scaling, err := units.Balance(p.s.Context(), sys.A, sys.B)
	if err != nil {
		return err
	}
	all, d := slices.Concat(scaling.States, scaling.Inputs), sys.denseD()
	balanced := System{
		A: units.Rescale(sys.A, scaling.States, scaling.States, 0), B: units.Rescale(sys.B, scaling.States, scaling.Inputs, 0),
		D: units.Rescale(d, scaling.States, make([]int, d.Cols), 0),
	}
	p.states, p.size = make([]int, sys.A.Rows), sys.size()
	if max(slices.Max(all), -slices.Min(all)) > widest || !(balanced.size() < math.Inf(1)) {
		balanced = sys
	} else if sys.E != nil { // without fixed columns the units matter little
		balanced.E = units.Rescale(sys.E, make([]int, sys.E.Rows), all, 0)
		if size := balanced.size(); 0 < size && size*balanced.unevenness() < p.size*sys.unevenness() {
			p.scaled, p.states, p.size = balanced, scaling.States, min(p.size, size)
		}
	}
	if sys.E == nil && p.norm.FromWeights != nil {
		p.size /= slices.Max(p.norm.FromWeights)
	}
	p.gain = 1 / dense.UnitScale(cmp.Or(balanced.A.Norm(), balanced.B.Norm()))
	p.region = p.s.Region().Scaled(p.gain)
	return nil
}

// makeFamily makes the family, and sets the scale of the search.
func (p *problem) makeFamily() error {
	sys, eScale := p.scaled, 1.0
	modes, err := spectrum.Discs(p.s.Context(), echelon.From(sys.A.Clone().Scale(1/p.gain)))
	if err != nil {
		return err
	}
	wScale := dense.UnitScale(dense.JointNorm(sys.A, sys.B))
	if sys.A, sys.B = sys.A.Clone().Scale(wScale), sys.B.Clone().Scale(wScale); sys.E != nil {
		eScale = dense.UnitScale(sys.E.Norm())
		sys.E = sys.E.Clone().Scale(eScale)
	}
	free, fixed, d := sys.split(p.norm.FromWeights)
	blocks := []family.Block{{W: free.constant, Weight: 1}, family.Shift(0, free.slope, p.gain*wScale)}
	if col := free.constant.Cols; fixed.constant.Cols > 0 {
		blocks = append(blocks, family.Block{Col: col, W: fixed.constant}, family.Shift(col, fixed.slope, p.gain*wScale))
	}
	p.family, p.fixed = family.New(blocks, d), columns{fixed.constant, fixed.slope.Scale(-p.gain * wScale)}
	for _, mode := range modes {
		if !p.mirrored(mode) {
			p.family.Poles = append(p.family.Poles, mode.Center)
		}
	}
	for _, lambda := range p.lostOutside { // its whole disc must be outside
		distance := func(d spectrum.Disc) float64 { return dense.Abs(d.Center - dense.Times(1/p.gain, lambda)) }
		d := slices.MinFunc(modes, func(a, b spectrum.Disc) int { return cmp.Compare(distance(a), distance(b)) })
		p.controllable = p.controllable && dense.Abs(p.region.Project(d.Center)-d.Center) > d.Extent
	}
	unit := p.family.Unit * eScale / wScale
	p.size /= unit
	p.s.SetScale(unit, p.size, sys.A.Rows)
	return nil
}

// mirrored reports whether a disc is the image of another in the upper half-plane.
func (p *problem) mirrored(d spectrum.Disc) bool { return p.real && imag(d.Center) < -d.Error }
