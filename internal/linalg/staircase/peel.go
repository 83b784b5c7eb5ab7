package staircase

import (
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// peel returns a smaller pair that loses the same modes. An input that drives one state alone can
// steer it at will, and that state is then an input to the rest. Only the zeros of the data decide this.
func peel(a, b *dense.Complex) (smallerA, smallerB *dense.Complex) {
	states, inputs := make([]int, a.Rows), make([][]complex128, b.Cols)
	for i := range states {
		states[i] = i
	}
	for j := range inputs {
		inputs[j] = b.Col(j)
	}
	for before := -1; before != len(states); {
		before = len(states)
		var kept [][]complex128
		for j := 0; j < len(inputs); j++ {
			driven := func(i int) bool { return inputs[j][i] != 0 }
			switch k := slices.IndexFunc(states, driven); {
			case k < 0:
			case slices.ContainsFunc(states[k+1:], driven):
				kept = append(kept, inputs[j])
			default:
				inputs = append(inputs, a.Col(states[k]))
				states = slices.Delete(states, k, k+1)
			}
		}
		inputs = kept
	}
	n := len(states)
	both := dense.New[complex128](n, n+len(inputs))
	for i, state := range states {
		for j, other := range states {
			both.Set(i, j, a.At(state, other))
		}
		for j, input := range inputs {
			both.Set(i, n+j, input[state])
		}
	}
	return both.ColRange(0, n), both.ColRange(n, both.Cols)
}
