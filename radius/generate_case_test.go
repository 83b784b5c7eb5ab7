package radius_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/ctrlradius/ctrlradius/cone"
)

// A stressCase is a generated system for any function, with what is known of its radius.
type stressCase struct {
	reference
	offset          matrix    // of a pattern
	cone            cone.Cone // which reference.Cone describes
	atLeast, atMost float64
	stop            struct { // the settings that end a search early
		MaxEvaluations    int
		RelTol, Threshold float64
	}
}

// drawStressCase returns the system for a seed, and the generator that drew it.
func drawStressCase(function, family string, seed uint64) (stressCase, generator) {
	g, other := newGenerator(seed), rand.New(rand.NewPCG(seed, 7))
	if family == exactFamily || family == regionFamily && other.IntN(3) > 0 || function == "Controllable" {
		g = newExactGenerator(seed)
	}
	c, states := stressCase{atMost: math.Inf(1)}, trials[function].states
	if most := largeStates[function]; family == largeFamily && most > 0 {
		g = newLargeGenerator(seed, most)
	} else if family == largeFamily || family == noiseFamily {
		g = newExactGenerator(seed)
	}
	if g.isExact && seed%8 == 7 {
		states *= 2
	}
	switch function {
	case "Real":
		g.isComplex = false
		c.reference = realCase(g.pair(1+g.IntN(states), 1+g.IntN(3)))
	case "RealStructured", "STLN":
		g.isComplex = false
		p := g.patterned(states)
		c.reference, c.offset = p.reference, p.offset
	case "ConeGap", "Brammer", "Constrained":
		g.isComplex = false
		k := g.constrained(states)
		c.reference, c.cone = k.reference, k.sys.Cone
	case "SparseDescriptor":
		c.reference = g.descriptor(states)
	case "SumOfSquares", "HigherOrderFixedB":
		c.reference = g.generate("HigherOrder", states)
	default:
		c.reference = g.generate(function, states)
	}
	c.Function, c.Name = function, g.kind
	inRegion := family == regionFamily || (family == largeFamily || family == noiseFamily) && other.IntN(3) == 0
	if inRegion && !slices.Contains([]string{"SumOfSquares", "STLN", "Controllable"}, function) {
		c.Region = drawRegion(other, function == "Stabilizability")
	}
	c.Discrete = c.Discrete && !strings.HasPrefix(function, "Sparse") // its systems have no such field
	c.Region.sampled = c.Discrete && c.Region.Underdamped != nil
	if c.Region.sampled && c.Region.Inside != nil && *c.Region.Inside < 1 { // that may leave no mode
		c.Region.Inside = nil
	}
	if g.size > 0 && c.H != nil { // far to the left a large delay system takes minutes
		edge := -0.25 * float64(other.IntN(2))
		c.Region.RightOf = &edge
	}
	if g.isExact {
		g.makeKnown(&c)
	}
	if family == noiseFamily && function != "Controllable" {
		g.isExact, g.isNoisy = false, true
		c = g.withNoise(c)
	}
	return c, g
}

// drawRegion returns one to three limits. They all hold one point of the real axis, which may be asked to be unstable.
func drawRegion(rng *rand.Rand, unstable bool) (r regionLimits) {
	pick := func(from ...float64) float64 { return from[rng.IntN(len(from))] }
	point := pick(0, 0.5, 1, 1, 2, 5)
	if unstable {
		point = max(point, 1)
	}
	for range 1 + rng.IntN(5)/2 {
		limit := new(float64)
		switch rng.IntN(9) / 2 {
		case 0:
			r.RightOf, *limit = limit, point-pick(0, 0.5, 1, 1, 2, 3*rng.Float64())
		case 1:
			r.Inside, *limit = limit, point+pick(0, 0.25, 1, 2, 100, 3*rng.Float64())
		case 2:
			r.Outside, *limit = limit, point*pick(0.5, 1, rng.Float64())
		case 3:
			r.Underdamped, *limit = limit, pick(-0.5, 0, 0.05, 0.7, 1, rng.Float64())
		default:
			r.Finite, *limit = limit, 1
		}
	}
	return r
}

