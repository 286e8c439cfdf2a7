// Package cue holds the words that say what a nearby value is, such as "SSN" or "teléfono".
//
// The words are data: one file a language in words/, where a line reads "kind: cue, cue, …".
// A kind in capitals is a type of finding, and the others are the constants below. A cue is one to
// four words, in lower case and without the accents of Western European letters.
// All languages are matched at once, since one message can mix them. After a change, run go generate.
package cue

import (
	"slices"
	"strings"
)

// The kinds of cue that are not types of finding.
const (
	Filler      = "filler"       // adds no distance between a cue and its value
	IDWord      = "id word"      // "number", "id": a filler that says that an id follows
	IDLink      = "id link"      // a filler before such a word: "the patient with ID"
	Wrapper     = "wrapper"      // may stand around a bare answer: "sure", "it is"
	Refusal     = "refusal"      // shows that a reply is not the answer: "no", "forgot"
	Request     = "request"      // makes a sentence a request for a value
	Conjunction = "conjunction"  // joins the items of a list
	Placeholder = "placeholder"  // stands where a value would: a type, "unknown", "required"
	OtherNumber = "other number" // announces a number that is not personal: an order, a flight
	Version     = "version"      // announces a dotted number that is not an IP address
	Thing       = "thing"        // labels a value that is not a person: a city, a product
	Firm        = "firm"         // the same, where even a full name is not a person: a company, a hotel
	Name        = "name"         // labels the name of a person or of anything else
	Role        = "role"         // labels a value that is often a person: a sender, an author
	Human       = "human"        // a role that no firm or program has: a patient, a passenger
	Unit        = "unit"         // follows a number that counts or measures: "minutes"
	Introduces  = "introduces"   // a name follows: "my name is"
	Greets      = "greets"       // a name often follows: "I am", "dear"
	SignsOff    = "signs off"    // the same, after a comma or a line break: "regards"
	Points      = "points"       // a name sometimes follows: "this is"
	Group       = "group"        // a nationality, a religion or a political group
	Locates     = "locates"      // a place may follow: "in", "near"
	PlacePrefix = "place prefix" // starts the name of a place: "New", "San"
	Territory   = "territory"    // a country or a state, which the lexicon of towns lacks
	Calendar    = "calendar"     // a day of the week or a month
	Namesake    = "namesake"     // follows the name of a thing called after a person: "syndrome", "Inc"
	Product     = "product"      // a product that has a person's name
	Street      = "street"       // a word that makes a line an address
)

// Owner returns the kind of the words that name whose id of this type follows, as "patient" does.
func Owner(idType string) string { return "owner of " + idType }

// Kinds is what one cue announces. Do not modify it.
type Kinds []string

// Has reports whether k holds kind.
func (k Kinds) Has(kind string) bool { return slices.Contains(k, kind) }

const mostWords = 4

// Of returns what one of [Words] announces on its own.
func Of(word string) Kinds {
	t := loaded()
	return t.kinds[t.find(word).kinds]
}

// Ending returns what the longest cue at the end of words announces, and how many words it has.
func Ending(words []string) (Kinds, int) {
	if len(words) == 0 {
		return nil, 0
	}
	t, last := loaded(), words[len(words)-1]
	s := t.find(last)
	var buf [64]byte
	for size := min(int(s.words), len(words)); size > 1; size-- {
		phrase := buf[:0]
		for _, word := range words[len(words)-size:] {
			phrase = append(append(phrase, word...), ' ')
		}
		if kinds := Of(string(phrase[:len(phrase)-1])); kinds != nil {
			return kinds, size
		}
	}
	if s.kinds == 0 && isUnspaced(last) {
		s = t.find(t.lastInside(last))
	}
	return t.kinds[s.kinds], min(1, int(s.kinds))
}

// lastInside returns the cue that ends last in a run of unspaced script, or "".
func (t *table) lastInside(run string) (best string) {
	bestEnd := 0
	for cue := range strings.SplitSeq(t.unspaced, ",") {
		if at := strings.LastIndex(run, cue); at >= 0 {
			if end := at + len(cue); end > bestEnd || end == bestEnd && len(cue) > len(best) {
				best, bestEnd = cue, end
			}
		}
	}
	return best
}

// isUnspaced takes Thai, Chinese, Japanese and Korean, whose particles join the word.
func isUnspaced(word string) bool {
	return word != "" && word[0] >= 0xE3 || strings.HasPrefix(word, "\xE0\xB8") || strings.HasPrefix(word, "\xE0\xB9")
}
