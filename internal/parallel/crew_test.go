package parallel

import (
	"context"
	"runtime"
	"testing"
	"time"
)

func TestCrewForRunsEachTaskOnce(t *testing.T) {
	var crew Crew
	defer crew.Dismiss()
	for n := range 300 {
		if n%100 == 99 {
			time.Sleep(5 * linger) // the helpers leave, and must be replaced
		}
		runs := make([]int, n%17)
		err := crew.For(context.Background(), 4, len(runs), func(i int) { runs[i]++ })
		for i, count := range runs {
			if err != nil || count != 1 {
				t.Fatalf("loop %d: task %d ran %d times, error %v", n, i, count, err)
			}
		}
	}
}

func TestCrewForRaisesAPanicOnTheCaller(t *testing.T) {
	var crew Crew
	defer crew.Dismiss()
	defer func() {
		if got := recover(); got != "broken" {
			t.Errorf("recovered %v", got)
		}
	}()
	_ = crew.For(context.Background(), 4, 100, func(int) { runtime.Gosched(); panic("broken") })
}

func TestCrewLeavesWithoutBeingDismissed(t *testing.T) {
	var crew Crew
	if err := crew.For(context.Background(), 4, 100, func(int) {}); err != nil {
		t.Fatal(err)
	}
	for deadline := time.Now().Add(time.Minute); crew.awake.Load() > 0; time.Sleep(linger) {
		if time.Now().After(deadline) {
			t.Fatal("helpers are still awake")
		}
	}
}
