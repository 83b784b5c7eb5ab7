package dense

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

// countdown is a context that ends after it has been asked a number of times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellationAtAnyPoint(t *testing.T) {
	const plenty = 1 << 30
	a := random[float64](rand.New(rand.NewPCG(6, 1)), 100, 100)
	for _, op := range operations[float64]() {
		whole := &countdown{background, plenty}
		_, err := op.run(whole, a)
		check(t, op.name, err)
		for asked := plenty - whole.left; asked > 0; asked = asked * 2 / 3 {
			ctx := &countdown{background, asked - 1}
			if _, err := op.run(ctx, a); !errors.Is(err, context.Canceled) || ctx.left < -20 {
				t.Errorf("%s, ended at check %d: error %v after %d more", op.name, asked, err, -ctx.left)
			}
		}
	}
}

func TestWorkersGiveTheSameBits(t *testing.T) {
	a := random[float64](rand.New(rand.NewPCG(6, 2)), 300, 300)
	for _, op := range operations[float64]() {
		before := runtime.NumGoroutine()
		alone, err := op.run(background, a)
		check(t, op.name, err)
		if runtime.NumGoroutine() > before {
			t.Errorf("%s started a goroutine unasked", op.name)
		}
		shared, err := op.run(WithWorkers(background, 3), a)
		check(t, op.name, err)
		if !slices.Equal(alone.Data, shared.Data) {
			t.Errorf("%s depends on the workers", op.name)
		}
	}
}

func TestReusedWorkspacesAllocateNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 3))
	a, work, q, x := random[complex128](rng, 12, 8), New[complex128](12, 8), new(Complex), make([]complex128, 12)
	var f QR[complex128]
	allocations := testing.AllocsPerRun(3, func() {
		f.Factor(work.Copy(a), 0)
		f.Q(q, 8)
		f.LeastSquares(x)
		f.R.SolveGram(x[:8])
		work.AddMul(q, a.RowRange(0, 8)).AddProduct(-1, q, Plain, a.RowRange(0, 8), Adjoint)
		_ = f.R.SolveMany(background, Adjoint, work.RowRange(0, 8))
	})
	if allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}