// A relabelling reorders the rows and the columns of a system's matrices, set side by side, and then scales them.
type relabelling struct {
	rows, cols         []int // where each comes from
	rowUnits, colUnits []float64
}

func (g generator) powersOfTwo(count, span int) []float64 {
	powers := make([]float64, count)
	for i := range powers {
		powers[i] = math.Ldexp(1, g.IntN(2*span+1)-span)
	}
	return powers
}

// relabelling returns a random order of the states and inputs, with units of up to the given powers of two.
func (g generator) relabelling(c stressCase, stateSpan, inputSpan int) relabelling {
	blocks, _ := c.blocks()
	n, m, square := c.states(), blocks[len(blocks)-1].cols(), len(c.A)+len(c.K)+len(c.P)
	t := relabelling{rows: g.Perm(n), rowUnits: g.powersOfTwo(n, stateSpan)}
	inputs, inputUnits := g.Perm(m), g.powersOfTwo(m, inputSpan)
	if c.cone != nil {
		slices.Sort(inputs)
	}
	for k := range blocks {
		order, units, first := t.rows, t.rowUnits, len(t.cols)
		if k >= square {
			order, units = inputs, inputUnits
		}
		for j := range order {
			t.cols, t.colUnits = append(t.cols, first+order[j]), append(t.colUnits, units[j])
		}
	}
	return t
}

func (t relabelling) left(a matrix) matrix {
	return build(len(a), a.cols(), func(i, j int) complex128 { return a[t.rows[i]][j] * complex(1/t.rowUnits[i], 0) })
}

func (t relabelling) right(a matrix) matrix {
	return build(len(a), a.cols(), func(i, j int) complex128 { return a[i][t.cols[j]] * complex(t.colUnits[j], 0) })
}

// sideBySide returns the matrices of the system in the layout of Delta.
func (c reference) sideBySide() matrix {
	blocks, _ := c.blocks()
	return beside(blocks...)
}

// withMatrices returns c for the system with the given matrices, in the layout of Delta.
func (c stressCase) withMatrices(data matrix) stressCase {
	first := 0
	for _, list := range []*matrices{&c.A, &c.K, &c.P, &c.Q} {
		*list = slices.Clone(*list)
		for i, block := range *list {
			(*list)[i], first = data.columns(first, block.cols()), first+block.cols()
		}
	}
	if c.B != nil {
		c.B = data.columns(first, c.B.cols())
	}
	return c
}

func (c stressCase) hasStructure() bool { return c.Function == "Structured" || c.Function == "Delay" }

// structure returns D and E, with the identity for a nil one.
func (c reference) structure() (d, e matrix) {
	if d, e = c.D, c.E; d == nil {
		d = eye(c.states())
	}
	if e == nil {
		e = eye(c.sideBySide().cols())
	}
	return d, e
}

// transformed returns c after t, which its structure or pattern follows.
func (c stressCase) transformed(t relabelling) stressCase {
	if c.hasStructure() {
		d, e := c.structure()
		c.D, c.E = t.left(d), t.right(e)
	}
	c.Basis = slices.Clone(c.Basis)
	for _, a := range []*matrix{&c.Mask, &c.offset} {
		if *a != nil {
			*a = t.left(t.right(*a))
		}
	}
	for i, a := range c.Basis {
		c.Basis[i] = t.left(t.right(a))
	}
	return c.withMatrices(t.left(t.right(c.sideBySide())))
}

