package pencil

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/cmat"
)

// Range returns opposite corners of a rectangle that holds the numerical range
// {yᴴAy : ‖y‖ = 1}, and with it every minimiser of f. The norm of a should be at most about 1.
func Range(a *cmat.Dense) (lowerLeft, upperRight complex128) {
	left, right := hermitianExtent(a, 1)
	bottom, top := hermitianExtent(a, -1i)
	return complex(left, bottom), complex(right, top)
}

// hermitianExtent bounds the eigenvalues of the Hermitian part of turn·a, by
// Gershgorin's discs and by their variance. An exact extent would cost O(n³) to
// save a few evaluations, since f is large outside it.
func hermitianExtent(a *cmat.Dense, turn complex128) (lo, hi float64) {
	n := float64(a.Rows)
	var mean, variance float64
	for j := range a.Cols {
		mean += real(turn*a.At(j, j)) / n
	}
	lo, hi = math.Inf(1), math.Inf(-1)
	for j := range a.Cols {
		center, radius := real(turn*a.At(j, j)), 0.0
		for i, v := range a.Col(j) {
			if i != j {
				square := cmat.Abs2(turn*v+cmplx.Conj(turn*a.At(j, i))) / 4
				radius, variance = radius+math.Sqrt(square), variance+square
			}
		}
		variance += (center - mean) * (center - mean)
		lo, hi = min(lo, center-radius), max(hi, center+radius)
	}
	spread := math.Sqrt(variance * (n - 1) / n)
	lo = max(lo, mean-spread)
	return lo, max(lo, min(hi, mean+spread))
}

// Circular reports whether f depends on |λ − center| alone, as it does for
// chains of integrators. That is so when the states can be graded such that
// each entry of A − center·I lowers the grade by one and each input acts on a
// single grade: a rotation of λ is then undone by diagonal unitary matrices.
func Circular(a, b *cmat.Dense) (center complex128, ok bool) {
	n := a.Rows
	center = a.At(0, 0)
	g := newGrading(n + b.Cols)
	for j := range n {
		for i, v := range a.Col(j) {
			if i == j && v != center || i != j && v != 0 && !g.link(i, j, 1) {
				return 0, false
			}
		}
	}
	for j := range b.Cols {
		for i, v := range b.Col(j) {
			if v != 0 && !g.link(i, n+j, 0) {
				return 0, false
			}
		}
	}
	return center, true
}

// A grading gives each node a grade relative to the others of its group.
type grading struct{ group, grade []int }

func newGrading(nodes int) grading {
	g := grading{make([]int, nodes), make([]int, nodes)}
	for i := range g.group {
		g.group[i] = i
	}
	return g
}

// link demands grade[j] − grade[i] = step, and reports whether that can hold.
func (g grading) link(i, j, step int) bool {
	shift, moved := g.grade[i]+step-g.grade[j], g.group[j]
	if moved == g.group[i] {
		return shift == 0
	}
	for k, group := range g.group {
		if group == moved {
			g.group[k], g.grade[k] = g.group[i], g.grade[k]+shift
		}
	}
	return true
}
