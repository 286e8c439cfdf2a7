package structure

import (
	"strings"

	"handrail/internal/ascii"
)

// longestRowGap bounds the markup between two rows of one HTML table.
const longestRowGap = 200

func htmlRows(text string, yield func(row) bool) bool {
	var r row
	for start := range ascii.Occurrences(text, "<tr") {
		if c := ascii.At(text, start+len("<tr")); start < r.next || c != '>' && c != ' ' {
			continue
		}
		if gap := text[r.next:start]; len(gap) > longestRowGap || strings.Contains(gap, "table") {
			r.heading, r.labels = span{}, nil
		}
		inside, _, ended := strings.Cut(text[start:min(len(text), start+longestRow)], "</tr>")
		r.span, r.open = span{start, start + len(inside)}, !ended && len(inside) < longestRow
		if r.next, r.cells = r.end, splitHTML(r.cells[:0], text, r.span); !ended && !r.open {
			r.heading, r.labels = span{}, nil
			continue
		}
		if r.labels == nil && ended && (len(r.cells) > 2 || !strings.Contains(inside, "<td")) {
			if r.labels = labelsOf(text, r.cells); r.labels != nil {
				r.heading, r.cells = r.span, r.cells[:0]
			}
		}
		if !yield(r) {
			return false
		}
	}
	return true
}

// splitHTML appends the first text in each cell of a row.
func splitHTML(cells []span, text string, row span) []span {
	filled := true
	for at := row.start; at < row.end; {
		tag, rest, _ := strings.Cut(text[at:row.end], ">")
		inside, _, _ := strings.Cut(rest, "<")
		start := row.end - len(rest)
		if name, _, _ := strings.Cut(tag, " "); name == "<td" || name == "<th" {
			cells, filled = append(cells, span{start, start}), false
		}
		if at = start + len(inside); !filled && strings.TrimSpace(inside) != "" {
			cells[len(cells)-1], filled = trimmed(text, start, at), true
		}
	}
	return cells
}
