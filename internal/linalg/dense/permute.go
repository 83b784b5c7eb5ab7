package dense

import (
	"cmp"
	"slices"
)

// SwapRows exchanges rows i and j.
func (a *Matrix[T]) SwapRows(i, j int) {
	for k := range a.Cols {
		column := a.Col(k)
		column[i], column[j] = column[j], column[i]
	}
}

// SwapCols exchanges columns i and j.
func (a *Matrix[T]) SwapCols(i, j int) {
	y := a.Col(j)
	for k, v := range a.Col(i) {
		a.Data[k+i*a.Stride], y[k] = y[k], v
	}
}

// PickRows returns a copy of the given rows of a.
func (a *Matrix[T]) PickRows(rows []int) *Matrix[T] {
	picked := New[T](len(rows), a.Cols)
	for j := range a.Cols {
		from, to := a.Col(j), picked.Col(j)
		for k, i := range rows {
			to[k] = from[i]
		}
	}
	return picked
}

// PickCols returns a copy of the given columns of a.
func (a *Matrix[T]) PickCols(cols []int) *Matrix[T] {
	picked := New[T](a.Rows, len(cols))
	for k, j := range cols {
		copy(picked.Col(k), a.Col(j))
	}
	return picked
}

// Indices returns 0, 1, …, n−1.
func Indices(n int) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	return order
}

const ascending, descending = 1, -1

// sortedOrder returns the indices of the keys, sorted by them in the given direction.
func sortedOrder(keys []float64, direction int) []int {
	order := Indices(len(keys))
	slices.SortStableFunc(order, func(i, j int) int { return direction * cmp.Compare(keys[i], keys[j]) })
	return order
}

// TriangularOrder returns the order of indices that makes a block upper triangular with the smallest blocks, and where
// they start, with n at the end. The eigenvalues of a cascade then come from its stages, each with its own rounding.
// The blocks are the strong components of the graph of a, by Tarjan's search.
func TriangularOrder[T Scalar](a *Matrix[T]) (order, blocks []int) {
	n := a.Rows
	work := make([]int, 4*n+1)
	order, blocks = work[:0:n], work[3*n:3*n+1]
	stack, place := work[n:n:2*n], work[2*n:3*n] // place is 0 before the visit, then the height on the stack, and n+1 when done
	var visit func(j int) int
	visit = func(j int) (low int) {
		stack = append(stack, j)
		place[j], low = len(stack), len(stack)
		for i, v := range a.Col(j) {
			if v != 0 && place[i] == 0 {
				low = min(low, visit(i))
			} else if v != 0 {
				low = min(low, place[i])
			}
		}
		if low == place[j] {
			component := stack[low-1:]
			slices.Sort(component)
			for _, i := range component {
				place[i] = n + 1
			}
			order, stack = append(order, component...), stack[:low-1]
			blocks = append(blocks, len(order))
		}
		return low
	}
	for j := range n {
		if place[j] == 0 {
			visit(j)
		}
	}
	return order, blocks
}
