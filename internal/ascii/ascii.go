// Package ascii holds the byte tests and small scans that scanners share.
package ascii

import (
	"iter"
	"strings"
)

// At returns s[i], or 0 outside s, so that a scanner can look around freely.
func At(s string, i int) byte {
	if i < 0 || i >= len(s) {
		return 0
	}
	return s[i]
}

// IsDigit reports whether c is 0 to 9.
func IsDigit(c byte) bool { return c-'0' < 10 }

// IsLower reports whether c is a to z.
func IsLower(c byte) bool { return c-'a' < 26 }

// IsUpper reports whether c is A to Z.
func IsUpper(c byte) bool { return c-'A' < 26 }

// IsLetter reports whether c is a letter of either case.
func IsLetter(c byte) bool { return IsLower(c | 0x20) }

// IsAlnum reports whether c is a letter or a digit.
func IsAlnum(c byte) bool { return IsLetter(c) || IsDigit(c) }

// IsHex reports whether c is a hexadecimal digit of either case.
func IsHex(c byte) bool { return IsDigit(c) || (c|0x20)-'a' < 6 }

// IsGraphic reports whether c is visible: neither a space nor a control.
func IsGraphic(c byte) bool { return c > ' ' && c <= '~' }

// IsQuote reports whether c opens or closes a string in code.
func IsQuote(c byte) bool { return c == '"' || c == '\'' || c == '`' }

// InList reports whether word is one of the space-separated words of list.
func InList(list, word string) bool {
	if word == "" || strings.Contains(word, " ") {
		return false
	}
	for at := range Occurrences(list, word) {
		if end := at + len(word); (at == 0 || list[at-1] == ' ') && (end == len(list) || list[end] == ' ') {
			return true
		}
	}
	return false
}

// Skip returns the index of the first byte from i on for which in is false.
func Skip(s string, i int, in func(byte) bool) int {
	for i < len(s) && in(s[i]) {
		i++
	}
	return i
}

// SkipDigits returns the end of the digits at i.
func SkipDigits(s string, i int) int { return Skip(s, i, IsDigit) }

// SkipAlnum returns the end of the letters and digits at i.
func SkipAlnum(s string, i int) int { return Skip(s, i, IsAlnum) }

// SkipURL returns the end of the URL at i, less the sentence's punctuation.
func SkipURL(s string, i int) int {
	end := Skip(s, i, func(c byte) bool { return IsGraphic(c) && strings.IndexByte("\"'`<>\\", c) < 0 })
	return i + len(strings.TrimRight(s[i:end], ".,;:!?)]}"))
}

// CountDigits returns how many digits s has.
func CountDigits(s string) int {
	n := 0
	for i := range len(s) {
		if IsDigit(s[i]) {
			n++
		}
	}
	return n
}

// HasPrefixFold is strings.HasPrefix without regard to case.
func HasPrefixFold(s, prefix string) bool {
	return len(s) >= len(prefix) && strings.EqualFold(s[:len(prefix)], prefix)
}

// Occurrences yields the index of each occurrence of word in s.
func Occurrences(s, word string) iter.Seq[int] {
	return func(yield func(int) bool) {
		for at := 0; ; at += len(word) {
			next := strings.Index(s[at:], word)
			if at += next; next < 0 || !yield(at) {
				return
			}
		}
	}
}

// LongRuns yields the start and end of each run of at least shortest bytes for
// which in is true. It tests the last byte that a run would need and works
// back, so it skips most of ordinary prose.
func LongRuns(s string, shortest int, in func(byte) bool) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for start := 0; start+shortest <= len(s); {
			i := start + shortest - 1
			for i >= start && in(s[i]) {
				i--
			}
			if i < start {
				if i = Skip(s, start+shortest, in); !yield(start, i) {
					return
				}
			}
			start = i + 1
		}
	}
}
