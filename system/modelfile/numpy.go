package modelfile

import (
	"archive/zip"
	"bytes"
	"cmp"
	"regexp"
	"strconv"
	"strings"
)

// The header of a .npy file is a Python dict, whose keys NumPy sorts. The groups are the byte order, the kind and size
// of an entry, whether the order is Fortran's, two dimensions, and any others.
var npyHeader = regexp.MustCompile(`^\{ *'descr': *(?:'([<>|=])(\w)(\d{0,6})[^']*'|\[.*\]), *` +
	`'fortran_order': *(True|False), *'shape': *\((?:(\d+)L?(?:, *(\d+)L?)?)?,? *([\dL, ]*)\)`)

// readNPY reads a signature, a version, the length of the header, the header, and the entries.
func (f *File) readNPY(name string, data []byte) {
	c, length := cursor{data: data, place: "the array in " + name + ".npy"}, "u4"
	if c.take("u1", 8).at(6) == 1 {
		length = "u2"
	}
	h := npyHeader.FindStringSubmatch(string(c.take("u1", c.take(length, 1).at(0)).data))
	c.verify(h != nil)
	format, rows, cols := h[2]+h[3], whole(cmp.Or(h[5], "1")), whole(cmp.Or(h[6], "1"))
	width := 1 // the numbers in an entry
	switch {
	case h[2] == "S":
		format, width = "u1", whole(h[3])
	case h[2] == "U":
		format, width = "u4", whole(h[3])
	case format == "c8":
		format, width = "f4", 2
	case format == "c16":
		format, width = "f8", 2
	}
	// The bits of a long double depend on a machine that the file does not name.
	if h[7] != "" || !strings.Contains(" b1 i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8 ", " "+format+" ") {
		f.add(name, variable{
			kind: "pickled objects, records, dates, long doubles or over 2 dimensions: save a matrix with dtype=float",
		})
		return
	}
	c.bigEndian = h[1] == ">"
	a := c.take(format, float64(rows)*float64(cols)*float64(width))
	c.verify(min(rows, cols, width) >= 0 && len(c.data) == 0)
	at := func(k int) complex128 {
		if width == 2 {
			return complex(a.at(2*k), a.at(2*k+1))
		}
		return complex(a.at(k), 0)
	}
	v := byColumns(cols, rows, at).transposed()
	if h[2] == "S" || h[2] == "U" {
		v = f.characters(a.integers(), a.len()/max(width, 1), width, 1)
	} else if h[4] == "True" {
		v = byColumns(rows, cols, at)
	}
	f.add(name, v)
}

// readNPZ reads the .npy files in a zip archive.
func (f *File) readNPZ(data []byte) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	need(err == nil, "the archive is damaged or cut short: %v", err)
	for _, member := range archive.File {
		if name, ok := strings.CutSuffix(member.Name, ".npy"); ok {
			z, err := member.Open()
			f.readNPY(name, f.inflate(name, z, err, float64(member.UncompressedSize64)))
		}
	}
	need(f.variables != nil, "the archive has no .npy files; if it is a spreadsheet, save it as CSV")
}

// whole returns the size or index that s spells, or a negative number.
func whole(s string) int {
	if n, err := strconv.Atoi(s); err == nil {
		return n
	}
	return -1
}
