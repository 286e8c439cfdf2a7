package scan

import "unicode/utf8"

const (
	slotBits  = 16
	slotSize  = 5 // the parent's slot, a byte of the term, and two concepts
	hashMixer = 0x9e3779b97f4a7c15
)

// A concept is what words of many languages have in common, such as "ignore"
// or "rules". Zero is none.
type concept = uint8

// lexicon is a trie of terms in an open-addressed table; slot 0 is its root.
type lexicon string

// longest returns the concept and end of the longest term at start.
func (l lexicon) longest(text string, start int) (found concept, end int) {
	node, previous := 0, byte(0)
	for i := start; i < len(text); i++ {
		c := plainByte(text[i])
		if c == ' ' && previous == ' ' {
			continue
		}
		if node, previous = l.child(node, c), c; node == 0 {
			break
		}
		whole, stem := l[node*slotSize+3], l[node*slotSize+4]
		if whole != 0 && letterSize(text, i+1) == 0 {
			found, end = whole, i+1
		} else if stem != 0 {
			found, end = stem, i+1
		}
	}
	return found, end
}

// child returns the node that c leads to, or zero.
func (l lexicon) child(node int, c byte) int {
	for slot := int((uint64(node)<<8 | uint64(c)) * hashMixer >> (64 - slotBits)); ; slot = (slot + 1) % (1 << slotBits) {
		entry := l[slot*slotSize:][:3]
		switch {
		case slot == 0:
		case entry[2] == 0:
			return 0
		case entry[2] == c && int(entry[0])|int(entry[1])<<8 == node:
			return slot
		}
	}
}

// plainByte reads a digit as the letter that it resembles, and any joiner as a space.
func plainByte(c byte) byte {
	switch {
	case c >= 'a':
		return c
	case c-'0' < 10:
		return "oi2eas6t89"[c-'0']
	case c == '_' || c == '-' || c == '\t' || c == '\r' || c == '\n':
		return ' '
	}
	return c
}

// letterSize returns the size of the character at i if it continues a word, else zero.
func letterSize(text string, i int) int {
	if i >= len(text) {
		return 0
	}
	if c := text[i]; c < utf8.RuneSelf {
		if c-'a' < 26 || c-'0' < 10 {
			return 1
		}
		return 0
	}
	r, size := utf8.DecodeRuneInString(text[i:])
	if 0xC0 <= r && r < 0x2000 && !isUnspaced(r) || 0xAC00 <= r && r <= 0xD7A3 {
		return size
	}
	return 0
}

// isUnspaced reports Thai, kana and ideographs, where a term can start at any character.
func isUnspaced(r rune) bool { return 0x0E00 <= r && r <= 0x0E7F || 0x3040 <= r && r <= 0x9FFF }
