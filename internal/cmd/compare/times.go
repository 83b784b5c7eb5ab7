package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// Below this many states, the time of eig is mostly that of calling it.
const eigStates = 40

// timePlants prints a row for each state-space plant, and the geometric means of the ratios.
// The baseline's value is an upper bound, so each bracket is held against it.
func (c *comparison) timePlants() error {
	models, failures := c.models()
	var gains, costs []float64
	fmt.Fprintln(c.out, "plant           states inputs       radius   evals         ms      SciPy's         ms   faster   eig, ms in eigs")
	for _, m := range models {
		if err := m.check(); err != nil {
			return fmt.Errorf("%s: %w", m.Name, err)
		}
		if m.A == nil || m.E != nil || !c.takes(m.Name, m.B.Rows) {
			continue
		}
		peer, err := c.ask(m.A, m.B, 3)
		if err != nil {
			return err
		}
		value, baseline, eig := peer[0], peer[1], peer[2]
		b, ms, err := c.measure(question{Form: "plain"}.call(m))
		if err = cmp.Or(err, judge(b, value, m.floor(), false)); err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s: %w", m.Name, err))
		}
		if gains = append(gains, baseline/ms); m.B.Rows >= eigStates {
			costs = append(costs, ms/eig)
		}
		fmt.Fprintf(c.out, "%-15s %6d %6d %12.6e %7d %10.3f %12.6e %10.2f %8.3f %9.2f %7.1f\n",
			m.Name, m.B.Rows, m.B.Cols, b.Value, b.Evaluations, ms, value, baseline, baseline/ms, eig, ms/eig)
	}
	c.summarize("times as fast as SciPy (more, where it was stopped and gave NaN)", gains)
	c.summarize(fmt.Sprint("eigs, from ", eigStates, " states up"), costs)
	return failures
}

func (c *comparison) summarize(what string, ratios []float64) {
	if ratios != nil {
		fmt.Fprintf(c.out, "%.2f %s: the geometric mean of %d, from %.3f to %.2f\n",
			stat.GeometricMean(ratios, nil), what, len(ratios), slices.Min(ratios), slices.Max(ratios))
	}
}

// models returns the plants in the file or folder of -plants.
func (c *comparison) models() (all []model, err error) {
	files, err := os.ReadDir(c.plants)
	if err != nil {
		return readJSON[[]model](c.plants)
	}
	for _, file := range files {
		if name, ok := strings.CutSuffix(file.Name(), suffix); ok && c.only.MatchString(name) {
			m, err := readJSON[model](filepath.Join(c.plants, file.Name()))
			if err != nil {
				return nil, err
			}
			m.Name = name
			all = append(all, m)
		}
	}
	return all, nil
}
