package mask

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"handrail/shared/detect/names"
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

// wordNames are names that the lexicon has mostly with a capital, and that are everyday words all the same.
const wordNames = " mark grace frank jack baker chase rob pat sue ray victor holly cliff dean drew hunter mason sandy " +
	"bush fox wolf bishop carter ford miller porter potter turner walker ward august june april march "

func isAmbiguous(text string) bool {
	const shortest = 3
	first, _ := utf8.DecodeRuneInString(text)
	switch {
	case isUnspaced(first):
		return utf8.RuneCountInString(text) < 2
	case utf8.RuneCountInString(text) < shortest:
		return true
	case strings.ContainsFunc(text, isSeparator) || hasDigit(text):
		return false
	}
	return names.SenseOf(text).Ordinary || strings.Contains(wordNames, " "+strings.ToLower(text)+" ")
}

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
	before, after := at(text, start-1), at(text, end)
	if k.kind == typePerson {
		underscoreJoins := before == '_' && isAlnum(at(text, start-2)) || after == '_' && isAlnum(at(text, end+1))
		issued := text[start:end] == k.text || v.names[spelling{text: text[start:end]}] != ""
		return underscoreJoins && !issued || k.ambiguous && strings.HasPrefix(text[end:], "'t")
	}
	const longestAmount = 6
	if end-start > longestAmount || strings.Trim(k.text, "0123456789") != "" {
		return false
	}
	joins := func(c, beyond byte) bool { return strings.IndexByte(".-/:", c) >= 0 && isDigit(beyond) }
	return before == '$' || joins(before, at(text, start-2)) || joins(after, at(text, end+1))
}

// shortestBlob is the length from which a run of base64's alphabet is data, and no longer words or a path.
const shortestBlob = 200

func inBlob(c byte) bool { return isAlnum(c) || strings.IndexByte("+/=_-", c) >= 0 }

// blobAround returns the run of base64's alphabet at i. knownEnd, the end of a blob already met, keeps the work linear.
func blobAround(text string, i, knownEnd int) (start, end int) {
	if i < knownEnd {
		return knownEnd - shortestBlob, knownEnd
	}
	for start = i; inBlob(at(text, start-1)); {
		start--
	}
	for end = i; inBlob(at(text, end)); {
		end++
	}
	return start, end
}

// InBlob reports whether a span lies in encoded data, which must keep its bytes.
func InBlob(text string, s Span) bool {
	const shortestEncoded = 24
	from := max(0, s.Start-shortestBlob)
	start, end := blobAround(text[from:min(len(text), s.End+shortestBlob)], s.Start-from, 0)
	start, end = start+from, end+from
	if end < s.End {
		return false
	}
	// A detector that decodes base64 reports the encoded run, and no personal data mixes cases and digits like that.
	run := text[start:end]
	encoded := len(run) >= shortestEncoded && run != strings.ToLower(run) && run != strings.ToUpper(run)
	return end-start >= shortestBlob || encoded && !s.Secret
}

// withoutOrdinaryUses drops the ambiguous matches that nothing marks as the value.
func withoutOrdinaryUses(t Text, found []match) []match {
	text := t.Text
	if !slices.ContainsFunc(found, func(m match) bool { return m.ambiguous }) {
		return found
	}
	nameStarts, nameEnds := map[int]bool{}, map[int]bool{}
	for _, m := range found {
		if m.kind == typePerson && len(m.text) > 1 {
			nameStarts[m.start], nameEnds[m.end] = true, true
		}
	}
	for _, s := range t.Found {
		if s.Type == typePerson {
			nameStarts[s.Start], nameEnds[s.End] = true, true
		}
	}
	return slices.DeleteFunc(found, func(m match) bool {
		written := text[m.start:m.end]
		switch {
		case !m.ambiguous, written == m.text && len(written) == len(text) && len(text) > 1:
			return false
		case m.kind != typePerson || len(written) == 1:
			return true
		case at(text, m.end) == ' ' && nameStarts[m.end+1]:
			return !isTitleCase(written) && written != m.text && !isOneCase(text[m.start:min(len(text), m.end+2)])
		case at(text, m.start-1) == ' ' && nameEnds[m.start-1]:
			from := strings.LastIndexByte(text[:m.start-1], ' ') + 1
			return !isTitleCase(written) && written != m.text && !isOneCase(text[max(from, m.start-LongestMarker):m.end])
		}
		return !readsAsName(t, m)
	})
}

func isTitleCase(word string) bool {
	first, size := utf8.DecodeRuneInString(word)
	return unicode.IsUpper(first) && word[size:] == strings.ToLower(word[size:])
}

// isOneCase tells "will brown" and "WILL BROWN" from "Brown will call".
func isOneCase(words string) bool {
	return words == strings.ToLower(words) || words == strings.ToUpper(words)
}

// readsAsName judges a word such as Will or May by its capital and its neighbours.
func readsAsName(t Text, m match) bool {
	text, written := t.Text, t.Text[m.start:m.end]
	if !isTitleCase(written) && (written != m.text || written == strings.ToLower(written)) {
		return false
	}
	before := strings.TrimRight(text[max(0, m.start-LongestMarker):m.start], " \t*\"'(")
	after := text[m.end:min(len(text), m.end+LongestMarker)]
	if isMonth(written) && (isDigit(at(after, 1)) || isDigit(at(before, len(before)-1))) {
		return false
	}
	last := before[strings.LastIndexByte(before, ' ')+1:]
	if before != "" && !strings.ContainsAny(before[len(before)-1:], ".!?\n") || last != "" && isTitle(strings.TrimSuffix(last, ".")) {
		return true
	}
	// Any word has a capital at the start of a sentence, so the next one decides: "Will you" is no name.
	next, spaced := strings.CutPrefix(after, " ")
	next, _, _ = strings.Cut(next, " ")
	if t.ByModel { // most likely it wrote a marker here
		return !strings.Contains(afterWords, " "+strings.ToLower(strings.Trim(next, ".,!?"))+" ")
	}
	return !spaced || strings.HasSuffix(next, "ed") || strings.Contains(afterNames, " "+next+" ")
}

const afterWords = " i you he she it we they there this that these those the a an my your our be do "

const afterNames = " is was has had and or said says wants needs asks will would can could sent wrote from here "

func isMonth(word string) bool {
	return word == "May" || word == "June" || word == "April" || word == "August" || word == "March"
}
