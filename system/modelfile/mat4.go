package modelfile

import (
	"fmt"
	"strings"
)

// readMAT4 reads a MAT file of level 4. Each variable has five integers (type, rows, columns, whether it is complex,
// length of the name), its name, and its real and imaginary parts. The decimal digits of the type give the byte order,
// a zero, the number format, and whether the variable is full, text or sparse.
func (f *File) readMAT4(data []byte, bigEndian bool) {
	for c := (cursor{data: data, bigEndian: bigEndian}); len(c.data) > 0; {
		c.place = fmt.Sprint("the MAT file at byte ", len(data)-len(c.data))
		head := c.take("i4", 5)
		code, rows, cols := head.int(0)-1000*count(bigEndian), head.int(1), head.int(2)
		need(min(code, rows, cols) >= 0 && code <= 52 && code%10 <= 2 && head.at(3) <= 1,
			"the format is unknown, or %s is damaged", c.place)
		name := strings.TrimRight(string(c.take("u1", head.at(4)).data), "\x00")
		format, size := "f8f4i4i2u2u1"[code/10*2:], head.at(1)*head.at(2)
		re, im := c.take(format, size), c.take(format, size*head.at(3))
		v := full(rows, cols, re, im)
		switch code % 10 {
		case 1:
			v = f.characters(re.integers(), rows, 1, rows)
		case 2: // the columns are i, j, re and perhaps im, and the last row holds the size
			c.verify(rows > 0 && cols >= 3)
			v = variable{rows: re.int(rows - 1), cols: re.int(2*rows - 1), sparse: true, visit: func(each visitor) {
				for k := range rows - 1 {
					each(re.int(k)-1, re.int(rows+k)-1, complex(re.at(2*rows+k), re.at(3*rows+k)))
				}
			}}
			c.verify(min(v.rows, v.cols) >= 0)
		}
		f.add(name, v)
	}
}

// full returns one of MATLAB's dense matrices.
func full(rows, cols int, re, im array) variable {
	return byColumns(rows, cols, func(k int) complex128 { return complex(re.at(k), im.at(k)) })
}
