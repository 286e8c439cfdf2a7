package tagger

// Sense is what the lexicon knows of a word, out of context.
type Sense struct {
	// Ordinary is true for a word that text often has in lower case, such as "will" or "brown".
	Ordinary bool
	// Title is true for "Mr" and "Dr", and Particle for "van" and "de".
	Title, Particle bool
	// Street is true for "Road", and Unit for "Suite".
	Street, Unit bool
}

// SenseOf looks one word up, in any letter case.
func (m Model) SenseOf(text string) Sense {
	const everyday, commonAbroad = 4, 2
	var w word
	w.read(text, 0)
	e := m.lexicon().lookup(w.hash)
	return Sense{
		Ordinary: e.english() >= everyday && e.casing() != usuallyCapital || e.foreign() > commonAbroad,
		Title:    e.role() == title, Particle: e.role() == particle,
		Street: e.role() == street || e.role() == rareStreet, Unit: e.role() == unit,
	}
}
