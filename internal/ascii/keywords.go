package ascii

import (
	"iter"
	"math/bits"
	"strings"
)

// Keywords finds a few words in any case, in one pass and with no copy of the text.
type Keywords struct {
	words []string
	// For each of a word's first three bytes, the set of words that have that byte there.
	sets [3][256]uint32
}

// NewKeywords takes up to 32 lower-case words of at least three bytes.
func NewKeywords(words ...string) *Keywords {
	k := &Keywords{words: words}
	for n, word := range words {
		upper := strings.ToUpper(word)
		for i := range k.sets {
			k.sets[i][word[i]] |= 1 << n
			k.sets[i][upper[i]] |= 1 << n
		}
	}
	return k
}

// In yields the offset of each keyword in s, and the keyword.
func (k *Keywords) In(s string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for i, set := k.next(s, 0); set != 0; i, set = k.next(s, i+1) {
			for ; set != 0; set &= set - 1 {
				if word := k.words[bits.TrailingZeros32(set)]; HasPrefixFold(s[i:], word) && !yield(i, word) {
					return
				}
			}
		}
	}
}

// next returns the first offset from i on where some words could start, and those words.
func (k *Keywords) next(s string, i int) (int, uint32) {
	var one, two uint32 // the words whose first byte, and first two, were just read
	for ; i < len(s); i++ {
		c := s[i]
		if three := two & k.sets[2][c]; three != 0 {
			return i - 2, three
		}
		one, two = k.sets[0][c], one&k.sets[1][c]
	}
	return 0, 0
}
