package tagger

import "handrail/shared/detect/internal/cue"

// ruleScore is the score of a word that a rule, and not the network, takes for a name.
const ruleScore = 0.7

// everydayName reports whether a word that the network does not see is worth a look for a cue before it.
func (w *window) everydayName() bool {
	e := w.at(0).entry
	if e.given() >= 2 {
		return w.at(0).end-w.at(0).start > 2
	}
	before := w.at(-2)
	return e.family() >= 2 && before.end-before.start >= len("name") &&
		w.text[before.end-len("name"):before.end] == "name"
}

// cueBefore returns what the words that lead up to the current one announce.
func (w *window) cueBefore() cue.Kinds {
	from := -1
	if w.at(from).shape == padding || w.at(from).shape.numeric() {
		return nil
	}
	for from > -4 && w.at(from-1).shape != padding && (w.at(from).gap == space || w.at(from).gap == apostrophe) {
		from--
	}
	var buf [8]string
	kinds, _ := cue.Ending(cue.Words(buf[:0], w.text[w.at(from).start:w.at(-1).end]))
	return kinds
}

// introduced reports whether a cue such as "my name is" or "dear" makes the current word a name.
func (w *window) introduced() bool {
	this := w.at(0)
	if this.shape.numeric() || this.gap == edge || this.gap == glue || this.gap == apostrophe || this.gap == hyphen {
		return false
	}
	kinds := w.cueBefore()
	adjacent := this.gap == space || this.gap == period && w.isTitle(-1)
	closes := this.gap == comma || this.gap == newline || this.gap == blankLine
	firm := kinds.Has(cue.Introduces) && (adjacent || this.gap == colon || this.gap == quote)
	greeted := kinds.Has(cue.Greets) && (adjacent || closes) || kinds.Has(cue.SignsOff) && closes
	if !firm && !greeted && (!kinds.Has(cue.Points) || !adjacent) || w.inIdentifier() || w.isMarker() ||
		w.at(1).gap == glue {
		return false
	}
	like, capitalised := w.likeness(0), this.shape == capital || this.shape == mixed
	fullName := this.entry.given() >= 2 && w.at(1).gap == space && w.at(1).letterCase() == this.letterCase() &&
		(w.at(1).entry.family() >= 2 && w.likeness(1) == plainlyName || w.at(1).entry.family() == 3 && w.endsPhrase(1))
	switch {
	case !firm && w.at(1).gap == space && w.at(1).shape.numeric() && this.entry.english() >= 6: // "for April 1st"
		return false
	case like == notName:
		return firm && capitalised && this.entry.english() < 6
	case firm, fullName:
		return true
	case this.shape == upper, cue.Is(w.text[this.start:this.end], cue.Product) && !w.isTitle(-1):
		return false
	case !greeted:
		return like == plainlyName && !this.isPlace() && (capitalised || this.entry.given() >= 2)
	case like == plainlyName:
		return capitalised || this.entry.given() >= 2 || w.endsPhrase(0) || w.likeness(1) >= unknownWord
	case like == alsoWord:
		return capitalised && (w.isTitle(-1) || this.entry.given() >= 2 && w.endsPhrase(0))
	}
	return this.shape == capital && (w.endsPhrase(0) || w.likeness(1) >= unknownWord) ||
		w.at(1).gap == space && w.at(1).entry.family() >= 2 && w.likeness(1) == plainlyName
}

// startsFullName recognises a common given name and a common surname that are both everyday words too,
// as in "Will Green". Capitals say nothing in a headline, so the words around them must have none.
func (w *window) startsFullName() bool {
	this, next := w.at(0), w.at(1)
	return this.shape == capital && this.entry.given() >= 2 && this.entry.casing() != usuallyCapital &&
		next.shape == capital && next.gap == space && next.entry.family() == 3 && next.entry.role() != street &&
		(this.gap != space || w.at(-1).shape == lower) && (w.at(2).gap != space || !w.at(2).shape.capitalised()) &&
		this.entry.given()+this.entry.family() >= 4 && this.entry.place() < 2 && this.entry.role() == noRole &&
		w.likeness(0) != notName &&
		w.likeness(1) != notName
}

// continuesName reports whether the current word is the surname of the name just before it.
// The network often stops short of one that is rare, in lower case or an everyday word.
func (j *joiner) continuesName(w *window) bool {
	const mostWords = 3
	this, before := w.at(0), w.at(-1)
	if j.words == 0 || j.open.Address || j.skipped > 0 || j.open.Score < keepAt || j.words >= mostWords ||
		this.gap != space {
		return false
	}
	if before.entry.given() == 0 && (!j.open.Introduced || j.words > 1) || this.letterCase() != before.letterCase() {
		return false
	}
	if w.inIdentifier() || w.at(1).gap == colon || w.at(1).gap == glue {
		return false
	}
	switch like := w.likeness(0); {
	case like == notName:
		return false
	case this.shape.capitalised():
		return like > alsoWord || j.words == 1 && this.entry.family() >= 2
	case like == alsoWord:
		return j.words == 1 && j.open.Introduced && this.entry.family() >= 2 &&
			(w.endsPhrase(0) || this.entry.casing() != 1)
	default:
		return j.open.Introduced || like == plainlyName
	}
}
