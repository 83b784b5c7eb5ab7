package radius_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/ctrlradius/ctrlradius/cone"
)

// exactKinds are the structures that people type. Their entries have few bits, so sums and products of them are exact.
var exactKinds = []string{"integers", "equal inputs", "graph", "chain", "copies"}

func newExactGenerator(seed uint64) generator {
	rng := rand.New(rand.NewPCG(seed, 8))
	return generator{Rand: rng, kind: exactKinds[rng.IntN(len(exactKinds))], isComplex: rng.IntN(10) == 0, isExact: true}
}

func (g generator) pick(from ...complex128) complex128 { return from[g.IntN(len(from))] }

// integers returns a matrix of small integers, many of them zero.
func (g generator) integers(rows, cols int) matrix {
	density := 0.3 + 0.7*g.Float64()
	return build(rows, cols, func(_, _ int) complex128 {
		switch {
		case g.Float64() > density:
			return 0
		case g.isComplex && g.IntN(3) == 0:
			return g.pick(1i, -1i, 1+1i, 2i)
		}
		return g.pick(1, 1, -1, -1, 2, -2, 3)
	})
}

// exactPair returns A and B of one of the exactKinds.
func (g generator) exactPair(n, m int) (a, b matrix) {
	a, b = g.integers(n, n), g.integers(n, m)
	switch g.kind {
	case "equal inputs":
		for _, row := range b {
			row[m-1] = row[0]
		}
		b = beside(b, b.columns(g.IntN(m), 1).scaled(g.pick(1, 1, -1, 2, 0)))
	case "graph":
		leaders := g.Perm(n)
		a, b = g.laplacian(n), build(n, min(m, n), func(i, j int) complex128 { return eye(n)[i][leaders[j]] })
	case "chain":
		a, b = g.lags(n), build(n, m, func(i, _ int) complex128 { return eye(n)[i][0] * g.pick(1, 1, -1, 2) })
	case "copies":
		size, coupling := 1+g.IntN(min((n+1)/2, 3)), g.pick(0, 0, 1, 0x1p-4, 0x1p-12, 0x1p-24, 0x1p-33)
		n -= n % size
		unit, drive, gains := g.integers(size, size), g.integers(size, 1), g.integers(n/size, m)
		drive[size-1][0], gains[0][0] = 1, 1
		b = build(n, m, func(i, j int) complex128 { return gains[i/size][j] * drive[i%size][0] })
		a = build(n, n, func(i, j int) complex128 {
			switch apart := i/size - j/size; {
			case apart == 0:
				return unit[i%size][j%size]
			case apart*apart == 1 && i%size == size-1 && j%size == 0:
				return coupling
			}
			return 0
		})
	}
	return a, b
}

// laplacian returns that of a path, a ring, a star, a complete graph or a tree, negated.
func (g generator) laplacian(n int) matrix {
	a, shape := zeros(n, n), g.IntN(6)
	link := func(i, j int) {
		if i != j && a[i][j] == 0 {
			a[i][j], a[j][i], a[i][i], a[j][j] = 1, 1, a[i][i]-1, a[j][j]-1
		}
	}
	for i := 1; i < n; i++ {
		link(i, []int{i - 1, i - 1, 0, 0, g.IntN(i), (i - 1) / 2}[shape])
		for j := 0; shape == 3 && j < i; j++ {
			link(i, j)
		}
	}
	if shape == 1 {
		link(0, n-1)
	}
	return a
}

// lags returns an upper Hessenberg matrix with no zero below its diagonal, so the first state reaches all.
func (g generator) lags(n int) matrix {
	feedback, own, link := g.integers(n, n).scaled(g.pick(0, 0, 1)), g.pick(0, -1, -1, -2), g.pick(1, 1, 0.5, 0.125)
	spread := g.pick(0, 1)
	return build(n, n, func(i, j int) complex128 {
		switch {
		case i == j:
			return own - spread*g.pick(0, 1, 2)
		case i == j+1:
			return link * g.pick(1, 1, 1, 2)
		case i < j:
			return feedback[i][j]
		}
		return 0
	})
}

