package main

import (
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// A double integrator, whose radius is sin(π/3).
const chain = `{"A": {"rows": 2, "cols": 2, "i": [0], "j": [1], "v": [1]}, "B": {"rows": 2, "cols": 1, "i": [1], "j": [0], "v": [1]}}`

// listWith writes a plant called chain and a list into a new folder, and returns the path of the list.
func listWith(t *testing.T, plant, list string) string {
	folder := t.TempDir()
	var packed strings.Builder
	w := gzip.NewWriter(&packed)
	io.WriteString(w, plant)
	w.Close()
	for name, data := range map[string]string{"chain" + suffix: packed.String(), "list.json": list} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(data), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(folder, "list.json")
}

func output(args ...string) (string, error) {
	var out strings.Builder
	err := run(&out, append(args, "-python", ""))
	return out.String(), err
}

func TestCasesAreJudged(t *testing.T) {
	for _, test := range []struct{ fields, complaint string }{
		{fmt.Sprint(`"function": "Eising", "value": `, math.Sqrt(3)/2), ""},
		{`"function": "Eising", "value": 0.86`, "FALSE BOUND"},
		{`"function": "Eising", "value": 0.87, "region": {"right_of": 2}`, "is above"},
		{`"function": "Eising", "value": 1, "region": {"left_of": 2}`, "no region"},
		{`"function": "Unknown", "value": 1`, "no function"},
		{`"function": "HigherOrder", "value": 1`, "is nil"},
		{fmt.Sprint(`"form": "pencil", "value": `, math.Sqrt(3)/2), ""},
		{`"form": "only-A", "value": 1`, ""},
		{`"form": "only-B", "value": 1`, ""},
		{`"form": "only-B", "value": 0.99`, "FALSE BOUND"},
		{`"form": "scaled", "value": "inf"`, ""},
		{`"form": "delay", "value": "inf"`, ""},
	} {
		_, err := output("-cases", listWith(t, chain, `[{"plant": "chain", `+test.fields+`}]`))
		if (err == nil) != (test.complaint == "") || !strings.Contains(fmt.Sprint(err), test.complaint) {
			t.Errorf("%s: got %v, want %q", test.fields, err, test.complaint)
		}
	}
}

func TestCasesAreChosen(t *testing.T) {
	plain, real := `{"plant": "chain", "form": "plain", "value": 1}`, `{"plant": "chain", "form": "real", "value": 1}`
	list := listWith(t, chain, "["+strings.Repeat(plain+",", 4)+real+"]")
	for flags, count := range map[string]int{"": 5, "-forms real": 1, "-only ^hain": 0, "-min 3": 0, "-max 1": 0} {
		out, err := output(append(strings.Fields(flags), "-cases", list)...)
		if err != nil || !strings.Contains(out, fmt.Sprint("not certified: 0 of ", count)) {
			t.Errorf("%s: got %v and\n%s", flags, err, out)
		}
	}
}

func TestPlantsAreTimedWithoutPython(t *testing.T) {
	list := listWith(t, chain, `[{"name": "chain", "A": [[0, 1], [0, 0]], "B": [[0], [1]]}]`)
	for _, path := range []string{list, filepath.Dir(list)} {
		if out, err := output("-plants", path); err != nil || !strings.Contains(out, "8.660254e-01") {
			t.Errorf("got %v and\n%s", err, out)
		}
	}
}

func TestAnEntryOutOfRangeIsRefused(t *testing.T) {
	_, err := output("-plants", filepath.Dir(listWith(t, strings.Replace(chain, `"j": [1]`, `"j": [2]`, 1), "")))
	if !strings.Contains(fmt.Sprint(err), "(0, 2)") {
		t.Errorf("got %v", err)
	}
}
