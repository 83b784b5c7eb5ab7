//go:build !purego

package kernel

// eachSet makes each instruction set of the processor active in turn.
func eachSet(yield func(instructionSet) bool) {
	defer func() { active = widest() }()
	for active = plain; active <= widest() && yield(active); active++ {
	}
}
