package fold

import (
	"strings"
	"unicode/utf8"

	"handrail/internal/ascii"
)

const (
	minSpaced     = 4 // characters that make a spaced-out word
	minNextSpaced = 2 // the same, straight after another such word
	maxSpacedGap  = 4 // spaces between two such words
)

// joinSpaced joins single characters that one repeated separator keeps apart.
func joinSpaced(s string) rewrite {
	out := rewrite{in: s}
	if !mayBeSpaced(s) {
		return out
	}
	wordEnd := -1 // of the last joined word
	for i := 0; i+2 < len(s); i++ {
		if !separators[s[i+1]] || i+3 < len(s) && ascii.IsAlnum(s[i+3]) || !ascii.IsAlnum(s[i]) || i > 0 && continuesWord(s[i-1]) {
			continue
		}
		need := minSpaced
		follows := wordEnd >= 0 && i-wordEnd <= maxSpacedGap && strings.Trim(s[wordEnd:i], " ") == ""
		if follows {
			need = minNextSpaced
		}
		last := lastSpaced(s, i)
		if (last-i)/2+1 < need {
			continue
		}
		if follows && i-wordEnd > 1 {
			out.replace(wordEnd+1, i, "", Spaced)
		}
		for ; i < last; i += 2 {
			out.replace(i+1, i+2, "", Spaced)
		}
		wordEnd = last + 1
	}
	return out
}

// mayBeSpaced looks, eight bytes at a time, for the three equal separators
// that a first spaced-out word needs.
func mayBeSpaced(s string) bool {
	for i := 0; i+4 < len(s); i += 8 {
		if i+12 <= len(s) {
			here := ascii.Eight(s, i)
			if !ascii.HasZero((here ^ ascii.Eight(s, i+2)) | (here ^ ascii.Eight(s, i+4))) {
				continue
			}
		}
		for j := i; j < min(i+8, len(s)-4); j++ {
			if separators[s[j]] && s[j] == s[j+2] && s[j] == s[j+4] {
				return true
			}
		}
	}
	return false
}

var separators = [256]bool{' ': true, '.': true, '-': true, '_': true, '*': true}

func continuesWord(c byte) bool { return ascii.IsAlnum(c) || c == '\'' || c >= utf8.RuneSelf }

// lastSpaced returns the index of the last character of the spaced-out word at
// start. Only spaces join digits and an address's punctuation, so that
// 1.2.3.4 stays as it is.
func lastSpaced(s string, start int) int {
	separator, last := s[start+1], start
	for i := start; i < len(s) && (i+1 == len(s) || !continuesWord(s[i+1])); i += 2 {
		switch c := s[i]; {
		case ascii.IsLetter(c), separator == ' ' && ascii.IsDigit(c):
			last = i
		case separator == ' ' && (c == '@' || c == '.' || c == '-') && last == i-2 && i-start >= 4:
		default:
			return last
		}
		if i+1 == len(s) || s[i+1] != separator {
			break
		}
	}
	return last
}
