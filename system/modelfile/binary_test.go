package modelfile

import (
	"archive/zip"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/ctrlradius/ctrlradius/system"
)

func TestEveryNumericType(t *testing.T) {
	want := map[byte]string{ // as in testdata/generate.py
		'b': "1 0 1; 0 0 1", 'i': "1 0 -3; -128 0 127", 'u': "1 0 3; 200 0 255",
		'f': "1.5 0 -3; 9.5367431640625e-07 0 65504", 'c': "1.5+2i 0+0i -3+0i; 0-0.25i 0+0i 6+0i",
	}
	for file, count := range map[string]int{"types.npz": 56, "types-4.mat": 16, "types-5.mat": 16} {
		f := mustRead(t, sample(t, file))
		if len(f.Names()) != count || !slices.Equal(f.StateNames(), []string{"x", "speed"}) {
			t.Errorf("%s has %q, and the states %q", file, f.Names(), f.StateNames())
		}
		for _, name := range f.Names() {
			m, err := f.Matrix(name)
			_, sparse := m.(*system.Sparse)
			if err != nil || show(m) != want[name[0]] || sparse != (name == "b1_sparse" || name == "f8_sparse") {
				t.Errorf("%s, %s: got %v, %v", file, name, m, err)
			}
		}
	}
	refuses(t, sample(t, "objects.npy"), ErrFormat, "pickled")
	refuses(t, sample(t, "long-double.npy"), ErrFormat, "long double")
}

func TestHalfPrecision(t *testing.T) {
	for bits, want := range map[string]float64{
		"\x00\x01": 0x1p-24, "\x3c\x01": 1 + 0x1p-10, "\xfc\x00": math.Inf(-1), "\x7e\x00": math.NaN(),
	} {
		if got := (array{[]byte(bits), 'f', 2, true}).at(0); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%q: got %v, want %v", bits, got, want)
		}
	}
}

// A matWriter writes the parts of a MAT file that SciPy does not.
type matWriter struct{ binary.ByteOrder }

var little, big = matWriter{binary.LittleEndian}, matWriter{binary.BigEndian}

func (w matWriter) raw(values ...any) string {
	var data []byte
	for _, v := range values {
		data, _ = binary.Append(data, w.ByteOrder, v)
	}
	return string(data)
}

func (w matWriter) element(code int32, data string) string {
	return w.raw(code, int32(len(data))) + data + strings.Repeat("\x00", -len(data)&7)
}

func (w matWriter) ints(values ...int32) string { return w.element(5, w.raw(values)) }

func (w matWriter) variable(name string, flags, rows, cols int32, parts ...string) string {
	return w.element(14, w.ints(flags, 0)+w.ints(rows, cols)+w.element(1, name)+strings.Join(parts, ""))
}

func (w matWriter) column(name string, values ...float64) string {
	return w.variable(name, 6, int32(len(values)), 1, w.element(9, w.raw(values)))
}

// structure has one field, with a name of one letter.
func (w matWriter) structure(name, field, content string) string {
	return w.variable(name, classStruct, 1, 1, w.ints(2), w.element(1, field+"\x00"), content)
}

func (w matWriter) object(name, class string) string {
	return w.element(14, w.ints(classOpaque, 0)+w.element(1, name)+w.element(1, "MCOS")+w.element(1, class)+w.column("", 1))
}

func (w matWriter) compressed(data string) string {
	var packed bytes.Buffer
	z := zlib.NewWriter(&packed)
	z.Write([]byte(data))
	z.Close()
	return w.raw(int32(15), int32(packed.Len())) + packed.String()
}

func (w matWriter) file(variables ...string) string {
	return fmt.Sprintf("%-124s", "MATLAB 5.0 MAT-file") + w.raw(uint16(0x100), uint16('M'<<8|'I')) + strings.Join(variables, "")
}

func (w matWriter) workspace() string {
	word := func(s ...uint16) string { return w.variable("", classChar, 1, int32(len(s)), w.element(4, w.raw(s))) }
	return w.file(
		w.object("sys", "ss"),
		w.variable("handle", 16, 1, 1, w.column("", 1)),
		w.compressed(w.structure("s", "t", w.structure("", "x", w.column("", 1.5, -2)))),
		// MATLAB stores whole numbers in the narrowest type, and short data beside their tag.
		w.variable("A", 6, 2, 2, w.raw(int32(4<<16|1), []int8{1, -2, 3, 4})),
		w.variable("B", classSparse|flagLogical, 2, 1, w.ints(1), w.ints(0, 1), w.element(9, "\x01")),
		w.variable("StateName", classCell, 2, 1, word('θ'), word('v', '2')),
		w.variable("", 9, 1, 1, w.element(2, "x")),
	)
}

