// Demo reads a plant from a file, and says whether it is controllable, by what margin, and if not, why.
//
//	go run ./internal/cmd/demo [flags] model.mat
//	go run ./internal/cmd/demo [flags] A.csv B.csv
//	go run ./internal/cmd/demo -prove 0.8 model.mat > proof.json
//	go run ./internal/cmd/demo -check proof.json
//
// It reads every format of package modelfile. With no file it shows some generated plants. The exit status
// is 1 if the plant is not stabilizable (with -sensors, not detectable), 2 for bad input or a proof that fails,
// and 130 after Ctrl-C.
package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync/atomic"
	"time"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// A command is one run, with its flags.
type command struct {
	a, b, c, proof            string
	sensors, discrete, asJSON bool
	percent, margin           float64
	files                     []string
	out, log                  io.Writer
}

// errUnsound is the failure of a plant, and not of the program.
var errUnsound = errors.New("the plant is not stabilizable")

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// run returns the exit status.
func run(ctx context.Context, args []string, out, log io.Writer) int {
	c, flags := command{out: out, log: log}, flag.NewFlagSet("demo [flags] FILE [FILE of B or C]", flag.ContinueOnError)
	flags.SetOutput(log)
	flags.StringVar(&c.a, "a", "", "the `name` of A in the file")
	flags.StringVar(&c.b, "b", "", "the `name` of B")
	flags.StringVar(&c.c, "c", "", "the `name` of C, for -sensors")
	flags.BoolVar(&c.sensors, "sensors", false, "ask whether C observes the plant")
	flags.BoolVar(&c.discrete, "discrete", false, "the plant is sampled, though the file has no Ts or dt")
	flags.BoolVar(&c.asJSON, "json", false, "write the results as JSON")
	flags.Float64Var(&c.percent, "percent", 0, "also ask whether the plant bears this relative error in every entry")
	flags.Float64Var(&c.margin, "prove", 0, "only write a proof that the radius exceeds this positive `margin`")
	flags.StringVar(&c.proof, "check", "", "only check the proof in this `file`")
	for { // flags may follow a file
		if err := flags.Parse(args); err == flag.ErrHelp {
			return 0
		} else if err != nil {
			return 2
		}
		if args = flags.Args(); len(args) == 0 {
			break
		}
		c.files, args = append(c.files, args[0]), args[1:]
	}

	var err error
	if len(c.files) == 0 && flags.NFlag() == 0 {
		err = cmp.Or(showBeam(ctx, out), showPlants(ctx, out))
	} else if c.proof != "" {
		err = c.check(ctx)
	} else {
		err = c.report(ctx)
	}
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		fmt.Fprintln(log, "demo: interrupted")
		return 130
	case errors.Is(err, errUnsound):
		return 1
	}
	fmt.Fprintln(log, "demo:", err)
	return 2
}

// report prints what was asked of the plant in the files.
func (c command) report(ctx context.Context) error {
	sys, names, err := c.load()
	if err != nil {
		return err
	}
	if c.margin != 0 {
		proof, err := radius.Prove(ctx, sys, c.margin, nil)
		if err != nil {
			return err
		}
		return json.NewEncoder(c.out).Encode(proof)
	}
	settings, stop := c.showProgress()
	defer stop()
	report, err := radius.Diagnose(ctx, sys, names, settings)
	if err != nil {
		if report.Radius.Status != 0 {
			fmt.Fprintln(c.log, "so far:", report.Radius)
		}
		return err
	}
	if err = c.print(report); err == nil && c.percent != 0 {
		err = c.bear(ctx, sys, settings)
	}
	if err == nil && !report.Stabilizable {
		return errUnsound
	}
	return err
}

// check prints the claim of a stored proof, if it holds.
func (c command) check(ctx context.Context) error {
	var proof radius.Proof
	text, err := os.ReadFile(c.proof)
	if err = cmp.Or(err, json.Unmarshal(text, &proof), proof.Check(ctx)); err == nil {
		fmt.Fprintln(c.out, "proved:", proof)
	}
	return err
}

// bear prints the margin against a relative error in every entry. A zero stays zero.
func (c command) bear(ctx context.Context, sys system.StateSpace, settings *radius.Settings) error {
	if !(c.percent > 0) {
		return fmt.Errorf("-percent is %v, want a positive number", c.percent)
	}
	bounds := dense.Moduli(dense.Beside(input.Copy(sys.A), input.Copy(sys.B))).Scale(c.percent / 100)
	r, err := radius.Parametric(ctx, sys, system.EntryBounds(bounds.Real()), settings)
	if r.Status == 0 {
		return err
	}
	if !c.asJSON {
		fmt.Fprintf(c.out, "With an error of ±%g%% in every entry, the plant ", c.percent)
	}
	return cmp.Or(c.print(r), err)
}

func (c command) print(result fmt.Stringer) error {
	if c.asJSON {
		return json.NewEncoder(c.out).Encode(result)
	}
	_, err := fmt.Fprintln(c.out, result)
	return err
}

// showProgress returns settings whose latest bracket is logged every two seconds, until stop is called.
// It keeps its own time, since a large factorisation reports nothing.
func (c command) showProgress() (settings *radius.Settings, stop func()) {
	var latest atomic.Value
	latest.Store("reducing the plant")
	start, done := time.Now(), make(chan bool)
	go func() {
		for {
			select {
			case <-done:
				return
			case <-time.After(2 * time.Second):
				fmt.Fprintf(c.log, "%.0f s: %s\n", time.Since(start).Seconds(), latest.Load())
			}
		}
	}()
	return &radius.Settings{Progress: func(p optimize.Progress) {
		latest.Store(fmt.Sprintf("between %.4g and %.4g, after %d evaluations", p.Lower, p.Value, p.Evaluations))
	}}, func() { done <- true }
}
