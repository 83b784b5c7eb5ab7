package modelfile

import (
	"slices"
	"strings"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/system"
)

// StateSpace returns the plant (A, B). The two may be in either letter case, and may be the fields of a struct.
// Where a name fits twice, a scalar gives way, as the length a does to the matrix A. If that leaves none or several,
// the error lists the file's names.
//
// A B that is a row of n entries is taken as a column. A Ts or dt other than zero sets Discrete. An E that is neither
// empty nor the identity is an error: build a [system.Descriptor] with [File.Matrix] then.
func (f *File) StateSpace() (_ system.StateSpace, err error) {
	defer catch(&err)
	a := f.only("A", f.stateMatrices())
	b, n := f.only("B", withoutScalars(f.beside(a, "b"))), a.rows
	if b.rows != n && min(b.rows, b.cols) == 1 {
		b = b.transposed()
	}
	want(a.cols == n && b.rows == n, system.ErrShape, "want A n×n and B n×m, and have %v", f.variables)
	for _, e := range f.beside(a, "e") {
		want(e.kind == "" && !e.isMatrix() || e.isIdentity(n), system.ErrValue,
			"%s is not the identity: read E, A and B with Matrix, and use system.Descriptor", e.name)
	}
	sys := system.StateSpace{A: a.finite(), B: b.finite()} // Validate would refuse the large plants that radius.Sparse takes
	for _, step := range filter(f.beside(a, "ts", "dt"), variable.isMatrix) {
		// A ts may be a list of times.
		want(step.isScalar() || step.name == "ts", system.ErrShape, "the sample time %s is not one number", step.name)
		sys.Discrete = sys.Discrete || step.isScalar() && input.Copy(step.finite()).At(0, 0) != 0
	}
	return sys, nil
}

// StateNames returns the names of the states, or nil if the file has none. They are a list called StateName or states
// with one name for each row of A, or else the header of a square table, or the labels of a table's rows.
func (f *File) StateNames() []string {
	a := append(f.stateMatrices(), variable{})[0]
	for _, v := range f.beside(a, "statename", "states") {
		if strings.Join(v.words, "") != "" && (a.rows == 0 || len(v.words) == a.rows) {
			return slices.Clone(v.words)
		}
	}
	return slices.Clone(f.header)
}

// stateMatrices returns the variables that may be A.
func (f *File) stateMatrices() []variable {
	return withoutScalars(filter(f.variables, func(v variable) bool { return v.field() == "a" }))
}

// beside returns the variables with one of the given lower-case names, in the struct of a or else outside any.
func (f *File) beside(a variable, fields ...string) []variable {
	found := filter(f.variables, func(v variable) bool { return v.scope() == a.scope() && slices.Contains(fields, v.field()) })
	if found == nil && a.name != "" {
		return f.beside(variable{}, fields...)
	}
	return found
}

// scope and field are "sys." and "a" for sys.A.
func (v variable) scope() string { return v.name[:strings.LastIndex(v.name, ".")+1] }
func (v variable) field() string { return strings.ToLower(v.name[len(v.scope()):]) }

// withoutScalars leaves out the scalars, if there is a larger matrix.
func withoutScalars(all []variable) []variable {
	if larger := filter(all, func(v variable) bool { return v.isMatrix() && !v.isScalar() }); larger != nil {
		return larger
	}
	return all
}

func (v variable) finite() system.Matrix {
	m := v.matrix()
	check(input.Finite(v.name, m))
	return m
}

func (v variable) isIdentity(n int) bool {
	ones, ok := 0, v.rows == n && v.cols == n
	if ok {
		input.Visit(v.matrix(), func(i, j int, x complex128) {
			if x != 0 {
				ones, ok = ones+1, ok && i == j && x == 1
			}
		})
	}
	return ok && ones == n
}
