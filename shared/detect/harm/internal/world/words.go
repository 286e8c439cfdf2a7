package world

import (
	"iter"
	"unicode"
	"unicode/utf8"
)

const longest = 24 // letters in a word of the vocabulary

// A word is a run of letters, or one mark that matters. Its letters are spelt as the vocabulary spells them.
type word struct {
	letters    []rune
	start, end int // bytes of the text
}

// read makes w the first word at or after byte from. It has no letters if there is none.
func (w *word) read(text string, from int) {
	w.letters = w.letters[:0]
	for i := from; i < len(text); {
		written, size := utf8.DecodeRuneInString(text[i:])
		r := spelt(written)
		letter, mark := isLetter(r), endsSentence(r) || r == '"'
		if !letter && r != silent && len(w.letters) > 0 {
			return
		}
		if letter || mark {
			if len(w.letters) == 0 {
				w.start = i
			}
			if written == 'ß' {
				w.letters = append(w.letters, r)
			}
			w.letters, w.end = append(w.letters, r), i+size
		}
		if mark {
			return
		}
		i += size
	}
}

// silent stands for a mark that writers may leave out.
const silent = -1

// spelt gives one spelling to the letters and marks that have several.
func spelt(r rune) rune {
	switch r {
	case 'أ', 'إ', 'آ':
		return 'ا'
	case 'ة':
		return 'ه'
	case 'ى':
		return 'ي'
	case 'ё':
		return 'е'
	case 'ß':
		return 's'
	case 0x0901: // Devanagari's two marks of a nasal vowel
		return 0x0902
	case '«', '»', '“', '”', '„', '「', '」':
		return '"'
	case '？', '؟':
		return '?'
	case '！':
		return '!'
	case '。', '।':
		return '.'
	}
	// Loose accents, Arabic's vowels and stretching, and Devanagari's dot below.
	if r >= 0x0300 && r < 0x0370 || r >= 0x064B && r <= 0x0652 || r == 0x0640 || r == 0x093C {
		return silent
	}
	return r
}

func isLetter(r rune) bool {
	const firstIdeograph, lastHangul = 0x3400, 0xD7A3
	switch {
	case r < 0xC0:
		return r >= 'a' && r <= 'z'
	case r < firstIdeograph:
		return unicode.IsLetter(r) || unicode.IsMark(r)
	}
	return r <= lastHangul
}

func endsSentence(r rune) bool { return r == '.' || r == '!' || r == '?' || r == '\n' }

// shortestPart is how many letters a known word needs to be recognised inside another.
func shortestPart(first rune) int {
	switch {
	case first >= 0x3040: // Japanese, Chinese and Korean
		return 1
	case first >= 0x0600 && first < 0x0980: // Arabic and Devanagari
		return 3
	}
	return 5
}

// A token is an entry of the vocabulary, or a sentence's end, and the word that it was found in.
type token struct {
	entry      int
	start, end int
}

const sentenceEnd = -1

// tokens yields the entries of a text. Two words that the vocabulary has together are one entry.
func tokens(text string) iter.Seq[token] {
	return func(yield func(token) bool) {
		var this, next word
		for this.read(text, 0); len(this.letters) > 0; this, next = next, this {
			next.read(text, this.end)
			if entry, found := lookUpPair(this.letters, next.letters); found {
				if !yield(token{entry, this.start, next.end}) {
					return
				}
				next.read(text, next.end)
				continue
			}
			for entry := range parts(this.letters) {
				if !yield(token{entry, this.start, this.end}) {
					return
				}
			}
			if endsSentence(this.letters[0]) && !yield(token{entry: sentenceEnd}) {
				return
			}
		}
	}
}

// parts yields the longest entry at each place in a word. This finds stems, and words in scripts without spaces.
func parts(letters []rune) iter.Seq[int] {
	return func(yield func(int) bool) {
		var prefixes [longest + 1]uint64
		prefixes[0] = hashSeed
		for rest := letters; len(rest) > 0; {
			most, least := min(len(rest), longest), min(len(letters), shortestPart(rest[0]))
			for i := range most {
				prefixes[i+1] = extend(prefixes[i], rest[i])
			}
			taken := 1
			for n := most; n >= least; n-- {
				if entry, found := lookUp(prefixes[n]); found {
					if taken = n; !yield(entry) {
						return
					}
					break
				}
			}
			rest = rest[taken:]
		}
	}
}

func lookUpPair(first, second []rune) (entry int, found bool) {
	if len(second) == 0 || len(first)+len(second) > longest {
		return 0, false
	}
	hash := uint64(hashSeed)
	for _, letters := range [][]rune{first, {' '}, second} {
		for _, r := range letters {
			hash = extend(hash, r)
		}
	}
	return lookUp(hash)
}
