package staircase

import (
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Reachable parts the states of W = [A B] into those to which a path of nonzero entries leads from an input, and the rest.
func Reachable(w *dense.Complex) (reached, rest []int) {
	seen, queue := make([]bool, w.Rows), dense.Indices(w.Cols)[w.Rows:]
	for k := 0; k < len(queue); k++ {
		for i, v := range w.Col(queue[k]) {
			if v != 0 && !seen[i] {
				seen[i], queue = true, append(queue, i)
			}
		}
	}
	for i := range seen {
		if seen[i] {
			reached = append(reached, i)
		} else {
			rest = append(rest, i)
		}
	}
	return reached, rest
}

// peel returns a smaller pair that loses the same modes, and its states. An input that drives one state alone
// can steer it at will, and that state is then an input to the rest. Every left null vector is zero in it.
func (w model) peel() (smaller model, states []int) {
	states, inputs := dense.Indices(w.states()), w.inputs()
	for before := -1; before != len(states); {
		before = len(states)
		var kept []int
		for j := 0; j < len(inputs); j++ {
			driven := func(i int) bool { return w.Size.At(i, inputs[j]) != 0 }
			switch k := slices.IndexFunc(states, driven); {
			case k < 0:
			case slices.ContainsFunc(states[k+1:], driven),
				dense.Abs(w.Value.At(states[k], inputs[j])) < sure*w.Size.At(states[k], inputs[j]): // it may be a zero
				kept = append(kept, inputs[j])
			default:
				inputs = append(inputs, states[k])
				states = slices.Delete(states, k, k+1)
			}
		}
		inputs = kept
	}
	return w.part(states, inputs), states
}
