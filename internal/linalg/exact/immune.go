package exact

import (
	"context"
	"slices"
)

// Immune reports that s loses no mode that counts, at any θ.
// It may miss such a family, as it uses only the equations of yᴴW = 0 that hold neither θ nor λ.
// Those confine y to a subspace, on which more equations are of that kind, and so on until y = 0.
func Immune(ctx context.Context, s Family) (bool, error) {
	n, first := s.states(), s.firstInput()
	for _, f := range fields {
		// W is Σ μ·coefficient over the monomials μ in θ and λ, of which the first is 1.
		var finite, infinite [][][]uint64
		for _, columns := range f.residues(s) {
			inputs := columns[first:]
			finite = append(finite, slices.Concat(columns[:n], inputs))
			for power := 1; power <= s.Order; power++ {
				finite = append(finite, columns[power*n:(power+1)*n])
			}
			infinite = append(infinite, columns[first-n:])
		}
		if !f.forcesZero(ctx, finite) || !s.FiniteOnly && !f.forcesZero(ctx, infinite) {
			return false, ctx.Err()
		}
	}
	return true, nil
}

// forcesZero reports whether the constant equations leave no y. A coefficient may lack its last columns, which are then zero.
func (f *field) forcesZero(ctx context.Context, coefficients [][][]uint64) bool {
	n, last := len(coefficients[0][0]), len(coefficients)-1
	// Each equation is stacked with its constant part last.
	equations := make([][]uint64, len(coefficients[0]))
	for j := range equations {
		equations[j] = make([]uint64, n*len(coefficients))
		for k, columns := range coefficients {
			if j < len(columns) {
				copy(equations[j][(last-k)*n:], columns[j])
			}
		}
	}
	for forced := 0; forced < n; forced++ {
		constant := f.firstConstant(ctx, equations, last*n)
		if constant == nil {
			return false
		}
		// As y is orthogonal to it, it can be taken from every coefficient of every equation.
		i := slices.IndexFunc(constant, func(v uint64) bool { return v != 0 })
		for _, equation := range equations {
			for part := range slices.Chunk(equation, n) {
				f.eliminate(part, constant, i)
			}
		}
	}
	return true
}

// firstConstant combines the equations, in place, until one is zero before the given index but not after it.
// It returns a copy of that part, with 1 for its first nonzero entry, or nil if there is none.
func (f *field) firstConstant(ctx context.Context, equations [][]uint64, constantFrom int) []uint64 {
	for j, equation := range equations {
		i := slices.IndexFunc(equation, func(v uint64) bool { return v != 0 })
		if i < 0 || ctx.Err() != nil {
			continue
		}
		if equation[i] != 1 {
			f.normalize(equation, i)
		}
		if i >= constantFrom {
			return slices.Clone(equation[constantFrom:])
		}
		for _, later := range equations[j+1:] {
			f.eliminate(later, equation, i)
		}
	}
	return nil
}
