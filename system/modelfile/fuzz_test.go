package modelfile

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/ctrlradius/ctrlradius/system"
)

// fuzz checks that no file causes a panic or an error of an unknown kind, and that each matrix has its listed size.
// The signature keeps the fuzzer on one parser.
func fuzz(f *testing.F, signature, files string, seeds ...string) {
	for _, name := range strings.Fields(files) {
		seeds = append(seeds, sample(f, name))
	}
	for _, seed := range seeds {
		f.Add(seed[len(signature):])
	}
	f.Fuzz(func(t *testing.T, data string) {
		file, err := Read(strings.NewReader(signature + data))
		if err != nil {
			if !errors.Is(err, ErrFormat) && !errors.Is(err, system.ErrTooLarge) {
				t.Fatal(err)
			}
			return
		}
		for _, v := range filter(file.variables, variable.isMatrix) {
			if max(v.rows, v.cols) > 1000 { // allowed, but slow
				return
			}
			if m, err := file.Matrix(v.name); err == nil {
				if rows, cols := m.Dims(); rows != v.rows || cols != v.cols {
					t.Fatalf("%q is %d×%d, and listed as %d×%d", v.name, rows, cols, v.rows, v.cols)
				}
			}
		}
		file.StateSpace()
		file.StateNames()
	})
}

func FuzzMAT4(f *testing.F) { fuzz(f, "", "octave-4.mat types-4.mat") }

func FuzzMAT5(f *testing.F) {
	fuzz(f, little.file(), "octave-6.mat octave-struct.mat scipy.mat scipy-sparse.mat", little.workspace())
}

func FuzzNPY(f *testing.F) {
	fuzz(f, "\x93NUMPY", "numpy.npy objects.npy", strings.Replace(npy("(2,)", "a\x00\x00\x00b\x00\x00\x00"), "|u1", "<U1", 1))
}

func FuzzNPZ(f *testing.F) { fuzz(f, "PK\x03\x04", "numpy.npz numpy-sampled.npz") }

func FuzzMarket(f *testing.F) {
	seeds := slices.DeleteFunc(slices.Sorted(maps.Keys(readings)), func(s string) bool { return !strings.HasPrefix(s, banner) })
	fuzz(f, banner, "dense.mtx sparse.mtx", seeds...)
}

func FuzzText(f *testing.F) {
	fuzz(f, "", "literal.txt printed.txt spreadsheet.csv", append(slices.Sorted(maps.Keys(refusals)), spellings...)...)
}
