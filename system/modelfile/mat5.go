package modelfile

import (
	"bytes"
	"compress/zlib"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ctrlradius/ctrlradius/system"
)

// A MAT file of level 5 is a header of 128 bytes and a list of elements, each with a tag that gives its type and length.
// A variable is an element that holds more of them: flags, dimensions, name, and then what its class requires.
const (
	classCell, classStruct, classObject, classChar, classSparse = 1, 2, 3, 4, 5
	classUint64, classOpaque                                    = 15, 17 // the dense classes lie between sparse and uint64

	flagLogical, flagComplex = 0x200, 0x800
)

// formats gives the content of each type of element, from 0. Beside numbers there are m for a variable,
// z for compressed data and t for UTF-8.
var formats = strings.Fields("- i1 u1 i2 u2 i4 u4 f4 - f8 - - i8 u8 m1 z1 t1 u2 u4")

// element returns the content of the next element.
func (c *cursor) element() array {
	tag := uint32(c.take("u4", 1).at(0))
	code, size, alignment := int(tag&0xffff), float64(tag>>16), 4 // up to four bytes may share eight with their tag
	if size == 0 {
		size, alignment = c.take("u4", 1).at(0), 8
	}
	c.verify(code < len(formats) && formats[code] != "-")
	a := c.take(formats[code], 0)
	a.data = c.take("u1", size).data
	if a.kind != 'z' {
		c.data = c.data[min(-len(a.data)&(alignment-1), len(c.data)):]
	}
	return a
}

func (f *File) readMAT5(data []byte) {
	for c := (cursor{data: data[128:], bigEndian: data[126] == 'M'}); len(c.data) > 0; {
		c.place = fmt.Sprint("the variable at byte ", len(data)-len(c.data))
		e := c.element()
		if e.kind == 'z' { // the tag inside declares the size
			tag := array{make([]byte, 8), 'u', 4, c.bigEndian}
			z, err := zlib.NewReader(bytes.NewReader(e.data))
			if err == nil {
				_, err = io.ReadFull(z, tag.data)
			}
			e.kind, e.data = 'm', f.inflate(c.place, z, err, tag.at(1))
		}
		f.readVariable(e, c.place, "", 0)
	}
}

// readVariable adds the variable in e, or the fields of a struct. Only at depth 0 does e hold its own name.
func (f *File) readVariable(e array, place, name string, depth int) {
	want(depth <= maxDepth, system.ErrTooLarge, "%q nests past the limit of 32 levels", name)
	c := cursor{e.data, e.bigEndian, place}
	if c.verify(e.kind == 'm'); len(e.data) == 0 { // an empty field
		f.add(name, variable{})
		return
	}
	flags := c.element().int(0)
	class := flags & 0xff
	var dims, re, im array
	if class != classOpaque {
		dims = c.element()
	}
	if own := c.element(); depth == 0 {
		name = string(own.data)
	}
	rows, cols := dims.int(0), dims.int(1)
	c.verify(min(rows, cols) >= 0)
	readParts := func() {
		if re = c.element(); flags&flagComplex != 0 {
			im = c.element()
			c.verify(im.len() == re.len())
		}
		c.verify(len(c.data) == 0)
	}
	v := variable{kind: "not a matrix"}
	switch {
	case name == "": // MATLAB's own store for the content of objects
		return
	case class == classOpaque:
		c.element() // the name of the object system
		fallthrough
	case class == classObject:
		if v.kind = string(c.element().data) + " object"; v.kind == "ss object" {
			v.kind += ": save its matrices instead, with [A, B] = ssdata(sys); Ts = sys.Ts; save plant.mat A B Ts -v7"
		}
	case dims.len() != 2:
	case class == classStruct && rows == 1 && cols == 1:
		width, fields := c.element().int(0), c.element().data
		for field := range slices.Chunk(fields, max(width, 1)) {
			field, _, _ := strings.Cut(string(field), "\x00")
			f.readVariable(c.element(), place, name+"."+field, depth+1)
		}
	case class == classCell:
		first := len(f.variables) // the cells are read as variables, and taken off again
		for len(c.data) > 0 {
			f.readVariable(c.element(), place, name, depth+1)
		}
		for _, cell := range f.variables[first:] {
			v.words = append(v.words, strings.Join(cell.words, " "))
		}
		f.variables = f.variables[:first]
	case class == classChar:
		text := c.element()
		runes := text.integers()
		if text.kind == 't' {
			runes = bytes.Runes(text.data)
		}
		v = f.characters(runes, rows, 1, rows)
	case class == classSparse:
		rowOf, starts := c.element(), c.element().integers()
		c.verify(len(starts)-1 == cols && starts[0] == 0 && slices.IsSorted(starts))
		stored := int(starts[cols])
		if readParts(); flags&flagLogical != 0 && re.len() < stored { // MATLAB writes bytes, and tags them as doubles
			re.kind, re.size = 'u', 1
		}
		c.verify(stored <= min(rowOf.len(), re.len()))
		v = variable{rows: rows, cols: cols, sparse: true, visit: func(each visitor) {
			for j := range cols {
				for k := int(starts[j]); k < int(starts[j+1]); k++ {
					each(rowOf.int(k), j, complex(re.at(k), im.at(k)))
				}
			}
		}}
	case class > classSparse && class <= classUint64:
		readParts()
		c.verify(float64(re.len()) == dims.at(0)*dims.at(1))
		v = full(rows, cols, re, im)
	}
	f.add(name, v)
}