// makeKnown gives a drawn system a structure, a pattern or a cone of whole numbers, and often a known bound on its radius.
func (g generator) makeKnown(c *stressCase) {
	n, width := c.states(), c.sideBySide().cols()
	if len(c.K) > 0 && c.Function != "SparseDescriptor" && g.IntN(2) == 0 {
		c.K[len(c.K)-1] = eye(n)
	}
	switch {
	case c.hasStructure():
		g.exactStructure(c)
	case c.cone != nil && g.IntN(2) == 0:
		c.Cone.Normals, c.Cone.Axis, c.cone = eye(c.B.cols()), nil, cone.Orthant(c.B.cols())
	case c.cone != nil:
		c.Cone.Normals, c.Cone.Axis = g.integers(1+g.IntN(c.B.cols()+1), c.B.cols()), nil
		for _, row := range c.Cone.Normals {
			row[0] = g.pick(1, 1, 2)
		}
		c.cone = c.constrained().Cone
	case c.Basis != nil:
		// Each parameter has an entry of its own, so they are independent.
		own := g.Perm(n * width)[:1+g.IntN(min(3, n*width-1))]
		c.Basis = nil
		for k := range own {
			c.Basis = append(c.Basis, sparse(g.Rand, g.integers(n, width), 0.4))
			for l, entry := range own {
				c.Basis[k][entry/width][entry%width] = eye(len(own))[k][l]
			}
		}
	}
	c.offset = nil
	switch isPattern := c.Function == "RealStructured" || c.Function == "STLN"; {
	case g.kind == "chain" && (c.hasStructure() || isPattern) && g.IntN(3) > 0:
		g.freeALink(c)
	case g.size > 0 || g.IntN(2) == 0:
		g.plant(c)
	case len(c.A) == 1 && g.IntN(3) == 0:
		*c = c.transformed(g.relabelling(*c, 8, 0))
	}
	if g.size == 0 && len(c.A) == 1 && c.Region == (regionLimits{}) &&
		!slices.Contains([]string{"Stabilizability", "Brammer", "Controllable"}, c.Function) && exactOrder(c.A[0], c.B) < n {
		c.atMost = 0
	}
}

// exactStructure draws D and E of any rank: integers, rows of the identity, or the system's own matrices.
func (g generator) exactStructure(c *stressCase) {
	n, data := c.states(), c.sideBySide()
	width, m := data.cols(), c.B.cols()
	if g.size > 0 {
		g.largeStructure(c)
		return
	}
	nonzero := func(a matrix) matrix {
		if a.frobenius() == 0 {
			a[0][0] = 1
		}
		return a
	}
	rowsOf := func(a matrix) (some matrix) {
		for _, i := range g.Perm(len(a))[:1+g.IntN(len(a))] {
			some = append(some, slices.Clone(a[i]))
		}
		return nonzero(some)
	}
	c.D = []matrix{nil, nonzero(g.integers(n, 1+g.IntN(2))), rowsOf(eye(n)).adjoint(),
		rowsOf(c.B.adjoint()).adjoint()}[g.IntN(4)]
	c.E = []matrix{
		nil, nonzero(g.integers(1+g.IntN(3), width)), rowsOf(eye(width)), rowsOf(eye(width)),
		eye(width)[:width-m], eye(width)[width-m:],
		rowsOf(beside(zeros(n, width-m), c.B)), rowsOf(data),
	}[g.IntN(8)]
	if g.IntN(2) == 0 { // with few rows in E, only isolated modes can be lost
		c.D, c.E = nonzero(g.integers(n, 1+g.IntN(2))), nonzero(g.integers(1+g.IntN(m), width))
		if g.IntN(3) == 0 {
			c.E = rowsOf(beside(zeros(n, width-m), c.B))[:1]
		}
	}
}

// freeALink makes c a chain in which only feedback and perhaps one link may change. Feedback
// cannot cut a chain, so the radius is the size of that link, or +Inf.
func (g generator) freeALink(c *stressCase) {
	n, m := c.states(), c.B.cols()
	if c.K != nil {
		c.K, c.Basis = matrices{c.K[0], eye(n)}, nil
	}
	for i := 1; i < len(c.A); i++ {
		c.A[i] = build(n, n, func(k, l int) complex128 { return c.A[i][k][l] * complex(float64(min(max(l-k+1, 0), 1)), 0) })
	}
	data, last := c.sideBySide(), g.IntN(n)
	rows, cols := []int{last}, []int{last + g.IntN(n-last)}
	if c.atLeast = math.Inf(1); last > 0 && g.IntN(2) == 0 {
		cols[0], c.atLeast = last-1, cmplx.Abs(data[last][last-1])
		if c.Region == (regionLimits{}) {
			c.atMost = c.atLeast
		}
	}
	for i := range last {
		if g.IntN(2) == 0 {
			rows = append(rows, i)
		}
	}
	for j := range data.cols() - m {
		if j%n >= last && j != cols[0] && (j < n || c.K == nil) && g.IntN(2) == 0 {
			cols = append(cols, j)
		}
	}
	d := build(n, len(rows), func(i, j int) complex128 { return eye(n)[i][rows[j]] })
	e := build(len(cols), data.cols(), func(i, j int) complex128 { return eye(data.cols())[cols[i]][j] })
	if c.K != nil {
		c.Mask = d.times(build(len(rows), len(cols), func(_, _ int) complex128 { return 1 })).times(e)
		return
	}
	c.D, c.E = d, e
	// Adding one state to another hides the zeros, and changes no radius.
	for range g.IntN(2) * n {
		if i, j := g.IntN(n), g.IntN(n); i != j {
			left, right := eye(n), eye(data.cols())
			left[i][j] = 1
			for k := range c.A {
				right[k*n+i][k*n+j] = -1
			}
			*c = c.withMatrices(left.times(c.sideBySide()).times(right))
			c.D, c.E = left.times(c.D), c.E.times(right)
		}
	}
}

