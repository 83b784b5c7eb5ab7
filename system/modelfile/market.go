package modelfile

import (
	"math/cmplx"
	"regexp"
	"strings"
)

var marketBanner = regexp.MustCompile(`^%+ ?matrixmarket\s+matrix\s+(array|coordinate)\s+` +
	`(real|double|(?:unsigned-)?integer|complex|pattern)\s+(general|symmetric|skew-symmetric|hermitian)\s*$`)

// readMarket reads Matrix Market: a banner, the sizes, and an entry on each line. The symmetric forms hold one triangle.
func (f *File) readMarket(lines []string) {
	banner := marketBanner.FindStringSubmatch(strings.ToLower(lines[0]))
	need(banner != nil, "line 1: want %%%%MatrixMarket matrix, and a known format, field and symmetry")
	type entry struct {
		i, j int
		x    complex128
	}
	var entries []entry
	v, general, skew := variable{sparse: banner[1] == "coordinate"}, banner[3] == "general", banner[3] == "skew-symmetric"
	indices, width := 2*count(v.sparse), 1+count(banner[2] == "complex")-count(banner[2] == "pattern")
	left, next, above, below := -1, entry{i: count(skew)}, false, false // left counts a sparse file's entries to come
	for n, line := range lines {
		fields := strings.Fields(line)
		if len(fields) == 0 || fields[0][0] == '%' {
			continue
		}
		if v.rows == 0 {
			sizes := append(fields, "0", "0")
			v.rows, v.cols, left = whole(sizes[0]), whole(sizes[1]), whole(sizes[2])
			need(len(fields) == 2+indices/2 && v.isMatrix() && (general || v.rows == v.cols),
				"line %d: these are not the sizes of a %s matrix", n+1, banner[3])
			continue
		}
		need(len(fields) == indices+width, "line %d has %d fields, want %d", n+1, len(fields), indices+width)
		e := next
		if v.sparse {
			e.i, e.j, left = whole(fields[0])-1, whole(fields[1])-1, left-1
		} else if next.i++; next.i == v.rows { // a column of a triangle starts at the diagonal, or below it if skew
			next = entry{i: count(!general)*(e.j+1) + count(skew), j: e.j + 1}
		}
		parts := [2]complex128{1}
		for k, field := range fields[indices:] {
			parts[k] = mustNumber(field, n+1)
		}
		e.x, above, below = parts[0]+1i*parts[1], above || e.i < e.j, below || e.i > e.j
		need(min(e.i, e.j, left) >= 0 && e.i < v.rows && e.j < v.cols, "line %d: the entry is past the declared sizes", n+1)
		need(general || !(above && below || skew && e.i == e.j && e.x != 0),
			"line %d: the entry is outside the triangle that gives the matrix", n+1)
		if entries = append(entries, e); banner[3] == "hermitian" {
			e.x = cmplx.Conj(e.x)
		} else if skew {
			e.x = -e.x
		}
		if !general && e.i != e.j {
			entries = append(entries, entry{e.j, e.i, e.x})
		}
	}
	need(left == 0 && (v.sparse || next.i >= v.rows || next.j == v.cols),
		"line %d: the file is cut short", len(lines))
	v.visit = func(each visitor) {
		for _, e := range entries {
			each(e.i, e.j, e.x)
		}
	}
	f.add("", v)
}

// count returns 1 if b holds, and 0 if not.
func count(b bool) int {
	if b {
		return 1
	}
	return 0
}
