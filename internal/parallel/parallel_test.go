package parallel

import (
	"context"
	"errors"
	"runtime"
	"testing"
)

func TestForRunsEachTaskOnce(t *testing.T) {
	for _, workers := range []int{0, 1, 7} {
		pool := Pool[int]{New: func() *int { return new(int) }}
		runs := make([]int, 100)
		err := For(context.Background(), workers, len(runs), func(i int) {
			w := pool.Get()
			defer pool.Put(w)
			*w++
			runs[i] += *w
			*w--
		})
		for i, count := range runs {
			if err != nil || count != 1 {
				t.Fatalf("%d workers: task %d counted %d, error %v", workers, i, count, err)
			}
		}
	}
}

func TestForStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	ran := 0
	err := For(ctx, 1, 100, func(int) { ran++; cancel() })
	if ran != 1 || !errors.Is(err, context.Canceled) {
		t.Errorf("ran %d tasks, error %v", ran, err)
	}
}

func TestForRaisesAPanicOnTheCaller(t *testing.T) {
	for _, workers := range []int{1, 8} {
		func() {
			defer func() {
				if got := recover(); got != "broken" {
					t.Errorf("%d workers: recovered %v", workers, got)
				}
			}()
			_ = For(context.Background(), workers, 1000, func(i int) {
				if runtime.Gosched(); i > 20 {
					panic("broken")
				}
			})
		}()
	}
}

func TestForEndsTheCallerAfterGoexit(t *testing.T) {
	returned := make(chan bool)
	go Guard(func() {
		_ = For(context.Background(), 4, 100, func(int) { runtime.Gosched(); runtime.Goexit() })
	}, func(f *Failure) { returned <- f == nil })
	if <-returned {
		t.Error("For returned")
	}
}
