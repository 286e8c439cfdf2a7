package tagger

import (
	"strings"

	"handrail/shared/detect/internal/cue"
)

// Places returns the towns, regions and countries in text that are listed, and the words for
// nationalities, religions and political groups. It does not use the network.
func (m Model) Places(text string) (places, groups []Span) {
	var w window
	for w.open(text, m.lexicon()); w.next(); {
		this := w.at(0)
		if !this.shape.capitalised() || w.inIdentifier() || w.isMarker() {
			continue
		}
		span, before := Span{Start: this.start, End: this.end, Score: ruleScore}, w.at(-1)
		word, joined := text[this.start:this.end], this.gap == space && before.shape == capital
		if joined && cue.Is(text[before.start:this.end], cue.Territory) ||
			joined && cue.Is(text[before.start:before.end], cue.PlacePrefix) && this.entry.place() > 0 && this.entry.casing() == usuallyCapital {
			span.Start = before.start
		}
		switch {
		case cue.Is(word, cue.Group) || cue.Is(strings.TrimSuffix(word, "s"), cue.Group):
			groups = append(groups, Span{Start: this.start, End: this.end, Score: ruleScore})
		case span.Start < this.start, cue.Is(word, cue.Territory), w.isPlaceName():
			if last := len(places) - 1; last >= 0 && span.Start <= places[last].End {
				places[last].End = span.End
			} else {
				places = append(places, span)
			}
		}
	}
	return places, groups
}

// isPlaceName takes a listed place. One that is as well known for something else needs a word such as "in" before it.
func (w *window) isPlaceName() bool {
	this, before := w.at(0), w.at(-1)
	e := this.entry
	if e.place() < 2 || e.english() == 7 || e.casing() == 1 || w.at(1).gap == space && w.at(1).shape == capital && w.likeness(1) > alsoWord {
		return false
	}
	if this.gap == space && cue.Is(w.text[before.start:before.end], cue.Locates) {
		return true
	}
	return e.place() > max(e.given(), e.family()) && e.casing() != 2 && (this.gap != space || before.shape != capital)
}
