package structure

import (
	"iter"
	"strings"
)

// Holds yields the start and end of each stretch of view that a stream must not cut, for the wanted values
// to be read as they are in the whole text. One that more text could change ends at open.
func Holds(view string, wanted func(label string) bool, open int) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for v := range Values(view, wanted) {
			if v.Open {
				v.End = open
			}
			if !yield(v.From, v.End) {
				return
			}
		}
	}
}

// Lookback returns where a stream's context must start, at or before from, for the tables in what
// follows from to be read as they are in the whole text.
func Lookback(text string, from int) int {
	for earlier := true; earlier && from > 0; {
		start := min(lineContext(text, from), tableContext(text, from))
		from, earlier = start, start < from
	}
	return from
}

// lineContext keeps the end of a line from passing for a heading or a row, and a heading from being cut.
func lineContext(text string, from int) int {
	for step := longestLabel; from > 0 && text[from-1] != '\n'; step *= 2 {
		rest, _, _ := strings.Cut(text[from:min(len(text), from+longestRow+1)], "\n")
		if len(rest) > longestRow || !couldBeHeading(rest) && !strings.HasPrefix(strings.TrimLeft(rest, " "), "|") {
			break
		}
		limit := max(0, from-step)
		from = limit + strings.LastIndexByte(text[limit:from], '\n') + 1
	}
	return from
}

// tableContext returns the start of the heading of the table that from is in, or from.
func tableContext(text string, from int) int {
	start := from
	for row := range rows(text) {
		if row.start <= from && from <= row.end+longestRowGap {
			if start = min(start, row.start); row.labels != nil {
				start = min(start, row.heading.start)
			}
		}
	}
	return start
}

// Shorten returns a stream's context without the middle rows of a long table that it starts with.
// The heading stays, and so do the last keep bytes.
func Shorten(context string, keep int) string {
	var first, last row
	for row := range rows(context) {
		if row.labels == nil || row.start > len(context)-keep || first.labels != nil && row.heading != first.heading {
			continue
		}
		if last = row; first.labels == nil && row.span != row.heading {
			first = row
		}
	}
	if first.labels == nil {
		return context
	}
	return context[:first.start] + context[last.start:]
}
