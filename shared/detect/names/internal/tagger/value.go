package tagger

import (
	"strings"

	"handrail/shared/detect/internal/cue"
)

// Evidence is how surely a label says that its value is a person's name.
type Evidence uint8

// The grades of evidence. The weaker the label, the more the words must look like a name.
const (
	AnyName     Evidence = iota // "name", which products and tools have too
	OftenPerson                 // "sender", "attendees"
	Person                      // "last name", where the value may run on into other text
	WholePerson                 // the same, where the value has exact bounds
)

// A run is the words that could be one name.
type run struct {
	start, end  int
	words       int
	first, last word
	likes       [plainlyName + 1]int // how many words have each likeness
	places      int
	lowered     bool // some word has no capital
}

// Names returns the names that a labelled value starts with: one, or a list of them.
func (m Model) Names(value string, evidence Evidence) (spans []Span) {
	var w window
	w.open(value, m.lexicon())
	for more := w.next(); more && w.at(0).shape != padding; {
		if len(spans) == 0 && strings.Trim(value[:w.at(0).start], ` "'*`) != "" {
			return nil
		}
		var r run
		r, more = w.readRun(evidence)
		if r.words == 1 && more && w.followsSurname(&r) {
			evidence = max(evidence, Person)
			spans = append(spans, Span{Start: r.start, End: r.end, Score: ruleScore})
			continue
		}
		if r.words == 0 || !r.isName(value, evidence) {
			return spans
		}
		spans = append(spans, Span{Start: r.start, End: r.end, Score: ruleScore})
		if more = more && w.nextItem(r.end); evidence > OftenPerson {
			evidence = OftenPerson // what follows a comma can be anything
		}
	}
	return spans
}

// followsSurname recognises the second half of "Green, Will", where r is the first.
func (w *window) followsSurname(r *run) bool {
	this := w.at(0)
	return r.start <= 1 && !r.first.isPlace() && !r.lowered && this.gap == comma && this.shape == capital &&
		!this.isPlace() && (r.first.entry.family() >= 2 && this.entry.given() >= 2 ||
		r.likes[alsoWord] == 0 && this.entry.given() > 0 && w.likeness(0) == plainlyName)
}

// readRun reads one name from the current word, and stops on the word after it, if there is more.
// The run is empty if it is only the start of a longer phrase.
func (w *window) readRun(evidence Evidence) (r run, more bool) {
	const mostWords = 6
	for more = true; more && w.isTitle(0) && w.at(1).shape != padding; {
		more = w.next()
	}
	for ; more; more = w.next() {
		this := w.at(0)
		if r.words > 0 && !w.joinsName() {
			break
		}
		like := w.likeness(0)
		if like == notName && r.likes[plainlyName] > 0 && this.shape == capital && this.entry.english() <= 2 {
			like = unknownWord // a second surname is often a word of its own language
		}
		minor := this.entry.role() == particle || this.shape == initial || r.words > 0 && this.gap == apostrophe ||
			this.shape == lowerLetter && w.at(1).gap == apostrophe
		_, after := w.neighbours()
		glued := w.at(1).gap == glue && !minor && !w.beforeSlash()
		if this.shape.numeric() || this.shape == padding || w.inIdentifier() || glued ||
			after == ':' || after == '=' || after == '(' ||
			r.words > 0 && cue.Is(w.text[this.start:this.end], cue.Conjunction) {
			break
		}
		if r.words == mostWords || like == notName && !minor && evidence < WholePerson {
			if evidence < Person || r.likes[plainlyName] == 0 {
				return run{}, false
			}
			break
		}
		if r.words == 0 {
			r.start, r.first = this.start, *this
		}
		if r.words, r.end, r.last = r.words+1, this.end, *this; minor && like == notName {
			continue
		}
		r.likes[like]++
		r.lowered = r.lowered || !this.shape.capitalised() && !minor
		if this.entry.place() >= 2 {
			r.places++
		}
	}
	return r, more
}

// beforeSlash recognises the surname in BRANDT/IVO, as cards and tickets write it.
func (w *window) beforeSlash() bool {
	_, after := w.neighbours()
	return after == '/' && w.at(0).shape == upper && w.at(1).shape == upper && w.at(1).entry.given() > 0
}

// joinsName reports whether the gap before the current word can lie inside a name.
func (w *window) joinsName() bool {
	this, before := w.at(0), w.at(-1)
	switch this.gap {
	case space:
		return this.start-before.end == 1 && w.text[before.end] == ' '
	case period, glue:
		return w.text[before.end] == '.' && before.shape == initial
	}
	return this.gap == hyphen || this.gap == apostrophe
}

// nextItem moves on to the next item of a list whose last name ended at end. It skips an address in angle brackets.
func (w *window) nextItem(end int) bool {
	if rest := w.text[end:]; strings.HasPrefix(rest, " <") || strings.HasPrefix(rest, " (") {
		for end += strings.IndexAny(rest, ">)") + 1; w.at(0).start < end; {
			if !w.next() {
				return false
			}
		}
	}
	this := w.at(0)
	between := strings.TrimSpace(w.text[min(end, this.start):this.start])
	if cue.Is(w.text[this.start:this.end], cue.Conjunction) && (between == "" || between == ",") {
		return w.next()
	}
	return between == "," || between == ";" || between == "&" || between == "/"
}

func (r *run) isName(value string, evidence Evidence) bool {
	name := value[r.start:r.end]
	kinds := cue.Whole(name)
	plain, unknown, other := r.likes[plainlyName], r.likes[unknownWord], r.likes[notName]
	counted := plain + unknown + other + r.likes[alsoWord]
	given, family := r.first.entry.given(), r.last.entry.family()
	switch {
	case kinds.Has(cue.Placeholder), kinds.Has("PERSON"), kinds.Has(cue.Name), kinds.Has(cue.Role):
		return false
	case evidence == WholePerson:
		whole := strings.Trim(value[r.end:], " .") == "" && !strings.Contains(strings.ToLower(name), "name")
		return other == 0 && (counted > 0 || whole) && (whole || !strings.ContainsAny(value[r.end:r.end+1], "/_@.")) ||
			whole && (counted == 1 || plain > 0 && !r.lowered)
	case counted == 0:
		return false
	case evidence == Person:
		return true
	case r.last.entry.role() == company, r.words > 1 && cue.Is(value[r.last.start:r.last.end], cue.Namesake):
		return false
	case r.words == 1:
		if r.first.isPlace() || kinds.Has(cue.Product) || r.first.shape == upper && given < 3 {
			return false
		}
		return plain == 1 && (given >= 2 || !r.lowered && family >= 2) ||
			evidence == OftenPerson && !r.lowered && (plain == 1 || given >= 2)
	case r.places == counted && (given < 3 || strings.HasPrefix(name, "San")):
		return false
	}
	return given >= 2 && (family == 3 || plain+unknown > 0) || given == 1 && plain > 0 && family > 0 ||
		plain > 0 && plain+unknown == counted && (given > 0 || family >= 2) ||
		evidence == OftenPerson && !r.lowered && (plain > 0 || unknown == counted)
}

// IsHandle reports whether pieces such as "mia" and "li" are a given name and then a surname.
func (m Model) IsHandle(pieces string) bool {
	var w window
	w.open(pieces, m.lexicon())
	if !w.next() {
		return false
	}
	first, second := w.likeness(0), w.likeness(1)
	given, family := w.at(0).entry.given(), w.at(1).entry.family()
	return first == plainlyName && given > 0 && second != notName ||
		given >= 2 && family >= 2 && second == plainlyName ||
		first == unknownWord && family >= 2 && second == plainlyName
}