func TestBothByteOrders(t *testing.T) {
	for w, code := range map[matWriter]int32{little: 0, big: 1000} {
		f := mustRead(t, w.workspace())
		sys, err := f.StateSpace()
		got := fmt.Sprint(f.Names(), f.StateNames(), err)
		if got != "[s.t.x A B] [θ v2] <nil>" || show(sys.A) != "1 3; -2 4" || show(sys.B) != "0; 1" {
			t.Errorf("%v: got %s and %v", w, got, sys)
		}
		if got := shown(w.workspace(), "s.t.x"); got != "1.5; -2" {
			t.Errorf("%v: got %s", w, got)
		}
		if got := shown(w.raw([]int32{code + 30, 1, 2, 1, 2}, []byte("A\x00"), []int16{1, -2, 3, 4}), "A"); got != "1+3i -2+4i" {
			t.Errorf("%v, level 4: got %s", w, got)
		}
	}
}

func archive(header zip.FileHeader, content string) string {
	var data strings.Builder
	z := zip.NewWriter(&data)
	w, _ := z.CreateRaw(&header)
	w.Write([]byte(content))
	z.Close()
	return data.String()
}

func npy(shape, data string) string {
	header := "{'descr': '|u1', 'fortran_order': False, 'shape': " + shape + ", }\n"
	return "\x93NUMPY\x02\x00" + little.raw(int32(len(header))) + header + data
}

func TestShapesOfArrays(t *testing.T) {
	for data, want := range map[string]string{
		npy("()", "a"): "97", npy("(2,)", "ab"): "97; 98", npy("(1L, 2L)", "ab"): "97 98",
	} {
		if got := shown(data, ""); got != want {
			t.Errorf("%q: got %s, want %s", data, got, want)
		}
	}
}

func TestAdviceForWhatIsNotRead(t *testing.T) {
	w := little
	refuses(t, w.file(w.object("sys", "ss")), ErrFormat, "ssdata")
	refuses(t, w.file(w.variable("sys", classObject, 1, 1, w.element(1, "ss")), w.column("t", 1)), ErrFormat, "ssdata")
	refuses(t, w.file(w.column("A", 1), w.column("B", 1), w.object("E", "gpuArray")), system.ErrValue, "Descriptor")
	refuses(t, strings.Replace(w.file(), "\x01IM", "\x02IM", 1), ErrFormat, "-v7")
	refuses(t, "\x89HDF\r\n\x1a\n", ErrFormat, "7.3")
	refuses(t, archive(zip.FileHeader{Name: "xl/workbook.xml"}, ""), ErrFormat, "CSV")
}

func TestFalseSizesCostNothing(t *testing.T) {
	w, huge := little, int32(math.MaxInt32)
	deep := w.column("", 1)
	for range maxDepth {
		deep = w.structure("", "x", deep)
	}
	files := map[string]error{
		w.file(w.structure("s", "x", deep)):                                     system.ErrTooLarge,
		w.file(w.compressed(w.raw(int32(14), huge))):                            system.ErrTooLarge,
		w.file(w.variable("s", classChar, huge, 0, w.ints())):                   system.ErrTooLarge,
		archive(zip.FileHeader{Name: "A.npy", UncompressedSize64: 1 << 63}, ""): system.ErrTooLarge,
		archive(zip.FileHeader{Name: "A.npy", UncompressedSize64: 1 << 28}, ""): ErrFormat,

		w.file(w.compressed(w.column("A", 1) + strings.Repeat("\x00", 1<<22))):               ErrFormat,
		w.file(w.variable("A", 6, huge, huge, w.ints(1))):                                    ErrFormat,
		w.file(w.variable("A", 6, -1, -1, w.ints(1))):                                        ErrFormat,
		w.file(w.variable("A", 6|flagComplex, 1, 2, w.ints(1, 2), w.ints(1))):                ErrFormat,
		w.file(w.variable("A", classSparse, 2, 2, w.ints(0), w.ints(0, huge, 1), w.ints(1))): ErrFormat,
		w.file(w.variable("A", classSparse, 2, 1, w.ints(0), w.ints(0, huge), w.ints(1))):    ErrFormat,
		w.raw([]int32{0, huge, huge, 0, 2}) + "A\x00":                                        ErrFormat,
		npy("(4294967296, 4294967296)", ""):                                                  ErrFormat,
		npy("(1,)", "ab"):                                                                    ErrFormat,
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for data, cause := range files {
		if _, err := Read(strings.NewReader(data)); err == nil {
			t.Errorf("%.200q is read", data)
		}
		refuses(t, data, cause, "")
	}
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 1<<21 {
		t.Errorf("allocated %d bytes", after.TotalAlloc-before.TotalAlloc)
	}
}

// A binary file that is cut anywhere is an error, or else ends between two variables.
func TestCutFiles(t *testing.T) {
	for _, name := range strings.Fields("scipy.mat scipy-sparse.mat octave-4.mat octave-7.mat numpy.npy numpy.npz") {
		data := sample(t, name)
		for end := range len(data) {
			if f, err := Read(strings.NewReader(data[:end])); err == nil {
				for _, v := range f.Names() {
					if got := shown(data[:end], v); got != shown(data, v) {
						t.Errorf("%s cut at %d: %q is %s", name, end, v, got)
					}
				}
			}
		}
	}
}
