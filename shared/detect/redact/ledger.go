package redact

import (
	"crypto/cipher"
	"strconv"
	"strings"

	"handrail/internal/ascii"
	"handrail/shared/guardrail"
)

// longestMarker bounds a numbered marker, brackets included.
const longestMarker = 80

// An entry is a marker and the value that it stands for.
type entry [2]string

// ledger gives each value one numbered marker.
type ledger struct {
	aead      cipher.AEAD
	sealed    string // the map as it came, until an entry is added
	entries   []entry
	inherited int // entries that the caller already had
	byMarker  map[string]int
	byValue   map[string]int
	last      map[string]int // for each type, a number below which none is free
}

func (l *ledger) add(marker, value string) {
	l.byMarker[marker], l.byValue[value] = len(l.entries), len(l.entries)
	l.entries, l.sealed = append(l.entries, entry{marker, value}), ""
}

// marker is the reversible operator.
//
// A marker that is already in the text stays if the caller inherited it. If its
// number is free it stands for itself, so no value gets that number. Otherwise
// it is a value like any other. Restoring thus gives the input back exactly,
// with no need to see the whole text first.
func (l *ledger) marker(finding guardrail.Finding, value string) string {
	if markerEnd(value, 0) == len(value) {
		switch i, taken := l.byMarker[value]; {
		case !taken:
			l.add(value, value)
			return value
		case i < l.inherited:
			return value
		}
	}
	if i, known := l.byValue[value]; known {
		return l.entries[i][0]
	}
	for {
		l.last[finding.Type]++
		marker := "[" + finding.Type + "_" + strconv.Itoa(l.last[finding.Type]) + "]"
		if _, taken := l.byMarker[marker]; !taken {
			l.add(marker, value)
			return marker
		}
	}
}

func inMarker(c byte) bool { return ascii.IsUpper(c) || ascii.IsDigit(c) || c == '_' }

// markerEnd returns the end of the numbered marker at start, or -1.
func markerEnd(text string, start int) int {
	if ascii.At(text, start) != '[' || !ascii.IsUpper(ascii.At(text, start+1)) {
		return -1
	}
	end := ascii.Skip(text[:min(len(text), start+longestMarker-1)], start+1, inMarker)
	number := start + strings.LastIndexByte(text[start:end], '_') + 1
	if ascii.At(text, end) != ']' || number == start || number == end || ascii.SkipDigits(text, number) != end {
		return -1
	}
	return end + 1
}

// findMarkers finds the numbered markers in text, each under its own type.
func findMarkers(text string) []guardrail.Finding {
	var found []guardrail.Finding
	for start := range ascii.Occurrences(text, "[") {
		if end := markerEnd(text, start); end > 0 {
			kind := text[start+1 : start+strings.LastIndexByte(text[start:end], '_')]
			found = append(found, guardrail.Finding{Type: kind, Start: start, End: end, Score: 1})
		}
	}
	return found
}
