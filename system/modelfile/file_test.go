package modelfile

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/system"
)

// The plant that testdata holds in many formats.
const (
	cartA = "0 1 0 0; 0 -0.25 2.5 0; 0 0 0 1; 0 -0.5 31.25 -0.0015"
	cartB = "0; 1.75; 0; 4.5"
)

var cartStates = []string{"position", "speed", "angle", "pitch rate"}

// show spells a matrix exactly, row by row.
func show(m system.Matrix) string {
	rows, cols := m.Dims()
	var lines []string
	for i := range rows {
		var line []string
		for j := range cols {
			if r, ok := m.(mat.Matrix); ok {
				line = append(line, fmt.Sprint(r.At(i, j)))
			} else {
				line = append(line, strings.Trim(fmt.Sprint(m.(mat.CMatrix).At(i, j)), "()"))
			}
		}
		lines = append(lines, strings.Join(line, " "))
	}
	return strings.Join(lines, "; ")
}

// shown returns the named matrix of a file, or the error.
func shown(data, name string) string {
	f, err := Read(strings.NewReader(data))
	if err != nil {
		return err.Error()
	}
	m, err := f.Matrix(name)
	if err != nil {
		return err.Error()
	}
	return show(m)
}

func sample(t testing.TB, name string) string {
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func mustRead(t *testing.T, data string) *File {
	t.Helper()
	f, err := Read(strings.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// refuses checks that reading a file, or else its plant, fails for the cause and with the words given.
func refuses(t *testing.T, data string, cause error, words string) {
	t.Helper()
	f, err := Read(strings.NewReader(data))
	if err == nil {
		_, err = f.StateSpace()
	}
	if !errors.Is(err, cause) || !strings.Contains(fmt.Sprint(err), words) {
		t.Errorf("%.80q: got %v, want %v with %q", data, err, cause, words)
	}
}

func TestPlantFiles(t *testing.T) {
	for name, want := range map[string]struct{ discrete, named bool }{
		"scipy-vector.mat": {}, "scipy-sparse.mat": {}, "octave-4.mat": {}, "literal.txt": {}, "printed.txt": {},
		"scipy.mat": {named: true}, "numpy.npz": {named: true}, "octave-6.mat": {named: true}, "octave-7.mat": {named: true},
		"numpy-sampled.npz": {discrete: true}, "octave-struct.mat": {true, true},
	} {
		f := mustRead(t, sample(t, name))
		sys, err := f.StateSpace()
		if err != nil || show(sys.A) != cartA || show(sys.B) != cartB || sys.Discrete != want.discrete {
			t.Errorf("%s: got %v, %v", name, sys, err)
		}
		if _, sparse := sys.A.(*system.Sparse); sparse != (name == "scipy-sparse.mat") {
			t.Errorf("%s: A is a %T", name, sys.A)
		}
		if names := f.StateNames(); want.named && !slices.Equal(names, cartStates) || !want.named && names != nil {
			t.Errorf("%s: the states are %q", name, names)
		}
	}
}

func TestMatrixFiles(t *testing.T) {
	for _, name := range strings.Fields("numpy.npy sparse.mtx dense.mtx savetxt.txt octave-ascii.txt octave.csv spreadsheet.csv header.csv") {
		if got := shown(sample(t, name), ""); got != cartA {
			t.Errorf("%s: got %s", name, got)
		}
		names := mustRead(t, sample(t, name)).StateNames()
		if slices.Equal(names, cartStates) != (name == "spreadsheet.csv" || name == "header.csv") {
			t.Errorf("%s: the states are %q", name, names)
		}
	}
	refuses(t, sample(t, "ragged.csv"), ErrFormat, "line 2")
	refuses(t, sample(t, "cut-short.mat"), ErrFormat, "cut short")
}

func TestFindingThePlant(t *testing.T) {
	const pair = "A = [0 1; 2 3]; B = [4; 5]\n"
	for text, discrete := range map[string]bool{
		pair:                                    false,
		"a = [0 1; 2 3]; b = [4 5]":             false,
		"s.A = [0 1; 2 3]; s.B = [4 5]":         false,
		"s.A = [0 1; 2 3]; s.B = [4 5]; Ts = 1": true,
		pair + "a = 1.2; b = 1.6; p.a = 3":      false,
		pair + "E = []":                         false,
		pair + "E = [1 0; 0 1]":                 false,
		pair + "Ts = 0":                         false,
		pair + "Ts = -1":                        true,
		pair + "dt = 1e-3":                      true,
		pair + "ts = [1 2 3]":                   false,
	} {
		sys, err := mustRead(t, text).StateSpace()
		if err != nil || show(sys.A) != "0 1; 2 3" || show(sys.B) != "4; 5" || sys.Discrete != discrete {
			t.Errorf("%q: got %v, %v", text, sys, err)
		}
	}
	for _, e := range []string{"[1 0; 0 2]", "[1 0; 0 0]", "[0 1; 1 0]", "[1 1e-30; 0 1]", "1", "{'x'}"} {
		refuses(t, pair+"E = "+e, system.ErrValue, "system.Descriptor")
	}
	refuses(t, "s.a = [0 1; 2 3]; s.b = [4 5]; s.e = [2 0; 0 2]", system.ErrValue, "s.e is not")
	refuses(t, "a_mat = [1 2]; b_pm = 3", ErrFormat, `"a_mat" (1×2), "b_pm" (1×1)`)
	refuses(t, "A = [0 1; 2 3]", ErrFormat, `name "B", and found 0`)
	refuses(t, pair+"a = [1 0; 0 1]", ErrFormat, "found 2")
	refuses(t, pair+pair, ErrFormat, "found 2")
	refuses(t, "s.A = 1; s.B = 1; d.A = 1; d.B = 1", ErrFormat, `"d.A"`)
	refuses(t, "A = [1 2]; B = 1", system.ErrShape, "1×2")
	refuses(t, "A = [0 1; 2 3]; B = [1 2 3]", system.ErrShape, "1×3")
	refuses(t, "A = [0 NaN; 2 3]; B = [1 2]", system.ErrNotFinite, "A has NaN at (0, 1)")
	refuses(t, pair+"Ts = NaN", system.ErrNotFinite, "Ts")
	refuses(t, pair+"Ts = [0.1 0]", system.ErrShape, "Ts")
}

func TestStateNames(t *testing.T) {
	for text, want := range map[string][]string{
		"A = [0 1; 2 3]; StateName = {'x'; 'load %'} % two":     {"x", "load %"},
		"plant = [0 1; 2 3]\nstates = ['θ', \"it's\"]":          {"θ", "it's"},
		"A = [0 1; 2 3]; states = {'x'}":                        nil,
		"A = [0 1; 2 3]; StateName = {''; ''}":                  nil,
		"x,v\nm,m/s\n0,1\n2,3":                                  {"x", "v"},
		"force\n0\n1":                                           nil,
		",force\nx,0\nv,1":                                      {"x", "v"},
		",0,1\n0,0.0,1.0\n1,2.0,3.0":                            nil,
		"A =\n   x1 x2\nx1 0 1\nx2 2 3\n\nB =\n u1\nx1 0\nx2 1": {"x1", "x2"},
	} {
		if got := mustRead(t, text).StateNames(); !slices.Equal(got, want) || (got == nil) != (want == nil) {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestEachCallReturnsNewData(t *testing.T) {
	f := mustRead(t, sample(t, "header.csv"))
	m, _ := f.Matrix("")
	m.(*mat.Dense).Zero()
	f.StateNames()[0] = ""
	if m, _ = f.Matrix(""); show(m) != cartA || !slices.Equal(f.StateNames(), cartStates) {
		t.Errorf("got %s and %q", show(m), f.StateNames())
	}
}

func TestFaultsOfTheSource(t *testing.T) {
	broken := errors.New("broken")
	_, missing := Open(filepath.Join(t.TempDir(), "none.mat"))
	_, failed := Read(iotest.ErrReader(broken))
	_, null := Read((*bytes.Buffer)(nil))
	if !errors.Is(missing, fs.ErrNotExist) || !errors.Is(failed, broken) || !errors.Is(null, system.ErrNil) {
		t.Errorf("got %v, %v and %v", missing, failed, null)
	}
}

func TestRadiusImportsNoReader(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps", "../../radius", "..").Output()
	if errors.Is(err, exec.ErrNotFound) {
		t.Skip("needs the go command")
	}
	if err != nil || !bytes.Contains(out, []byte("ctrlradius/radius")) {
		t.Fatalf("got %v and\n%s", err, out)
	}
	for _, name := range []string{"modelfile", "archive/zip", "compress/zlib", "encoding/csv"} {
		if bytes.Contains(out, []byte(name)) {
			t.Errorf("radius depends on %s", name)
		}
	}
}
