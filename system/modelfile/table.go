package modelfile

import (
	"encoding/csv"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	// A letter comes before any digit or sign, so that a mistyped number is never taken for a label.
	label = regexp.MustCompile(`^[^-+.\d#]*\pL`)
	// A number whose comma may mark either thousands or decimals.
	grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
	quoted  = regexp.MustCompile(`"[^"]*"`)
)

// A row holds the cells of one line of a table.
type row struct {
	cells []string
	line  int
}

func isNumber(s string) bool {
	_, ok := number(s)
	return ok
}

func notLabel(s string) bool { return isNumber(s) || !label.MatchString(s) }

// table reads rows of numbers, perhaps with titles and a header above them and labels to their left.
func (f *File) table(text string, line int) variable {
	rows, separator := split(text, line)
	// Above the numbers stand rows of words, and perhaps pandas' header ",0,1,2".
	first := slices.IndexFunc(rows, func(r row) bool {
		return notLabel(strings.Join(r.cells, " ")) || slices.ContainsFunc(r.cells, isNumber)
	})
	need(first >= 0, "line %d: found no numbers, and nothing is evaluated", line)
	if c := rows[first].cells; c[0] == "" && counts(c[1:]) && first+2 < len(rows) {
		first++
	}
	titles, rows := rows[:first], rows[first:]
	width := len(rows[0].cells)
	var labels []string
	for _, r := range rows {
		need(len(r.cells) == width, "line %d has %d cells, and line %d has %d: %.40q",
			r.line, len(r.cells), rows[0].line, width, strings.Join(r.cells, " "))
		labels = append(labels, r.cells[0])
	}
	// The first column holds labels if they are words, or if they count the rows under an empty corner.
	// A lone line such as k -3 has none.
	start := count(first+len(rows) > 1 && !slices.ContainsFunc(labels, notLabel))
	counted, header := counts(labels), labels[:start*len(labels)]
	for _, t := range slices.Backward(titles) { // the first that fits gives the names: a row of units may follow it
		need(len(t.cells) != width-1 || width < 3 || !counted,
			"line %d: the header is a cell short, so the first column may only count the rows", t.line)
		need(len(t.cells) <= width || separator == ' ' || t.line != rows[0].line-1,
			"line %d: the header is wider than the rows", t.line)
		if len(t.cells) == width && t.cells[0] == "" {
			need(start == 1 || counted, "line %d has an empty first cell, but no labels stand under it", t.line)
			start = 1
		}
		if extra := len(t.cells) - len(rows); width-start == len(rows) && extra >= 0 && extra <= start {
			header = t.cells[extra:]
		}
	}
	for i, name := range header {
		need(name == labels[i] || isNumber(name) || !slices.Contains(labels, name),
			"line %d: the rows are not in the order of the columns", rows[i].line)
	}
	if f.header == nil && len(header) > 0 && !slices.ContainsFunc(header, isNumber) {
		f.header = header
	}
	return byRows(len(rows), width-start, numbers(rows, start, separator))
}

// numbers reads the rows from the given column on.
// A comma is a decimal mark if there are no points and no doubt: 1,234 alone may be thousands, unless semicolons
// separate the cells, and in a single column 1,5 may be two cells.
func numbers(rows []row, start int, separator rune) (entries []complex128) {
	decimal := separator == ';'
	comma, point, gap, gaps := 0, false, 0, 0 // comma and gap are the last lines that have one
	for i, r := range rows {
		if i > 0 && r.line > rows[i-1].line+1 {
			gap, gaps = r.line, gaps+1
		}
		for _, cell := range r.cells[start:] {
			entries, point = append(entries, mustNumber(cell, r.line)), point || strings.Contains(cell, ".")
			if strings.Contains(cell, ",") {
				comma, decimal = r.line, decimal || !grouped.MatchString(cell)
			}
		}
	}
	need(comma == 0 || decimal && !point && len(rows[0].cells) > 1,
		"line %d: a comma may mark decimals, thousands or the next cell: write decimal points, and no other marks", comma)
	n := len(rows)
	need(gaps == 0 || gaps == n-1 || len(entries) == n*n,
		`line %d follows a gap, and may start another matrix: close the gap, or put "B =" in it`, gap)
	return entries
}

// counts reports whether the cells are 0, 1, 2, … or 1, 2, 3, …
func counts(cells []string) bool {
	for k, s := range cells {
		if s != strconv.Itoa(k+count(cells[0] == "1")) {
			return false
		}
	}
	return true
}

// split returns the rows that are not empty, without the empty columns to their left and the empty cells to their right.
// The last line tells the separator, since a title may hold any.
func split(text string, line int) (rows []row, separator rune) {
	text = strings.TrimRight(text, " \t\n")
	last := quoted.ReplaceAllString(strings.TrimSpace(text[strings.LastIndex(text, "\n")+1:]), "")
	for _, mark := range " ,|\t;" { // the later ones win
		if mark == ' ' || strings.ContainsRune(last, mark) {
			separator = mark
		}
	}
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace = separator, -1, separator != '\t'
	margin := len(text)
	for cells, err := r.Read(); err != io.EOF; cells, err = r.Read() {
		need(err == nil, "%v", err)
		end := 0
		for j := range cells {
			if cells[j] = strings.Trim(cells[j], " \t'"); cells[j] != "" {
				margin, end = min(margin, j), j+1
			}
		}
		if at, _ := r.FieldPos(0); end > 0 {
			rows = append(rows, row{cells[:end], line + at - 1})
		}
	}
	for i := range rows {
		rows[i].cells = rows[i].cells[margin:]
	}
	return rows, separator
}
