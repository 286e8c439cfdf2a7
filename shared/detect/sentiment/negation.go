package sentiment

import (
	"strings"

	"handrail/internal/ascii"
)

const (
	// negated is a letter that starts no vocabulary piece. A word that is given
	// it loses its embedding and is learnt as a word of its own.
	negated = "ǂ"
	// reach is how many words a negation affects.
	reach = 3
)

// markNegated marks the words that follow a negation in their clause, since a
// model that sums words would read "not very good" as good. Its twin is in
// training/sentiment.
func markNegated(text string) string {
	var marked strings.Builder
	copied, left := 0, 0
	for start := 0; start < len(text); {
		end := ascii.Skip(text, start, inWord)
		switch word := text[start:end]; {
		case word == "":
			if end++; strings.IndexByte(".,;:!?\n", text[start]) >= 0 {
				left = 0
			}
		case negates(word):
			left = reach
		case word == "but":
			left = 0
		case left > 0:
			marked.WriteString(text[copied:start])
			marked.WriteString(negated)
			copied, left = start, left-1
		}
		start = end
	}
	if copied == 0 {
		return text
	}
	return marked.String() + text[copied:]
}

func inWord(c byte) bool { return ascii.IsAlnum(c) || c == '\'' || c > '~' }

func negates(word string) bool {
	switch word {
	case "not", "no", "never", "without", "hardly", "barely", "nothing", "none", "neither", "nor",
		"cannot", "cant", "dont", "didnt", "doesnt", "isnt", "wasnt", "wont":
		return true
	}
	return strings.HasSuffix(word, "n't")
}
