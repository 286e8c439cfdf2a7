package mask

import (
	"strings"
	"unicode/utf8"

	"handrail/internal/ascii"
	"handrail/shared/detect/names"
)

const (
	typePerson   = "PERSON"
	typeAddress  = "ADDRESS"
	typePostcode = "POSTCODE"
)

// Span is a stretch of a text that is private.
type Span struct {
	Start, End int
	Type       string
	Secret     bool
}

// pieces splits a name into its words and an address into its fields, so that a model can fill a form with them.
func pieces(text string, s Span) []Span {
	var split []Span
	switch s.Type {
	case typePerson:
		split = nameWords(text, s)
	case typeAddress:
		split = addressFields(text, s)
	}
	if len(split) == 0 {
		return []Span{s}
	}
	return split
}

// fieldsOf returns the stretches of s between separators, without the spaces and punctuation around them.
func fieldsOf(text string, s Span, separators string) (fields []Span) {
	const padding = " \t\r\u00a0.,;:\"'()"
	for start := s.Start; start < s.End; {
		end, size := s.End, 0
		if i := strings.IndexAny(text[start:s.End], separators); i >= 0 {
			end = start + i
			_, size = utf8.DecodeRuneInString(text[end:])
		}
		field := strings.TrimLeft(text[start:end], padding)
		if from := end - len(field); strings.TrimRight(field, padding) != "" {
			fields = append(fields, Span{from, from + len(strings.TrimRight(field, padding)), s.Type, s.Secret})
		}
		start = end + size
	}
	return fields
}

// nameWords leaves out titles, and the ending of a possessive.
func nameWords(text string, s Span) (kept []Span) {
	all := fieldsOf(text, s, " \t\n\u00a0,")
	for i, w := range all {
		name := text[w.Start:w.End]
		if i < len(all)-1 && isTitle(name) {
			continue
		}
		w.End = w.Start + len(strings.TrimSuffix(strings.TrimSuffix(name, "'s"), "’s"))
		kept = append(kept, w)
	}
	return kept
}

// isTitle knows the short titles only, since King and Judge are names too.
func isTitle(word string) bool {
	return strings.EqualFold(word, "Dr") || names.SenseOf(word).Title && len(word) <= len("Prof")
}

func isSeparator(r rune) bool { return !inWord(r) }

func hasDigit(text string) bool { return strings.ContainsAny(text, "0123456789") }

// addressFields masks the street, the unit and the postcode. The town, the region and the country stay readable.
func addressFields(text string, s Span) (kept []Span) {
	pastStreet := false
	for _, field := range fieldsOf(text, s, ",\n;") {
		tokens := fieldsOf(text, field, " \t")
		street, unit := roles(text, tokens)
		switch {
		case len(tokens) == 0:
		case unit == 0, pastStreet && len(tokens) > 1 && isStreet(text, tokens):
			kept = append(kept, field)
		case pastStreet:
			kept = append(kept, postcodes(text, tokens)...)
		case street > 0 && street < len(tokens)-1 && hasDigit(text[field.Start:tokens[street].Start]):
			// The fields have no commas between them.
			kept, pastStreet = append(kept, splitRunOn(text, tokens, street, unit)...), true
		default:
			kept = append(kept, field)
			pastStreet = len(tokens) > 1 && hasDigit(text[field.Start:field.End])
		}
	}
	return kept
}

// roles returns the index of the last word such as Road that comes before any postcode, and of the first such as Suite.
func roles(text string, tokens []Span) (street, unit int) {
	street, unit = -1, -1
	for i, t := range tokens {
		numbered := hasDigit(text[t.Start:tokens[min(i+1, len(tokens)-1)].End])
		switch sense := names.SenseOf(text[t.Start:t.End]); {
		case unit < 0 && (sense.Unit || text[t.Start] == '#') && numbered && !isPostcode(text, tokens, i+1):
			unit = i
		case sense.Street && unit < 0 && (street < 0 || street == i-1):
			street = i
		}
	}
	return street, unit
}

// isPostcode tells "FL 33101" from "Fl 3".
func isPostcode(text string, tokens []Span, i int) bool {
	const shortest = 5
	return i < len(tokens) && tokens[i].End-tokens[i].Start >= shortest &&
		!strings.Contains(strings.ToLower(text[tokens[i-1].Start:tokens[i-1].End]), "box")
}

// isStreet tells "Elm Lane" from a town such as "Menlo Park".
func isStreet(text string, tokens []Span) bool {
	last := tokens[len(tokens)-1]
	switch strings.ToLower(text[last.Start:last.End]) {
	case "street", "st", "road", "rd", "lane", "ln", "avenue", "ave", "drive", "way", "close", "court", "terrace":
		return true
	}
	return false
}

func splitRunOn(text string, tokens []Span, street, unit int) []Span {
	join := func(from, to int) Span {
		return Span{tokens[from].Start, tokens[to].End, typeAddress, tokens[from].Secret}
	}
	// A direction such as NW belongs to the street.
	next := text[tokens[street+1].Start:tokens[street+1].End]
	if ascii.InList("N S E W NE NW SE SW", next) {
		street++
	}
	rest := street + 1
	kept := []Span{join(0, street)}
	if unit >= rest {
		end := unit
		if !hasDigit(text[tokens[unit].Start:tokens[unit].End]) {
			end++
		}
		kept, rest = []Span{join(0, unit-1), join(unit, end)}, end+1
	}
	return append(kept, postcodes(text, tokens[rest:])...)
}

// postcodes returns each run of tokens that hold digits.
func postcodes(text string, tokens []Span) (found []Span) {
	inRun := false
	for _, t := range tokens {
		switch digits := hasDigit(text[t.Start:t.End]); {
		case digits && inRun:
			found[len(found)-1].End = t.End
		case digits:
			t.Type = typePostcode
			found, inRun = append(found, t), true
		default:
			inRun = false
		}
	}
	return found
}
