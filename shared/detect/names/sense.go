package names

import "handrail/shared/detect/names/internal/tagger"

// SenseOf says what one word of a name or an address can be, in any letter case.
func SenseOf(word string) tagger.Sense { return tagger.Model(weights).SenseOf(word) }
