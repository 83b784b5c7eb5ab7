// Compare times the library beside SciPy and NumPy, and checks its results against listed values.
//
//	compare                  the eight synthetic plants in testdata, beside a SciPy multistart and numpy.linalg.eig
//	compare -plants FILE     the same for a JSON list of {name, A, B}, with each matrix by its rows
//	compare -plants FOLDER   the same for each state-space plant of a folder
//	compare -cases FILE      a list of questions about the plants in that file's folder
//	compare -sparse          the sparse radius, beside SciPy's splu
//
// A plant in a folder is a file NAME.json.gz with A, B and perhaps E, or with a list K and B. Each
// matrix is {rows, cols, i, j, v}, with indices from 0.
//
// A case is {plant, value, function}, perhaps with alpha, region and open, or it is {plant, value, form}.
// The value is an upper bound on the radius. A function is Eising, Stabilizability, Real, HigherOrder or
// Sparse, and must certify its result unless the case is open. A form is timed as a multiple of the
// plain radius of its plant:
//
//	plain, real      Eising, Real
//	only-A, only-B   Structured, with D = I and E = [I 0] or [0 I]
//	scaled           Structured, with D = diag(1 + i mod 3) and E = diag(1/(1 + j mod 4))
//	pencil           HigherOrder of {−A, I}, with the weights {1, 0}
//	delay            DelayWeighted of {0.9·A, 0.1·A} with the delay 0.1, in RightOf(0)
//
// The exit status is 1 if a result does not hold.
package main

import (
	"cmp"
	"flag"
	"io"
	"log"
	"os"
	"regexp"
	"time"
)

// A comparison holds the flags.
type comparison struct {
	out                   io.Writer
	python, plants, cases string
	only, forms           regexp.Regexp
	fewest, most          int
	patience, limit       time.Duration
	sparse                bool

	requests io.Writer // to Python, once it runs
	answers  io.Reader
}

func main() {
	log.SetFlags(0)
	if err := run(os.Stdout, os.Args[1:]); err != nil {
		log.Fatal(err)
	}
}

func run(out io.Writer, args []string) error {
	c, all := comparison{out: out}, regexp.MustCompile("")
	f := flag.NewFlagSet("compare", flag.ExitOnError)
	f.StringVar(&c.plants, "plants", "internal/cmd/compare/testdata/synthetic.json.gz",
		"a file or a folder of plants to time beside SciPy")
	f.StringVar(&c.cases, "cases", "", "a file of cases to check")
	f.BoolVar(&c.sparse, "sparse", false, "time the sparse radius")
	f.StringVar(&c.python, "python", "python3", "a Python that has SciPy; empty leaves it out")
	f.TextVar(&c.only, "only", all, "take the plants whose names match this `regexp`")
	f.TextVar(&c.forms, "forms", all, "take the forms or functions that match this `regexp`")
	f.IntVar(&c.fewest, "min", 0, "the fewest states")
	f.IntVar(&c.most, "max", 0, "the most states")
	f.DurationVar(&c.patience, "patience", time.Minute, "when to stop the SciPy multistart")
	f.DurationVar(&c.limit, "limit", 0, "when to stop a radius; the default is 5s for a form, else 5m")
	f.Parse(args)
	switch {
	case c.cases != "":
		return c.checkCases()
	case c.sparse:
		return c.timeSparse()
	}
	return c.timePlants()
}

// takes reports whether a plant is among those asked for.
func (c *comparison) takes(name string, states int) bool {
	return c.only.MatchString(name) && c.fewest <= states && states <= cmp.Or(c.most, states)
}
