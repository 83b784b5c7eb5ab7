package pencil

import "github.com/ctrlradius/ctrlradius/internal/linalg/dense"

// Circular reports whether f depends on |λ − center| alone, as it does for chains of integrators.
func Circular(a, b *dense.Complex) (center complex128, ok bool) {
	center = a.At(0, 0)
	for i := range a.Rows {
		if a.At(i, i) != center {
			return 0, false
		}
	}
	return center, Graded([]*dense.Complex{a.Clone().AddDiagonal(-center), dense.Identity[complex128](a.Rows)},
		[]*dense.Complex{b})
}

// Graded reports whether a rotation of λ in the matrix [Σ λᵏ·groups[0][k], Σ λᵏ·groups[1][k], …]
// is undone by diagonal unitary matrices. That is so when rows and columns can be graded
// such that each entry of a coefficient k joins a row to a column k grades higher.
func Graded(groups ...[]*dense.Complex) bool {
	g := newGrading(groups[0][0].Rows)
	for _, coefs := range groups {
		for j := range coefs[0].Cols {
			firstRow, firstPower := -1, 0 // they fix the grade of the column
			for k, c := range coefs {
				for i, v := range c.Col(j) {
					switch {
					case v == 0:
					case firstRow < 0:
						firstRow, firstPower = i, k
					case !g.link(firstRow, i, firstPower-k):
						return false
					}
				}
			}
		}
	}
	return true
}

// A grading gives each row a grade relative to the others of its group.
type grading struct{ group, grade []int }

// newGrading makes each row a group of its own.
func newGrading(rows int) *grading {
	g := &grading{make([]int, rows), make([]int, rows)}
	for i := range g.group {
		g.group[i] = i
	}
	return g
}

// link demands grade[j] − grade[i] = step, and reports whether that can hold.
func (g *grading) link(i, j, step int) bool {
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
