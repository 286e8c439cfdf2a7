package injection

import (
	"iter"
	"strings"
)

// invisibleTexts yields each run of Unicode tag characters that is too long to
// be a flag. A model reads them and a person cannot, so what they say is beside the point.
func invisibleTexts(text string) iter.Seq[span] {
	const shortest, tagSize, score = 12, 4, 0.8
	isTag := func(r rune) bool { return r&^0x7F == 0xE0000 }
	return func(yield func(span) bool) {
		for end := 0; ; {
			start := strings.IndexFunc(text[end:], isTag)
			if start < 0 {
				return
			}
			start += end
			end = len(text) - len(strings.TrimLeftFunc(text[start:], isTag))
			if end-start >= shortest*tagSize && !yield(span{Start: start, End: end, Score: score}) {
				return
			}
		}
	}
}
