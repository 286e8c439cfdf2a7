package tagger

import (
	"strings"

	"handrail/shared/detect/internal/cue"
)

// A likeness says how much a word looks like a name, out of context.
type likeness uint8

const (
	notName     likeness = iota
	alsoWord             // a name that is an everyday word too: Hope, Green
	unknownWord          // too rare to be in any list
	plainlyName
)

func (w *window) likeness(distance int) likeness {
	this := w.at(distance)
	e := this.entry
	listed := max(e.given(), e.family())
	var like likeness
	switch {
	case this.shape == padding, this.shape.numeric(), this.shape == camel, this.end-this.start < 2, e.role() == title:
		return notName
	case e.english() == 7:
		if (e.given() >= 2 || e.family() == 3 && this.shape == capital) && this.end-this.start > 2 {
			like = alsoWord
		}
	case e.given() == 3 && e.casing() == usuallyCapital,
		listed >= 2 && e.english() <= 5 && (e.casing() == usuallyCapital || e.casing() == 0),
		listed == 1 && e.english() <= 2 && e.foreign() < 2 && e.casing() != 1:
		like = plainlyName
	case listed >= 2, listed == 1 && e.english() <= 3:
		like = alsoWord
	case e.english() <= 2 && e.foreign() <= 1 && (e.casing() == 0 || e.casing() == usuallyCapital) &&
		this.end-this.start > 2:
		like = unknownWord
	}
	if like != notName {
		if kinds := cue.Whole(w.text[this.start:this.end]); kinds.Has(cue.Group) || kinds.Has(cue.Calendar) ||
			kinds.Has(cue.Placeholder) {
			return notName
		}
	}
	return like
}

// isTitle also takes "Dr", which the lexicon lists as a street.
func (w *window) isTitle(distance int) bool {
	this := w.at(distance)
	return this.entry.role() == title || strings.EqualFold(w.text[this.start:this.end], "dr")
}

// isPlace reports whether a word is better known as a place than as a name.
func (w *word) isPlace() bool {
	e := w.entry
	return e.place() == 3 || e.place() > max(e.given(), e.family())
}

// endsPhrase reports whether punctuation, a line break or the end of the text follows a word.
func (w *window) endsPhrase(distance int) bool {
	next := w.at(distance + 1)
	return next.shape == padding || next.gap != space && next.gap != hyphen && next.gap != apostrophe &&
		next.gap != glue
}
