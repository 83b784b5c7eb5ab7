package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ctrlradius/ctrlradius/radius"
)

// A question is an entry of a file of cases. Its value is an upper bound on the radius.
type question struct {
	Function, Form, Plant string
	Value                 json.RawMessage // a number, or "inf"
	Alpha                 []float64
	Region                map[string]float64
	Open                  bool // any true bracket will do
}

// Below this many states, a plain radius is too quick to be a yardstick.
const formStates = 20

// checkCases prints a row for each case and a summary, and returns an error for each case that does not hold.
func (c *comparison) checkCases() error {
	questions, failures := readJSON[[]question](c.cases)
	if failures != nil {
		return failures
	}
	plain, multiples := map[string]float64{}, map[string][]float64{}
	var open []string
	asked := 0
	fmt.Fprintln(c.out, "question        plant                  states        value        lower       listed   evals         ms  ×plain  status")
	for _, q := range questions {
		kind := q.Function + q.Form
		if !c.forms.MatchString(kind) || !c.only.MatchString(q.Plant) {
			continue
		}
		m, err := readJSON[model](filepath.Join(filepath.Dir(c.cases), q.Plant+suffix))
		if err = cmp.Or(err, m.check()); err != nil {
			return err
		}
		if !c.takes(q.Plant, m.B.Rows) {
			continue
		}
		listed, err := strconv.ParseFloat(strings.Trim(string(q.Value), `"`), 64)
		if err != nil {
			return err
		}
		asked++
		if q.Form != "" {
			c.limit = cmp.Or(c.limit, 5*time.Second)
		}
		b, ms, err := c.measure(q.call(m))
		multiple := 0.0
		if q.Form != "" && m.B.Rows >= formStates {
			if plain[q.Plant] == 0 {
				_, plain[q.Plant], _ = c.measure(question{Form: "plain"}.call(m)) // bad data have failed above
			}
			multiple = ms / plain[q.Plant]
			multiples[kind] = append(multiples[kind], multiple)
		}
		if b.Status != radius.Certified {
			open = append(open, kind+":"+q.Plant)
		}
		if err = cmp.Or(err, judge(b, listed, m.floor(), q.Open || q.Form != "")); err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s of %s: %w", kind, q.Plant, err))
		}
		fmt.Fprintf(c.out, "%-15s %-22s %6d %12.6e %12.6e %12.6e %7d %10.2f %7.1f  %v\n",
			kind, q.Plant, m.B.Rows, b.Value, b.Lower, listed, b.Evaluations, ms, multiple, b.Status)
	}
	for _, form := range slices.Sorted(maps.Keys(multiples)) {
		c.summarize(fmt.Sprint("times the plain radius for ", form, ", from ", formStates, " states up"), multiples[form])
	}
	fmt.Fprintf(c.out, "not certified: %d of %d %v\n", len(open), asked, open)
	return failures
}

// judge holds a bracket against the listed value, which is good to about eight digits. NaN lists nothing.
func judge(b radius.Bracket, listed, floor float64, open bool) error {
	switch {
	case b.Lower > listed*(1+1e-8)+floor:
		return fmt.Errorf("FALSE BOUND: the lower bound %v is above %v", b.Lower, listed)
	case b.Value > listed*(1+1e-6)+floor || math.IsNaN(b.Value+b.Lower):
		return fmt.Errorf("the value %v is above %v (%v)", b.Value, listed, b.Status)
	case b.Status != radius.Certified && !open:
		return errors.New(b.String())
	}
	return nil
}
