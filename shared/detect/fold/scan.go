package fold

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"handrail/internal/ascii"
	"handrail/shared/guardrail"
)

// Restore maps findings in Cased or Lower to the original, in place, and returns them.
func (t Text) Restore(findings []guardrail.Finding) []guardrail.Finding {
	for i := range findings {
		findings[i].Start, findings[i].End = t.Span(findings[i].Start, findings[i].End)
	}
	return findings
}

// Scan returns what find finds in the original and in Cased, as spans of the
// original that may overlap. Folding can hide a value as well as reveal one: it
// decodes a token that is meant to be base64.
func (t Text) Scan(find func(view string) []guardrail.Finding) []guardrail.Finding {
	found := find(t.original)
	if t.Changed() {
		found = append(found, t.Restore(find(t.cased))...)
	}
	return found
}

// LastBreak returns the last offset at which text can be cut between words
// without changing how it folds, whatever is appended. It may be 0. A double
// quote ends a word, so that JSON with no spaces can be cut too.
func LastBreak(text string) int {
	for end := len(text); end > 0; {
		r, size := utf8.DecodeLastRuneInString(text[:end])
		if isUnspaced(r) || r == '\n' || r == '\t' || r == '"' || r == ' ' && !mayBeSpacedOut(text[:end]) {
			return end
		}
		end -= size
	}
	return 0
}

// isUnspaced takes Chinese, Japanese, Korean, Thai, Lao, Burmese and Khmer, where any character may end a word.
func isUnspaced(r rune) bool {
	if between(r, 0x0E00, 0x0EFF) || between(r, 0x1000, 0x109F) || between(r, 0x1780, 0x17FF) {
		// Their digits fold to ASCII, so a number may go on after one.
		return (unicode.IsLetter(r) || unicode.IsMark(r)) && !isInvisible(r) && twin(r) == 0
	}
	return between(r, 0x3001, 0x30FF) || between(r, 0x4E00, 0x9FFF) || between(r, 0xAC00, 0xD7A3)
}

// mayBeSpacedOut reports whether text, which ends in a space, ends with a
// character on its own, which more of the same could join into a word.
func mayBeSpacedOut(text string) bool {
	if strings.HasSuffix(text, strings.Repeat(" ", maxSpacedGap+1)) {
		return false
	}
	text = strings.TrimRight(text, " ")
	word := decode(text[strings.LastIndexAny(text, " \n")+1:]).cased
	if word == "" {
		return text != "" && text[len(text)-1] != '\n'
	}
	word = strings.TrimRight(word, " ")
	return ascii.At(word, len(word)-1) < utf8.RuneSelf && !continuesWord(ascii.At(word, len(word)-2))
}
