package topic

import (
	_ "embed" // the ambiguous words
	"slices"
	"strings"
	"unicode"

	"handrail/shared/guardrail"
)

// ambiguous has a line for each general topic, "name: word, word". It is model-written, and lists the
// topic's words that also have an everyday sense, as "policy" has in "return policy".
//
//go:embed ambiguous.txt
var ambiguous string

// ambiguousCredit is the most that such words can add to a text's similarity.
const ambiguousCredit = 0.1

func ambiguousWords(topic string) []string {
	for line := range strings.Lines(ambiguous) {
		if name, words, _ := strings.Cut(strings.TrimSpace(line), ": "); strings.EqualFold(name, topic) {
			return strings.Split(words, ", ")
		}
	}
	return nil
}

// confirmed returns a similarity, lowered if it rests on the topic's ambiguous words alone.
func (p *profile) confirmed(similarity float32, fields []guardrail.Field) float32 {
	if similarity < p.raises || len(p.ambiguous) == 0 {
		return similarity
	}
	rest := make([]guardrail.Field, len(fields))
	for i, field := range fields {
		rest[i].Text = without(field.Text, p.ambiguous)
	}
	return min(similarity, compareParts([]profile{*p}, rest)[0]+ambiguousCredit)
}

// without returns text less the given words and their plurals.
func without(text string, words []string) string {
	var kept strings.Builder
	for chunk := range strings.SplitAfterSeq(text, " ") {
		word := strings.ToLower(strings.TrimFunc(chunk, func(r rune) bool { return !unicode.IsLetter(r) }))
		if slices.Contains(words, word) || slices.Contains(words, strings.TrimSuffix(word, "s")) {
			chunk = strings.TrimLeftFunc(chunk, unicode.IsLetter) // its punctuation may end the sentence
		}
		kept.WriteString(chunk)
	}
	return kept.String()
}
