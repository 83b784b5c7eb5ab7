// Package modelfile reads matrices and plants from the files that engineers have. The content tells the format:
//
//   - MAT files of level 4 and 5, as MATLAB (-v4, -v6, -v7), Octave and SciPy write them;
//   - NumPy's .npy and .npz;
//   - Matrix Market;
//   - tables of numbers, as spreadsheets save them;
//   - matrices as typed in MATLAB or Python, or as printed by them.
//
// Nothing is evaluated or unpickled. A file that is ambiguous, ragged or cut
// short gets an error with the place and the cause. A variable that is neither a matrix nor a list of names is skipped.
//
// # Limits
//
// A file may take 512 MiB, which counts its own bytes, all that they decompress to, 32 bytes for each separator in a text,
// and 256 for each variable. Structs and cells may nest 32 deep. A dense matrix may have 50 million entries, and a
// sparse one a million rows and columns. Past a limit, the error wraps [system.ErrTooLarge].
package modelfile

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/system"
)

const (
	maxBytes = 512 << 20
	maxDepth = 32
)

// A File holds the variables of a file. Its methods may be called side by side, and each returns new matrices.
type File struct {
	variables variableList
	header    []string // the names of the states that a table gives
	spent     float64  // of maxBytes
}

// Open reads the named file.
func Open(name string) (_ *File, err error) {
	defer catch(&err)
	r, err := os.Open(name)
	check(err)
	defer r.Close()
	return Read(r)
}

// Read reads a file from r, to its end.
func Read(r io.Reader) (_ *File, err error) {
	defer catch(&err)
	want(!input.IsNil(r), system.ErrNil, "the reader is nil")
	f := new(File)
	data, err := io.ReadAll(io.LimitReader(r, maxBytes+1))
	check(err)
	f.spend(len(data), 1)
	has := func(offset int, signature string) bool {
		return bytes.HasPrefix(data[min(offset, len(data)):], []byte(signature))
	}
	need(!has(124, "\x00\x02IM") && !has(0, "\x89HDF"),
		"HDF5 and MAT version 7.3 are not read: save the matrices with save('plant.mat', 'A', 'B', '-v7')")
	switch {
	case has(0, "\x93NUMPY"):
		f.readNPY("", data)
	case has(0, "PK\x03\x04"):
		f.readNPZ(data)
	case has(124, "\x00\x01IM"), has(124, "\x01\x00MI"):
		f.readMAT5(data)
	case has(0, "\x00\x00"), has(2, "\x00\x00"): // the upper half of a small integer
		f.readMAT4(data, !has(2, "\x00\x00"))
	default:
		f.readText(data)
	}
	// Other kinds are skipped, but one that was meant as the plant gets its advice at once.
	need(f.Names() != nil || !strings.Contains(f.variables.String(), ": save"), "found no matrix among %v", f.variables)
	return f, nil
}

// spend counts count·size bytes against the limit, before they are allocated. A float64 cannot overflow.
func (f *File) spend(count int, size float64) {
	f.spent += float64(count) * size
	want(f.spent <= maxBytes, system.ErrTooLarge, "the content is past the limit of 512 MiB: save the plant by itself")
}

// inflate reads a decompressor, which opened with the given error and may yield at most size bytes.
func (f *File) inflate(place string, z io.Reader, err error, size float64) (data []byte) {
	if f.spend(1, size); err == nil {
		data, err = io.ReadAll(io.LimitReader(z, int64(size)+1))
	}
	need(err == nil && len(data) <= int(size), "the compressed data of %s are damaged or cut short", place)
	return data
}

func (f *File) add(name string, v variable) {
	f.spend(256+len(name), 1)
	v.name = name
	f.variables = append(f.variables, v)
}

// Names returns the names of the matrices that are not empty, in the file's order. A struct's field is "sys.A".
// The one matrix of a format without names is "".
func (f *File) Names() (names []string) {
	for _, v := range filter(f.variables, variable.isMatrix) {
		names = append(names, v.name)
	}
	return names
}

// Matrix returns the named matrix. The name "" stands for the only one.
//
// The result is a *mat.CDense if an entry is complex. Otherwise it is a [*system.Sparse] if the file stores it so,
// and a *mat.Dense if not. A NumPy array of one dimension is a column.
func (f *File) Matrix(name string) (_ system.Matrix, err error) {
	defer catch(&err)
	return f.only(name, filter(f.variables, func(v variable) bool { return name == "" || v.name == name })).matrix(), nil
}

// only returns the one matrix among the variables found for a name.
func (f *File) only(name string, found []variable) variable {
	found = filter(found, variable.isMatrix)
	need(len(found) == 1, "want one matrix for the name %q, and found %d among %v", name, len(found), f.variables)
	return found[0]
}

type variableList []variable

// String lists the variables, each with its size or the reason why it is no matrix.
func (all variableList) String() string {
	var list []string
	for _, v := range all {
		list = append(list, fmt.Sprintf("%q (%s)", v.name, cmp.Or(v.kind, fmt.Sprint(v.rows, "×", v.cols))))
	}
	return "[" + strings.Join(list, ", ") + "]"
}

// filter returns a new list of the variables that pass a test.
func filter(all []variable, test func(variable) bool) (passed []variable) {
	for _, x := range all {
		if test(x) {
			passed = append(passed, x)
		}
	}
	return passed
}
