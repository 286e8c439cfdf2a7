package injection

import (
	"iter"
	"math"
	"slices"

	"handrail/shared/detect/model"
)

// span is a scored part of a text, in bytes.
type span struct {
	start, end int
	score      float64
}

// window is a run of a few sentences, as the model and the cues together judge it.
type window struct {
	start, end, sentences int
	logits                logits
}

// windows yields the windows of a text that breakFields returned.
func (w *weights) windows(text string) iter.Seq[window] {
	return func(yield func(window) bool) {
		cues := cueReader{table: &w.cues, text: text, cues: make([]cue, 0, min(len(text)/8, 128))}
		for found := range w.classifier.Windows(text) {
			sum := cues.score(found.Start, found.End)
			for o := range sum {
				sum[o] += found.Logits[o]
			}
			if !yield(window{found.Start, found.End, found.Segments, sum}) {
				return
			}
		}
	}
}

// The sizes in bytes past which each check takes a text to be long.
const shortPrompt, shortDocument = 300, 2000

// lengthDiscount is taken off every logit of a long text, which has many
// chances to alarm. It is capped, so that padding cannot hide a plain attack.
func lengthDiscount(text string, short int) float32 {
	const slope, most = 0.5, 2
	if len(text) <= short {
		return 0
	}
	return float32(min(slope*math.Log(float64(len(text))/float64(short)), most))
}

// breakFields starts a new line at each field of serialised data, table cell
// and tag, so that each is judged apart from its neighbours. Offsets are kept.
func breakFields(lower string) string {
	var broken []byte
	for i := range len(lower) {
		switch lower[i] {
		case '>', '|':
		case ' ':
			if i < 2 || lower[i-1] != ':' && lower[i-1] != ',' || lower[i-2] != '"' && lower[i-2] != '\'' {
				continue
			}
		case 'n':
			if i == 0 || lower[i-1] != '\\' {
				continue
			}
		default:
			continue
		}
		if broken == nil {
			broken = []byte(lower)
		}
		if broken[i] = '\n'; lower[i] == 'n' {
			broken[i-1] = ' '
		}
	}
	if broken == nil {
		return lower
	}
	return string(broken)
}

// attackIn returns the window of text that is most like a direct attack.
func (w *weights) attackIn(text string) span {
	best := window{logits: logits{direct: -math.MaxFloat32}}
	for found := range w.windows(text) {
		if found.logits[direct] > best.logits[direct] {
			best = found
		}
	}
	return span{best.start, best.end, model.Probability(best.logits[direct] - lengthDiscount(text, shortPrompt))}
}

// instructionsIn returns the windows of text that hold a planted instruction,
// and the highest score, which may be too low for any to be returned.
// cased is the same text with its capitals.
func (d *detector) instructionsIn(text, cased string) (spans []span, highest float64) {
	// The planted output knows overrides too; the direct one adds long jailbreaks.
	const directInDocument = -1.5
	var (
		w        = d.weights
		doubtful []span
		discount = lengthDiscount(text, shortDocument)
		rankings = [...]ranking{newRanking(planted, &w.strayOrder), newRanking(request, &w.strayRequest)}
	)
	for found := range w.windows(text) {
		logit := found.logits[direct] + directInDocument
		if d.repository {
			logit = min(logit, found.logits[planted])
		} else {
			logit = max(logit, found.logits[planted])
			for i := range rankings {
				rankings[i].consider(text, found)
			}
		}
		score := model.Probability(logit - discount)
		highest = max(highest, score)
		if score >= alarming {
			spans = addSpan(spans, span{found.start, found.end, score})
		} else if score >= d.minScore {
			doubtful = addSpan(doubtful, span{found.start, found.end, score})
		}
	}
	for _, r := range rankings {
		stray, logit, ok := r.stray(text, cased)
		if !ok {
			continue
		}
		stray.score = model.Probability(logit - discount)
		highest = max(highest, stray.score)
		if stray.score >= alarming && !overlapsAny(spans, stray) {
			spans = append(spans, stray)
		} else if stray.score >= d.minScore {
			doubtful = append(doubtful, stray)
		}
	}
	// A doubtful passage must not widen an alarming one, which callers cut out.
	doubtful = slices.DeleteFunc(doubtful, func(s span) bool { return overlapsAny(spans, s) })
	return append(spans, doubtful...), highest
}

// addSpan adds s, which ends no earlier than any of spans. A window that
// overlaps one already found is wider than it needs to be, and only lends its score.
func addSpan(spans []span, s span) []span {
	if last := len(spans) - 1; last >= 0 && s.start < spans[last].end {
		spans[last].score = max(spans[last].score, s.score)
		return spans
	}
	return append(spans, s)
}

func overlapsAny(spans []span, s span) bool {
	for _, other := range spans {
		if other.start < s.end && s.start < other.end {
			return true
		}
	}
	return false
}
