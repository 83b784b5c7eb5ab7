package main

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/system"
	"github.com/ctrlradius/ctrlradius/system/modelfile"
)

// load returns the plant in the files, or its dual for -sensors, and the names of its states.
func (c command) load() (sys system.StateSpace, names []string, err error) {
	if len(c.files) < 1 || len(c.files) > 2 {
		return sys, nil, fmt.Errorf("got %d files, want one with the plant, or two with A and B", len(c.files))
	}
	var files []*modelfile.File
	for _, name := range c.files {
		file, err := modelfile.Open(name)
		if err != nil {
			return sys, nil, fmt.Errorf("%s: %w", name, err)
		}
		files = append(files, file)
	}
	first, second := files[0], files[len(files)-1]
	if c.sensors = c.sensors || c.c != ""; first == second && c.a+c.b == "" && !c.sensors {
		if sys, err = first.StateSpace(); err != nil {
			return sys, nil, fmt.Errorf("%w (-a and -b name the variables)", err)
		}
	} else if sys, err = c.assemble(first, second); err != nil {
		return sys, nil, err
	}
	sys.Discrete = sys.Discrete || c.discrete
	return sys, first.StateNames(), nil
}

// assemble takes A from the first file, and B or C from the second.
func (c command) assemble(first, second *modelfile.File) (sys system.StateSpace, err error) {
	other := cmp.Or(c.b, find(second, "B"))
	if c.sensors {
		other = cmp.Or(c.c, find(second, "C"))
	}
	a, err := first.Matrix(cmp.Or(c.a, find(first, "A")))
	b, otherErr := second.Matrix(other)
	if err = cmp.Or(err, otherErr); err != nil {
		return sys, err
	}
	n, _ := a.Dims()
	rows, cols := b.Dims()
	if vector, isReal := b.(mat.Matrix); isReal && rows*cols == n && min(rows, cols) == 1 && (rows == 1) != c.sensors {
		b = vector.T() // a list of n numbers may have been saved either way
	}
	if sys = (system.StateSpace{A: a, B: b}); c.sensors {
		sys = system.Dual(a, b)
	}
	if name := cmp.Or(find(first, "Ts"), find(first, "dt")); name != "" {
		step, err := first.Matrix(name)
		sys.Discrete = err == nil && input.Copy(step).Norm() != 0
	}
	if name := find(first, "E"); name != "" {
		e, err := first.Matrix(name)
		if err != nil || input.Fit(name, e, n, n, "A") == nil && input.Copy(e).AddDiagonal(-1).Norm() != 0 {
			return sys, fmt.Errorf("%s is not the identity, so this is a system.Descriptor, which the demo does not take", name)
		}
	}
	return sys, nil
}

// find returns the file's name for a matrix, perhaps in a struct or in the other letter case, or "".
func find(f *modelfile.File, want string) string {
	names := f.Names()
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		if i := slices.IndexFunc(names, func(name string) bool { return same(path.Ext("."+name), "."+want) }); i >= 0 {
			return names[i]
		}
	}
	return ""
}
