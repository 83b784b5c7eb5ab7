package parallel

import "sync"

// A Pool lends workspaces to concurrent tasks. Unlike a [sync.Pool] it never
// drops one, so it holds exactly as many as were once in use together.
type Pool[T any] struct {
	New func() *T

	mu   sync.Mutex
	free []*T
}

// Get returns a workspace that no other task holds.
func (p *Pool[T]) Get() *T {
	p.mu.Lock()
	defer p.mu.Unlock()
	last := len(p.free) - 1
	if last < 0 {
		return p.New()
	}
	w := p.free[last]
	p.free = p.free[:last]
	return w
}

// Put hands a workspace back.
func (p *Pool[T]) Put(w *T) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.free = append(p.free, w)
}
