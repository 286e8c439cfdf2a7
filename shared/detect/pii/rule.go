package pii

import (
	"slices"
	"strings"
	"sync"

	"handrail/internal/ascii"
)

// Scores. The default minimum lies between doubtful and likely.
const (
	doubtful = 0.4
	mistyped = 0.6 // it has its label and its layout, but fails its check
	likely   = 0.7
	certain  = 0.95
)

// evidence says what an id needs, besides its layout and check, to be reported.
type evidence uint8

const (
	needsCue    evidence = iota // a word nearby or the field's name
	needsLayout                 // a cue, or the separators exactly as the layout has them
	needsNothing
)

// A rule describes one kind of id. A type may have several. Its cues are listed under the type in package cue.
type rule struct {
	kind string
	// layouts lists the ways to write the id, separated by "|": 9 is a digit, A
	// a letter, X either. Any other character is a separator, which the text may
	// leave out or replace with a space, dash or dot.
	layouts string
	// match stands in for layouts: it returns the end of the id at start, or 0.
	match func(text string, start int) int
	valid func(compact string) bool
	needs evidence
	// adjacent means that the cue must come just before the id, fillers aside.
	adjacent bool
}

// A shape is one layout of a rule, or its match function.
type shape struct {
	*rule
	layout string
}

// maxID is the length of the longest compact id, an IBAN.
const maxID = 34

// A ruleIndex holds the shapes by the length of the id's first group of characters.
type ruleIndex [maxID + 1][]shape

func allRules() []rule {
	return slices.Concat(financeRules(), nationalRules(), personalRules(), postcodeRules())
}

var index = sync.OnceValue(func() *ruleIndex {
	x := new(ruleIndex)
	rules := allRules()
	for i := range rules {
		for layout := range strings.SplitSeq(rules[i].layouts, "|") {
			x.addShape(shape{&rules[i], layout})
		}
	}
	return x
})

func (x *ruleIndex) addShape(s shape) {
	if s.match != nil {
		for size := range x {
			x[size] = append(x[size], s)
		}
		return
	}
	size := 0
	for i := range len(s.layout) {
		if !ascii.IsAlnum(s.layout[i]) {
			continue
		}
		if size++; i+1 == len(s.layout) || !ascii.IsAlnum(s.layout[i+1]) {
			x[size] = append(x[size], s)
		}
	}
}

// fit returns the end of the id at start, or 0, and whether the id is written
// exactly as the layout is.
func (s shape) fit(text string, start int) (end int, exact bool) {
	if s.match != nil {
		return s.match(text, start), true
	}
	end, exact = start, true
	for i := range len(s.layout) {
		want, c := s.layout[i], ascii.At(text, end)
		switch {
		case want == '9' && ascii.IsDigit(c), want == 'A' && ascii.IsLetter(c), want == 'X' && ascii.IsAlnum(c):
			exact = exact && !ascii.IsLower(c)
			end++
		case ascii.IsAlnum(want):
			return 0, false
		case c == want || c == ' ' || c == '-' || c == '.':
			exact = exact && c == want
			end++
		default:
			exact = false
		}
	}
	return end, exact
}

// compact returns id in upper case without separators.
func compact(id string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r >= 'a' && r <= 'z':
			return r - 'a' + 'A'
		case r >= '0' && r <= '9', r >= 'A' && r <= 'Z':
			return r
		}
		return -1
	}, id)
}

// digitsOf returns a match function for one run of digits of a length in range.
func digitsOf(shortest, longest int) func(string, int) int {
	return func(text string, start int) int {
		end := ascii.SkipDigits(text, start)
		if n := end - start; n < shortest || n > longest {
			return 0
		}
		return end
	}
}

// codeOf returns a match function for an id with no fixed layout: groups of
// letters and digits, joined by dashes or spaces, with at least minDigits digits.
func codeOf(shortest, longest, minDigits int) func(string, int) int {
	return func(text string, start int) int {
		best, size, digits := 0, 0, 0
		for at := start; ; at++ {
			end := ascii.SkipAlnum(text[:min(len(text), at+longest+1)], at)
			group := text[at:end]
			n := ascii.CountDigits(group)
			if size += len(group); size > longest || n == 0 && !isShortCapitals(group) {
				return best
			}
			if digits += n; size >= shortest && digits >= minDigits && (n > 0 || len(group) > 1) {
				best = end
			}
			if at = end; ascii.At(text, at) != '-' && ascii.At(text, at) != ' ' {
				return best
			}
		}
	}
}

// isShortCapitals reports whether a group without digits could be part of an id.
func isShortCapitals(group string) bool {
	for i := range len(group) {
		if !ascii.IsUpper(group[i]) {
			return false
		}
	}
	return len(group) >= 1 && len(group) <= maxLetterGroup
}
