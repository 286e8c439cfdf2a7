package secrets

import (
	"strings"

	"handrail/internal/ascii"
)

// A value is the text that follows a label.
type value struct {
	start, end int
	quoted     bool
	last       bool // nothing follows it in its sentence
	setting    bool // it is written NAME=value, as in an environment file
	cutOff     bool // it goes on past longestValue
}

// inValue takes what an unquoted value is made of. It leaves out the scripts
// that write the next word with no space before it.
func inValue(c byte) bool {
	const firstUnspacedLead = 0xE0
	return c > ' ' && c < firstUnspacedLead && c != '"' && c != '`'
}

func readValue(text string, start int) value {
	open := start
	if text[open] == '\\' && ascii.IsQuote(ascii.At(text, open+1)) {
		open++
	}
	if ascii.IsQuote(text[open]) {
		quote, inside := text[start:open+1], text[open+1:min(len(text), open+1+longestQuoted)]
		if size := closingQuote(inside, quote); size >= 0 {
			return value{start: open + 1, end: open + 1 + size, quoted: true, last: true}
		}
		start = open + 1
	}
	end := ascii.Skip(text[:min(len(text), start+longestValue)], start, inValue)
	token := text[start:end]
	if next := nextSetting(token); next > 0 {
		return value{start: start, end: start + next, last: true}
	}
	trimmed := strings.TrimRight(token, ".,;:?'")
	for _, pair := range [...]string{"()", "{}", "[]"} {
		if !strings.Contains(trimmed, pair[:1]) {
			trimmed = strings.TrimRight(trimmed, pair[1:])
		}
	}
	return value{start: start, end: start + len(trimmed), last: trimmed != token || ascii.At(text, end) != ' ', cutOff: len(token) == longestValue}
}

// closingQuote returns the index of the unescaped quote on inside's first line, or -1.
func closingQuote(inside, quote string) int {
	for i := 0; i < len(inside) && inside[i] != '\n'; i++ {
		if strings.HasPrefix(inside[i:], quote) {
			return i
		}
		if inside[i] == '\\' && ascii.At(inside, i+1) != '\n' {
			i++
		}
	}
	return -1
}

// nextSetting returns where "&name=", ";name=" or a closing tag starts in token, or 0.
func nextSetting(token string) int {
	for i := range len(token) {
		if c := token[i]; c == '&' || c == ';' || c == ',' {
			if end := ascii.Skip(token, i+1, word.has); end > i+1 && ascii.At(token, end) == '=' {
				return i
			}
		} else if strings.HasPrefix(token[i:], "</") {
			return i
		}
	}
	return 0
}
