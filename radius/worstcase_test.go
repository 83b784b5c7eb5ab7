package radius_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// A tableCase has [A B] for each node in W.
type tableCase struct {
	reference
	Axes [][]float64
	W    matrices
}

func (c tableCase) plant(w matrix) reference {
	n := len(w)
	c.Function, c.A, c.B = "Eising", matrices{w.columns(0, n)}, w.columns(n, w.cols()-n)
	return c.reference
}

func (c tableCase) schedule() system.Schedule {
	table := system.Schedule{Axes: c.Axes}
	for _, w := range c.W {
		table.Nodes = append(table.Nodes, c.plant(w).stateSpace())
	}
	return table
}

// at interpolates along the first axis, then along the next.
func (c tableCase) at(point []float64) reference {
	w := c.W
	for k, axis := range c.Axes {
		if len(axis) == 1 {
			continue
		}
		i, _ := slices.BinarySearch(axis[1:], point[k])
		share, size := complex((point[k]-axis[i])/(axis[i+1]-axis[i]), 0), len(w)/len(axis)
		var between matrices
		for j := range size {
			between = append(between, w[i*size+j].scaled(1-share).plus(share, w[(i+1)*size+j]))
		}
		w = between
	}
	return c.plant(w[0])
}

// solve calls WorstCase, checks the witness, and tries to refute Lower at other points.
func (c tableCase) solve(ctx context.Context, rng *rand.Rand, s *radius.Settings) (radius.ScheduleResult, error) {
	r, err := radius.WorstCase(ctx, c.schedule(), s)
	if err != nil {
		return r, err
	}
	// The interpolation rounds in proportion to the nodes, which may cancel at the point.
	w, delta := c.at(r.Point).sideBySide(), from(r.Delta)
	w = w.plus(1, delta).plus(-r.Lambda, eye(w.cols())[:len(w)])
	size := beside(c.W...).frobenius() + cmplx.Abs(r.Lambda) + 1e-300
	_, err = witnessed(r.Result, losesRank(w.scaled(complex(1/size, 0)), r.Left, 1e-13))
	if !c.Region.holds(r.Lambda) || !(math.Abs(delta.sigmaMax()-r.Value) <= 1e-9*r.Value) {
		err = fmt.Errorf("%w: %v has the wrong mode or norm", errBadWitness, r)
	}
	for try := 0; err == nil && try < 12; try++ {
		point := slices.Clone(r.Point)
		for k, axis := range c.Axes {
			anywhere := axis[0] + rng.Float64()*(axis[len(axis)-1]-axis[0])
			point[k] += (anywhere - point[k]) * math.Pow(0.1, float64(try%3))
		}
		if err = c.at(point).refute(rng, r.Result, 1); err != nil {
			err = fmt.Errorf("%w: %v, but at %v: %w", errFalseBound, r, point, err)
		}
	}
	return r, err
}

func tableCases(t testing.TB) (cases []tableCase) {
	data, err := os.ReadFile("testdata/schedules.json")
	if err == nil {
		err = json.Unmarshal(data, &cases)
	}
	if err != nil {
		t.Fatal(err)
	}
	return cases
}

func TestWorstCaseReferences(t *testing.T) {
	for _, c := range tableCases(t) {
		t.Run(c.Name, func(t *testing.T) {
			r, err := c.solve(t.Context(), rand.New(rand.NewPCG(1, 1)), c.settings())
			if t.Logf("%v, %d evaluations", r, r.Evaluations); err != nil || r.Status != radius.Certified {
				t.Fatal(r, err)
			}
			c.at(r.Point).checkBracket(t, r.Bracket)
			for _, factor := range []float64{0.5, 1.5} {
				s := c.settings()
				s.Threshold = max(factor*r.Value, 1e-9)
				gate, err := radius.WorstCase(t.Context(), c.schedule(), s)
				if err != nil || gate.Lower >= s.Threshold != (r.Value > s.Threshold) ||
					gate.Value < s.Threshold != (r.Value < s.Threshold) {
					t.Errorf("against %g: %v, %v", s.Threshold, gate, err)
				}
			}
		})
	}
}

