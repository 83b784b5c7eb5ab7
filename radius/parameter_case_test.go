package radius_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// An element is a mass (on block 2), a damper (1) or a spring (0), between two masses or, with to = −1, to the ground.
type element struct {
	block, from, to int
	size            float64
}

// A mechanism is a model in SI units, with forces on some masses and some uncertain elements.
type mechanism struct {
	masses    int
	elements  []element
	forces    []int
	uncertain []int
}

func randomMechanism(rng *rand.Rand, masses, inputs, parameters int) mechanism {
	m := mechanism{masses: masses, forces: rng.Perm(masses)[:inputs]}
	mass, spring := math.Pow(10, 4*rng.Float64()-1), math.Pow(10, 5*rng.Float64())
	damper := math.Sqrt(mass*spring) * []float64{0, 0.002, 0.2}[rng.IntN(3)]
	add := func(block, from, to int, typical float64) {
		m.elements = append(m.elements, element{block, from, to, typical * math.Exp(rng.NormFloat64()/2)})
	}
	for i := range masses {
		add(2, i, -1, mass)
		for _, to := range slices.Compact([]int{i - 1, rng.IntN(i+1) - 1}) {
			if add(0, i, to, spring); damper > 0 && rng.IntN(3) > 0 {
				add(1, i, to, damper)
			}
		}
	}
	m.uncertain = rng.Perm(len(m.elements))[:parameters]
	return m
}

// stamp returns [K C M B] for one element of size 1.
func (m mechanism) stamp(e element) matrix {
	a, first := zeros(m.masses, 3*m.masses+len(m.forces)), e.block*m.masses
	if a[e.from][first+e.from] = 1; e.to >= 0 {
		a[e.to][first+e.to], a[e.from][first+e.to], a[e.to][first+e.from] = 1, -1, -1
	}
	return a
}

var mechanismForms = []string{"second order", "descriptor", "first order"}

// in returns the model in one of its forms. In the first-order form an uncertain mass stands for its reciprocal.
func (m mechanism) in(form string) patternCase {
	n := m.masses
	data := zeros(n, 3*n+len(m.forces))
	for _, e := range m.elements {
		data = data.plus(complex(e.size, 0), m.stamp(e))
	}
	for j, i := range m.forces {
		data[i][3*n+j] = 1
	}
	mass := func(i int) complex128 { return data[i][2*n+i] }
	// convert rewrites [K C M B], with the given multiple of the equations x′ = v.
	convert := func(a matrix, kinematics complex128) matrix {
		if form == "second order" {
			return a
		}
		inertia := a.columns(2*n, n)
		if form == "first order" {
			a, inertia = build(n, a.cols(), func(i, j int) complex128 { return a[i][j] / mass(i) }), eye(n).scaled(kinematics)
		}
		top := beside(zeros(n, n), eye(n).scaled(-kinematics), eye(n).scaled(kinematics), zeros(n, n+len(m.forces)))
		return append(top, beside(a.columns(0, 2*n), zeros(n, n), inertia, a.columns(3*n, len(m.forces)))...)
	}
	c := patternCase{reference: reference{K: make(matrices, 2)}}
	if form == "second order" {
		c.K = make(matrices, 3)
	}
	for _, k := range m.uncertain {
		e := m.elements[k]
		direction := m.stamp(e)
		if e.block == 2 && form == "first order" {
			direction[e.from] = data.scaled(mass(e.from))[e.from]
		}
		c.Basis = append(c.Basis, convert(direction, 0))
	}
	return c.withData(convert(data, 1))
}

// randomNetwork returns x′ = −Lx + Bu for a weighted graph, directed or not, with some uncertain links.
func randomNetwork(rng *rand.Rand, n, inputs, parameters int, directed bool) patternCase {
	data := beside(zeros(n, n), eye(n), eye(n).columns(0, inputs))
	var links matrices
	for i := 1; i < n; i++ {
		for _, j := range slices.Compact([]int{rng.IntN(i), (i + 1 + rng.IntN(n-1)) % n}) {
			link := zeros(n, data.cols())
			if link[i][i], link[i][j] = 1, -1; !directed {
				link[j][j], link[j][i] = 1, -1
			}
			links, data = append(links, link), data.plus(complex(0.1+rng.Float64(), 0), link)
		}
	}
	c := patternCase{reference: reference{K: make(matrices, 2)}}
	for _, k := range rng.Perm(len(links))[:parameters] {
		c.Basis = append(c.Basis, links[k])
	}
	return c.withData(data)
}

