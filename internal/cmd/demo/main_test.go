package main

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ctrlradius/ctrlradius/radius"
)

// demo runs a command line in a folder with a few small files.
func demo(ctx context.Context, t *testing.T, line string) (status int, out, log string) {
	t.Helper()
	files := map[string]string{
		"A.csv": "position,speed\n0,1\n0,0\n", "B.csv": "0,1\n", "C.csv": "0\n1\n",
		"named.txt":   "a_mat = [0 1; 0 0]\nb_pm = [0; 1]\nC = [1 0]\n",
		"sampled.txt": "F = [-2 0; 0 0.5]\nG = [0; 1]\nTs = 0.1\n",
		"mass.txt":    "F = [0 1; 0 0]\nG = [0; 1]\nE = [1 0; 0 2]\n",
	}
	args, dir := strings.Fields(line), t.TempDir()
	for i, arg := range args {
		if text, ok := files[arg]; ok {
			args[i] = filepath.Join(dir, arg)
			if err := os.WriteFile(args[i], []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}
	var stdout, stderr strings.Builder
	return run(ctx, args, &stdout, &stderr), stdout.String(), stderr.String()
}

func TestCommandLines(t *testing.T) {
	for _, c := range []struct {
		line   string
		status int
		says   string
	}{
		{"", 0, "pinned beam"},
		{"testdata/pendulums.m", 1, "left angle"},
		{"A.csv B.csv", 0, "0.866"},
		{"-sensors A.csv C.csv", 1, "position"},
		{"named.txt -a a_mat -b b_pm", 0, "0.866"},
		{"named.txt -a a_mat -sensors", 0, "observable"},
		{"named.txt", 2, "a_mat"},
		{"-a F -b G sampled.txt", 1, "-2"},
		{"-a F -b G mass.txt", 2, "Descriptor"},
		{"-percent 10 A.csv B.csv", 0, "±10%"},
		{"-percent -1 A.csv B.csv", 2, "-percent"},
		{"A.csv A.csv A.csv", 2, "3 files"},
		{"absent.mat", 2, "absent.mat"},
		{"-prove 0.9 A.csv B.csv", 2, "claim is false"},
		{"-check absent.json", 2, "absent.json"},
		{"-check A.csv", 2, "invalid character"},
		{"-json", 2, "0 files"},
	} {
		if status, out, log := demo(t.Context(), t, c.line); status != c.status || !strings.Contains(out+log, c.says) {
			t.Errorf("demo %s: status %d, %s%s; want status %d and %q", c.line, status, out, log, c.status, c.says)
		}
	}
}

func TestAProofIsWrittenAndChecked(t *testing.T) {
	_, proof, _ := demo(t.Context(), t, "-prove 0.8 A.csv B.csv")
	for claim, want := range map[string]string{"0.8": "proved: radius > 0.8", "0.9": "invalid certificate"} {
		name := filepath.Join(t.TempDir(), "proof.json")
		if err := os.WriteFile(name, []byte(strings.Replace(proof, `"Lower":0.8`, `"Lower":`+claim, 1)), 0o600); err != nil {
			t.Fatal(err)
		}
		if status, out, log := demo(t.Context(), t, "-check "+name); (status == 0) != (claim == "0.8") ||
			!strings.Contains(out+log, want) {
			t.Errorf("the claim %s: status %d, %s%s", claim, status, out, log)
		}
	}
}

func TestJSONAndInterruption(t *testing.T) {
	var report radius.Report
	_, out, _ := demo(t.Context(), t, "-json testdata/pendulums.m")
	if err := json.Unmarshal([]byte(out), &report); err != nil || report.Stabilizable || len(report.Findings) != 2 {
		t.Errorf("%s opens as %v, %v", out, report, err)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if status, out, log := demo(ended, t, "A.csv B.csv"); status != 130 || out != "" {
		t.Errorf("status %d, %s%s", status, out, log)
	}
}
