package queue

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestLeastAndOldestComeFirst(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var (
		q      Queue[int]
		bounds []float64 // by age; +Inf once popped
	)
	for range 2000 {
		if q.Len() == 0 || rng.IntN(5) < 3 {
			bounds = append(bounds, float64(rng.IntN(20)))
			q.Push(bounds[len(bounds)-1], len(bounds)-1)
			continue
		}
		want := slices.Index(bounds, slices.Min(bounds))
		if least, got := q.Least(), q.Pop(); least != bounds[want] || got != want {
			t.Fatalf("got item %d at %v, want %d at %v", got, least, want, bounds[want])
		}
		bounds[want] = math.Inf(1)
	}
}
