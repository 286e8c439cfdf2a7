package tagger

import (
	"slices"
	"strings"

	"handrail/internal/ascii"
	"handrail/shared/detect/internal/cue"
)

// isNamesake reports whether a span that the network took for a name is a code, a type,
// a product, or a thing called after a person.
func (m Model) isNamesake(text string, s Span) bool {
	if s.Address {
		return false
	}
	name := text[s.Start:s.End]
	var first word
	first.read(text, s.Start)
	given, alone := m.lexicon().lookup(first.hash).given(), !strings.Contains(name, " ")
	if s.Introduced {
		return false
	}
	kinds := cue.Whole(name)
	if kinds.Has(cue.Product) || kinds.Has(cue.Placeholder) || first.shape == upper && given < 3 && isCode(text, s) {
		return true
	}
	rest := strings.TrimPrefix(strings.TrimPrefix(text[s.End:], "'s"), "'")
	if !strings.HasPrefix(rest, " ") {
		return false
	}
	next := rest[1:ascii.SkipAlnum(rest[:min(len(rest), maxWordBytes)], 1)]
	// "Have Maria sign it" names a person, and so does a label after a name.
	return cue.Is(next, cue.Namesake) && ascii.At(rest, 1+len(next)) != ':' &&
		(alone && given < 2 || ascii.IsUpper(next[0]) && !alone)
}

// isCode tells an airport's or a currency's code from someone's initials: it is a value, or a place to go.
func isCode(text string, s Span) bool {
	lead := strings.TrimRight(text[max(0, s.Start-len(" through ")):s.Start], " ")
	if s.End-s.Start != len("LHR") {
		return false
	}
	if s.Start == 0 {
		return s.End == len(text)
	}
	word := lead[strings.LastIndexByte(lead, ' ')+1:]
	return word == "" || strings.ContainsAny(word[len(word)-1:], `"'(:=->`) ||
		slices.Contains([]string{"from", "to", "at", "via", "in", "into", "through"}, word)
}
