package radius

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/ctrlradius/ctrlradius/internal/wire"
)

// A Report is the result of [Diagnose].
type Report struct {
	// Controllable is the verdict of [system.StateSpace.Controllable] on the data as given, and Stabilizable says
	// that every mode which they lose is stable. Both may hold only thanks to noise: see Findings.
	Controllable, Stabilizable bool

	// Radius is that of [Eising], and Stabilizability that of the function of its name.
	Radius, Stabilizability Result

	// Findings has one for each mode that is lost or within noise of it, the least stable first. It is empty for a sound plant.
	Findings []Finding

	// Names are those of the states, or nil.
	Names []string

	// Sensors says that the system came from [system.Dual], so that the verdicts mean observable and detectable.
	Sensors bool
}

// A Finding is a mode that the input does not reach, with the states at fault and the cause.
type Finding struct {
	// Lambda is the mode. Of a real system's pair it is the upper one.
	Lambda complex128

	// Stable says that the mode dies out by itself, at a rate above noise.
	Stable bool

	// Lost says that the data as given lose the mode. Otherwise it is only within noise of that.
	Lost bool

	// Margin is the norm of a change of [A B] that loses the mode.
	Margin float64

	// States take part in the mode, the largest share first. A state's share is |yᵢ|² for the
	// unit left vector y, averaged if there are several. Those below a hundredth of the first are left out.
	States []int
	Shares []float64

	// Copies is how often Lambda occurs among the eigenvalues of A.
	Copies int

	Cause Cause

	// Noise holds the entries of the size of noise that drive the mode most, up to three. It is empty if Lost is set.
	Noise []Entry
}

// An Entry is one of the matrix [A B], counted from 0.
type Entry struct {
	Row, Col int
	Value    complex128
}

// A Cause says why a mode is lost.
type Cause int

const (
	// NoPath means that no chain of nonzero entries leads from an input to the states.
	NoPath Cause = iota + 1
	// Repeated means that there are more copies of the mode than the inputs can reach.
	Repeated
	// Conserved means that the inputs' effects cancel in a combination of the states. It is then
	// constant, like the norm of a quaternion, or follows its mode whatever the inputs do.
	Conserved
	// OnlyNoise means that every path to the states has an entry of the size of noise. Such
	// entries are either noise, or true couplings in ill-chosen units. The data cannot tell which.
	OnlyNoise
)

// String returns the cause in a few words.
func (c Cause) String() string {
	if c < NoPath || c > OnlyNoise {
		return fmt.Sprintf("Cause(%d)", int(c))
	}
	return [...]string{"no path", "repeated mode", "conserved combination", "only noise"}[c-1]
}

// String returns a paragraph for a design review: the verdicts, the radii that are not zero,
// and the first ten findings, a line for each.
func (r Report) String() string {
	const mostFindings = 10
	if !r.Controllable && len(r.Findings) == 0 {
		return "The diagnosis did not finish."
	}
	text := "The plant is neither controllable nor stabilizable."
	switch {
	case len(r.Findings) == 0:
		text = "The plant is controllable, and no mode is within noise of being lost."
	case r.Controllable:
		text = "The plant is controllable as given, but within noise of losing a mode."
	case r.Stabilizable:
		text = "The plant is not controllable, but it is stabilizable."
	}
	if text = r.say(text); r.Controllable {
		text += r.nearest("controllable", r.Radius)
	}
	if r.Stabilizable {
		text += r.nearest("stabilizable", r.Stabilizability)
	}
	for k, f := range r.Findings {
		if k == mostFindings {
			return text + fmt.Sprintf("\nFindings not shown: %d.", len(r.Findings)-k)
		}
		text += r.describe(f)
	}
	return text
}

// say words a text about inputs for sensors, if need be. Names never pass through it.
func (r Report) say(text string) string {
	if !r.Sensors {
		return text
	}
	return strings.NewReplacer("controllab", "observab", "stabilizab", "detectab", "input", "sensor", "reach", "see",
		"from any input to these states", "from these states to any sensor").Replace(text)
}