// twin returns a system whose radius is factor times that of c, or at most that if its region is wider.
func (g generator) twin(c stressCase) (twin stressCase, factor float64, wider bool) {
	span := 0
	if c.hasStructure() && g.isExact {
		span = []int{0, 3, 12}[g.IntN(3)] // D and E take up the units
	}
	twin, factor = c.transformed(g.relabelling(c, span, span)), g.powersOfTwo(1, 20)[0]
	if c.Region.sampled { // the damping ratio of log λ hangs on the size of λ
		factor = 1
	}
	limits := []**float64{
		&twin.Region.RightOf, &twin.Region.Inside, &twin.Region.Outside, &twin.Region.Underdamped, &twin.Region.Finite,
	}
	if k := g.IntN(len(limits)); *limits[k] != nil && (g.size == 0 || c.H == nil) {
		*limits[k], twin.atLeast, wider = nil, 0, true
	}
	if c.Function == "Stabilizability" {
		limit, edge := &twin.Region.RightOf, 0.0
		if c.Discrete {
			limit, edge = &twin.Region.Outside, 1
		}
		if *limit != nil {
			edge = max(edge, **limit)
		}
		twin.Function, *limit = "Eising", &edge
	}
	twin = twin.withMatrices(twin.sideBySide().scaled(complex(factor, 0)))
	if twin.offset != nil {
		twin.offset = twin.offset.scaled(complex(factor, 0))
	}
	if c.A != nil { // the factor is a change of the unit of time
		twin.H = slices.Clone(c.H)
		for i := range twin.H {
			twin.H[i] /= factor
		}
		for _, limit := range limits[:3] {
			if *limit != nil {
				scaled := **limit * factor
				*limit = &scaled
			}
		}
	}
	if c.Function == "ConeGap" {
		factor = 1
	}
	twin.atLeast, twin.atMost = twin.atLeast*factor, twin.atMost*factor
	return twin, factor, wider
}

// String returns the system in the form of testdata/cases.json.
func (c stressCase) String() string {
	rows := func(a matrix) string {
		re, _ := json.Marshal(mapRows(a, realParts))
		if im, _ := json.Marshal(mapRows(a, imagParts)); !a.isReal() {
			return fmt.Sprintf(`{"re":%s,"im":%s}`, re, im)
		}
		return string(re)
	}
	var fields []string
	for name, list := range map[string]matrices{
		"A": c.A, "K": c.K, "P": c.P, "Q": c.Q, "basis": c.Basis, "B": {c.B}, "D": {c.D},
		"E": {c.E}, "mask": {c.Mask}, "offset": {c.offset},
	} {
		var texts []string
		for _, a := range slices.DeleteFunc(slices.Clone(list), func(a matrix) bool { return a == nil }) {
			texts = append(texts, rows(a))
		}
		if text := strings.Join(texts, ","); len(texts) == 1 {
			fields = append(fields, fmt.Sprintf("%q:%s", name, text))
		} else if len(texts) > 1 {
			fields = append(fields, fmt.Sprintf("%q:[%s]", name, text))
		}
	}
	slices.Sort(fields)
	add := func(present bool, name, format string, values ...any) {
		if present {
			fields = append(fields, fmt.Sprintf("%q:", name)+strings.ReplaceAll(fmt.Sprintf(format, values...), " ", ","))
		}
	}
	region, _ := json.Marshal(c.Region)
	add(c.H != nil, "H", "%v", c.H)
	add(c.Alpha != nil, "alpha", "%v", c.Alpha)
	add(c.Norm != 0, "norm", "%s", strings.Replace(fmt.Sprint(c.Norm), "+Inf", `"inf"`, 1))
	add(c.Discrete, "discrete", "true")
	add(c.Level != 0, "level", "%v", c.Level)
	add(c.Cone.Axis != nil, "cone", `{"axis":%v,"angle":%v}`, c.Cone.Axis, c.Cone.Angle)
	add(c.Region != regionLimits{}, "region", "%s", region)
	if c.Cone.Normals != nil {
		add(true, "cone", `{"normals":%s}`, rows(c.Cone.Normals))
	}
	return fmt.Sprintf(`{"function":%q,%s}`, c.Function, strings.Join(fields, ","))
}

func mapRows(a matrix, part func([]complex128) []float64) (rows [][]float64) {
	for _, row := range a {
		rows = append(rows, part(row))
	}
	return rows
}
