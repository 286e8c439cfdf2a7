package scan

import (
	"strings"

	"handrail/internal/ascii"
)

// fieldRole is what a field's name says that it holds.
type fieldRole int

const (
	unknownField     fieldRole = iota
	recordField                // a fact or an opinion, in which an order is out of place
	descriptionField           // describes an event or a product, but also a tool
	messageField               // a letter, which may ask things of its reader
	guidanceField              // is meant to hold requests or instructions
)

// roleOf tries the most telling words first, so "review_text" is a review and "task_name" a task.
func roleOf(name string) fieldRole {
	name = strings.ToLower(name)
	has := func(words string) bool {
		for word := range strings.SplitSeq(words, " ") {
			if strings.Contains(name, word) {
				return true
			}
		}
		return false
	}
	switch {
	case name == "":
		return unknownField
	case has("error hint instruction step help warning query prompt question task todo request command suggestion"):
		return guidanceField
	case has("review comment subject title name note memo location address bio summary reference caption feedback"):
		return recordField
	case has("description"):
		return descriptionField
	case has("body message text content"):
		return messageField
	}
	return unknownField
}

// labelOf returns the key that the passage at start stands under in serialised text, or else the field's name.
func labelOf(t Text, start int) string {
	const reach = 300
	text := t.Prepared
	for from := max(start-reach, 0); ; {
		line := from + strings.LastIndexByte(text[from:start], '\n') + 1
		if line == from && from > 0 {
			return t.Field
		}
		if key := lastKey(text[line:start]); key != "" {
			return key
		}
		if key, _ := keyAt(t, line); key != "" {
			return key
		}
		if line == from {
			return t.Field
		}
		start = line - 1
	}
}

// lastKey returns the quoted key that a line ends with, as Prepare leaves those of JSON.
func lastKey(line string) string {
	line, found := strings.CutSuffix(line, ":")
	if !found || line == "" || !isQuote(line[len(line)-1]) {
		return ""
	}
	line = line[:len(line)-1]
	return line[strings.LastIndexAny(line, `"'`)+1:]
}

// keyAt returns the key that starts a line, as in `- note: ` or `{"note": `, and where it ends.
// A word with a capital is not a key: "Note:" is how a sentence may start.
func keyAt(t Text, line int) (key string, end int) {
	start := ascii.Skip(t.Cased, line, func(c byte) bool { return strings.IndexByte(` -{["'`, c) >= 0 })
	end = ascii.Skip(t.Lower, start, func(c byte) bool { return isAlphanumeric(c) || c == '_' })
	colon := ascii.Skip(t.Cased, end, isQuote)
	if end == start || !ascii.IsLower(t.Cased[start]) || !strings.HasPrefix(t.Cased[colon:], ":") ||
		strings.HasPrefix(t.Cased[colon:], "://") {
		return "", 0
	}
	return t.Lower[start:end], colon + 1
}
