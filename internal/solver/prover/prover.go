// Package prover finds the evidence that package verify checks. Nothing here is trusted: a mistake gives no proof.
//
// It halves cells until each is outside the region, far from the eigenvalues, or inside a disc on which a series bounds
// σmin[A − λI, B]. Discs are what costs time, so a new one is made only about a point that nothing covers yet.
package prover

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof/verify"
	"github.com/ctrlradius/ctrlradius/internal/search"
)

// The two ways to find no proof. Package radius exports and documents them.
var (
	ErrRefuted  = errors.New("radius: the claim is false")
	ErrUnproved = errors.New("radius: the claim is unproved, and may be true")
)

type prover struct {
	*search.Search
	verify.Evidence
	plant     *verify.Plant
	resolvent verify.Resolvent
	w         *dense.Complex // [A B], in the units of the evidence
	moduli    *dense.Real    // of its entries
	level     float64        // the claim, in those units
	work      float64
}

// Prove returns evidence for the claim, which has passed [verify.Check]. An evaluation is one disc.
// suspect is the mode at which the claim is most in doubt. It is tried first, so that a false claim fails at once.
func Prove(call *search.Search, claim verify.Claim, suspect complex128) (verify.Evidence, error) {
	const room = 1.01 // for the rounding of the norm
	w, ctx := claim.W, call.Context()
	unit := dense.UnitScale(room * (w.ColRange(0, w.Rows).Norm() + claim.Lower))
	p := prover{Search: call, w: w.Clone().Scale(unit), level: claim.Lower * unit}
	p.Version, p.Exponent = verify.Version, -math.Ilogb(unit)
	p.plant, p.moduli = claim.Scale(p.Exponent), dense.Moduli(p.w)
	p.decompose()
	err := call.Err()
	if first := p.scaled(suspect); err == nil && dense.Abs(first) < 1 { // the region may lie beyond the root
		err = p.addDisc(first)
	}
	if err == nil {
		err = p.cover(p.plant.Root, 0, nil, 0)
	}
	if !slices.Contains(p.Tree, verify.Modal) {
		p.Eigenvalues, p.Eigenvectors = nil, nil
	}
	if err == nil {
		err = verify.Check(ctx, claim, p.Evidence)
	}
	if err != nil && !errors.Is(err, ErrRefuted) {
		err = fmt.Errorf("%w: %w", ErrUnproved, cmp.Or(ctx.Err(), err))
	}
	return p.Evidence, err
}

// decompose finds the left eigenvectors of a matrix near A. Those of A itself are useless if it has a Jordan block, as a
// rigid body does. A change of a tenth of the level separates them, and costs the bound only that tenth.
func (p *prover) decompose() {
	n, random := p.w.Rows, rand.New(rand.NewPCG(1, 1))
	a, size := p.w.ColRange(0, n).H(), max(p.level/10, dense.Eps)/math.Sqrt(float64(n))
	for i := range a.Data {
		a.Data[i] += complex(size*random.NormFloat64(), 0)
	}
	if eigen, err := dense.NewEigen(p.Context(), a); err == nil {
		p.Eigenvalues, p.Eigenvectors = eigen.Values, eigen.Vectors.Data
		dense.Conj(p.Eigenvalues)
		dense.Conj(p.Eigenvectors)
	}
	p.resolvent = p.plant.Resolvent(p.Context(), p.Eigenvalues, p.Eigenvectors)
}

// cover appends the tree of a cell. Of the discs before the index seen, only those in nearby meet the cell.
func (p *prover) cover(c verify.Cell, depth int, nearby []int, seen int) error {
	const (
		modalLimit = 0.99 // not 1, so that another checker's inverse of the eigenvectors does as well
		inside     = 0.8  // a point this far inside a disc or the modal bound needs no disc: a few cuts settle its cell
	)
	leaf := func(node int) error { p.Tree = append(p.Tree, node); return nil }
	if p.plant.Excludes(c) {
		return leaf(verify.Outside)
	}
	nearby = slices.Clone(nearby)
	for ; seen < len(p.Discs); seen++ {
		nearby = append(nearby, seen)
	}
	// A point of the region is used, for σmin may be below the level just beyond its edge.
	point := p.scaled(p.Region().Project(p.mode((c.Lo + c.Hi) / 2)))
	covered, meeting := false, nearby[:0]
	for _, i := range nearby {
		d := p.Discs[i]
		if d.Holds(c) {
			return leaf(i)
		}
		center := complex(d.Re, d.Im)
		covered = covered || dense.Abs(point-center) < inside*d.Radius
		if near, _ := c.Distances(center); near < d.Radius+dense.Abs(c.Hi-c.Lo) {
			meeting = append(meeting, i)
		}
	}
	switch {
	case p.resolvent.Sum(c) < modalLimit:
		return leaf(verify.Modal)
	case depth == verify.MaxDepth || len(p.Tree) > verify.MaxNodes || p.Context().Err() != nil:
		return fmt.Errorf("the cells grow too small or too many about the mode %.6g", p.mode(point))
	}
	// For a tiny margin the modal bound holds so near an eigenvalue that the cuts would run out before they met its edge.
	covered = covered || depth < verify.MaxDepth-12 && p.resolvent.Sum(verify.Cell{Lo: point, Hi: point}) < inside
	if near, _ := c.Distances(point); !covered && near <= dense.Abs(c.Hi-c.Lo) {
		if err := p.addDisc(point); err != nil {
			return err
		}
	}
	p.Tree = append(p.Tree, verify.Split)
	for _, half := range c.Halves() {
		if err := p.cover(half, depth+1, meeting, seen); err != nil {
			return err
		}
	}
	return nil
}

// mode returns a point in the user's units, and scaled does the reverse.
func (p *prover) mode(z complex128) complex128   { return dense.Times(math.Ldexp(1, p.Exponent), z) }
func (p *prover) scaled(z complex128) complex128 { return dense.Times(math.Ldexp(1, -p.Exponent), z) }
