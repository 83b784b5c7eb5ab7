package optimize

import "math"

// A queue is a binary heap of cells: no cell comes before its parent, at index (i−1)/2.
type queue []node

// before orders cells by bound. Wide cells often tie at the floor, and then the lower corner goes first.
func (n *node) before(m *node) bool {
	if n.lower != m.lower {
		return n.lower < m.lower
	}
	return n.lowestCorner() < m.lowestCorner()
}

func (n *node) lowestCorner() float64 { return min(n.Values[0], n.Values[1], n.Values[2], n.Values[3]) }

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
	for ; i > 0 && n.before(&h[(i-1)/2]); i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = n
}

func (q *queue) pop() node {
	h, size := *q, len(*q)-1
	top, last, i := h[0], h[size], 0
	for child := 1; child < size; child = 2*i + 1 {
		if child+1 < size && h[child+1].before(&h[child]) {
			child++
		}
		if !h[child].before(&last) {
			break
		}
		h[i], i = h[child], child
	}
	h[i], *q = last, h[:size]
	return top
}
