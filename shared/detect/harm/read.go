package harm

import (
	"handrail/internal/ascii"
	"handrail/shared/detect/harm/internal/world"
	"handrail/shared/detect/language"
)

// maybeForeign is the English model's last output. It is positive for a sentence that may be in another
// language, and comes almost free with the others, so that English never waits for language identification.
const maybeForeign = len(categories)

// covered lists the languages besides English in which the second model is shown to work.
// It scores the others too, but a passage in one of them is reported as unchecked.
var covered = []string{"ar", "de", "es", "fr", "hi", "id", "it", "ja", "ko", "nl", "pl", "pt", "ru", "vi", "zh"}

// A peak is the window in which a category is highest. The zero value is no window.
type peak struct {
	start, end int
	logit      float32
}

func (p peak) score(category, size int) float64 {
	if p.end == 0 {
		return 0
	}
	return score(category, p.logit, size)
}

// A reading is what the models make of one text.
type reading struct {
	peaks  [len(categories)]peak
	unread bool // a passage is in a language that is not covered
}

// read takes one folded text in lower case and with its case kept.
func (s scorer) read(lower, cased string) (r reading) {
	var start, end int // of the latest run of sentences that may be foreign
	readRun := func() {
		for w := range world.Windows(lower[start:end]) {
			s.raise(&r, start+w.Start, start+w.End, w.Logits[:])
		}
		start, end = 0, 0
	}
	for w := range s.classifier.Windows(lower) {
		s.raise(&r, w.Start, w.End, w.Logits[:])
		switch {
		case w.Segments > 1:
		case w.Logits[maybeForeign] > 0 || hasOtherLetters(lower[w.Start:w.End]):
			if end == 0 {
				start = w.Start
			}
			end = w.End
			r.unread = r.unread || language.HasOther(cased[w.Start:w.End], covered...)
		case end > 0:
			readRun()
		}
	}
	if end > 0 {
		readRun()
	}
	return r
}

// raise keeps a window for each category in which it is the highest so far.
func (s scorer) raise(r *reading, start, end int, logits []float32) {
	for i := s.from; i < s.to; i++ {
		if p := &r.peaks[i]; logits[i] > p.logit || p.end == 0 {
			*p = peak{start, end, logits[i]}
		}
	}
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
