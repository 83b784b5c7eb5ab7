package radius_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

type patternFunction func(context.Context, system.HigherOrder, system.Pattern, *radius.Settings) (radius.RealResult, error)

var patternFunctions = map[string]patternFunction{"RealStructured": radius.RealStructured, "STLN": radius.STLN}

// A patternCase is a system with its Mask or Basis, or with neither if all may move.
type patternCase struct {
	reference
	offset matrix
}

func (c patternCase) system() system.HigherOrder {
	return system.HigherOrder{K: gonumAll(c.K), B: c.B.gonum()}
}

func (c patternCase) pattern() (p system.Pattern) {
	if c.Mask != nil {
		p = system.Entries(c.Mask.dense())
	}
	if c.Basis != nil {
		var basis []mat.Matrix
		for _, b := range c.Basis {
			basis = append(basis, b.dense())
		}
		p = system.Span(basis...)
	}
	if c.offset != nil {
		p = p.WithOffset(c.offset.dense())
	}
	return p
}

func (c patternCase) data() matrix { return beside(append(slices.Clone(c.K), c.B)...) }

// withData returns c for the system [K[0] … K[k] B] = data.
func (c patternCase) withData(data matrix) patternCase {
	n, count := len(data), len(c.K)
	c.K, c.B = nil, data.columns(count*n, data.cols()-count*n)
	for i := range count {
		c.K = append(c.K, data.columns(i*n, n))
	}
	return c
}

func randomPatternCase(rng *rand.Rand, n, k, m int) patternCase {
	return patternCase{reference: reference{K: make(matrices, k+1)}}.withData(gaussian(rng, n, (k+1)*n+m, false))
}

// descriptorCase frees A and B of Ex′ = Ax + Bu.
func descriptorCase(e, a, b matrix) patternCase {
	n := len(a)
	mask := build(n, 2*n+b.cols(), func(_, j int) complex128 {
		if j/n == 1 {
			return 0
		}
		return 1
	})
	return patternCase{reference: reference{K: matrices{a.scaled(-1), e}, B: b, Mask: mask}}
}

// sparse keeps each entry of a with the given probability, and the first always.
func sparse(rng *rand.Rand, a matrix, density float64) matrix {
	return build(len(a), a.cols(), func(i, j int) complex128 {
		if i+j > 0 && rng.Float64() > density {
			return 0
		}
		return a[i][j]
	})
}

// run calls the named function and checks what it promises.
func (c patternCase) run(t testing.TB, function string, s *radius.Settings) radius.RealResult {
	t.Helper()
	r, err := patternFunctions[function](context.Background(), c.system(), c.pattern(), s)
	if err == nil {
		err = c.verifyReal(r)
	}
	if err != nil {
		t.Fatalf("%s: %v: %v", function, r, err)
	}
	return r
}

// verifyReal checks that Delta is in the pattern, has the norm Value, and destroys the mode Lambda.
func (c patternCase) verifyReal(r radius.RealResult) error {
	if !(0 <= r.Lower && r.Lower <= r.Value) || math.IsInf(r.Value, 1) != (r.Delta == nil) {
		return errors.New("the bracket is inconsistent")
	}
	if r.Delta == nil {
		return nil
	}
	delta := from(r.Delta)
	if got := delta.frobenius(); !(math.Abs(got-r.Value) <= 1e-13*r.Value) {
		return fmt.Errorf("the norm of Delta is %g", got)
	}
	if err := errors.Join(c.contains(delta), c.checkMode(r.Lambda, true)); err != nil {
		return err
	}
	blocks, _ := c.blocks()
	// Rounding is relative to the terms of each group of columns, or to Delta if that is larger.
	groups, after := c.at(c.perturb(delta), r.Lambda)
	_, before := c.at(blocks, r.Lambda)
	for g := range groups {
		groups[g] = groups[g].scaled(complex(1/max(before[g]+after[g], r.Value, 1e-300), 0))
	}
	return losesRank(beside(groups[:]...), r.Left, 1e-13)
}

func (c patternCase) contains(delta matrix) error {
	size := delta.frobenius()
	if c.offset != nil {
		delta, size = delta.plus(-1, c.offset), size+c.offset.frobenius()
	}
	for i := range c.Mask {
		for j, free := range c.Mask[i] {
			if free == 0 && delta[i][j] != 0 {
				return fmt.Errorf("the fixed entry (%d, %d) moved by %g", i, j, delta[i][j])
			}
		}
	}
	if c.Basis == nil {
		return nil
	}
	var rows matrix
	for _, b := range c.Basis {
		rows = append(rows, slices.Concat(b.scaled(complex(1/b.frobenius(), 0))...))
	}
	if size > 0 && append(rows, slices.Concat(delta.scaled(complex(1/size, 0))...)).sigmaMin() > 1e-13 {
		return errors.New("Delta is not in the span")
	}
	return nil
}