// plantedParameters returns a dense system that the given parameters make uncontrollable but for rounding, and their norm.
func plantedParameters(rng *rand.Rand, n, k, m, parameters int) (patternCase, float64) {
	c, reached := randomPatternCase(rng, n, k, m), n-1-rng.IntN(min(2, n-1))
	data := c.data()
	for _, row := range data[reached:] {
		for j := range row {
			if j >= (k+1)*n || j%n < reached {
				row[j] = 0
			}
		}
	}
	data, planted := orthogonal(rng, n).times(data), zeros(n, data.cols())
	for range parameters {
		direction := gaussian(rng, n, 1, false).times(gaussian(rng, 1, data.cols(), false))
		c.Basis, planted = append(c.Basis, direction), planted.plus(complex(rng.NormFloat64()/4, 0), direction)
	}
	return c.withData(data.plus(-1, planted)), planted.frobenius()
}

// kalmanSign returns the sign of det(K[k])ᴺ·det[b, Ab, …] for the companion form of a
// single-input system with the parameters t, in rational arithmetic. It changes only where control is lost.
func (c patternCase) kalmanSign(t []float64) int {
	n, size, data := c.states(), c.states()*(len(c.K)-1), c.data()
	entry := func(i, j int) *big.Rat {
		sum := new(big.Rat).SetFloat64(real(data[i][j]))
		for k, b := range c.Basis {
			term := new(big.Rat).SetFloat64(real(b[i][j]))
			sum.Add(sum, term.Mul(term, new(big.Rat).SetFloat64(t[k])))
		}
		return sum
	}
	rows := make([][]*big.Rat, n) // [K[k] K[0] … K[k−1] b]
	for i := range rows {
		for j := range n + size {
			rows[i] = append(rows[i], entry(i, (j+size)%(size+n)))
		}
		rows[i] = append(rows[i], entry(i, size+n))
	}
	leading := gaussJordan(rows)
	krylov, x := make([][]*big.Rat, size), slices.Repeat([]*big.Rat{new(big.Rat)}, size)
	for step := range krylov {
		next := slices.Clone(x[n:])
		for _, row := range rows {
			sum := new(big.Rat)
			if step == 0 {
				sum.Set(row[n+size])
			}
			for j, v := range x {
				sum.Sub(sum, new(big.Rat).Mul(row[n+j], v))
			}
			next = append(next, sum)
		}
		x, krylov[step] = next, slices.Clone(next)
	}
	return gaussJordan(krylov) * int(math.Pow(float64(leading), float64(size)))
}

// gaussJordan turns the leading square of rows into the identity, and returns the sign of its determinant.
func gaussJordan(rows [][]*big.Rat) int {
	sign := 1
	for j := range rows {
		i := j + slices.IndexFunc(rows[j:], func(row []*big.Rat) bool { return row[j].Sign() != 0 })
		if i < j {
			return 0
		}
		if rows[i], rows[j] = rows[j], rows[i]; i != j {
			sign = -sign
		}
		pivot := rows[j][j]
		sign *= pivot.Sign()
		for k, v := range rows[j] {
			rows[j][k] = new(big.Rat).Quo(v, pivot)
		}
		for i, row := range rows {
			for k, factor := j, row[j]; k < len(row) && i != j; k++ {
				row[k] = new(big.Rat).Sub(row[k], new(big.Rat).Mul(factor, rows[j][k]))
			}
		}
	}
	return sign
}

// combination returns Σ t[j]·Basis[j].
func (c patternCase) combination(t []float64) matrix {
	sum := c.Basis[0].scaled(0)
	for j, b := range c.Basis {
		sum = sum.plus(complex(t[j], 0), b)
	}
	return sum
}

// sweep looks for a loss of control within the distance lower, at random points that favour its boundary.
func (c patternCase) sweep(rng *rand.Rand, lower float64, samples int) error {
	t := make([]float64, len(c.Basis))
	nominal := c.kalmanSign(t)
	for sample := range samples {
		for j, b := range c.Basis {
			t[j] = rng.NormFloat64() / b.frobenius()
		}
		reach := min(lower, 1e6*c.size()) * (1 - 1e-12) * math.Pow(rng.Float64(), float64(sample%2))
		if floats.Scale(reach/c.combination(t).frobenius(), t); c.kalmanSign(t) != nominal {
			return fmt.Errorf("control is lost on the way to the parameters %v", t)
		}
	}
	return nil
}
