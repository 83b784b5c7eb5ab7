package optimize

import "math"

// A queue is a binary heap of cells: no cell has a lower bound than its parent, at index (i−1)/2.
type queue []node

// least returns the least bound in q, or +Inf if q is empty.
func (q queue) least() float64 {
	if len(q) == 0 {
		return math.Inf(1)
	}
	return q[0].lower
}

func (q *queue) push(n node) {
	*q = append(*q, n)
	h, i := *q, len(*q)-1
	for ; i > 0 && n.lower < h[(i-1)/2].lower; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = n
}

func (q *queue) pop() node {
	h, size := *q, len(*q)-1
	top, last, i := h[0], h[size], 0
	for child := 1; child < size; child = 2*i + 1 {
		if child+1 < size && h[child+1].lower < h[child].lower {
			child++
		}
		if h[child].lower >= last.lower {
			break
		}
		h[i], i = h[child], child
	}
	h[i], *q = last, h[:size]
	return top
}
