package convex

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A faceWalk decides whether a quadric is copositive on a wedge: not negative anywhere in it.
//
// Say it is negative at v, and v needs as few rays as any such vector. Along a direction of negative
// curvature that mixes those rays with both signs, v could move until one of them dropped out. So as the rays
// of v are added one by one, the form stays positive definite on their span until it turns negative at a mixture
// with no negative weight. The walk therefore visits only the sets of rays on which the form is positive definite.
// Each costs a step of Gram–Schmidt in the indefinite product, with a running bound on the rounding errors.
type faceWalk struct {
	wedge
	signs  []float64     // of the weights of the quadric
	levels [][]direction // for each size of set, the storage of its candidates
	chosen []int
	effort *Effort
	found  []float64 // the weights of a vector of the wedge at which the form is negative
}

// A direction is a mixture of the lines and rays of a wedge. It is conjugate to the chosen ones.
type direction struct {
	last    int       // the line or ray that it adds, with weight 1
	weights []float64 // of the lines, and then of the rays
	image   []float64 // its parts along the axes, each times the root of the size of the axis's weight
	err     float64   // bounds the error of image, and that of its product with each earlier image of unit length
	size    float64   // the length of image
	value   float64   // the form
}

// A growth sums, over conjugate directions, the squares of their sizes and of their errors, each over their value.
type growth struct{ size, err float64 }

func (g growth) with(d *direction) growth {
	return growth{g.size + d.size*d.size/d.value, g.err + d.err*d.err/d.value}
}

// definite reports whether the errors are too small to spoil positive definiteness on the span.
// By the inequality of Cauchy and Schwarz they take at most 4·√(size·err) + err of the form.
func (g growth) definite() bool { return 32*g.size*g.err < 1 }

// copositive reports whether q is proved not to be negative on w. If it is negative, found has the weights of such a vector.
func (w wedge) copositive(q Quadric, effort *Effort) (proved bool, found []float64) {
	vectors, dim := w.vectors(), len(q.Weights)
	f := faceWalk{wedge: w, effort: effort}
	effort.spend(len(vectors) * dim * (dim + searchWork)) // this setting up, and the cut that made w
	roots := make([]float64, dim)
	for i, weight := range q.Weights {
		roots[i], f.signs = math.Sqrt(math.Abs(weight)), append(f.signs, math.Copysign(1, weight))
	}
	all := f.level(0)
	for j, v := range vectors {
		d := &all[j]
		d.last, d.weights[j] = j, 1
		for i, axis := range q.Axes {
			d.image[i] = roots[i] * floats.Dot(axis, v)
		}
		d.err = 2 * eps * dense.Norm(roots)
	}
	proved, _ = f.visit(all, growth{})
	return proved, f.found
}

// level returns storage for the candidates of a set with the given number of rays.
func (f *faceWalk) level(depth int) []direction {
	count, dim := len(f.lines)+len(f.rays), len(f.signs)
	if depth == len(f.levels) {
		level := make([]direction, count)
		if depth > 0 {
			level = level[:len(f.rays)-depth]
		}
		storage := make([]float64, len(level)*(count+dim))
		for j := range level {
			level[j].weights, level[j].image, storage = storage[:count], storage[count:count+dim], storage[count+dim:]
		}
		f.levels = append(f.levels, level)
	}
	return f.levels[depth]
}

// visit proves that no counterexample has the chosen rays and otherwise only candidates.
// It also reports whether the form is positive definite on the span of all those.
func (f *faceWalk) visit(candidates []direction, g growth) (proved, definite bool) {
	if !f.effort.spend(len(candidates) * len(f.signs)) {
		return false, false
	}
	kept := 0
	for j := range candidates {
		switch d := &candidates[j]; {
		case f.positive(d, g):
			candidates[kept], candidates[j] = candidates[j], candidates[kept]
			kept++
		case !f.excluded(d):
			return false, false
		}
	}
	definite, candidates = kept == len(candidates), candidates[:kept]
	for j := 0; j < kept-1; j++ {
		d := &candidates[j]
		f.chosen = append(f.chosen, d.last)
		proved, rest := f.visit(f.conjugates(d, candidates[j+1:]), g.with(d))
		f.chosen = f.chosen[:len(f.chosen)-1]
		if !proved || rest || d.last < len(f.lines) { // the later sets lie in this one, or lack a line
			return proved, definite && rest
		}
		definite = false
	}
	return true, definite
}

// positive measures d, and reports whether the form stays positive definite when d joins the chosen directions.
func (f *faceWalk) positive(d *direction, g growth) bool {
	var square, value float64
	for i, x := range d.image {
		square, value = square+x*x, value+f.signs[i]*x*x
	}
	d.size, d.value = math.Sqrt(square), value
	d.err += math.Sqrt(float64(len(d.image))) * eps * d.size // for the products that d takes part in
	return value > 0 && g.with(d).definite()
}

// excluded reports whether d shows that a least counterexample cannot have its rays. It keeps d if that is one.
func (f *faceWalk) excluded(d *direction) bool {
	if !(d.value < -d.err*(2*d.size+d.err)) {
		return d.last >= len(f.lines) && f.dependent(d.last)
	}
	if slices.ContainsFunc(d.weights[len(f.lines):], func(t float64) bool { return t < 0 }) {
		return true
	}
	f.found = slices.Clone(d.weights)
	return false
}

// dependent reports whether a ray lies in the span of the chosen ones. By Carathéodory's theorem no vector needs them all.
func (f *faceWalk) dependent(ray int) bool {
	var basis [][]float64
	vectors := f.vectors()
	for _, j := range f.chosen {
		basis = extend(basis, vectors[j], 0)
	}
	f.effort.spend(len(basis) * len(basis) * len(f.signs))
	return len(basis) == len(f.signs) || dense.Norm(reject(basis, vectors[ray])) <= dependent
}

// conjugates returns the others, less their parts along d.
func (f *faceWalk) conjugates(d *direction, others []direction) []direction {
	out := others // every set has the lines, so nothing returns to the candidates before them
	if rays := len(f.chosen) - len(f.lines); rays > 0 {
		out = f.level(rays)[:len(others)]
	}
	for j := range others {
		from, to := &others[j], &out[j]
		share := 0.0
		for i, x := range d.image {
			share += f.signs[i] * x * from.image[i]
		}
		share /= d.value
		floats.AddScaledTo(to.image, from.image, -share, d.image)
		floats.AddScaledTo(to.weights, from.weights, -share, d.weights)
		to.last, to.err = from.last, from.err+math.Abs(share)*d.err
	}
	return out
}
