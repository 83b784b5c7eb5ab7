package main

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
)

//go:embed peers.py
var script string

// ask sends a plant to peers.py, and returns the numbers of its answer. Without Python they are NaN.
// One process serves all the plants, and ends when this one does.
func (c *comparison) ask(a, b *matrix, count int) (answer [3]float64, err error) {
	if c.python == "" {
		return [3]float64{math.NaN(), math.NaN(), math.NaN()}, nil
	}
	if c.requests == nil {
		cmd := exec.Command(c.python, "-c", script)
		cmd.Env, cmd.Stderr = append(os.Environ(), "OPENBLAS_NUM_THREADS=1"), os.Stderr // its faster setting
		c.requests, _ = cmd.StdinPipe()
		c.answers, _ = cmd.StdoutPipe()
		err = cmd.Start()
	}
	if err == nil {
		err = json.NewEncoder(c.requests).Encode(struct {
			A, B     *matrix
			Patience float64
		}{a, b, c.patience.Seconds()})
	}
	for i := 0; err == nil && i < count; i++ {
		_, err = fmt.Fscan(c.answers, &answer[i])
	}
	if err != nil {
		err = fmt.Errorf("does %s have SciPy? see -python: %w", c.python, err)
	}
	return answer, err
}
