// Compare times the certified Eising radius beside a SciPy multistart on the eight speed cases.
// It needs a Python with NumPy and SciPy.
package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/radius"
)

//go:embed baseline.py
var script string

func main() {
	python := flag.String("python", "python3", "a Python that has SciPy")
	seed := flag.Uint64("seed", 1, "the seed of the random matrices")
	flag.Parse()
	fmt.Printf("%-10s %14s %14s %11s %11s %7s %7s\n", "case", "radius", "SciPy's", "time", "SciPy's", "ratio", "evals")
	cases, logSum := plants.Speed(*seed), 0.0
	for _, p := range cases {
		value, theirs, err := baseline(*python, p)
		if err != nil {
			log.Fatalf("the baseline failed (does %s have SciPy? see -python): %v", *python, err)
		}
		r, ours, err := certify(p)
		if err != nil {
			log.Fatal(err)
		}
		logSum += math.Log(theirs / ours)
		fmt.Printf("%-10s %14.9g %14.9g %8.2f ms %8.0f ms %7.1f %7d\n", p.Name, r.Value, value, ours*1e3, theirs*1e3, theirs/ours, r.Evaluations)
	}
	fmt.Printf("geometric mean of the ratios: %.1f\n", math.Exp(logSum/float64(len(cases))))
}

// certify returns the radius and the time in seconds: as for the baseline, the best of up to five runs.
func certify(p plants.Plant) (r radius.Result, best float64, err error) {
	best = math.Inf(1)
	for runs, total := 0, 0.0; runs < 5 && total < 2; runs++ {
		start := time.Now()
		if r, err = radius.Eising(context.Background(), p.System(), nil); err != nil {
			return r, 0, err
		}
		took := time.Since(start).Seconds()
		best, total = min(best, took), total+took
	}
	if r.Status != radius.Certified {
		err = fmt.Errorf("%s: %v", p.Name, r)
	}
	return r, best, err
}

// baseline runs the script on one plant.
func baseline(python string, p plants.Plant) (value, seconds float64, err error) {
	type entry struct {
		Name string `json:"name"`
		A, B [][]float64
	}
	data, err := json.Marshal([]entry{{p.Name, rows(p.A), rows(p.B)}})
	if err != nil {
		return 0, 0, err
	}
	dir, err := os.MkdirTemp("", "ctrlradius")
	if err != nil {
		return 0, 0, err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "cases.json")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		return 0, 0, err
	}
	cmd := exec.Command(python, "-c", script, path)
	cmd.Env, cmd.Stderr = append(os.Environ(), "OPENBLAS_NUM_THREADS=1"), os.Stderr
	out, err := cmd.Output()
	if err == nil {
		_, err = fmt.Sscan(string(out), new(string), &value, &seconds)
	}
	return value, seconds, err
}

func rows(a *mat.Dense) [][]float64 {
	out := make([][]float64, a.RawMatrix().Rows)
	for i := range out {
		out[i] = a.RawRowView(i)
	}
	return out
}
