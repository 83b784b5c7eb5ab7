package main

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/radius"
)

//go:embed baseline.py
var script string

// Below this many states, the time of eig is mostly that of calling it.
const yardstickStates = 40

// timeAll prints a row for each plant, and the geometric means of the ratios.
func (c comparison) timeAll(out io.Writer, all []plants.Plant) (failures error) {
	const row = "%-15s %6v %6v %12s %7v %10s %12s %10s %8s %9s %7s\n"
	fmt.Fprintf(out, row, "plant", "states", "inputs", "radius", "evals", "ms", "SciPy's", "ms", "faster", "eig, ms", "in eigs")
	var gains, costs []float64
	atLeast := ""
	for _, p := range all {
		b, ours, err := c.measure(func(ctx context.Context) (radius.Bracket, error) {
			r, err := radius.Eising(ctx, p.System(), nil)
			return r.Bracket, err
		})
		if err != nil || b.Status != radius.Certified {
			failures = errors.Join(failures, fmt.Errorf("%s: %v", p.Name, b), err)
		}
		theirs, err := c.peers(p)
		if err != nil {
			return fmt.Errorf("the peers failed (does %s have SciPy? see -python): %w", c.python, err)
		}
		n, m := p.B.Dims()
		if gains = append(gains, theirs.baseline/ours); n >= yardstickStates {
			costs = append(costs, ours/theirs.eig)
		}
		more := ""
		if math.IsNaN(theirs.value) && theirs.baseline > 0 {
			more, atLeast = ">", ">"
		}
		fmt.Fprintf(out, row, p.Name, n, m, figure("", "%.6e", b.Value), b.Evaluations, figure("", "%.2f", 1e3*ours), figure("", "%.6e", theirs.value),
			figure(more, "%.0f", 1e3*theirs.baseline), figure(more, "%.1f", theirs.baseline/ours), figure("", "%.2f", 1e3*theirs.eig), figure("", "%.1f", ours/theirs.eig))
	}
	fmt.Fprintf(out, "geometric means: %s times as fast as SciPy; %s eigs from %d states up\n\n",
		figure(atLeast, "%.1f", stat.GeometricMean(gains, nil)), figure("", "%.1f", stat.GeometricMean(costs, nil)), yardstickStates)
	return failures
}

// figure formats x, or a dash if it was not measured.
func figure(prefix, format string, x float64) string {
	if math.IsNaN(x) {
		return "-"
	}
	return prefix + fmt.Sprintf(format, x)
}

// A peerResult has the baseline's value, which is NaN if it was stopped, and times in seconds.
type peerResult struct{ value, baseline, eig float64 }

// peers runs the script on one plant.
func (c comparison) peers(p plants.Plant) (r peerResult, err error) {
	if c.python == "" {
		return peerResult{math.NaN(), math.NaN(), math.NaN()}, nil
	}
	err = c.ask(script, struct{ A, B [][]float64 }{rows(p.A), rows(p.B)}, []float64{c.patience.Seconds()}, &r.value, &r.baseline, &r.eig)
	return r, err
}

// ask runs a Python script on one thread, with the JSON of given as its input, and reads the numbers that it prints.
func (c comparison) ask(script string, given any, arguments []float64, answers ...*float64) error {
	data, err := json.Marshal(given)
	if err != nil {
		return err
	}
	cmd := exec.Command(c.python, "-c", script)
	for _, x := range arguments {
		cmd.Args = append(cmd.Args, fmt.Sprint(x))
	}
	cmd.Env, cmd.Stdin, cmd.Stderr = append(os.Environ(), "OPENBLAS_NUM_THREADS=1"), bytes.NewReader(data), os.Stderr
	out, err := cmd.Output()
	for printed := bytes.NewReader(out); err == nil && len(answers) > 0; answers = answers[1:] {
		_, err = fmt.Fscan(printed, answers[0])
	}
	return err
}

func rows(a *mat.Dense) [][]float64 {
	out := make([][]float64, a.RawMatrix().Rows)
	for i := range out {
		out[i] = a.RawRowView(i)
	}
	return out
}
