package dense

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// rotations is the orthogonal product of sweeps of rotations, each of which takes
// neighbouring columns from left to right. A nil one ignores what it is given.
//
// The sweeps wait in a queue, and then each strip of rows takes them all while it is in cache.
type rotations struct {
	n      int
	strips []float64 // one after another, each stored by columns
	queue  []kernel.Rotation
	sweeps []sweepStart
}

type sweepStart struct{ column, index int }

const queuedSweeps = 64

func newRotations(n int) *rotations {
	const h = kernel.StripRows
	z := &rotations{n: n, strips: make([]float64, (n+h-1)/h*h*n),
		queue: make([]kernel.Rotation, 0, min(n, queuedSweeps)*n), sweeps: make([]sweepStart, 0, min(2*n, queuedSweeps))}
	for i := range n {
		z.strip(i / h)[i%h+i*h] = 1
	}
	return z
}

func (z *rotations) strip(i int) []float64 { return z.strips[i*kernel.StripRows*z.n:] }

// begin starts a sweep at the given column.
func (z *rotations) begin(ctx context.Context, column int) {
	if z == nil {
		return
	}
	if len(z.sweeps) == cap(z.sweeps) || len(z.queue)+z.n > cap(z.queue) {
		z.flush(ctx)
	}
	z.sweeps = append(z.sweeps, sweepStart{column, len(z.queue)})
}

func (z *rotations) add(g Rotation[float64]) {
	if z != nil {
		z.queue = append(z.queue, kernel.Rotation(g))
	}
}

func (z *rotations) flush(ctx context.Context) {
	if strips := (z.n + kernel.StripRows - 1) / kernel.StripRows; strips <= 2 {
		for i := range strips {
			z.rotateStrip(i)
		}
	} else {
		share(ctx, strips, 4*float64(z.n)*float64(len(z.queue)), z.rotateStrip)
	}
	z.queue, z.sweeps = z.queue[:0], z.sweeps[:0]
}

func (z *rotations) rotateStrip(i int) {
	const h = kernel.StripRows
	for k, s := range z.sweeps {
		end := len(z.queue)
		if k+1 < len(z.sweeps) {
			end = z.sweeps[k+1].index
		}
		kernel.RotateColumns(z.strip(i)[s.column*h:], h, h, z.queue[s.index:end])
	}
}

// withPhases returns the columns of diag(phases)·z in the given order, filled up with zeros to the given number of rows.
func withPhases[T Scalar](ctx context.Context, z *rotations, phases []T, order []int, rows int) *Matrix[T] {
	const h = kernel.StripRows
	z.flush(ctx)
	out := New[T](rows, z.n)
	for k, j := range order {
		column := out.Col(k)
		for i, phase := range phases {
			column[i] = Times(z.strips[(i/h*z.n+j)*h+i%h], phase)
		}
	}
	return out
}