// nearest returns the line for a radius, which it rounds outwards.
func (r Report) nearest(property string, radius Result) string {
	return fmt.Sprintf("\nThe nearest plant that is not %s is %.4g to %.4g away, and loses the mode %s in %s.", r.say(property),
		roundTo(4, radius.Lower, math.Floor), roundTo(4, radius.Value, math.Ceil),
		formatMode(radius.Lambda), r.list(participants(radius.Left)))
}

// list returns the first few states with their shares.
func (r Report) list(states []int, shares []float64) string {
	const few = 5
	var items []string
	for k, i := range states[:min(len(states), len(shares))] {
		if k == few {
			items = append(items, fmt.Sprintf("and %d more", len(states)-k))
			break
		}
		items = append(items, fmt.Sprintf("%s (%.0f%%)", r.name(i), 100*shares[k]))
	}
	return strings.Join(items, ", ")
}

// describe returns the line for a finding.
func (r Report) describe(f Finding) string {
	stable, lost := "not stable", "within noise of being lost"
	if f.Stable {
		stable = "stable"
	}
	if f.Lost {
		lost = "lost"
	}
	why := "But for noise, no path leads from any input to these states."
	switch f.Cause {
	case NoPath:
		why = "No path leads from any input to these states."
	case Repeated:
		why = fmt.Sprintf("The mode has %d copies, more than the inputs can reach, "+
			"as with equal parts, too many integrators or sampling at half a period.", f.Copies)
	case Conserved:
		why = "The inputs cannot reach this combination of states: its terms cancel, as in a conserved quantity or a symmetry."
	}
	text := fmt.Sprintf("\nThe mode %s is %s, and is %s. It lies in %s. %s",
		formatMode(f.Lambda), stable, lost, r.list(f.States, f.Shares), r.say(why))
	var entries []string
	for _, e := range f.Noise {
		from, to := r.name(e.Col), r.name(e.Row)
		if n := len(r.Radius.Left); e.Col >= n {
			from = r.say("input ") + strconv.Itoa(e.Col-n)
		}
		if r.Sensors {
			from, to = to, from
		}
		entries = append(entries, fmt.Sprintf("%s from %s to %s", formatMode(e.Value), from, to))
	}
	if entries != nil {
		text += " Its only links are entries of the size of noise, such as " + strings.Join(entries, ", ") +
			". They are either noise or the result of ill-chosen units, and the data cannot tell which."
	}
	return text
}

// name returns that of a state, in quotes if it holds anything that could upset a terminal or the layout.
func (r Report) name(i int) string {
	if i < 0 || i >= len(r.Names) || r.Names[i] == "" {
		return "state " + strconv.Itoa(i)
	}
	if strings.ContainsFunc(r.Names[i], func(c rune) bool { return !strconv.IsGraphic(c) }) {
		return strconv.Quote(r.Names[i])
	}
	return r.Names[i]
}

// MarshalJSON implements json.Marshaler.
func (r Report) MarshalJSON() ([]byte, error) { return wire.Marshal(r) }

// UnmarshalJSON implements json.Unmarshaler.
func (r *Report) UnmarshalJSON(data []byte) error { return wire.Unmarshal(data, r) }

// MarshalJSON implements json.Marshaler.
func (f Finding) MarshalJSON() ([]byte, error) { return wire.Marshal(f) }

// UnmarshalJSON implements json.Unmarshaler.
func (f *Finding) UnmarshalJSON(data []byte) error { return wire.Unmarshal(data, f) }

// MarshalJSON implements json.Marshaler.
func (e Entry) MarshalJSON() ([]byte, error) { return wire.Marshal(e) }

// UnmarshalJSON implements json.Unmarshaler.
func (e *Entry) UnmarshalJSON(data []byte) error { return wire.Unmarshal(data, e) }
