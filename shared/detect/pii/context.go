package pii

import (
	"strings"
	"unicode/utf8"

	"handrail/internal/ascii"
	"handrail/shared/detect/internal/cue"
)

const (
	reachBefore = 80 // bytes searched for a cue before a number
	reachAfter  = 32 // and after it
	maxDistance = 6  // words between a cue and its number, fillers aside
	wordsAfter  = 3  // as in "is my SSN"
)

// A nearCue is a cue at a distance from a number.
type nearCue struct {
	kinds    cue.Kinds
	distance int
	numbered bool // a word such as "id" or "number" stands beside it
}

type cues []nearCue

// distance returns how far off the nearest cue for kind is.
func (cs cues) distance(kind string) (int, bool) {
	nearest, found := 0, false
	for _, c := range cs {
		if (!found || c.distance < nearest) && c.kinds.Has(kind) {
			nearest, found = c.distance, true
		}
	}
	return nearest, found
}

// isFiller reports whether a word adds no distance between a cue and its number.
func isFiller(word string) bool {
	kinds := cue.Of(word)
	return kinds.Has(cue.Filler) || kinds.Has(cue.IDWord)
}

// followsIDWord recognises the order of "número de cliente".
func followsIDWord(before []string) bool {
	for i := len(before) - 1; i >= 0 && i >= len(before)-3 && isFiller(before[i]); i-- {
		if cue.Of(before[i]).Has(cue.IDWord) {
			return true
		}
	}
	return false
}

// appendCuesBefore appends the cues in lead, the text that leads up to a number.
func appendCuesBefore(found cues, lead string) cues {
	const numberDistance = 2 // an earlier number has probably used the cue up
	if len(lead) > reachBefore {
		lead = lead[ascii.SkipAlnum(lead, len(lead)-reachBefore):]
	}
	if !hasLetter(lead) {
		return found
	}
	var buf [reachBefore / 2]string
	words := cue.Words(buf[:0], strings.ReplaceAll(lead, `\n`, " ")) // an escaped line break is no word
	numbered := strings.HasSuffix(strings.TrimRight(lead, " :*"), "#")
	for i, distance := len(words)-1, 0; i >= 0 && distance <= maxDistance; i-- {
		if ascii.IsDigit(words[i][0]) {
			distance += numberDistance
			continue
		}
		numbered = numbered || cue.Of(words[i]).Has(cue.IDWord)
		if kinds, size := cue.Ending(words[:i+1]); kinds != nil {
			found = append(found, nearCue{kinds, distance, numbered || followsIDWord(words[:i+1-size])})
		}
		if !isFiller(words[i]) && (!numbered || !cue.Of(words[i]).Has(cue.IDLink)) {
			distance, numbered = distance+1, false
		}
	}
	return found
}

// appendCuesAfter appends the cues in rest, the text after a number, as in
// "(mobile)" and "is my SSN". A label before a colon belongs to the next value.
func appendCuesAfter(found cues, rest string) cues {
	rest = rest[:min(len(rest), reachAfter)]
	end, spaces := 0, 0
	for ; end < len(rest) && spaces <= wordsAfter; end++ {
		if c := rest[end]; c == ' ' {
			spaces++
		} else if !ascii.IsLetter(c) && c != '(' && c != '-' {
			if c == ':' || c == '=' || ascii.IsDigit(c) {
				return found
			}
			break
		}
	}
	if end < len(" ss") {
		return found
	}
	var buf [reachAfter / 2]string
	words := cue.Words(buf[:0], rest[:end])
	for i, word := range words {
		if kinds, _ := cue.Ending(words[:i+1]); kinds != nil {
			found = append(found, nearCue{kinds: kinds, distance: 1})
		}
		if !isFiller(word) {
			break
		}
	}
	return found
}

func hasLetter(s string) bool {
	for i := range len(s) {
		if ascii.IsLetter(s[i]) || s[i] >= utf8.RuneSelf {
			return true
		}
	}
	return false
}
