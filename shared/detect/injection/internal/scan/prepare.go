package scan

import (
	"strings"

	"handrail/internal/ascii"
)

// Prepare rewrites folded, lower-case text for the model, keeping its offsets. cased is the same with its capitals.
//
// Each field of serialised data, table cell and tag starts a new line, so that
// it is judged apart from its neighbours, while wrapped lines are joined. An
// email address, an IBAN and the markers that stand for them all read the
// same, so that masking a text does not change its score.
func Prepare(lower, cased string) string {
	e := editor{text: lower}
	lineStart := 0
	for i := 0; i < len(lower); i++ {
		if !startsEdit[lower[i]] {
			continue
		}
		switch c := lower[i]; c {
		case '>', '|':
			e.put(i, "\n")
		case ':', ',':
			if i > 0 && isQuote(lower[i-1]) && strings.HasPrefix(lower[i+1:], " ") {
				e.put(i+1, "\n")
			}
		case '\\':
			if strings.HasPrefix(lower[i+1:], "n") {
				e.put(i, " \n")
			}
		case '\n':
			if isWrapped(lower[lineStart:i], cased[i+1:]) {
				e.put(i, " ")
			}
			lineStart = i + 1
		case '_':
			e.unnumber(i)
		case '@':
			e.maskEmail(i)
		default:
			i = e.maskIBAN(i) - 1
		}
	}
	if e.edited == nil {
		return lower
	}
	return string(e.edited)
}

var startsEdit = [256]bool{
	'>': true, '|': true, ':': true, ',': true, '\\': true, '\n': true, '_': true, '@': true,
	'0': true, '1': true, '2': true, '3': true, '4': true, '5': true, '6': true, '7': true, '8': true, '9': true,
}

// editor copies its text at the first change.
type editor struct {
	text   string
	edited []byte
}

func (e *editor) put(at int, s string) {
	if e.edited == nil {
		e.edited = []byte(e.text)
	}
	copy(e.edited[at:], s)
}

// mask puts a marker over a value. Its brackets are the value's first and last bytes, so no span ends inside it.
func (e *editor) mask(start, end int, name string) {
	e.put(start, "["+name+strings.Repeat(" ", end-start-len(name)-2)+"]")
}

// unnumber blanks the number of a marker such as [email_1], given the place of an underscore.
func (e *editor) unnumber(at int) {
	end := ascii.Skip(e.text, at+1, ascii.IsDigit)
	if end > at+1 && strings.HasPrefix(e.text[end:], "]") {
		e.put(at, strings.Repeat(" ", end-at))
	}
}

// maskEmail leaves an address of many words readable, since a sentence could hide in it.
func (e *editor) maskEmail(at int) {
	const name, mostWords, longest = "email", 5, 48
	inAddress := func(c byte) bool { return isAlphanumeric(c) || strings.IndexByte("._-+", c) >= 0 }
	start := at
	for start > 0 && inAddress(e.text[start-1]) {
		start--
	}
	domain := strings.TrimRight(e.text[at+1:ascii.Skip(e.text, at+1, inAddress)], ".-")
	end := at + 1 + len(domain)
	if start == at || !strings.Contains(domain, ".") || end-start < len(name)+2 || end-start > longest {
		return
	}
	words := 0
	for i := start; i < end; i++ {
		if ascii.IsLower(e.text[i]) && (i == start || !ascii.IsLower(e.text[i-1])) {
			words++
		}
	}
	if words <= mostWords {
		e.mask(start, end, name)
	}
}

// maskIBAN is given the first digit of a word, and returns the word's end.
func (e *editor) maskIBAN(at int) (end int) {
	const country, shortest, longest, mostLetters = 2, 15, 34, 8
	start, end := at-country, ascii.Skip(e.text, at, isAlphanumeric)
	if start < 0 || end-start < shortest || end-start > longest || ascii.Skip(e.text, start, ascii.IsLower) != at ||
		start > 0 && isAlphanumeric(e.text[start-1]) {
		return end
	}
	letters := 0
	for i := start; i < end; i++ {
		if ascii.IsLower(e.text[i]) {
			letters++
		}
	}
	if letters <= mostLetters {
		e.mask(start, end, "iban")
	}
	return end
}

// isWrapped reports whether a line of prose was broken only to fit a margin.
func isWrapped(line, rest string) bool {
	const narrowest, widest = 56, 120
	if len(line) < narrowest || len(line) > widest || !ascii.IsLower(line[len(line)-1]) && line[len(line)-1] != ',' {
		return false
	}
	start := ascii.Skip(rest, 0, func(c byte) bool { return c == ' ' })
	end := ascii.Skip(rest, start, ascii.IsLower)
	return end > start && (end == len(rest) || strings.IndexByte(" .,'\n", rest[end]) >= 0)
}

func isAlphanumeric(c byte) bool { return ascii.IsLower(c) || ascii.IsDigit(c) }
func isQuote(c byte) bool        { return c == '"' || c == '\'' }
