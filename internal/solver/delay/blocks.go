package delay

import (
	"cmp"
	"context"
	"slices"
)

// A block is a set of rows of W with as many or more columns that no perturbation reaches, and that
// are zero in all other rows but those of earlier blocks. Where it and those have full rank, every
// left vector vanishes in its rows. They can then be dropped, with all the exponentials in them.
type block struct {
	rows, earlier []int
	test          *model
}

// findBlocks orders the fixed columns as Dulmage and Mendelsohn do, and returns the diagonal blocks, earliest first.
func (m *model) findBlocks(ctx context.Context) (blocks []block) {
	if m.exact == nil {
		return nil
	}
	supports, fixed := m.fixedColumns()
	partner := match(supports, fixed, m.rows)
	closures := make([][]int, m.rows)
	for i := range closures {
		closures[i] = closure(i, supports, partner)
	}
	bySize := sequence(m.rows)
	slices.SortStableFunc(bySize, func(i, j int) int { return cmp.Compare(len(closures[i]), len(closures[j])) })
	for _, i := range bySize {
		var b block
		for _, k := range closures[i] {
			if len(closures[k]) == len(closures[i]) {
				b.rows = append(b.rows, k)
			} else {
				b.earlier = append(b.earlier, k)
			}
		}
		if len(b.rows) == 0 || b.rows[0] != i {
			continue
		}
		cols := slices.DeleteFunc(slices.Clone(fixed), func(j int) bool {
			return slices.ContainsFunc(supports[j], func(k int) bool { return !slices.Contains(closures[i], k) })
		})
		b.test = m.part(ctx, b.rows, len(b.rows), cols)
		blocks = append(blocks, b)
	}
	return blocks
}

// fixedColumns returns the rows in which each column is not zero, and the columns that have none in E, sparsest first.
func (m *model) fixedColumns() (supports [][]int, fixed []int) {
	supports = make([][]int, m.cols())
	for j := range supports {
		for i := range m.height() {
			for _, t := range m.terms {
				if t.At(i, j) != 0 {
					supports[j] = append(supports[j], i)
					break
				}
			}
		}
		if len(supports[j]) > 0 && slices.Max(supports[j]) < m.rows {
			fixed = append(fixed, j)
		}
	}
	slices.SortStableFunc(fixed, func(j, k int) int { return cmp.Compare(len(supports[j]), len(supports[k])) })
	return supports, fixed
}

// match gives as many rows as it can a column of their own, and the others −1.
func match(supports [][]int, cols []int, rows int) (partner []int) {
	partner = slices.Repeat([]int{-1}, rows)
	var augment func(j int, seen []bool) bool
	augment = func(j int, seen []bool) bool {
		for _, i := range supports[j] {
			if !seen[i] {
				if seen[i] = true; partner[i] < 0 || augment(partner[i], seen) {
					partner[i] = j
					return true
				}
			}
		}
		return false
	}
	for _, j := range cols {
		augment(j, make([]bool, rows))
	}
	return partner
}

// closure returns the least set of rows, ascending, that holds the given one and all in which their partners are not zero.
// It is empty if one of those has no partner.
func closure(row int, supports [][]int, partner []int) []int {
	rows, seen := []int{row}, make([]bool, len(partner))
	seen[row] = true
	for next := 0; next < len(rows); next++ {
		if partner[rows[next]] < 0 {
			return nil
		}
		for _, i := range supports[partner[rows[next]]] {
			if !seen[i] {
				rows, seen[i] = append(rows, i), true
			}
		}
	}
	slices.Sort(rows)
	return rows
}

// without returns m less the rows of the blocks that pass the test of full rank.
func (m *model) without(ctx context.Context, fullRank func(*model) bool) *model {
	var kept []bool
	for _, b := range m.blocks() {
		if kept == nil {
			kept = slices.Repeat([]bool{true}, m.rows)
		}
		if !slices.Contains(pick(kept, b.earlier), true) && fullRank(b.test) {
			for _, i := range b.rows {
				kept[i] = false
			}
		}
	}
	if !slices.Contains(kept, false) {
		return m
	}
	return m.rests.get(key(kept), func() *model {
		rest := m.restricted(ctx, kept)
		rest.excess, rest.pinned, rest.basis = m.excess, m.pinned, m.basis
		return rest
	})
}

func key(marks []bool) string {
	bytes := make([]byte, len(marks))
	for i, marked := range marks {
		if marked {
			bytes[i] = 1
		}
	}
	return string(bytes)
}
