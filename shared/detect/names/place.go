package names

import (
	"handrail/shared/detect/names/internal/tagger"
	"handrail/shared/guardrail"
)

// FindPlaces returns the LOCATION and NRP (nationality, religion or political group) spans of text, in no order.
func FindPlaces(text string) []guardrail.Finding {
	places, groups := tagger.Model(weights).Places(text)
	found := findings(append(places, groups...))
	for i := range found {
		if found[i].Type = "LOCATION"; i >= len(places) {
			found[i].Type = "NRP"
		}
	}
	return found
}
