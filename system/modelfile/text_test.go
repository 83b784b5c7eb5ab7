package modelfile

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/ctrlradius/ctrlradius/system"
)

// spellings are ways to write the matrix [1 -2.5; 0 4000].
var spellings = []string{
	"1,-2.5\n0,4000", "1, -2.5,\r\n0, 4e3,\r\n", "1 -2.5\r0 4D+03", "\ufeff1\t-2.5\t\n+0\t4000\t\n\n",
	"1,-2.5\r\r\n0,4000\r\r\n",
	"1;-2,5\n0;4000", "1\t-2,5\n0\t4000", "\"1\",\"-2,5\"\n\"0\",\"4000\"", "sep=;\n1;−2.5\n0;4000\n;",
	"  1 \u00a0 –2.5\n\n  0   4000 ",
	"# made by hand\n% twice\n1 -2.5 # first\n// last\n0 4000", ",,\n,1,-2.5\n,0,4000", "1|-2.5\n0|4000",
	"Plant 7\n\nx,v\n1,-2.5\n0,4000", "state,x,v\nx,1,-2.5\nv,0,4000", ",0,1\n0,1,-2.5\n1,0,4000",
	"\"\",\"a\",\"b\"\n\"1\",1,-2.5\n\"2\",0,4000",
	"```\n| | x | v |\n|---|--:|--:|\n| x | 1 | -2.5 |\n| v | 0 | 4000 |\n```", "caf\xe9,v\n1,-2.5\n0,4000",
	">> A =\n\n    1.0000   -2.5000\n         0   4000\n\n>>",

	"[1 -2.5; 0 4000]", "[1, -2.5;\n 0, 4000;\n];", "[1 0; -2.5 4e3]'", "[1 0; -2.5 4e3].' % it's so", "[1 -2.5\n0 4000]%c",
	"clear all; clc\nA = ...\n[1 ... % on\n -2.5 % B = 1; C = 2\n% 7 8\n 0...\n 4000]", "The plant\nA: [[1 -2.5]\n [0 4000]]",
	"[[1 -2.5]; [0 4000]]", "[[ 1.0e+00\n  -2.5e+00]\n [ 0.0e+00\n   4.0e+03]]",
	"[\n [\n  1,\n  -2.5\n ],\n [\n  0,\n  4000\n ]\n]",
	"import numpy as np\nA = np.array([[1, -2.5],  # first\n  [0, 4000.],], dtype=np.float64)  # done",
	"Out[3]: array([[1. , -2.5],\n       [0. , 4000.]],\n      dtype=float32)", "np.matrix(\n[[1, 0], [-2.5, 4000]]\n).T",

	"%%MatrixMarket matrix array real general\n% c\n\n2 2\n1\n0\n-2.5\n4000\n",
	"%%matrixmarket MATRIX coordinate real general\r\n2 2 4\r\n2 2 4000\r\n1 2 -2\r\n1 1 1\r\n1 2 -.5\r\n",
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestSpellings(t *testing.T) {
	for _, text := range spellings {
		for _, data := range []string{text, inUTF16(text, binary.LittleEndian), inUTF16(text, binary.BigEndian)} {
			if got := shown(data, ""); got != "1 -2.5; 0 4000" {
				t.Errorf("%q: got %s", data, got)
				break
			}
		}
	}
}

const banner = "%%MatrixMarket matrix "

var readings = map[string]string{
	"[1 -2]":                   "1 -2",
	"[1 + 2i, 3 - 4j]":         "1+2i 3-4i",
	"[1 +2i]":                  "1+0i 0+2i",
	"[1+2i 3]'":                "1-2i; 3+0i",
	"[1+2i 3].'":               "1+2i; 3+0i",
	"[[1. +2.j  3.5-10.5j]]":   "1+2i 3.5-10.5i",
	"[(1+2j), 3j]":             "1+2i 0+3i",
	" (1e+00+-2e+00j)  (0+0j)": "1-2i 0+0i",
	"A =\n 1.0 + 2.0i  0 - 1i": "1+2i 0-1i",
	"array([1, 2,\n  3, 4])":   "1 2 3 4",
	"[1,\n2]":                  "1; 2",
	"1,234;2\n3;4":             "1.234 2; 3 4",
	"NaN,1\n-Inf,2":            "NaN 1; -Inf 2",
	"1\n\n2\n\n3":              "1; 2; 3",
	"k = 5;":                   "5",

	banner + "array real symmetric\n2 2\n1\n2\n3":            "1 2; 2 3",
	banner + "array integer skew-symmetric\n3 3\n1\n2\n3":    "0 -1 -2; 1 0 -3; 2 3 0",
	banner + "array complex hermitian\n2 2\n1 0\n2 3\n4 0":   "1+0i 2-3i; 2+3i 4+0i",
	banner + "coordinate complex symmetric\n2 2 1\n2 1 2 3":  "0+0i 2+3i; 2+3i 0+0i",
	banner + "coordinate real skew-symmetric\n2 2 1\n1 2 5":  "0 5; -5 0",
	banner + "coordinate pattern symmetric\n2 2 2\n1 1\n2 1": "1 1; 1 0",
	banner + "coordinate real general\n1 2 0":                "0 0",
}

func TestReadings(t *testing.T) {
	for text, want := range readings {
		if got := shown(text, ""); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

// refusals are texts that could be misread, with words of the error.
var refusals = map[string]string{
	"":                          "no numbers",
	"1,2\n3":                    "line 1: a comma",
	"1,2,3\n4,5\n6,7,8":         "line 2 has 2 cells",
	"1,,3\n4,5,6":               "line 1 has an empty cell",
	",1\n2,3":                   "line 1 has an empty cell",
	",0,1\n5,6,7\n8,9,1":        "no labels",
	"\t1\t2\n3\t\t4\n5\t6\t":    "line 3 has 2 cells",
	"1,x\n3,4":                  `line 1: "x"`,
	"x,2\n3,4":                  `line 1: "x"`,
	"1x,2x\n3,4":                `"1x"`,
	"#N/A,2\n3,4":               `"#N/A"`,
	"1,2\n#DIV/0!,4\n5,6":       `line 2: "#DIV/0!"`,
	"1;5 %\n2;6 %":              `"5 %"`,
	"1,(2)":                     `"(2)"`,
	"0x1p2":                     "not a number",
	"1e999":                     "not a number",
	"0 1,5\n2 3,5":              `"0 1"`,
	"1,2;\n3,4;":                "a comma",
	"1,5;2.5":                   "a comma",
	"1,234\t2":                  "a comma",
	"1.234,5;2":                 "not a number",
	"1,2\n3,4\n\n5,6\n":         "line 4 follows a gap",
	"# A\n1 2\n3 4\n# C\n1 0":   "line 5 follows a gap",
	"a,b,c\n1,2,\n3,4,":         "wider",
	"   a  b\n0  1  2\n1  3  4": "a cell short",
	",x,v\nv,1,2\nx,3,4":        "order",
	"1,\"2\n3,4":                "line",
	"\x1f\x8b\x08\x00\x01":      ".gz",

	"[1 - 2]":                    `"-" is not`,
	"[1-2]":                      `"1-2" is not`,
	"[1/3 pi]":                   `"1/3" is not`,
	"[1,,2]":                     `"," is not`,
	"A = 2*[1 2]":                "evaluated",
	"A = [1 2]/3":                `"/3" follows`,
	"A = -[1 2]":                 "evaluated",
	"A = eye(2)":                 "evaluated",
	"A = [1 2];\n\nA(1) = 3;":    `line 3: "A(1)`,
	"A = [1 2]\nA *= 2":          "line 2",
	"[1 2]\n[3 4]":               "line 2",
	"A = [1 2\n3 4\n5]":          "line 3: row 3 has 1",
	"[[1 2]\n[3]]":               "line 2: row 2 has 1",
	"[[], [1]]":                  "row 2",
	"[[1 2] 3]":                  "outside",
	"[[[1]]]":                    `"[" is not`,
	"A = [1 2; 3 4\nB = [1; 2]":  "cut short",
	"[1, 2,\n3, 4]":              "line 1 ends in a comma",
	"[1 2 ... 8 9]":              "left out",
	"[[1 2 ...\n 8 9]]":          "left out",
	"[[1 2]\n ...\n [8 9]]":      "line 2: \"...\"",
	"array([[1, ..., 9]])":       "left out",
	"A =\n\n  1.0e+03 *\n\n 1 2": "line 3",
	"A =\n Columns 1 through 2\n 1 2\n Column 3\n 3": "line 2",
	"%{\nA = 1\n%}":           "block comment",
	"A =\n (1,1) 2\n (2,1) 3": "not a number",
	"# name: A\n# type: diagonal matrix\n# rows: 2\n# columns: 2\n1\n2": "Octave",

	banner + "array real diagonal\n1 1\n1":                  "line 1",
	"% mine\n" + banner + "coordinate real general\n1 1 0":  "line 1",
	banner + "array real general":                           "cut short",
	banner + "array real general\n2 2\n1\n2\n3":             "cut short",
	banner + "array real general\n1 1\n1\n2":                "line 4",
	banner + "array real symmetric\n1 2\n1\n2":              "line 2",
	banner + "array real general\n2000000000 2000000000\n1": "cut short",
	banner + "coordinate real general\n2 2 2\n1 1 1":        "cut short",
	banner + "coordinate real general\n2 2 -1":              "cut short",
	banner + "coordinate real general\n2 2 1\n1 1 1\n2 2 1": "line 4",
	banner + "coordinate real general\n2 2 1\n0 1 1":        "line 3",
	banner + "coordinate real general\n2 2 1\n1 1 1 2":      "line 3 has 4",
	"A = k -3": `"k" is not`,
	banner + "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1": "line 4",
	banner + "coordinate real skew-symmetric\n2 2 1\n1 1 1":   "line 3",
}

func TestRefusals(t *testing.T) {
	for text, words := range refusals {
		if _, err := Read(strings.NewReader(text)); err == nil {
			t.Errorf("%q: read as %s", text, shown(text, ""))
		} else {
			refuses(t, text, ErrFormat, words)
		}
	}
}

func TestLimitsOfText(t *testing.T) {
	refuses(t, strings.Repeat(",", maxBytes/32), system.ErrTooLarge, "512 MiB")
	for form, words := range map[string]string{
		"real general\n2000000 1 0":                 "limit of 1000000 rows",
		"complex general\n100000 100000 1\n1 1 0 1": "limit of 50 million",
	} {
		if got := shown(banner+"coordinate "+form, ""); !strings.Contains(got, words) {
			t.Errorf("%q: got %s", form, got)
		}
	}
}