// plant makes c lose a mode exactly, and then takes an allowed change of known norm away from it.
func (g generator) plant(c *stressCase) {
	lambda := g.loseAMode(c)
	if c.Function == "Controllable" {
		return
	}
	if c.hasStructure() && g.IntN(2) == 0 {
		g.exactStructure(c)
	}
	data := c.sideBySide()
	change, size := g.allowedChange(*c)
	*c = c.withMatrices(data.plus(-1, change))
	if c.Region.holds(lambda) && c.checkMode(lambda, false) == nil {
		c.atMost = size
	}
}

// loseAMode changes one or two rows of c such that yᴴW(λ) = 0 for small integers y and λ, and returns λ.
// Under a cone it may instead leave a real mode that the input pushes one way only.
func (g generator) loseAMode(c *stressCase) (lambda complex128) {
	n, rows := c.states(), g.Perm(c.states())
	y, pair := g.integers(1, n), !g.isComplex && n > 1 && len(c.H) == 0 && c.Function != "Brammer" && g.IntN(3) == 0
	if y[0][rows[0]] = 1; len(c.H) == 0 {
		lambda = g.pick(0, 0, 1, -1, -1, 2, -2, -3, 0.5)
	}
	if pair {
		y[0][rows[1]], lambda = 1i, lambda+g.pick(1i, 2i)
	}
	// The first matrix of each group of columns has the factor 1, and takes the correction.
	residual := func(list matrices) matrix {
		sum, power := y.times(list[0]).scaled(0), complex128(1)
		for _, a := range list {
			if sum = sum.plus(power, y.times(a)); c.A == nil {
				power *= lambda
			}
		}
		return sum
	}
	states, inputs := slices.Concat(c.A, c.K, c.P), c.Q
	if inputs == nil {
		inputs = matrices{c.B}
	}
	left, right := residual(states), residual(inputs)
	if c.A != nil {
		left = left.plus(-lambda, y)
	}
	if c.cone != nil && !pair && g.IntN(3) > 0 {
		right = right.plus(-1, c.Cone.Normals[:1])
	}
	for k, r := range []matrix{left, right} {
		first := []matrix{states[0], inputs[0]}[k]
		for j, v := range r[0] {
			if pair {
				first[rows[1]][j] -= complex(imag(v), 0)
				v = complex(real(v), 0)
			}
			first[rows[0]][j] -= v
		}
	}
	return lambda
}

// allowedChange returns a change of the matrices of c that its function allows, and its norm as a Delta.
func (g generator) allowedChange(c stressCase) (change matrix, size float64) {
	d, e := c.structure()
	scale := g.pick(1, 1, 1, 0.5, 0.25, 0x1p-4, 0x1p-10, 0x1p-20)
	delta := g.integers(d.cols(), 1).times(g.integers(1, len(e))).scaled(scale)
	if delta.frobenius() == 0 && g.IntN(4) > 0 {
		delta[g.IntN(len(delta))][g.IntN(len(e))] = scale
	}
	switch {
	case c.Function == "ConeGap":
		return delta.scaled(0), 0
	case c.Mask != nil:
		delta = build(len(delta), len(e), func(i, j int) complex128 {
			return delta[i][j] * complex(math.Ceil(min(cmplx.Abs(c.Mask[i][j]), 1)), 0)
		})
	case c.Basis != nil:
		delta = delta.scaled(0)
		for _, b := range c.Basis {
			delta = delta.plus(scale*g.pick(1, -1, 2, 0.5), b)
		}
	}
	if c.Function == "RealStructured" || c.Function == "STLN" {
		return delta, delta.frobenius()
	}
	return beside(c.withMatrices(c.sideBySide().scaled(0)).perturb(delta)...), c.normOf(delta)
}
