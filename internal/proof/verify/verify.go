// Package verify checks a proof that σmin W(λ) > Lower at every λ of a region, where W(λ) = [A − λI, B].
//
// It assumes IEEE double arithmetic and nothing else. It allows for the worst rounding, underflow and overflow, searches
// for nothing, and trusts no number in the evidence. All that must be right is in this package:
//
//	verify.go    the limits, the root cell, and the walk over the tree that covers it
//	cell.go      rectangles, and when one is outside the region
//	inverse.go   the two bounds on σmin
//	ball.go      the arithmetic
//
// propose.go calls the library's factorisations, but only for matrices that are then enclosed.
// docs/methods/proof-format.md gives the format and the theorems.
package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Version is that of the format.
const Version = 1

// The limits on a proof. The bounds on rounding assume the first two.
const (
	MaxStates, MaxInputs = 500, 2000
	MaxNodes             = 1 << 22
	MaxDepth             = 100
	MaxOrder             = 20
	MaxWork              = 2e11 // of all discs together, by Plant.Work: some minutes
)

// A node of the tree is one of these, or the index of a disc that holds its cell.
const (
	Split   = -1 // the trees of the two halves follow
	Outside = -2 // no point of the cell is in the region
	Modal   = -3 // the bound of a Resolvent holds on the cell
)

// A Claim says that σmin W(λ) > Lower in a region.
type Claim struct {
	W     *dense.Complex // [A B]; only its size and its entries are read
	Lower float64

	// The region holds the modes with Re λ ≥ Left, Inner ≤ |λ| ≤ Outer and a damping ratio of at most Zeta.
	// That ratio is −Re λ/|λ|, or the same of log λ if Discrete is set. It is its own mirror image in the real axis.
	Left, Inner, Outer, Zeta float64
	Discrete                 bool
}

// Evidence is what proves a claim. It measures the plant and λ in units of 2^Exponent.
type Evidence struct {
	Version, Exponent int
	Tree              []int // the nodes in preorder
	Discs             []Disc
	// Approximate eigenvalues of A, and a left eigenvector for each in turn. Both are empty if no leaf is Modal.
	Eigenvalues, Eigenvectors []complex128
}

// A Plant is a claim, with its data in the units of the evidence.
type Plant struct {
	Claim
	// Root holds every λ that needs a proof, but for the mirror images in real data.
	Root     Cell
	exponent int
	a, w     ball    // A and [A B]
	level    float64 // at least Lower
}

// Scale divides the claim by 2^exponent. That is exact but for underflow, which the radius tiny covers.
func (c Claim) Scale(exponent int) *Plant {
	scale := func(x float64) float64 { return math.Ldexp(x, -exponent) }
	p := &Plant{Root: Cell{-1, 1 + 1i}, Claim: c, exponent: exponent, level: up(scale(c.Lower))}
	entry := func(i, j int) complex128 {
		z := c.W.At(i, j)
		if imag(z) != 0 {
			p.Root.Lo = -1 - 1i
		}
		return complex(scale(real(z)), scale(imag(z)))
	}
	p.a, p.w = tabulate(c.W.Rows, c.W.Rows, tiny, entry), tabulate(c.W.Rows, c.W.Cols, tiny, entry)
	return p
}

// Work estimates the multiplications that checking a disc takes, with its overhead.
func (p *Plant) Work(d Disc) float64 {
	return float64(d.Order+6) * float64(p.W.Rows*p.W.Rows*p.W.Cols+1e5)
}

// Check returns nil if the evidence proves the claim, and otherwise says why it does not.
// Once ctx has ended, the error may give a wrong reason.
func Check(ctx context.Context, c Claim, e Evidence) error {
	n := c.W.Rows
	switch {
	case e.Version != Version:
		return fmt.Errorf("its Version is %d, want %d", e.Version, Version)
	case n < 1 || n > MaxStates || c.W.Cols > n+MaxInputs || len(e.Tree) > MaxNodes || e.Exponent < -1100 || e.Exponent > 1100:
		return errors.New("its plant, its Tree or its Exponent is past the limits")
	case len(e.Eigenvalues) != 0 && len(e.Eigenvalues) != n || len(e.Eigenvectors) != n*len(e.Eigenvalues):
		return fmt.Errorf("it has %d Eigenvalues and %d entries of Eigenvectors for %d states",
			len(e.Eigenvalues), len(e.Eigenvectors), n)
	}
	p := c.Scale(e.Exponent)
	// Beyond the root |λ| > 1, and σmin W(λ) ≥ |λ| − ‖A‖.
	if !(c.Lower >= 0 && up(p.a.norm+p.level) < 1) {
		return fmt.Errorf("its Lower is %v, want at least 0 and less than 2^Exponent − ‖A‖", c.Lower)
	}
	var work float64
	for i, d := range e.Discs {
		if work += p.Work(d); d.Order < 1 || d.Order > MaxOrder || !(d.Radius > 0) || work > MaxWork {
			return fmt.Errorf("its Discs[%d] is %v, which is past the limits on order, radius or total work", i, d)
		}
	}
	if err := p.covers(ctx, e); err != nil {
		return err
	}
	for i, d := range e.Discs {
		if !p.proves(ctx, d) {
			return fmt.Errorf("the bound fails on Discs[%d]", i)
		}
	}
	return nil
}

// covers checks that the leaves of the tree fill the root, and that each is what it says. It takes the discs as proved.
func (p *Plant) covers(ctx context.Context, e Evidence) error {
	resolvent := p.Resolvent(ctx, e.Eigenvalues, e.Eigenvectors)
	type pending struct {
		Cell
		depth int
	}
	// The cells on the stack, with the leaves so far, always fill the root.
	stack := []pending{{p.Root, 0}}
	for i, node := range e.Tree {
		if len(stack) == 0 || ctx.Err() != nil {
			return cmp.Or(ctx.Err(), fmt.Errorf("its Tree is whole before node %d", i))
		}
		c := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		switch {
		case node == Split && c.depth < MaxDepth:
			halves := c.Halves()
			stack = append(stack, pending{halves[1], c.depth + 1}, pending{halves[0], c.depth + 1})
		case node == Outside && p.Excludes(c.Cell):
		case node == Modal && resolvent.Sum(c.Cell) < 1:
		case node >= 0 && node < len(e.Discs) && e.Discs[node].Holds(c.Cell):
		default:
			return fmt.Errorf("its Tree[%d] is %d, which does not hold on the cell %v at depth %d", i, node, c.Cell, c.depth)
		}
	}
	if len(stack) > 0 {
		return errors.New("its Tree leaves cells uncovered")
	}
	return nil
}
