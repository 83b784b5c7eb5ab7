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
	return center, Graded([]*dense.Complex{a.Clone().AddDiagonal(-center), dense.Identity[complex128](a.Rows)}, []*dense.Complex{b})
}

// Graded reports whether a rotation of λ in the matrix [Σ λᵏ·groups[0][k], Σ λᵏ·groups[1][k], …]
// is undone by diagonal unitary matrices. That is so when rows and columns can be graded
// such that each entry of a coefficient k joins a row to a column k grades higher.
func Graded(groups ...[]*dense.Complex) bool {
	rows := groups[0][0].Rows
	g, first := grading{}, rows
	g.grow(rows)
	for _, coefs := range groups {
		g.grow(coefs[0].Cols)
		for k, c := range coefs {
			for j := range c.Cols {
				for i, v := range c.Col(j) {
					if v != 0 && !g.link(i, first+j, k) {
						return false
					}
				}
			}
		}
		first += coefs[0].Cols
	}
	return true
}

// A grading gives each node a grade relative to the others of its group.
type grading struct{ group, grade []int }

// grow adds nodes that are each a group of their own.
func (g *grading) grow(nodes int) {
	for range nodes {
		g.group, g.grade = append(g.group, len(g.group)), append(g.grade, 0)
	}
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
