package harm

import (
	"handrail/shared/detect/internal/ascii"
	"handrail/shared/detect/language"
	"handrail/shared/detect/model"
)

// maybeForeign is the English model's last output. It is positive for a sentence that may be in another
// language, and comes almost free with the others, so that English never waits for language identification.
const maybeForeign = len(categories)

// A peak is the window in which a category is highest. The zero value is no window.
type peak struct {
	start, end int
	logit      float32
}

func (p *peak) raise(to peak) {
	if to.logit > p.logit || p.end == 0 {
		*p = to
	}
}

func (p peak) score() float64 {
	if p.end == 0 {
		return 0
	}
	return severityScore(model.Probability(p.logit))
}

// A reading is what the model makes of one text.
type reading struct {
	peaks  [len(categories)]peak
	unread bool // a passage is in a language that is not covered
}

// read takes one folded text in lower case and with its case kept.
func (s scorer) read(lower, cased string) (r reading) {
	for w := range s.classifier.Windows(lower) {
		for i := s.from; i < s.to; i++ {
			r.peaks[i].raise(peak{w.Start, w.End, w.Logits[i]})
		}
		if w.Segments == 1 && !r.unread && (w.Logits[maybeForeign] > 0 || hasOtherLetters(lower[w.Start:w.End])) {
			r.unread = language.HasOther(cased[w.Start:w.End])
		}
	}
	return r
}

// hasOtherLetters reports whether text has a character outside ASCII that is not punctuation or an emoji.
func hasOtherLetters(text string) bool {
	const highBits = 0x8080808080808080
	i := 0
	for i+8 <= len(text) && ascii.Eight(text, i)&highBits == 0 {
		i += 8
	}
	for ; i < len(text); i++ {
		// These are first bytes in UTF-8. 0xE2 starts dashes, quotation marks, arrows and boxes.
		if c := text[i]; c >= 0xC3 && c <= 0xED && c != 0xE2 {
			return true
		}
	}
	return false
}