// tabulate returns the table of a model with a given number of nodes from 0 to 1 on each axis.
func tabulate(model func(point []float64) matrix, counts ...int) (c tableCase) {
	points := [][]float64{nil}
	for _, count := range counts {
		var axis []float64
		for i := range count {
			axis = append(axis, float64(i)/float64(max(count-1, 1)))
		}
		var longer [][]float64
		for _, point := range points {
			for _, x := range axis {
				longer = append(longer, append(slices.Clone(point), x))
			}
		}
		c.Axes, points = append(c.Axes, axis), longer
	}
	for _, point := range points {
		c.W = append(c.W, model(point))
	}
	return c
}

func init() { trials["WorstCase"] = trial{2, 4, worstCaseTrial} }

// worstCaseTrial makes the drawn plant one point of a table, so what is known of its radius bounds the worst case.
func worstCaseTrial(ctx context.Context, g generator, drawn stressCase) (radius.Status, error) {
	w, counts := drawn.sideBySide(), [][]int{{2}, {3}, {1, 3}, {2, 2}, {3, 2, 1}}[g.IntN(5)]
	slope := func() matrix { return g.matrix(len(w), w.cols()).scaled(g.pick(0, 0x1p-8, 0.125, 1)) }
	slopes, cross, origin := matrices{slope(), slope(), slope()}, slope(), float64(g.IntN(9))/8
	c := tabulate(func(point []float64) matrix {
		plant, product := w, complex128(1)
		for k, x := range point {
			if counts[k] > 1 {
				plant, product = plant.plus(complex(x-origin, 0), slopes[k]), product*complex(x-origin, 0)
			}
		}
		return plant.plus(product, cross)
	}, counts...)
	c.reference = drawn.reference
	s := drawn.settings()
	s.MaxEvaluations = 20_000
	r, err := c.solve(ctx, g.Rand, s)
	there, _ := radius.Eising(ctx, drawn.stateSpace(), drawn.settings())
	switch {
	case err != nil:
	case drawn.exceeds(r.Lower, min(there.Value, drawn.atMost)):
		err = fmt.Errorf("%w: %v, but at %v: %v", errFalseBound, r, origin, there)
	case r.Status == radius.Certified && !(r.Value-r.Lower <= 0.01*r.Value+1e-12*(1+drawn.size())):
		err = fmt.Errorf("%w: %v", errFalseStatus, r)
	}
	return r.Status, err
}

