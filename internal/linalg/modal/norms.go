package modal

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/lanczos"
)

// BoundByNorms is like [Driven.Bound], but costs O(n²) and leaves B out. Where many poles are about as far from the rectangle,
// their terms point different ways, and the sum of their lengths is far too much. For any diagonal |d| ≤ a·b,
//
//	‖V·d·W‖ ≤ ‖V·a‖·‖b·W‖,
//
// which is exact to the right of the poles of a symmetric definite pencil.
func (e *Expansion) BoundByNorms(solver *lanczos.Solver, lo, hi complex128, weight, level float64) float64 {
	cell := box{lo, hi}
	defect, _ := e.defectWithin(cell.reach(0))
	right, left := make([]float64, len(e.poles)), make([]float64, len(e.poles))
	room, largest := 1-defect, 0.0
	for j, pole := range e.poles {
		term := e.condition[j] / math.Sqrt(cell.gap2(pole))
		right[j], left[j] = term, term/(e.condition[j]*e.condition[j])
		room, largest = room-e.residual[j]*term, max(largest, term)
	}
	if len(e.links) > 0 || !(0 < level && weight*level*largest < room) {
		return 0
	}
	// Each of the two norms has about half of the way to go.
	needed := math.Sqrt(weight * level / room)
	first, _ := solver.Enclose(weighted{e.right, right}, e.right.Rows, needed)
	second, _ := solver.Enclose(weighted{e.left, left}, e.left.Rows, needed*needed/first)
	if bound := room * first * second / weight * (1 - productError*float64(len(e.poles))); bound >= level {
		return bound
	}
	return 0
}

// weighted is the operator M·diag(weights)·Mᴴ.
type weighted struct {
	m       *dense.Complex
	weights []float64
}

func (op weighted) Apply(x []complex128) {
	image := op.m.MulVecH(x)
	for j, w := range op.weights {
		image[j] = dense.Times(w, image[j])
	}
	copy(x, op.m.MulVec(image))
}
