package exact

import "slices"

// A univariate holds the coefficients of a polynomial from the constant up. The last is not zero.
type univariate []uint64

func trimmed(u []uint64) univariate {
	for len(u) > 0 && u[len(u)-1] == 0 {
		u = u[:len(u)-1]
	}
	return u
}

// evaluate returns u(x).
func (f *field) evaluate(u univariate, x uint64) (value uint64) {
	for _, c := range slices.Backward(u) {
		value = f.add(f.mul(value, x), c)
	}
	return value
}

// divide returns the quotient and the remainder of u by a nonzero v.
func (f *field) divide(u, v univariate) (quotient, remainder univariate) {
	remainder, quotient = slices.Clone(u), make(univariate, max(len(u)-len(v)+1, 0))
	inverse := f.inv(v[len(v)-1])
	for k := len(quotient) - 1; k >= 0; k-- {
		quotient[k] = f.mul(remainder[k+len(v)-1], inverse)
		f.axpy(remainder[k:], f.neg(quotient[k]), v)
	}
	return quotient, trimmed(remainder)
}

// gcd returns a greatest common divisor of u and v.
func (f *field) gcd(u, v univariate) univariate {
	for len(v) > 0 {
		_, remainder := f.divide(u, v)
		u, v = v, remainder
	}
	return u
}

// squareFree returns a polynomial that has each root of the nonzero u once.
func (f *field) squareFree(u univariate) univariate {
	derivative := make(univariate, len(u)-1)
	for k := range derivative {
		derivative[k] = f.mul(u[k+1], uint64(k+1))
	}
	quotient, _ := f.divide(u, f.gcd(u, derivative))
	return quotient
}

// An interpolant is the polynomial of least degree, with vectors for coefficients, through the values so far.
type interpolant struct {
	coefficients []uint64   // the vectors one after another, from the constant up
	nodal        univariate // vanishes at each node so far; nil stands for 1
}

// add makes the interpolant take the value v at a new node x, and reports whether it had to change.
func (p *interpolant) add(f *field, x uint64, v []uint64) (changed bool) {
	if p.nodal == nil {
		p.nodal = univariate{1}
	}
	miss, power := slices.Clone(v), uint64(1)
	for c := range slices.Chunk(p.coefficients, len(v)) {
		f.axpy(miss, f.neg(power), c)
		power = f.mul(power, x)
	}
	p.coefficients = append(p.coefficients, make([]uint64, len(v))...)
	inverse := f.inv(f.evaluate(p.nodal, x))
	for k, c := range p.nodal {
		f.axpy(p.coefficients[k*len(v):], f.mul(c, inverse), miss)
	}
	next := append(univariate{0}, p.nodal...)
	f.axpy(next, f.neg(x), p.nodal)
	p.nodal = next
	return len(trimmed(miss)) > 0
}
