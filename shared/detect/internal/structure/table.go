package structure

import (
	"iter"
	"strings"

	"handrail/internal/ascii"
	"handrail/shared/detect/internal/cue"
)

// longestRow bounds a row of a table, in bytes. A longer one ends the table.
const longestRow = 4 << 10

type span struct{ start, end int }

// trimmed leaves out the spaces and the emphasis around a cell.
func trimmed(text string, start, end int) span {
	cell := strings.Trim(text[start:end], " \t\r\n")
	start += strings.Index(text[start:end], cell)
	for _, mark := range [...]string{"**", "`", `"`} {
		if len(cell) >= 2*len(mark) && strings.HasPrefix(cell, mark) && strings.HasSuffix(cell, mark) {
			cell, start = cell[len(mark):len(cell)-len(mark)], start+len(mark)
		}
	}
	return span{start, start + len(cell)}
}

// A row is a line of text, or a <tr> element.
type row struct {
	span
	next int  // where the row after it can start
	open bool // the text ends before the row does
	// heading is the first row of the table that this row is in, if any.
	heading span
	labels  []string
	// cells is empty for a heading, a rule, and a row outside a table that is not a pair.
	cells []span
}

func (r *reader) tables() {
	var heading span
	var wanted []int
	for row := range rows(r.text) {
		if row.heading != heading {
			heading, wanted = row.heading, wanted[:0]
			for i, label := range row.labels {
				if r.wanted(label) {
					wanted = append(wanted, i)
				}
			}
		}
		if row.open && len(wanted) > 0 {
			r.emit(Value{Start: row.start, End: row.start, From: row.start, Open: true})
		}
		for _, i := range wanted {
			if i < len(row.cells) {
				r.emit(Value{Label: row.labels[i], Start: row.cells[i].start, End: row.cells[i].end, From: row.start,
					Form: Cell})
			}
		}
		if r.rowOfTwo(row); r.stopped {
			return
		}
	}
}

// rowOfTwo reads a row whose first cell is the label of its second.
func (r *reader) rowOfTwo(row row) {
	if len(row.cells) == 0 || row.cells[0].end-row.cells[0].start > longestLabel {
		return
	}
	label := strings.TrimSuffix(r.text[row.cells[0].start:row.cells[0].end], ":")
	if !row.open && len(row.cells) != 2 || label == "" || !r.wanted(label) {
		return
	}
	if row.open {
		r.emit(Value{Label: label, Start: row.start, End: row.start, From: row.start, Open: true})
	}
	if len(row.cells) == 2 {
		r.emit(Value{Label: label, Start: row.cells[1].start, End: row.cells[1].end, From: row.start, Form: Cell})
	}
}

// rows yields the lines of text that are in a table or have bars, then the rows of its HTML tables.
// A row's cells last until the next is yielded.
func rows(text string) iter.Seq[row] {
	return func(yield func(row) bool) { _ = lineRows(text, yield) && htmlRows(text, yield) }
}

func lineRows(text string, yield func(row) bool) bool {
	var r row
	var separator byte
	for ; r.next <= len(text); r.cells = r.cells[:0] {
		line, _, ended := strings.Cut(text[r.next:], "\n")
		r.span, r.open = span{r.next, r.next + len(line)}, !ended
		r.next = r.end + 1
		if r.labels != nil && len(line) <= longestRow {
			if !isRule(line) {
				r.cells = splitLine(r.cells, text, r.span, separator)
			}
			if len(r.cells) == len(r.labels) || isRule(line) || r.open && len(r.cells) < len(r.labels) {
				if !yield(r) {
					return false
				}
				continue
			}
		}
		r.heading, r.labels, r.cells = span{}, nil, r.cells[:0]
		if len(line) > longestRow {
			continue
		}
		if !r.open {
			r.labels, separator = headingOf(text, r.span)
		}
		switch {
		case r.labels != nil:
			r.heading = r.span
		case strings.HasPrefix(strings.TrimLeft(line, " "), "|"):
			r.cells = splitLine(r.cells, text, r.span, '|')
		default:
			continue
		}
		if !yield(r) {
			return false
		}
	}
	return true
}

// isRule recognises the line under a heading, such as |---|---|.
func isRule(line string) bool {
	return strings.Contains(line, "--") && strings.Trim(line, "|-+:= \r") == ""
}

func splitLine(cells []span, text string, line span, separator byte) []span {
	if separator == '|' {
		line = trimmed(text, line.start, line.end)
		if ascii.At(text[:line.end], line.start) == '|' {
			line.start++
		}
		if line.end > line.start && text[line.end-1] == '|' {
			line.end--
		}
	}
	start, quoted := line.start, false
	for i := start; i < line.end; i++ {
		switch c := text[i]; {
		case c == '"' && separator != '|':
			quoted = !quoted
		case c == separator && !quoted:
			cells, start = append(cells, trimmed(text, start, i)), i+1
		}
	}
	return append(cells, trimmed(text, start, line.end))
}

// inHeading takes what a line of headings is made of.
func inHeading(c byte) bool { return inLabel(c) || strings.IndexByte(",;|\t\r\"*`()%$", c) >= 0 }

// headingOf returns the labels in a line that heads a table, and what separates them.
func headingOf(text string, line span) (labels []string, separator byte) {
	s := text[line.start:line.end]
	if !couldBeHeading(s) {
		return nil, 0
	}
	for _, separator := range []byte("|\t;,") {
		if strings.IndexByte(s, separator) < 0 {
			continue
		}
		if separator != '|' && (s[0] == ' ' || strings.Contains(s, "(") && !strings.Contains(s, " (")) {
			return nil, 0 // the arguments of a call
		}
		return labelsOf(text, splitLine(nil, text, line, separator)), separator
	}
	return nil, 0
}

// couldBeHeading reports whether s could be the whole or any part of a line of headings.
func couldBeHeading(s string) bool {
	const mostWords = 6 // in a row, with no separator
	words := 0
	for i := range len(s) {
		switch c := s[i]; {
		case !inHeading(c):
			return false
		case c == ' ' && ascii.At(s, i-1) > ' ':
			if words++; words > mostWords {
				return false
			}
		case c == ',' || c == ';' || c == '|' || c == '\t':
			words = 0
		}
	}
	return true
}

// labelsOf returns the cells' texts if they read as headings, of which one at least is a cue.
// Two cells must both be cues, or the row could as well be a label and its value.
func labelsOf(text string, cells []span) []string {
	labels, cues := make([]string, len(cells)), 0
	for i, cell := range cells {
		label := text[cell.start:cell.end]
		if label == "" && i > 0 || len(label) > longestLabel || ascii.IsDigit(ascii.At(label, 0)) {
			return nil
		}
		if l := cue.ReadLabel(label); l.Kinds != nil || l.Numbered {
			cues++
		}
		labels[i] = label
	}
	if len(cells) < 2 || cues == 0 || len(cells) == 2 && cues == 1 && !isWordy(labels[1]) {
		return nil
	}
	return labels
}

// isWordy reports whether label is one plain word, or words joined as in a field's name.
func isWordy(label string) bool {
	return ascii.Skip(label, 0, func(c byte) bool { return ascii.IsLetter(c) || c == '_' }) == len(label)
}
