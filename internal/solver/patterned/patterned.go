// Package patterned searches for the least real perturbation within a pattern: in the
// Frobenius norm ([Solve]), or in the largest of its parameters ([Margin]).
//
// Both take their witnesses from package frobenius. Their lower bounds are a complex radius (relaxation.go),
// exact polynomials for a few parameters (critical.go), and the structured singular value (cubes.go).
package patterned

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/pattern"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/patterned/frobenius"
	"github.com/ctrlradius/ctrlradius/internal/solver/patterned/stln"
)

// A patterned is a search for a real perturbation within a pattern. Its search
// is in the units of data, as the problem keeps a scale of its own.
//
// A perturbation is the pattern's least member plus a free part orthogonal to
// it. The local searches and the lower bound deal with the free part alone.
type patterned struct {
	*search.Search
	data    *mat.Dense // [K[0] … K[k] B]
	problem *frobenius.Problem
	local   frobenius.Search

	thrift int     // a batch of local searches gets at most one part in so many of what is left of the budget
	offset float64 // the norm of the least member
}

// A Method is [Global] or [STLN].
type Method func(*patterned)

// Global is many local searches with every lower bound, and STLN the structured total least norm iteration alone.
var Global, STLN Method = (*patterned).searchAll, (*patterned).tryToeplitz

// Solve returns the radius of the system [K[0] … K[k] B] = data under a pattern. The error is for a bad pattern.
func Solve(s *search.Search, data *mat.Dense, shape pattern.Shape, spec pattern.Spec, method Method) (search.RealResult, error) {
	space, err := pattern.Resolve(s.Context(), spec, shape)
	if err != nil {
		return failed(s, err)
	}
	p := newPatterned(s, data, space, s.Region())
	s.SetScale(1, math.Hypot(mat.Norm(data, 2), p.offset), shape.States)
	if s.Prove(s.Scope().Uniform(p.offset)); !p.done() {
		method(p)
	}
	p.done() // notes the end of the context or the budget
	p.Report()
	theta, lambda, left := p.local.Witness()
	if theta == nil {
		return failed(s, nil)
	}
	delta := mat.DenseCopyOf(space.Offset)
	space.AddTo(delta, theta)
	return search.RealResult{
		Bracket: s.Bracket(mat.Norm(delta, 2)), Lambda: lambda, Left: left, Delta: delta, Parameters: space.Changes(theta),
	}, nil
}

func newPatterned(s *search.Search, data *mat.Dense, space *pattern.Space, modes region.Region) *patterned {
	problem := frobenius.NewProblem(data, space, modes)
	return &patterned{
		Search: s, data: data, problem: problem, thrift: 1, offset: mat.Norm(space.Offset, 2),
		local: frobenius.Search{Problem: problem, Workers: s.Workers(), Remote: math.Inf(1)},
	}
}

// failed ends a search that has no witness. It returns err if that is about the input, and not the end of the context.
func failed(s *search.Search, err error) (search.RealResult, error) {
	if err == s.Context().Err() {
		s.Fail(err)
		err = nil
	}
	return search.RealResult{Bracket: s.Bracket(math.Inf(1))}, err
}

// done reports whether more searching is useless or not allowed.
func (p *patterned) done() bool {
	return p.Settled() && (p.local.Found() || math.IsInf(p.Proved(), 1)) || !p.Continue() || p.Over()
}

// try runs a local search from each start, until one settles the matter. The best witness
// is passed on between batches of a fixed size, so that no result depends on the number of workers.
func (p *patterned) try(starts []frobenius.Start) {
	for batch := range slices.Chunk(starts, 4) {
		if p.done() {
			return
		}
		used, cutShort := p.local.Run(p.Context(), batch, max(p.Remaining()/p.thrift, 1))
		if p.Spend(used); cutShort {
			p.CutShort()
		}
		p.Offer(math.Hypot(p.offset, p.local.Norm()))
		p.Report()
	}
}

// tryAt tries the count most promising of the modes, for the system under the scaled perturbation θ.
func (p *patterned) tryAt(theta []float64, count int, modes ...complex128) {
	p.try(p.problem.StartsAt(p.Context(), theta, count, modes...))
}

// scaled returns θ in the units of the problem.
func (p *patterned) scaled(theta []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(theta)), 1/p.problem.Unit, theta)
}

// searchAll takes the cheap steps first, so that the others can be skipped once the bounds meet. The exact bound
// comes last: a witness need only hold for data within rounding of the given ones, and so may be below it.
func (p *patterned) searchAll() {
	const (
		firstStarts           = 4
		exactWork             = 5e9      // modular multiplications: some seconds' worth
		mostProbes, probeWork = 5e4, 1e8 // each evaluation costs the cube of the states
	)
	if len(p.problem.Basis) <= maxParameters {
		p.local.Remote = 0x1p10 * p.problem.Size() * p.problem.Unit
	}
	modal := p.problem.ModalStarts(p.Context())
	first := min(firstStarts, len(modal))
	p.try(modal[:first])
	relaxed := newRelaxation(p)
	relaxed.begin()
	p.try(modal[first:])
	p.try(p.problem.ScatteredStarts())
	p.proveExactly(exactWork, int(min(mostProbes, probeWork/math.Pow(float64(p.problem.States*p.problem.Order), 3)))+1)
	relaxed.tighten()
}

// tryToeplitz runs the iteration for each partition, and finishes on the constraint from where it ends.
func (p *patterned) tryToeplitz() {
	partitions := stln.Partitions(p.problem)
	ends := make([]stln.Approximation, len(partitions))
	share := p.Remaining() / (2 * len(partitions)) // half is kept for the finish
	p.For(len(partitions), func(i int) {
		ends[i] = stln.Solve(p.Context(), p.problem, partitions[i], share)
	})
	for _, end := range ends {
		if p.Spend(end.Evaluations); end.Evaluations == share {
			p.CutShort()
		}
	}
	for _, end := range ends {
		if !p.done() {
			p.tryAt(end.Theta, 4, p.problem.Modes(p.Context(), end.Theta)...)
		}
	}
}
