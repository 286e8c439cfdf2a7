package tagger

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"handrail/internal/ascii"
)

// A word is a run of letters and digits. The zero shape is padding: what lies beyond the text.
type word struct {
	start, end int
	hash       uint64
	entry      entry
	marks      uint32 // the punctuation before the word, in detail
	gap        gap    // the same, coarsely
	shape      shape
}

type shape uint8

const (
	padding shape = iota
	lower
	lowerLetter
	camel    // iPhone
	caseless // a script without capitals
	capital
	initial
	upper
	mixed // McDonald, GetUser
	digits1
	digits2
	digits3
	digits4
	digits5
	digits6
	digitsMany
	year
	ordinal      // 42nd
	numberLetter // 221B
	shortCode    // SW1A
	longCode
)

func (s shape) capitalised() bool { return s >= capital && s <= mixed }
func (s shape) numeric() bool     { return s >= digits1 }

// A gap is the kind of text between two words.
type gap uint8

const (
	edge gap = iota // the start or end of the text
	space
	comma
	period
	newline
	blankLine
	colon // or an equals sign: what follows a key
	hyphen
	apostrophe
	glue // punctuation with no space, as in a path
	stop // ! ? ;
	quote
	otherGap
)

// wordRune reports whether text starts with a letter, digit or accent, and gives that rune.
func wordRune(text string) (r rune, size int, ok bool) {
	r, size = utf8.DecodeRuneInString(text)
	return r, size, unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

// skipGap returns the start of the first word at or after i.
func skipGap(text string, i int) int {
	for i < len(text) {
		if c := text[i]; c < utf8.RuneSelf {
			if ascii.IsAlnum(c) {
				break
			}
			i++
			continue
		}
		_, size, ok := wordRune(text[i:])
		if ok {
			break
		}
		i += size
	}
	return i
}

// read fills in the bounds, hash and shape of the word that starts at start.
func (w *word) read(text string, start int) {
	var uppers, lowers, digits, others int
	hash, i, startsUpper := uint64(hashBasis), start, false
scan:
	for i < len(text) {
		r, size := rune(text[i]), 1
		switch c := text[i]; {
		case ascii.IsLower(c):
			lowers++
		case ascii.IsDigit(c):
			digits++
		case c < utf8.RuneSelf && !ascii.IsUpper(c):
			break scan
		default:
			var ok bool
			if r, size, ok = wordRune(text[i:]); !ok {
				break scan
			}
			switch {
			case unicode.IsUpper(r):
				uppers++
				startsUpper = startsUpper || i == start
				r = unicode.ToLower(r)
			case unicode.IsLower(r):
				lowers++
			default:
				others++
			}
		}
		hash = (hash ^ uint64(r)) * hashPrime
		i += size
	}
	w.start, w.end, w.hash = start, i, mix(hash)
	switch {
	case digits > 0:
		w.shape = numberShape(text[start:i], digits)
	case uppers+lowers < others:
		w.shape = caseless
	default:
		w.shape = letterShape(uppers, lowers, startsUpper)
	}
}

func letterShape(uppers, lowers int, startsUpper bool) shape {
	switch {
	case uppers == 0 && lowers == 1:
		return lowerLetter
	case uppers == 0:
		return lower
	case !startsUpper:
		return camel
	case uppers == 1 && lowers == 0:
		return initial
	case uppers == 1:
		return capital
	case lowers == 0:
		return upper
	}
	return mixed
}

func numberShape(s string, digits int) shape {
	switch letters := len(s) - digits; {
	case letters == 0 && digits == 4 && s >= "1900" && s < "2040":
		return year
	case letters == 0:
		return min(digits1+shape(min(digits, 7)-1), digitsMany)
	case letters == 1 && !ascii.IsDigit(s[digits]):
		return numberLetter
	case letters == 2 && isOrdinalEnding(s[digits:]):
		return ordinal
	case len(s) <= 7:
		return shortCode
	}
	return longCode
}

func isOrdinalEnding(s string) bool {
	switch [2]byte{s[0] | 0x20, s[1] | 0x20} {
	case [2]byte{'s', 't'}, [2]byte{'n', 'd'}, [2]byte{'r', 'd'}, [2]byte{'t', 'h'}:
		return true
	}
	return false
}

// classify describes the text between two words, coarsely and in detail.
func classify(between string) (gap, uint32) {
	if between == " " {
		return space, 0
	}
	var first, last byte
	var lines, spaced uint32
	for _, r := range between {
		c := plainMark(r)
		switch c {
		case '\n':
			lines = min(lines+1, 2)
			spaced |= 2
		case ' ':
			spaced |= 2
		default:
			if first == 0 {
				first, spaced = c, spaced>>1
			}
			last, spaced = c, spaced&1
		}
	}
	return coarse(between, first, last, lines, spaced != 0), uint32(first) | uint32(last)<<8 | lines<<16 | spaced<<18
}

// plainMark maps a rune that is no part of a word to ASCII.
func plainMark(r rune) byte {
	switch {
	case r == '\n' || r == '\t':
		return byte(r)
	case unicode.IsSpace(r):
		return ' '
	case r == '’' || r == '‘':
		return '\''
	case r == '“' || r == '”' || r == '«' || r == '»' || r == '„':
		return '"'
	case r == '–' || r == '—':
		return '-'
	case r >= utf8.RuneSelf || r < ' ':
		return '~'
	}
	return byte(r)
}

func coarse(between string, first, last byte, lines uint32, spaced bool) gap {
	switch {
	case strings.ContainsAny(between, ":=") && last != '/':
		return colon
	case lines == 2:
		return blankLine
	case lines == 1:
		return newline
	case first == 0:
		return space
	case last == ',':
		return comma
	case first == '"' || last == '"':
		return quote
	case !spaced && first == '-' && last == '-':
		return hyphen
	case !spaced && first == '\'' && last == '\'':
		return apostrophe
	case !spaced:
		return glue
	case first == '.':
		return period
	case first == '!' || first == '?' || first == ';':
		return stop
	}
	return otherGap
}
