package mask

import (
	"slices"
	"strings"
	"unicode/utf8"

	"handrail/internal/ascii"
)

// known is a value that a detector has found once, and that is now masked wherever it stands.
type known struct {
	// text is how it was first written.
	text, kind string
	secret     bool
	// ambiguous marks one that is also an ordinary word, such as Will, or is too short to be told from one.
	ambiguous bool
	// plain is set when text is how the value stands in a URL, and is the value itself.
	plain string
}

// shape says where a known value lies around its first word.
type shape struct{ lead, size int }

// Learn takes in what the detectors found in text, and returns the spans to mask there.
func (v *Vault) Learn(text string, found []Span) (spans []Span) {
	for _, s := range found {
		s.Type = markerType(s.Type)
		for _, piece := range pieces(text, s) {
			value := text[piece.Start:piece.End]
			k := known{text: value, kind: piece.Type, secret: piece.Secret, ambiguous: isAmbiguous(value)}
			if v.add(k) {
				v.addSpellings(k)
			}
			spans = append(spans, piece)
		}
	}
	return spans
}

// addSpellings learns how a value stands in a URL, and how a tool's schema may have had a number written.
func (v *Vault) addSpellings(k known) {
	const shortest = 7
	value := k.text
	if compact := Compact(value); hasDigit(value) && k.kind != typeAddress && !k.secret {
		for _, k.text = range []string{strings.TrimPrefix(compact, "+"), strings.TrimLeft(compact, "+0")} {
			if len(k.text) >= shortest && !strings.ContainsFunc(k.text, isSeparator) {
				v.add(k)
			}
		}
	}
	if k.text, k.plain = escape(value), value; k.text != value {
		v.add(k)
	}
}

// Compact returns a number without the marks that group its digits.
func Compact(number string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(" -().", r) {
			return -1
		}
		return r
	}, number)
}

func (v *Vault) add(k known) (added bool) {
	key := strings.ToLower(k.text)
	if old, had := v.known[key]; had {
		if k.secret && !old.secret {
			old.secret = true
			v.known[key] = old
		}
		return false
	}
	var first, longest word
	for w := range words(k.text) {
		if first.end == 0 {
			first = w
		}
		if w.end-w.start >= longest.end-longest.start {
			longest = w
		}
	}
	if first.end == 0 {
		return false
	}
	k.text, k.plain = strings.Clone(k.text), strings.Clone(k.plain)
	v.known[strings.Clone(key)], v.bytes = k, v.bytes+2*len(key)
	if s := (shape{first.start, len(k.text)}); !slices.Contains(v.shapes[first.hash], s) {
		v.shapes[first.hash] = append(slices.Clip(v.shapes[first.hash]), s) // clipped, since clones share it
	}
	v.learned = append(v.learned, longest.hash)
	return true
}

// match is a known value in a text.
type match struct {
	start, end int
	known
}

// matches returns the known values in t, as whole words and in any letter case, in order of their starts.
func (v *Vault) matches(t Text) []match {
	if len(v.known) == 0 {
		return nil
	}
	const workPerByte, leastWork = 256, 1 << 20
	var found []match
	text, blobEnd, budget := t.Text, 0, leastWork+workPerByte*len(t.Text)
	for w := range words(text) {
		shapes := v.shapes[w.hash]
		if t.ByModel && text[w.end-1] == 's' { // the model wrote [PERSON_2]s
			shapes = slices.Concat(shapes, v.shapes[w.stem])
		}
		for _, s := range shapes {
			start, end := w.start-s.lead, w.start-s.lead+s.size
			if budget -= s.size; budget < 0 {
				// Only values that are made to look alike cost this much. To mask the rest whole is still safe.
				return append(withoutOrdinaryUses(t, found), match{w.start, len(text), known{kind: "TEXT", secret: true}})
			}
			plural := t.ByModel && end == w.end-1
			if start < 0 || end > len(text) || !plural && !endsWord(text, end) {
				continue
			}
			k, isKnown := v.known[strings.ToLower(text[start:end])]
			if !isKnown || plural && k.ambiguous || v.isPartOfMore(text, start, end, k) {
				continue
			}
			if k.kind == typePerson {
				if from, to := blobAround(text, start, blobEnd); to-from >= shortestBlob {
					blobEnd = to
					continue
				}
			}
			found = append(found, match{start, end, k})
		}
	}
	return withoutOrdinaryUses(t, found)
}

func endsWord(text string, end int) bool {
	last, _ := utf8.DecodeLastRuneInString(text[:end])
	next, _ := utf8.DecodeRuneInString(text[end:])
	return end == len(text) || !inWord(next) || !inWord(last) || isUnspaced(next) || isUnspaced(last)
}

// isPartOfMore keeps digits inside an amount or a date as they are, and a name inside an identifier unless it is
// spelled as a marker has it.
func (v *Vault) isPartOfMore(text string, start, end int, k known) bool {
	before, after := ascii.At(text, start-1), ascii.At(text, end)
	if k.kind == typePerson {
		underscoreJoins := before == '_' && ascii.IsAlnum(ascii.At(text, start-2)) || after == '_' && ascii.IsAlnum(ascii.At(text, end+1))
		issued := text[start:end] == k.text || v.names[spelling{text: text[start:end]}] != ""
		return underscoreJoins && !issued || k.ambiguous && strings.HasPrefix(text[end:], "'t")
	}
	const longestAmount = 6
	if end-start > longestAmount || strings.Trim(k.text, "0123456789") != "" {
		return false
	}
	joins := func(c, beyond byte) bool { return strings.IndexByte(".-/:", c) >= 0 && ascii.IsDigit(beyond) }
	return before == '$' || joins(before, ascii.At(text, start-2)) || joins(after, ascii.At(text, end+1))
}
