package basin

import "sync"

// A Best makes a bound around the lowest point that a descent has met, once that is asked for. Branch and
// bound never descends while it bounds, so the bits stay fixed. The zero value is ready for concurrent use.
type Best[T any] struct {
	mu    sync.Mutex
	least float64
	bound func() T
}

// Note hears of a point with the given value, and of how to make its bound.
func (b *Best[T]) Note(value float64, bound func() T) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.bound == nil || value < b.least {
		b.least, b.bound = value, sync.OnceValue(bound)
	}
}

// Known reports whether any point was noted.
func (b *Best[T]) Known() bool { return b.maker() != nil }

// Get returns the bound, or the zero T if no point was noted.
func (b *Best[T]) Get() (bound T) {
	if maker := b.maker(); maker != nil {
		return maker()
	}
	return bound
}

func (b *Best[T]) maker() func() T {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.bound
}
