package mask

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"handrail/internal/ascii"
	"handrail/shared/detect/names"
)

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
	return names.SenseOf(text).Ordinary || ascii.InList(wordNames, strings.ToLower(text))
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
		case ascii.At(text, m.end) == ' ' && nameStarts[m.end+1]:
			return !isTitleCase(written) && written != m.text && !isOneCase(text[m.start:min(len(text), m.end+2)])
		case ascii.At(text, m.start-1) == ' ' && nameEnds[m.start-1]:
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
	if isMonth(written) && (ascii.IsDigit(ascii.At(after, 1)) || ascii.IsDigit(ascii.At(before, len(before)-1))) {
		return false
	}
	last := before[strings.LastIndexByte(before, ' ')+1:]
	midSentence := before != "" && !strings.ContainsAny(before[len(before)-1:], ".!?\n")
	if midSentence || last != "" && isTitle(strings.TrimSuffix(last, ".")) {
		return true
	}
	// Any word has a capital at the start of a sentence, so the next one decides: "Will you" is no name.
	next, spaced := strings.CutPrefix(after, " ")
	next, _, _ = strings.Cut(next, " ")
	if t.ByModel { // most likely it wrote a marker here
		return !ascii.InList(afterWords, strings.ToLower(strings.Trim(next, ".,!?")))
	}
	return !spaced || strings.HasSuffix(next, "ed") || ascii.InList(afterNames, next)
}

const afterWords = " i you he she it we they there this that these those the a an my your our be do "

const afterNames = " is was has had and or said says wants needs asks will would can could sent wrote from here "

func isMonth(word string) bool {
	return word == "May" || word == "June" || word == "April" || word == "August" || word == "March"
}
