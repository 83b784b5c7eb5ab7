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
	"time"
)

// A double integrator, whose radius is sin(π/3).
const chain = `{"A": {"rows": 2, "cols": 2, "i": [0], "j": [1], "v": [1]}, "B": {"rows": 2, "cols": 1, "i": [1], "j": [0], "v": [1]}}`

func folderWith(t *testing.T, plant, cases string) comparison {
	c := comparison{folder: t.TempDir(), states: 10, limit: time.Minute}
	var packed strings.Builder
	w := gzip.NewWriter(&packed)
	io.WriteString(w, plant)
	w.Close()
	for name, data := range map[string]string{"chain" + suffix: packed.String(), "cases.json": cases} {
		if err := os.WriteFile(filepath.Join(c.folder, name), []byte(data), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return c
}

func TestCasesAreJudged(t *testing.T) {
	for _, test := range []struct{ fields, complaint string }{
		{fmt.Sprint(`"function": "Eising", "value": `, math.Sqrt(3)/2), ""},
		{`"function": "Eising", "value": 0.86`, "is above"},
		{`"function": "Eising", "value": 0.87, "region": {"right_of": 2}`, "is above"},
		{`"function": "Eising", "value": 1, "region": {"left_of": 2}`, "no region"},
		{`"function": "Unknown", "value": 1`, "no such function"},
	} {
		err := folderWith(t, chain, `[{"plant": "chain", `+test.fields+`}]`).checkAll(io.Discard)
		if (err == nil) != (test.complaint == "") || !strings.Contains(fmt.Sprint(err), test.complaint) {
			t.Errorf("%s: got %v, want %q", test.fields, err, test.complaint)
		}
	}
}

func TestPlantsAreTimedWithoutPeers(t *testing.T) {
	c := folderWith(t, chain, "[]")
	all, err := c.stateSpacePlants()
	var out strings.Builder
	if err != nil || c.timeAll(&out, all) != nil || !strings.Contains(out.String(), "8.660254e-01") {
		t.Errorf("got %v and\n%s", err, &out)
	}
}

func TestAnEntryOutOfRangeIsRefused(t *testing.T) {
	_, err := folderWith(t, strings.Replace(chain, `"j": [1]`, `"j": [2]`, 1), "[]").stateSpacePlants()
	if !strings.Contains(fmt.Sprint(err), "(0, 2)") {
		t.Errorf("got %v", err)
	}
}
