package plants

import "github.com/ctrlradius/ctrlradius/system"

// SparsePlate returns heat flow in the unit square, with its edge held cold, on a grid of side×side points.
// One input heats the first row, and another a patch in the middle. If lumped is false, the heat capacity
// is spread over the neighbours as finite elements do, and E is not the identity.
func SparsePlate(side int, lumped bool) system.Descriptor {
	var a, e, b triplets
	n, stiffness := side*side, float64((side+1)*(side+1))
	for k := range n {
		x, y := k%side, k/side
		a.add(k, k, -4*stiffness)
		e.add(k, k, 2./3)
		for next, inside := range map[int]bool{k + 1: x+1 < side, k + side: y+1 < side} {
			if inside {
				a.add(k, next, stiffness).add(next, k, stiffness)
				e.add(k, next, 1./12).add(next, k, 1./12)
			}
		}
		if y == 0 {
			b.add(k, 0, 1)
		} else if 3*x/side == 1 && 3*y/side == 1 {
			b.add(k, 1, 1)
		}
	}
	sys := system.Descriptor{A: a.matrix(n, n), B: b.matrix(n, 2)}
	if !lumped {
		sys.E = e.matrix(n, n)
	}
	return sys
}

type triplets struct {
	i, j []int
	v    []float64
}

func (t *triplets) add(i, j int, v float64) *triplets {
	t.i, t.j, t.v = append(t.i, i), append(t.j, j), append(t.v, v)
	return t
}

func (t *triplets) matrix(rows, cols int) *system.Sparse {
	s, err := system.NewSparse(rows, cols, t.i, t.j, t.v)
	if err != nil {
		panic(err)
	}
	return s
}
