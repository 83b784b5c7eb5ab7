package modelfile

import (
	"math/cmplx"
	"regexp"
	"strings"
)

var (
	// literalStart matches up to the first bracket of [1 2; 3 4], {'a', 'b'} or np.array([[1, 2], [3, 4]]).
	literalStart = regexp.MustCompile(`^\s*((?:\w+\.)?(?:array|asarray|matrix)\(\s*)?[\[{]`)
	// literalEnd matches what may follow the last: the end of the call, and a transpose.
	literalEnd = regexp.MustCompile(`^(?:[,\s]*\))?(\.?'|\.T)?[,;\s]*`)
	// A token is a quoted name, MATLAB's dots that continue a line, a word, or a mark.
	token = regexp.MustCompile(`^[ \t]*(('[^'\n]*'|"[^"\n]*")|\.\.\.[ \t]*\n|[^\s\[\]{},;]+|(?s:.)|$)`)
)

// literal reads a matrix or a list of names in brackets. In Python's form each row has brackets of its own, and a
// line may break anywhere. In MATLAB's, a semicolon or the end of a line ends a row, unless the line ends in dots.
func literal(text string, line int) variable {
	start := literalStart.FindStringSubmatch(text)
	line, text = line+strings.Count(start[0], "\n"), text[len(start[0]):]
	nested := strings.HasPrefix(strings.TrimSpace(text), "[")
	isMATLAB := start[1] == "" && !nested
	var entries []complex128
	var words []string
	rows, cols := 0, 0
	for depth, last := 1, "["; depth > 0; {
		match := token.FindStringSubmatch(text)
		t, length := match[1], len(entries)-rows*cols // of the row so far
		text = text[len(match[0]):]
		need(t != "", "line %d: the text is cut short: a bracket is still open", line)
		endsRow := false
		switch {
		case t == "\n":
			endsRow = isMATLAB && length > 0
			need(!endsRow || last != "," || length == 1,
				"line %d ends in a comma, so the row ends in MATLAB and goes on in Python: end it with ; or ...", line)
		case isMATLAB && last != "\n" && strings.HasSuffix(t, "\n"):
		case t == "[" && nested && depth == 1:
			depth++
		case t == "]" || t == "}":
			depth--
			endsRow = length > 0 || depth == 1
		case t == ";" && depth == 1:
			endsRow = length > 0
		case t == "," && !strings.Contains("[,;", last):
		case match[2] != "":
			words = append(words, t[1:len(t)-1])
		default:
			entries = append(entries, mustNumber(t, line))
			need(depth == 1+count(nested), "line %d: %s stands outside the brackets of a row", line, t)
		}
		if endsRow {
			need(rows == 0 || length == cols, "line %d: row %d has %d entries, and the first has %d", line, rows+1, length, cols)
			rows, cols = rows+1, length
		}
		last, line = t, line+strings.Count(t, "\n")
	}
	end := literalEnd.FindStringSubmatch(text)
	line, text = line+strings.Count(end[0], "\n"), text[len(end[0]):]
	need(text == "", "line %d: %.40q follows a matrix, and nothing is evaluated", line, text)
	if words != nil {
		return variable{kind: "text", words: words}
	}
	if end[1] == "'" {
		for k, x := range entries {
			entries[k] = cmplx.Conj(x)
		}
	}
	v := byRows(rows, cols, entries)
	if end[1] != "" {
		return v.transposed()
	}
	return v
}
