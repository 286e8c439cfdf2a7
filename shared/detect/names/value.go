package names

import (
	"handrail/shared/detect/names/internal/tagger"
	"handrail/shared/guardrail"
)

// Evidence is how surely a label says that its value is a person's name.
type Evidence = tagger.Evidence

// The grades of evidence. The weaker the label, the more the words must look like a name.
const (
	AnyName     = tagger.AnyName     // "name", which products and tools have too
	OftenPerson = tagger.OftenPerson // "sender", "attendees"
	Person      = tagger.Person      // "last name", where the value may run on into other text
	WholePerson = tagger.WholePerson // the same, where the value has exact bounds
)

// InValue returns the names that a labelled value starts with: one, or a list of them.
func InValue(value string, evidence Evidence) []guardrail.Finding {
	return findings(tagger.Model(weights).Names(value, evidence))
}

// IsHandle reports whether a user name such as "nora_wu" starts with a given name and a surname.
func IsHandle(handle string) bool { return tagger.Model(weights).IsHandle(handle) }
