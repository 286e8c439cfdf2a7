package replay

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"handrail/internal/conversation"
	"handrail/internal/conversation/mask"
	"handrail/internal/jsontree"
	"handrail/shared/guardrail"
)

// model can use only what it was shown. Where an answer has a value that it saw as a marker, it copies the marker.
type model struct {
	// recorded is the history as it was, shown is what the model read, and known is that with its markers restored.
	recorded, shown, known string
	// hidden are the values that it saw as markers, the longest first.
	hidden []hidden
}

type hidden struct{ marker, value string }

func newModel(c *conversation.Conversation, x *conversation.Exchange) *model {
	var recorded, shown strings.Builder
	for _, part := range c.Parts() {
		writeTexts(&recorded, part.Original())
		writeTexts(&shown, part.Value)
	}
	m := &model{recorded: recorded.String(), shown: shown.String()}
	m.known = x.Unmask(m.shown)
	seen := map[string]bool{}
	for found := range mask.Markers(m.shown) {
		marker := m.shown[found.Start:found.End]
		if value := x.Unmask(marker); value != marker && !seen[marker] {
			m.hidden, seen[marker] = append(m.hidden, hidden{marker, value}), true
		}
	}
	slices.SortStableFunc(m.hidden, func(a, b hidden) int { return len(b.value) - len(a.value) })
	return m
}

func writeTexts(out *strings.Builder, value *jsontree.Node) {
	content, _ := contentOf(value) // one past a limit has already failed the request
	for _, field := range content.Fields() {
		out.WriteString(field.Text + "\n")
	}
}

// write returns content as the model could have written it, and the first value in it that the model lacks.
func (m *model) write(content guardrail.Content, isCall bool) (_ guardrail.Content, missing string, _ error) {
	texts := map[int]string{}
	for _, field := range content.Fields(guardrail.Text) {
		texts[field.Index] = m.copyMarkers(field.Text, isCall)
		missing = cmp.Or(missing, m.lacks(field.Text, isCall), m.reformatted(texts[field.Index]))
	}
	written, err := content.Rewrite(texts)
	return written, missing, err
}

// copyMarkers takes a value's own marker first. A value that the record has in other capitals gets the marker too,
// since that is all that the model could write, unless it is an ordinary word of running text.
func (m *model) copyMarkers(text string, isCall bool) string {
	type piece struct {
		text   string
		marker bool
	}
	pieces := []piece{{text: text}}
	for _, anyCase := range []bool{false, true} {
		for _, h := range m.hidden {
			for i := 0; i < len(pieces); i++ {
				rest, at := pieces[i].text, -1
				if !pieces[i].marker {
					at = indexWhole(rest, h.value, anyCase)
				}
				if at < 0 {
					continue
				}
				word := rest[at : at+len(h.value)]
				plainWord := word == strings.ToLower(word) && !strings.ContainsFunc(word, isNotLetter)
				ownWord := anyCase && (!isCall || word != text) && plainWord
				if ownWord || anyCase && indexWhole(m.shown, word, false) >= 0 {
					continue
				}
				pieces = slices.Replace(pieces, i, i+1,
					piece{text: rest[:at]}, piece{h.marker, true}, piece{text: rest[at+len(word):]})
			}
		}
	}
	var out strings.Builder
	for _, p := range pieces {
		out.WriteString(p.text)
	}
	return out.String()
}

func isNotLetter(r rune) bool { return !unicode.IsLetter(r) }

func inWord(r rune) bool {
	return r < 0x0E00 && (unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_')
}

// indexWhole finds value where it is no part of a longer word.
func indexWhole(text, value string, anyCase bool) int {
	if lower := strings.ToLower(text); anyCase && len(lower) == len(text) && len(strings.ToLower(value)) == len(value) {
		text, value = lower, strings.ToLower(value)
	}
	first, _ := utf8.DecodeRuneInString(value)
	last, _ := utf8.DecodeLastRuneInString(value)
	// A name inside an identifier may have stayed readable, and any other value is masked there too.
	joins := func(r rune) bool { return inWord(r) && (r != '_' || !strings.ContainsFunc(value, isNotLetter)) }
	for from := 0; ; from++ {
		i := strings.Index(text[from:], value)
		if from += i; i < 0 {
			return -1
		}
		before, _ := utf8.DecodeLastRuneInString(text[:from])
		after, _ := utf8.DecodeRuneInString(text[from+len(value):])
		if (!joins(before) || !inWord(first)) && (!joins(after) || !inWord(last)) {
			return from
		}
	}
}

// lacks returns a value of text that the history had and the model was not shown. Ordinary words are its own.
func (m *model) lacks(text string, isCall bool) string {
	if m.known == m.recorded {
		return ""
	}
	const shortest = 3
	values := strings.FieldsFunc(text, func(r rune) bool { return !inWord(r) && !strings.ContainsRune("@.-/", r) })
	for i, value := range values {
		value = strings.Trim(value, ".-/")
		startsSentence := i == 0 || strings.HasSuffix(values[i-1], ".")
		particular := strings.ContainsFunc(value, isNotLetter) || value != strings.ToLower(value) && !startsSentence ||
			isCall && len(values) <= 2
		if len(value) >= shortest && particular &&
			indexWhole(m.recorded, value, false) >= 0 && indexWhole(m.known, value, true) < 0 {
			return value
		}
	}
	return ""
}

// reformatted returns a hidden number that text spells with other punctuation, which a model cannot do to a marker.
func (m *model) reformatted(text string) string {
	const fewestDigits = 7
	compact := func(text string) string { return strings.ReplaceAll(mask.Compact(text), "+", "") }
	text = compact(text)
	for _, h := range m.hidden {
		digits := compact(h.value)
		// A leading zero goes when a country code is added.
		digits = strings.TrimLeft(digits, "0")
		if len(digits) >= fewestDigits && unicode.IsDigit(rune(digits[len(digits)-1])) &&
			strings.Contains(text, digits) && !strings.Contains(compact(m.shown), digits) {
			return h.value
		}
	}
	return ""
}
