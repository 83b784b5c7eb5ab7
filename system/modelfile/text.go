package modelfile

import (
	"regexp"
	"strconv"
	"strings"
)

// plain gives each sign, space, quote and end of line one spelling. It sets the dots that continue a line
// apart. The list is of pairs, old and new.
var plain = strings.NewReplacer(strings.Split(
	"\ufeff||\u200b||\x1a||\r\r\n|\n|\r\n|\n|\r|\n|−|-|–|-|\u00a0| |\u202f| |‘|'|’|'|“|\"|”|\"|…|...|"+
		"...\n| ...\n|...\r\n| ...\n", "|")...)

var (
	// What would be misread if it were passed over as a comment or a title.
	refused = regexp.MustCompile(
		`^\s*([#%] type: (\w+ )*(matrix|scalar|struct|range)|%\{|\S+ \*|Columns? \d+( through \d+| and \d+)?:?)\s*$`)

	// A remark is taken out, but for its groups.
	remark = regexp.MustCompile(`(?:^\s*(#N/A|#[A-Z/0]+[!?]|#+[,;]|###+\t)` + // Excel's faulty cells stay
		// Prompts, comment lines, Markdown's fences and rules, and commands that set nothing.
		`|^\s*(?:>>+|(?:In |Out)\[\d+\]:|(?:#|%|//|\x60{3}|\|[|: ]*--|"?sep=|import |from \S+ import ).*` +
		`|(?:(?:clear|close|clc|all)\b[ ;,]*)+$)` +
		`|(\d[,;]?)\s+[%#] *\pL.*)`) // after a row a comment needs a word, since 5 % is a cell

	// In code a comment may start anywhere outside quotes, and NumPy's dtype counts as one.
	codeComment = regexp.MustCompile(`^((?:\]\.?'|[^'"%#]|'[^']*'|"[^"]*")*?)(?:[%#]|dtype *=[^)]*(\)[^%#]*)).*`)
	codeStart   = regexp.MustCompile(`^\s*([A-Za-z_][\w.]*\s*(=|:\s*($|\[))|([\w.]+\(\s*)?\[)`)
	assignment  = regexp.MustCompile(`(?:^|;)\s*([A-Za-z_][\w.]*)\s*(?:=(?:\s*\.\.\.)?|:)`)

	// MATLAB prints 1 + 2i, and NumPy pads as in 1. +2.5j. But MATLAB's [1 +2i] has two entries.
	complexGap = regexp.MustCompile(`([\d.]) +([-+]) +([\d.]+(?:[eE][-+]?\d+)?[ij])\b|(\.\d*) +([-+]\d+\.\d*j)`)
)

// readText decodes a text, takes out its comments, and reads a variable from each "name =" to the next.
func (f *File) readText(data []byte) {
	text := string(data)
	if big := strings.HasPrefix(text, "\xfe\xff"); big || strings.HasPrefix(text, "\xff\xfe") {
		text = string(array{data, 'u', 2, big}.integers())
	}
	need(!strings.Contains(text, "\x00"), "the file is cut short, or of an unknown format (if it is a .gz, unpack it)")
	fields := 0
	for _, c := range text {
		fields += count(strings.ContainsRune(" ,;[\t\r\n", c))
	}
	f.spend(fields, 32)
	lines := strings.Split(plain.Replace(strings.ToValidUTF8(text, "\ufffd")), "\n")
	if strings.Contains(strings.ToLower(text[:min(len(text), 1000)]), "%matrixmarket") {
		f.readMarket(lines)
		return
	}
	name, first, isCode := "", 0, false
	read := func(end int) {
		text, parse := strings.Join(lines[first:end], "\n"), f.table
		if literalStart.MatchString(text) {
			parse = literal
		}
		f.add(name, parse(text, first+1))
	}
	for n, line := range lines {
		if strings.Trim(line, "0123456789eE+-.,;[] \t") == "" { // patterns are slow, and most lines need none
			isCode = isCode || strings.Contains(line, "[")
			continue
		}
		need(!refused.MatchString(line), "line %d: %.40q: a common scale factor, a split into columns, a block comment "+
			"or Octave's own text format is not read: print with mat2str(A, 17), or save with -v7", n+1, line)
		line = complexGap.ReplaceAllString(remark.ReplaceAllString(line, "$1$2"), "$1$2$3$4$5")
		if isCode = isCode || codeStart.MatchString(line); isCode {
			line = codeComment.ReplaceAllString(line, "$1$2")
			for at := assignment.FindStringSubmatchIndex(line); at != nil; at = assignment.FindStringSubmatchIndex(line) {
				// What stands before the first name is a title, unless it has digits.
				if lines[n] = line[:at[0]]; name != "" || strings.ContainsAny(strings.Join(lines[:n+1], ""), "0123456789") {
					read(n + 1)
				}
				name, first, line = line[at[2]:at[3]], n, line[at[1]:]
			}
		}
		lines[n] = line
	}
	read(len(lines))
}

var spelling = strings.NewReplacer("j", "i", "d", "e", "x", "?", "_", "?") // Go's own forms are nobody else's

// number reads a real or complex number as MATLAB, Python or Fortran write it, perhaps with a decimal comma.
func number(s string) (complex128, bool) {
	s = spelling.Replace(strings.ToLower(strings.Replace(s, ",", ".", 1)))
	x, err := strconv.ParseComplex(s, 128)
	return x, err == nil && (s[0] != '(' || strings.Contains(s, "i")) // in a spreadsheet (5) is negative
}

func mustNumber(s string, line int) complex128 {
	x, ok := number(s)
	if !ok {
		need(!strings.Contains(s, "..."), `line %d: "..." stands for entries that were left out: save with numpy.save`, line)
		need(s != "", "line %d has an empty cell: write 0 for a zero", line)
		need(false, "line %d: %.40q is not a number, and nothing is evaluated", line, s)
	}
	return x
}
