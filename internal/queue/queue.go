// Package queue is the priority queue of branch and bound.
package queue

import "math"

// A Queue yields the item of least bound first, and the oldest of equal ones. The zero Queue is empty.
type Queue[T any] struct {
	heap   []entry[T] // no entry is before its parent, at index (i−1)/2
	pushed int
}

type entry[T any] struct {
	bound float64
	age   int
	item  T
}

func (e *entry[T]) before(f *entry[T]) bool {
	return e.bound < f.bound || e.bound == f.bound && e.age < f.age
}

// Len returns the number of items.
func (q *Queue[T]) Len() int { return len(q.heap) }

// Least returns the least bound, or +Inf if q is empty.
func (q *Queue[T]) Least() float64 {
	if len(q.heap) == 0 {
		return math.Inf(1)
	}
	return q.heap[0].bound
}

// Push adds an item.
func (q *Queue[T]) Push(bound float64, item T) {
	q.pushed++
	q.heap = append(q.heap, entry[T]{bound, q.pushed, item})
	for h, i := q.heap, len(q.heap)-1; h[i].before(&h[(i-1)/2]); i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
}

// Pop removes the first item.
func (q *Queue[T]) Pop() T {
	top, last := q.heap[0].item, len(q.heap)-1
	q.heap[0], q.heap = q.heap[last], q.heap[:last]
	for h, i, child := q.heap, 0, 1; child < last; i, child = child, 2*child+1 {
		if child+1 < last && h[child+1].before(&h[child]) {
			child++
		}
		if h[i].before(&h[child]) {
			break
		}
		h[i], h[child] = h[child], h[i]
	}
	return top
}
