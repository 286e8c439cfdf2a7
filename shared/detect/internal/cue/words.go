package cue

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"handrail/internal/ascii"
	"handrail/shared/detect/fold"
)

// Words appends the words of s as cues spell them. It splits camelCase and drops the s of a possessive.
func Words(words []string, s string) []string {
	lower, start, accented := fold.Lower(s), -1, false
	end := func(i int) {
		if word := lower[start:i]; accented {
			words = append(words, strings.Map(unaccented, word))
		} else if word != "s" {
			words = append(words, word)
		}
		start, accented = -1, false
	}
	for i, r := range s {
		inWord := r < utf8.RuneSelf && ascii.IsAlnum(s[i]) ||
			r >= utf8.RuneSelf && (unicode.IsLetter(r) || unicode.IsMark(r))
		if start >= 0 && (!inWord || startsHump(s, i)) {
			end(i)
		}
		if inWord && start < 0 {
			start = i
		}
		accented = accented || inWord && r >= utf8.RuneSelf && r <= 'ÿ'
	}
	if start >= 0 {
		end(len(s))
	}
	return words
}

// startsHump reports whether a new word starts at i, as in "userName" and "SSNNumber".
func startsHump(s string, i int) bool {
	return ascii.IsUpper(s[i]) && (ascii.IsLower(s[i-1]) ||
		ascii.IsUpper(s[i-1]) && ascii.IsLower(ascii.At(s, i+1)) && ascii.IsLower(ascii.At(s, i+2)))
}

// unaccented lets a cue match however carefully it was typed.
func unaccented(r rune) rune {
	const plain = "aaaaaa?ceeeeiiii?nooooo??uuuuy?y"
	switch {
	case r == 'º':
		return 'o'
	case r >= 'à' && r <= 'ÿ' && plain[r-'à'] != '?':
		return rune(plain[r-'à'])
	}
	return r
}

// Is reports whether the whole of s is a cue of this kind.
func Is(s, kind string) bool { return Whole(s).Has(kind) }

// Whole returns what s announces if the whole of it is one cue.
func Whole(s string) Kinds {
	const longest = 48
	if len(s) > longest {
		return nil
	}
	var buf [2 * mostWords]string
	words := Words(buf[:0], s)
	if kinds, size := Ending(words); size == len(words) {
		return kinds
	}
	return nil
}

// A Label is what a key, a heading or a tag says of its value.
type Label struct {
	Kinds
	// Qualifier is what the word before the cue announces: "product" in "product name".
	Qualifier Kinds
	// Numbered is true if a word such as "id" follows the cue.
	Numbered bool
}

// ReadLabel returns the meaning of the cue that label ends with, fillers and numbering aside.
func ReadLabel(label string) (l Label) {
	var buf [12]string
	words := Words(buf[:0], label)
	for ; len(words) > 0; words = words[:len(words)-1] {
		last := &words[len(words)-1]
		kinds, size := Ending(words)
		if bare := strings.TrimRight(*last, "0123456789"); kinds == nil && bare != *last { // address2
			*last = bare
			kinds, size = Ending(words)
		}
		if kinds.Has(IDWord) {
			l.Numbered = true
		} else if !kinds.Has(Filler) && *last != "" {
			l.Kinds, words = kinds, words[:len(words)-size]
			l.Qualifier, _ = Ending(words)
			break
		}
	}
	return l
}
