package pii

import (
	"cmp"
	"slices"
	"strings"

	"handrail/internal/ascii"
	"handrail/shared/detect/internal/cue"
	"handrail/shared/detect/internal/structure"
	"handrail/shared/detect/names"
	"handrail/shared/guardrail"
)

// longestField bounds a value that is judged as a whole by its label.
const longestField = 256

// findInView finds personal data in one view of a text. The tagger, which is slow, reads only the folded one.
func (d *scanner) findInView(view, key string, tag bool) []guardrail.Finding {
	var r *reply
	if key == "text" || key == "messages" {
		key = "" // as a field's name it says nothing about phones
	} else if structure.IsQuestion(key) {
		r, key = readReply(key, view), ""
	}
	found := d.scan(view, key, r)
	if tag && d.wantsNames() {
		found = append(found, d.tag(view, found)...)
	}
	if tag && d.wantsPlaces() {
		found = append(found, names.FindPlaces(view)...)
	}
	var labelled []guardrail.Finding
	var overruled []overruling
	read := func(v structure.Value) {
		label := cue.ReadLabel(v.Label)
		labelled = append(labelled, d.findInValue(view, v, label)...)
		if o := overrulingOf(view, v, label); o.names || o.numbers {
			overruled = append(overruled, o)
		}
	}
	if key != "" && len(view) <= longestField {
		read(structure.Value{Label: key, End: len(view), Form: structure.Quoted})
	}
	for v := range structure.Values(view, isKnownLabel) {
		if read(v); v.Form != structure.Line {
			labelled = append(labelled, shifted(d.scan(view[v.Start:v.End], v.Label, nil), v.Start)...)
		}
	}
	return append(overrule(found, overruled), labelled...)
}

// isKnownLabel reports whether a label says anything about personal data.
func isKnownLabel(label string) bool {
	return slices.ContainsFunc(cue.ReadLabel(label).Kinds, func(kind string) bool {
		return ascii.IsUpper(kind[0]) || strings.HasPrefix(kind, cue.Owner("")) ||
			kind == cue.Name || kind == cue.Role || kind == cue.Thing || kind == cue.OtherNumber
	}) || ascii.HasPrefixFold(label, "swift") || ascii.HasPrefixFold(label, "bic")
}

func shifted(findings []guardrail.Finding, by int) []guardrail.Finding {
	for i := range findings {
		findings[i].Start += by
		findings[i].End += by
	}
	return findings
}

// findInValue finds what only its label can tell: on its own, "Hope" gives the tagger no context.
func (d *scanner) findInValue(text string, v structure.Value, label cue.Label) []guardrail.Finding {
	value, exact := text[v.Start:v.End], v.Form != structure.Line
	if label.Kinds == nil || value == "" || !exact && structure.InCode(text, v.Start) {
		return nil
	}
	whole := func(kind string, size int) []guardrail.Finding {
		return []guardrail.Finding{{Type: kind, Start: v.Start, End: v.Start + size, Score: likely}}
	}
	switch evidence, isName := nameEvidence(label, exact); {
	case exact && label.Has(cue.Role) && isHandle(value):
		return whole(username, len(value))
	case isName && d.types[person]:
		found := names.InValue(value, evidence)
		if d.keepPublic && evidence < names.Person {
			found = slices.DeleteFunc(found, func(f guardrail.Finding) bool {
				return names.IsPublic(value[f.Start:f.End])
			})
		}
		return shifted(found, v.Start)
	case label.Has(address) && exact && isAddressShaped(value):
		return whole(address, len(value))
	case label.Has(cue.Owner(postcode)):
		if end := matchPostcode(value, 0); end > 0 && endsNumber(value, end) {
			return whole(postcode, end)
		}
	}
	return nil
}

// nameEvidence grades a label that may announce a person's name.
func nameEvidence(label cue.Label, exact bool) (evidence names.Evidence, ok bool) {
	switch {
	case label.Numbered:
		return 0, false
	case label.Has(person), label.Has(cue.Name) && isPersonsRole(label.Qualifier):
		if exact {
			return names.WholePerson, true
		}
		return names.Person, true
	case label.Has(cue.Name) && label.Qualifier.Has(cue.Role), label.Has(cue.Role):
		return names.OftenPerson, true
	}
	return names.AnyName, label.Has(cue.Name) && !label.Qualifier.Has(cue.Thing)
}

// isPersonsRole takes the roles that only people have. A sender or a provider may be a firm.
func isPersonsRole(kinds cue.Kinds) bool { return kinds.Has(cue.Human) }

// isHandle recognises a user name that spells out a person's name, such as dan.smith.
func isHandle(value string) bool {
	return valueEnd(value, 0) == len(value) && strings.ContainsAny(value, "._") && names.IsHandle(value)
}

func isAddressShaped(value string) bool {
	const longest = 160
	return len(value) <= longest && hasLetter(value) && ascii.CountDigits(value) > 0 && strings.Contains(value, " ") &&
		!strings.ContainsAny(value, "[]{}<>@:_=") && !ascii.HasPrefixFold(value, "address")
}

// An overruling is a value whose label says more than the words around it do.
type overruling struct {
	start, end     int
	names, numbers bool
}

func overrulingOf(text string, v structure.Value, label cue.Label) overruling {
	const mostWords = 6
	o := overruling{start: v.Start, end: v.End}
	if v.Form == structure.Line {
		if comma := strings.IndexAny(text[o.start:o.end], ",;.|("); comma >= 0 {
			o.end = o.start + comma
		}
	} else {
		// Such a value is scanned again on its own, under its label.
		o.numbers = v.Start > 0 && (v.Form == structure.Cell || label.Has(cue.OtherNumber))
	}
	kinds := label.Kinds
	if label.Has(cue.Name) {
		kinds = label.Qualifier
	}
	switch value := text[o.start:o.end]; {
	case strings.Count(value, " ") >= mostWords, v.Form == structure.Line && strings.Count(v.Label, " ") > 1: // prose
	case kinds.Has(cue.Firm):
		o.names = true
	case kinds.Has(cue.Thing): // a plain name is still a person: money has a destination too
		o.names = len(names.InValue(value, names.AnyName)) == 0
	}
	return o
}

// overrule drops the findings that are the whole or the start of an overruling value.
func overrule(found []guardrail.Finding, overruled []overruling) []guardrail.Finding {
	slices.SortFunc(overruled, func(a, b overruling) int { return a.start - b.start })
	return slices.DeleteFunc(found, func(f guardrail.Finding) bool {
		i, _ := slices.BinarySearchFunc(overruled, f.Start+1,
			func(o overruling, at int) int { return cmp.Compare(o.start, at) })
		if i == 0 || f.End > overruled[i-1].end {
			return false
		}
		if o := overruled[i-1]; f.Type == person {
			return o.names && f.Start == o.start
		}
		return overruled[i-1].numbers && f.Type != address
	})
}
