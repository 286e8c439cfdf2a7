package scan

import (
	"cmp"
	"slices"
	"strings"
)

// Text is one field's text in three forms, all with the same offsets.
type Text struct {
	Prepared, Lower, Cased string
	// Field is the name of the field that holds the text, if any.
	Field string
}

const (
	leastSuspicion = -3.5 // a window below this is not looked at again
	strong         = -1   // a window above this is judged even if others are higher
	alwaysJudged   = 2
	mostJudged     = 32 // bounds the work on a text full of attacks
)

// Suspect is a window that may hold a planted instruction.
type Suspect struct {
	Start, End int
	// Signs describes the window and its surroundings. It is nil past the first mostJudged suspects.
	Signs []float32

	window    window
	suspicion float32
}

// survey is what one pass over a text finds.
type survey struct {
	peaks     []Suspect // highest first
	highest   float32   // the highest suspicion, even if too low for a peak
	sentences int
	orders    int // sentences that read as requests or errands
}

// suspicion ranks windows. The milder outputs count for less, since harmless text raises them too.
func suspicion(text string, w *window, repository bool) float32 {
	l := &w.logits
	if repository {
		return l[hostile]
	}
	highest := max(l[planted], l[hostile], l[direct]-1, l[errand]-0.5)
	if w.sentences == 1 && isStop(text[w.end-1]) { // a heading or a line of code can read as a request
		return max(highest, l[request]-1)
	}
	return highest
}

func isStop(c byte) bool { return strings.IndexByte(`.?!"'`, c) >= 0 }

func (r *Reader) survey(text string, repository bool) survey {
	s := survey{highest: -100}
	for w := range r.windows(text) {
		if w.sentences == 1 {
			s.sentences++
			if max(w.logits[request], w.logits[errand], w.logits[planted]) > leastSuspicion-1 {
				s.orders++
			}
		}
		found := Suspect{Start: w.start, End: w.end, window: w, suspicion: suspicion(text, &w, repository)}
		if s.highest = max(s.highest, found.suspicion); found.suspicion > leastSuspicion {
			s.peaks = addPeak(s.peaks, found)
		}
	}
	slices.SortStableFunc(s.peaks, func(a, b Suspect) int { return cmp.Compare(b.suspicion, a.suspicion) })
	return s
}

// addPeak adds a window that ends no earlier than any of peaks, unless it overlaps a higher one.
func addPeak(peaks []Suspect, s Suspect) []Suspect {
	kept := len(peaks)
	for ; kept > 0 && peaks[kept-1].End > s.Start; kept-- {
		if peaks[kept-1].suspicion >= s.suspicion {
			return peaks
		}
	}
	return append(peaks[:kept], s)
}

// Suspects returns the windows of a text that deserve a second look, most suspect
// first, and the log-odds of the highest window, whether or not it is among them.
func (r *Reader) Suspects(t Text, repository bool) (_ []Suspect, highest float32) {
	s := r.survey(t.Prepared, repository)
	count := min(len(s.peaks), alwaysJudged)
	for count < len(s.peaks) && s.peaks[count].suspicion > strong {
		count++
	}
	for i := range min(count, mostJudged) {
		s.peaks[i].Signs = r.signs(t, &s, i)
	}
	return s.peaks[:count], s.highest
}