// The radius of x′ = −x + b·u is |b|, and b = (1 − 3θ, 0.01) is least at θ = 1/3.
func TestWorstCaseSettings(t *testing.T) {
	table := tabulate(func(p []float64) matrix { return matrix{{-1, complex(1-3*p[1], 0), 0.01}} }, 1, 5).schedule()
	heard := 0
	want, err := radius.WorstCase(t.Context(), table, &radius.Settings{
		Concurrent: 1, Progress: func(optimize.Progress) { heard++ },
	})
	if err != nil || math.Abs(want.Value-0.01) > 1e-14 || want.Lower < 0.0099 ||
		math.Abs(want.Point[1]-1.0/3) > 1e-7 || heard == 0 {
		t.Fatal(want, err, heard)
	}
	survives[radius.ScheduleResult](t)(want, nil)

	table = tableCases(t)[0].schedule()
	want, _ = radius.WorstCase(t.Context(), table, &radius.Settings{Concurrent: 1})
	if got, _ := radius.WorstCase(t.Context(), table, &radius.Settings{Concurrent: 4}); !reflect.DeepEqual(got, want) {
		t.Errorf("four workers give %v, and one %v", got, want)
	}
	for _, budget := range []int{1, 3, 40} {
		r, err := radius.WorstCase(t.Context(), table, &radius.Settings{MaxEvaluations: budget})
		if err != nil || r.Status != radius.Stopped || r.Evaluations > budget || r.Lower > want.Value {
			t.Errorf("with %d evaluations: %v after %d, %v", budget, r, r.Evaluations, err)
		}
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if r, err := radius.WorstCase(ended, table, nil); !errors.Is(err, context.Canceled) ||
		r.Status != radius.Stopped || r.Delta == nil {
		t.Errorf("after the end of the context: %v, %v", r, err)
	}
}

func TestBadSchedulesAreNamed(t *testing.T) {
	one, two := system.StateSpace{A: eye(1).gonum(), B: eye(1).gonum()}, system.StateSpace{A: eye(2).gonum(), B: eye(2).gonum()}
	sampled := system.StateSpace{A: one.A, B: one.B, Discrete: true}
	for want, table := range map[string]system.Schedule{
		"Axes is empty":              {},
		"Axes[1] is empty":           {Axes: [][]float64{{0}, {}}},
		"past the limit of 6":        {Axes: slices.Repeat([][]float64{{0}}, 7), Nodes: []system.StateSpace{one}},
		"Axes[0][1] is 1 after 1":    {Axes: [][]float64{{1, 1}}, Nodes: []system.StateSpace{one, one}},
		"Axes[0][0] is NaN":          {Axes: [][]float64{{math.NaN()}}, Nodes: []system.StateSpace{one}},
		"1 Nodes, want 2":            {Axes: [][]float64{{0, 1}}, Nodes: []system.StateSpace{one}},
		"Nodes[1].A is 2×2, want 1":  {Axes: [][]float64{{0, 1}}, Nodes: []system.StateSpace{one, two}},
		"Nodes[1].B is nil":          {Axes: [][]float64{{0, 1}}, Nodes: []system.StateSpace{one, {A: one.A}}},
		"Nodes[1].Discrete is true,": {Axes: [][]float64{{0, 1}}, Nodes: []system.StateSpace{one, sampled}},
	} {
		if _, err := radius.WorstCase(t.Context(), table, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// envelopes are models with 12 states over two parameters from 0 to 1.
func envelopes() map[string]func(p []float64) matrix {
	rng := rand.New(rand.NewPCG(3, 3))
	base, first, second := gaussian(rng, 12, 15, false), gaussian(rng, 12, 15, false), gaussian(rng, 12, 15, false)
	masses := func(stiffness float64) func(p []float64) matrix {
		return func(p []float64) matrix {
			w, k, mass := zeros(12, 14), complex(stiffness*(1+p[0]), 0), complex(1+p[1], 0)
			for i := range 6 {
				w[i][6+i], w[6+i][i], w[6+i][6+i] = 1, -2*k/mass, -0.1/mass
				if i > 0 {
					w[6+i][i-1], w[5+i][i] = k/mass, k/mass
				}
			}
			w[6][12], w[9][13] = 1/mass, 1/mass
			return w
		}
	}
	return map[string]func(p []float64) matrix{
		"dense": func(p []float64) matrix {
			return base.plus(complex(0.3*p[0], 0), first).plus(complex(0.3*p[1]*p[1], 0), second)
		},
		"masses": masses(1), "stiff-masses": masses(1e3),
		"quadrotor": func(p []float64) matrix {
			w, mass, drag := zeros(12, 16), complex(1+p[0], 0), complex(0.1+0.4*p[1], 0)
			for i := range 6 {
				w[i][6+i] = 1
			}
			w[6][4], w[7][3], w[6][6], w[7][7], w[8][8] = 9.81, -9.81, -drag/mass, -drag/mass, -drag/mass
			w[8][12], w[9][13], w[10][14], w[11][15] = 1/mass, 50/mass, 50/mass, 25/mass
			return w
		},
	}
}

// BenchmarkWorstCase times tables of 10×10 nodes, also as a multiple of one Eising radius at each node.
func BenchmarkWorstCase(b *testing.B) {
	for name, model := range envelopes() {
		table := tabulate(model, 10, 10).schedule()
		worst, _ := radius.WorstCase(b.Context(), table, nil)
		var perTable float64
		b.Run(name+"/nodes", func(b *testing.B) {
			for b.Loop() {
				for _, node := range table.Nodes {
					radius.Eising(b.Context(), node, nil)
				}
			}
			perTable = b.Elapsed().Seconds() / float64(b.N)
		})
		for _, share := range []float64{0, 0.5, 0.9} {
			b.Run(fmt.Sprintf("%s/threshold=%v", name, share), func(b *testing.B) {
				var r radius.ScheduleResult
				for b.Loop() {
					if r, _ = radius.WorstCase(b.Context(), table,
						&radius.Settings{Threshold: share * worst.Value}); r.Status > radius.Decided {
						b.Fatal(r)
					}
				}
				b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)/perTable, "radii/node")
				b.ReportMetric(float64(r.Evaluations), "evaluations")
			})
		}
	}
}
