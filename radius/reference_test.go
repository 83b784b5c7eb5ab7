package radius_test

import (
	"bytes"
	"encoding/json"
	"math"
	"math/cmplx"
	"os"
	"slices"
	"testing"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

const eps = 0x1p-52

// A reference is a case with a known radius: a closed form, or the least value
// that an independent many-start minimisation reached, good to about 8 digits.
type reference struct {
	Function, Name string
	Value          number
	Exact          bool // Value is the radius itself
	Region         regionLimits
	Gap            *float64 // the widest relative bracket allowed, if any is asked

	A, K, P, Q, Basis matrices
	B, D, E, Mask     matrix
	H, Alpha          []float64
	Norm              number // p, for the norm from the p-norm to the 1-norm; 0 for the spectral norm
	Discrete          bool
	Level             float64
	AtMost            float64 `json:"at_most"`
	Cone              struct {
		Normals matrix
		Axis    []float64
		Angle   float64
	}
}

// regionLimits are the limits of a region. Those that are absent are nil.
type regionLimits struct {
	Finite, Inside, Outside, Underdamped *float64 `json:",omitempty"`
	RightOf                              *float64 `json:"right_of,omitempty"`
	sampled                              bool     // Underdamped limits log λ
}

// settings returns the defaults, with the region of the case.
func (c reference) settings() *radius.Settings {
	var s radius.Settings
	and := func(limit *float64, part func(float64) system.Region) {
		if limit != nil {
			s.Region = s.Region.And(part(*limit))
		}
	}
	and(c.Region.Finite, func(float64) system.Region { return system.Finite() })
	and(c.Region.RightOf, system.RightOf)
	and(c.Region.Inside, system.Inside)
	and(c.Region.Outside, system.Outside)
	and(c.Region.Underdamped, system.Underdamped)
	return &s
}

// holds reports whether a mode is within the limits, but for rounding.
func (r regionLimits) holds(lambda complex128) bool {
	if cmplx.IsInf(lambda) {
		return r.Inside == nil
	}
	size := cmplx.Abs(lambda)
	slack := 8 * eps * size
	if pole := cmplx.Log(lambda); r.sampled && r.Underdamped != nil {
		if zeta := *r.Underdamped; zeta < 1 && !(-real(pole) <= zeta*cmplx.Abs(pole)+32*eps && lambda != 0) {
			return false
		}
		r.Underdamped = nil
	}
	return (r.RightOf == nil || real(lambda) >= *r.RightOf) && (r.Inside == nil || size <= *r.Inside+slack) &&
		(r.Outside == nil || size >= *r.Outside-slack) && (r.Underdamped == nil || -real(lambda) <= *r.Underdamped*size+slack)
}

// A number may be written "inf".
type number float64

func (x *number) UnmarshalJSON(data []byte) error {
	if string(data) == `"inf"` {
		*x = number(math.Inf(1))
		return nil
	}
	return json.Unmarshal(data, (*float64)(x))
}

// matrices is a list of matrices, or one matrix alone.
type matrices []matrix

func (list *matrices) UnmarshalJSON(data []byte) error {
	if start := bytes.Join(bytes.Fields(data[:min(len(data), 200)]), nil); bytes.HasPrefix(start, []byte("[[[")) ||
		bytes.HasPrefix(start, []byte("[{")) {
		return json.Unmarshal(data, (*[]matrix)(list))
	}
	*list = make(matrices, 1)
	return json.Unmarshal(data, &(*list)[0])
}

// references returns the cases for the named functions. The environment
// variable CTRLRADIUS_CASES may name a file with more, in the same form.
func references(t testing.TB, functions ...string) []reference {
	t.Helper()
	var all []reference
	paths := []string{"testdata/cases.json", "testdata/false.json", "testdata/open.json",
		"testdata/regions.json", "testdata/sampled.json"}
	if more := os.Getenv("CTRLRADIUS_CASES"); more != "" {
		paths = append(paths, more)
	}
	for _, path := range paths {
		var cases []reference
		data, err := os.ReadFile(path)
		if err == nil {
			err = json.Unmarshal(data, &cases)
		}
		if err != nil {
			t.Fatal(err)
		}
		for i, c := range cases {
			cases[i].Region.sampled = c.Discrete && c.Region.Underdamped != nil
		}
		all = append(all, cases...)
	}
	return slices.DeleteFunc(all, func(c reference) bool { return !slices.Contains(functions, c.Function) })
}

// size returns the Frobenius norm of the system's matrices.
func (c reference) size() (norm float64) {
	for _, a := range slices.Concat(c.A, c.K, c.P, c.Q, matrices{c.B}) {
		norm = math.Hypot(norm, a.frobenius())
	}
	return norm
}

func (c reference) states() int { return len(slices.Concat(c.A, c.K, c.P)[0]) }

// floor returns the rounding floor 32·n·ε·‖data‖.
func (c reference) floor() float64 { return 32 * float64(c.states()) * eps * c.size() }

// checkBracket checks that the value is as good as the reference, the bound true, and the gap as narrow as asked.
func (c reference) checkBracket(t testing.TB, b radius.Bracket) {
	t.Helper()
	want := float64(c.Value)
	if !(b.Value <= want*(1+1e-6)+c.floor()) {
		t.Errorf("Value is %.10g, want at most %.10g", b.Value, want)
	}
	if c.Exact && !(b.Value >= want*(1-1e-6)-c.floor()) {
		t.Errorf("Value is %.10g, below the radius %.10g", b.Value, want)
	}
	if !(0 <= b.Lower && b.Lower <= b.Value && b.Lower <= want*(1+1e-8)+c.floor()) {
		t.Errorf("Lower is %.10g, with Value %.10g and radius %.10g", b.Lower, b.Value, want)
	}
	if c.Gap != nil && b.Lower != b.Value && !(b.Value-b.Lower <= *c.Gap*b.Value+c.floor()) {
		t.Errorf("%v: want a gap of at most %g", b, *c.Gap)
	}
}

// checkRegion checks that the mode of a witness, if there is one, lies in the region.
func (c reference) checkRegion(t testing.TB, lambda complex128, left []complex128) {
	t.Helper()
	if left != nil && !c.Region.holds(lambda) {
		t.Errorf("the mode %v is outside the region", lambda)
	}
}
