package boxes

import (
	"context"
	"math"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/search"
)

// minimize searches the cube [−1, 1]³ for the least of 1 + ‖x − (0.3, 0.3, 0.3)‖₁, which is 1.
func minimize(ctx context.Context, o search.Options, ceiling float64) search.Bracket {
	s, _ := search.New(ctx, o)
	centre := func(b *Box[struct{}]) float64 {
		sum := 1.0
		for i, lo := range b.Lo {
			sum += math.Abs((lo+b.Hi[i])/2 - 0.3)
		}
		return sum
	}
	Tree[struct{}]{
		Bound: func(b *Box[struct{}], _ float64, _ int) int {
			bound, widest := centre(b), 0
			for i, lo := range b.Lo {
				if bound -= (b.Hi[i] - lo) / 2; b.Hi[i]-lo > b.Hi[widest]-b.Lo[widest] {
					widest = i
				}
			}
			b.Lower = max(b.Lower, bound-1e-15)
			b.Halve(widest)
			return 1
		},
		Visit: func(b *Box[struct{}]) { s.Offer(centre(b)) },
		Batch: 4, Ceiling: ceiling,
	}.Run(s, &Box[struct{}]{Lo: []float64{-1, -1, -1}, Hi: []float64{1, 1, 1}})
	return s.Bracket(s.Best())
}

func TestTreeBracketsTheMinimum(t *testing.T) {
	want := minimize(t.Context(), search.Options{Concurrent: 1}, math.Inf(1))
	if want.Status != search.Certified || want.Lower > 1 || want.Value < 1 {
		t.Fatalf("got %+v, want 1, Certified", want)
	}
	if got := minimize(t.Context(), search.Options{Concurrent: 5}, math.Inf(1)); got != want {
		t.Errorf("five workers give %+v, and one %+v", got, want)
	}
	for budget := 1; budget < want.Evaluations; budget += 1 + budget/3 {
		got := minimize(t.Context(), search.Options{MaxEvaluations: budget}, math.Inf(1))
		if got.Lower > 1 || got.Evaluations > budget || got.Status != search.Stopped {
			t.Errorf("a budget of %d gives %+v", budget, got)
		}
	}
	for _, threshold := range []float64{0.99, 1.01} {
		if got := minimize(t.Context(), search.Options{Threshold: threshold}, math.Inf(1)); got.Status != search.Decided {
			t.Errorf("the threshold %v gives %+v", threshold, got)
		}
	}
	if got := minimize(t.Context(), search.Options{}, 0.5); got.Lower != 0.5 || got.Status != search.Bounded {
		t.Errorf("a ceiling of 0.5 gives %+v", got)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if got := minimize(ended, search.Options{}, math.Inf(1)); got.Lower != 0 || got.Status != search.Stopped {
		t.Errorf("an ended context gives %+v", got)
	}
}
