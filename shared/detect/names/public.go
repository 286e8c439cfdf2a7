package names

import (
	_ "embed"
	"slices"
	"strings"
	"sync"

	"handrail/shared/detect/internal/cue"
	"handrail/shared/detect/names/internal/tagger"
	"handrail/shared/guardrail"
)

//go:embed public-figures.txt
var publicList string

var publicFigures = sync.OnceValue(func() map[string]bool {
	figures := map[string]bool{}
	for line := range strings.Lines(publicList) {
		if !strings.HasPrefix(line, "#") {
			for name := range strings.SplitSeq(line, ",") {
				figures[spelling(name)] = true
			}
		}
	}
	return figures
})

// spelling evens out case, accents and punctuation.
func spelling(name string) string {
	return strings.Join(cue.Words(nil, strings.ToLower(name)), " ")
}

// FindPrivate is [Find] without the well-known people of public-figures.txt.
// Someone who gives such a name as their own is still found.
func FindPrivate(text string) []guardrail.Finding {
	return findings(slices.DeleteFunc(tagger.Model(weights).Spans(text), func(s tagger.Span) bool {
		return !s.Address && !s.Introduced && IsPublic(text[s.Start:s.End])
	}))
}

// IsPublic reports whether name is listed in public-figures.txt.
func IsPublic(name string) bool { return publicFigures()[spelling(name)] }
