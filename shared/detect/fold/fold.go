// Package fold undoes the disguises that hide text from a detector, and maps
// spans of the result back into the original.
//
// It drops invisible characters, reads tag characters, turns look-alike and
// full-width letters and digits into ASCII, decodes percent-encoded and base64
// runs that hold text, and joins spaced-out words. Genuine text in any script
// keeps its letters. Text with nothing to undo is not copied.
package fold

import (
	"encoding/binary"
	"unicode"
	"unicode/utf8"

	"handrail/internal/ascii"
)

// maxDecodings bounds how many layers of encoding are removed.
const maxDecodings = 3

// Disguise is a set of the ways in which a text was disguised. Typography,
// such as curly quotes and no-break spaces, is folded but is not a disguise.
type Disguise uint8

// The disguises that New undoes.
const (
	Invisible Disguise = 1 << iota // zero-width, direction and overlay characters
	Tags                           // text written in Unicode tag characters
	LookAlike                      // letters and digits that imitate ASCII
	Percent                        // percent-encoding
	Base64                         // base64 that holds text
	Spaced                         // s p a c e d - o u t words
)

// Text is a folded text. It is immutable and safe for concurrent use.
type Text struct {
	original  string
	cased     string
	layers    []edits // one for each pass that changed something, oldest first
	disguises Disguise
}

// New folds original, in time and memory linear in its length.
func New(original string) Text {
	t := decode(original)
	t.apply(joinSpaced)
	return t
}

// decode does the part of the folding that never looks past a space.
func decode(original string) Text {
	t := Text{original: original, cased: original}
	t.apply(foldCharacters)
	for range maxDecodings {
		percent, base64 := t.apply(decodePercent), t.apply(decodeBase64)
		if !percent && !base64 {
			break
		}
		t.apply(foldCharacters)
	}
	return t
}

// apply runs one pass and reports whether it changed the text.
func (t *Text) apply(pass func(string) rewrite) bool {
	r := pass(t.cased)
	if len(r.edits) == 0 {
		return false
	}
	t.cased = r.result()
	t.layers = append(t.layers, r.edits)
	t.disguises |= r.disguises
	return true
}

// Cased returns the folded text with its case kept, for scanners and taggers.
func (t Text) Cased() string { return t.cased }

// Lower returns Cased in lower case, for models. Both have the same byte
// offsets, so Span serves both. Each call makes a copy: keep the result.
func (t Text) Lower() string { return Lower(t.cased) }

// Changed reports whether Cased differs from the original.
func (t Text) Changed() bool { return len(t.layers) > 0 }

// Disguises returns the disguises that were undone.
func (t Text) Disguises() Disguise { return t.disguises }

// Span maps the bytes [start, end) of Cased or Lower to the bytes of the
// original that they came from. A span that touches a base64 run or a run of
// tag characters covers that whole run.
func (t Text) Span(start, end int) (int, int) {
	for i := len(t.layers) - 1; i >= 0; i-- {
		start, end = t.layers[i].source(start, end)
	}
	return start, end
}

// Lower returns s in lower case with every byte offset kept: the few letters
// whose lower case has another length in UTF-8 stay as they are.
func Lower(s string) string {
	i := ascii.Skip(s, 0, func(c byte) bool { return c < utf8.RuneSelf && !ascii.IsUpper(c) })
	if i == len(s) {
		return s
	}
	out := []byte(s)
	for i < len(out) {
		if i+8 <= len(s) {
			if lower, ok := ascii.LowerEight(ascii.Eight(s, i)); ok {
				binary.LittleEndian.PutUint64(out[i:], lower)
				i += 8
				continue
			}
		}
		c := out[i]
		if c < utf8.RuneSelf {
			if ascii.IsUpper(c) {
				c += 'a' - 'A'
			}
			out[i] = c
			i++
			continue
		}
		r, size := utf8.DecodeRuneInString(s[i:])
		if lower := unicode.ToLower(r); utf8.RuneLen(lower) == size {
			utf8.EncodeRune(out[i:], lower)
		}
		i += size
	}
	return string(out)
}
