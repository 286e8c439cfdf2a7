package mask

import (
	"iter"
	"slices"
	"unicode"
	"unicode/utf8"

	"handrail/internal/ascii"
)

// word is a run of letters and digits, or one character of a script that has no spaces.
type word struct {
	start, end int
	// hash is of its lower case, and stem of that without its last letter.
	hash, stem uint32
}

func isUnspaced(r rune) bool {
	return r >= 0x0E00 && unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul, unicode.Thai)
}

func inWord(r rune) bool {
	if r < utf8.RuneSelf {
		return ascii.IsAlnum(byte(r))
	}
	return unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

func words(text string) iter.Seq[word] {
	const basis, prime = 2166136261, 16777619 // FNV-1a
	return func(yield func(word) bool) {
		for i := 0; i < len(text); {
			w := word{start: i, hash: basis}
			size := 0
			for i < len(text) {
				var r rune
				if r, size = utf8.DecodeRuneInString(text[i:]); !inWord(r) || i > w.start && isUnspaced(r) {
					break
				}
				w.stem, w.hash, i = w.hash, (w.hash^uint32(unicode.ToLower(r)))*prime, i+size
				if isUnspaced(r) {
					break
				}
			}
			if w.end = i; i == w.start {
				i += max(size, escapeSize(text, i))
			} else if !yield(w) {
				return
			}
		}
	}
}

// escapeSize is the length of an escape such as \n or %20 at i, which parts two words though it ends in a letter or digit.
func escapeSize(text string, i int) int {
	switch next := ascii.At(text, i+1); {
	case text[i] == '\\' && (next == 'n' || next == 't' || next == 'r'):
		return 2
	case text[i] == '%' && next == '2' && ascii.IsAlnum(ascii.At(text, i+2)):
		return 3
	default:
		return 0
	}
}

// Words is the set of words in some texts, by which a text that cannot hold a value is told without reading it.
type Words []uint32

// WordsOf returns the set of the words in texts.
func WordsOf(texts ...string) Words {
	var set Words
	for _, text := range texts {
		set = slices.Grow(set, len(text)/6)
		for w := range words(text) {
			set = append(set, w.hash)
		}
	}
	slices.Sort(set)
	return slices.Compact(set)
}

// HasAny reports whether the two sets share a word.
func (set Words) HasAny(other Words) bool {
	if len(set) < len(other) {
		set, other = other, set
	}
	return slices.ContainsFunc(other, func(hash uint32) bool {
		_, found := slices.BinarySearch(set, hash)
		return found
	})
}
