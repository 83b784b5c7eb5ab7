package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// A reference is an entry of cases.json. Its value is an upper bound on the radius that is good to about eight digits.
type reference struct {
	Function, Plant string
	Value           float64
	Alpha           []float64
	Region          map[string]float64
	Open            bool // any true bracket will do
}

var regions = map[string]func(float64) system.Region{
	"finite":   func(float64) system.Region { return system.Finite() },
	"right_of": system.RightOf, "inside": system.Inside, "outside": system.Outside, "underdamped": system.Underdamped,
}

// checkAll prints a row for each case, and returns an error for each that does not hold.
func (c comparison) checkAll(out io.Writer) (failures error) {
	var cases []reference
	data, err := os.ReadFile(filepath.Join(c.folder, "cases.json"))
	if err == nil {
		err = json.Unmarshal(data, &cases)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return fmt.Errorf("cases.json: %w", err)
	}
	const row = "%-16s %-22s %12.6e %12.6e %-9v %7d %9.1f  %-5s %s\n"
	fmt.Fprintf(out, "%-16s %-22s %12s %12s %-9s %7s %9s  %-5s %s\n", "function", "plant", "radius", "reference", "status", "evals", "ms", "holds", "region")
	for _, r := range cases {
		if !c.takes(r.Plant) {
			continue
		}
		b, seconds, err := c.check(r)
		verdict, region := "yes", ""
		if err != nil {
			verdict, failures = "no", errors.Join(failures, fmt.Errorf("%s of %s: %w", r.Function, r.Plant, err))
		}
		for _, key := range slices.Sorted(maps.Keys(r.Region)) {
			region += fmt.Sprint(key, " ", r.Region[key], "  ")
		}
		fmt.Fprintf(out, row, r.Function, r.Plant, b.Value, r.Value, b.Status, b.Evaluations, 1e3*seconds, verdict, region)
	}
	return failures
}

// check runs one case.
func (c comparison) check(r reference) (b radius.Bracket, seconds float64, err error) {
	m, err := c.load(r.Plant)
	if err != nil {
		return b, 0, err
	}
	var s radius.Settings
	for key, limit := range r.Region {
		if regions[key] == nil {
			return b, 0, fmt.Errorf("no region is called %q", key)
		}
		s.Region = s.Region.And(regions[key](limit))
	}
	call, err := r.call(m, &s)
	if err == nil {
		b, seconds, err = c.measure(call)
	}
	if err == nil {
		err = r.judge(b, 64*0x1p-52*m.norm())
	}
	return b, seconds, err
}

func (r reference) judge(b radius.Bracket, floor float64) error {
	switch {
	case !(b.Value <= r.Value*(1+1e-6)+floor):
		return fmt.Errorf("the value %v is above %v", b.Value, r.Value)
	case !(b.Lower <= r.Value*(1+1e-8)+floor):
		return fmt.Errorf("the lower bound %v is above %v", b.Lower, r.Value)
	case b.Status != radius.Certified && !r.Open:
		return fmt.Errorf("%v", b)
	}
	return nil
}

// call builds the system of the case, and returns the call to be timed.
func (r reference) call(m model, s *radius.Settings) (func(context.Context) (radius.Bracket, error), error) {
	if r.Function == "Sparse" && m.A != nil {
		sys, err := m.sparse()
		return func(ctx context.Context) (radius.Bracket, error) {
			result, err := radius.Sparse(ctx, sys, s)
			return result.Bracket, err
		}, err
	}
	if r.Function == "HigherOrder" && (m.A == nil || m.E != nil) {
		sys := m.higherOrder()
		return func(ctx context.Context) (radius.Bracket, error) {
			result, err := radius.HigherOrder(ctx, sys, r.Alpha, s)
			return result.Bracket, err
		}, nil
	}
	if m.A == nil || m.E != nil {
		return nil, errors.New("the function does not take a plant of this kind")
	}
	sys := system.StateSpace{A: m.A.dense(), B: m.B.dense()}
	return func(ctx context.Context) (radius.Bracket, error) {
		switch r.Function {
		case "Eising":
			result, err := radius.Eising(ctx, sys, s)
			return result.Bracket, err
		case "Stabilizability":
			result, err := radius.Stabilizability(ctx, sys, s)
			return result.Bracket, err
		case "Real":
			result, err := radius.Real(ctx, sys, s)
			return result.Bracket, err
		}
		return radius.Bracket{}, errors.New("no such function for a state-space plant")
	}, nil
}

func (m model) sparse() (sys system.Descriptor, failures error) {
	for t, field := range map[*triplets]*system.Matrix{m.A: &sys.A, m.B: &sys.B, m.E: &sys.E} {
		if t != nil {
			s, err := system.NewSparse(t.Rows, t.Cols, t.I, t.J, t.V)
			*field, failures = s, errors.Join(failures, err)
		}
	}
	return sys, failures
}

// higherOrder returns the plant by its coefficients, which for a descriptor plant are −A and E.
func (m model) higherOrder() system.HigherOrder {
	sys := system.HigherOrder{B: m.B.dense()}
	for _, k := range m.K {
		sys.K = append(sys.K, k.dense())
	}
	if m.A != nil {
		a := m.A.dense()
		a.Scale(-1, a)
		sys.K = []system.Matrix{a, m.E.dense()}
	}
	return sys
}
