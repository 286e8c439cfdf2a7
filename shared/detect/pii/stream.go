package pii

import (
	"strings"
	"unicode/utf8"

	"handrail/internal/ascii"
	"handrail/shared/detect"
	"handrail/shared/detect/internal/structure"
	"handrail/shared/detect/names"
	"handrail/shared/detect/secrets"
)

const (
	// numberReach bounds what is read after a number's first word: the longest
	// id with a separator after each character, and the cues after it.
	numberReach = 2*maxID + reachAfter + 1
	// quietWords is how many words with no digit it takes to end any number, its
	// letters or unit ("years of age") and its cues.
	quietWords = 3 + wordsAfter + 1
)

// Holds implements [detect.Scanner].
func (d *scanner) Holds(view string) []detect.Hold {
	holds := []detect.Hold{{Start: undecidedFrom(view), End: detect.Open}}
	for start, end := range structure.Holds(view, isKnownLabel, detect.Open) {
		holds = append(holds, detect.Hold{Start: start, End: end})
	}
	if d.wantsSecrets() {
		holds = append(holds, secrets.Scanner{}.Holds(view)...)
	}
	if d.wantsNames() {
		holds = append(holds, detect.Hold{Start: names.Settled(view), End: detect.Open})
	}
	return holds
}

// Lookback implements [detect.Scanner]. Numbers are read from left to right, so
// the context starts well before a place that no number spans.
func (d *scanner) Lookback(view string) int {
	from := len(view)
	for from > 0 && !endsAllNumbers(view[:from]) {
		from = wordBefore(view, from)
	}
	from = max(0, min(from-reachBefore-numberReach, len(view)-structure.Reach))
	if d.wantsSecrets() {
		from = min(from, secrets.Scanner{}.Lookback(view))
	}
	if d.wantsNames() {
		from = min(from, names.Lookback(view, len(view)))
	}
	return from
}

// wordBefore returns the start of the word that ends at or before end. A
// character of an unspaced script is a word.
func wordBefore(view string, end int) int {
	const firstUnspaced = 0x3001
	end = len(strings.TrimRight(view[:end], " "))
	for start := end; start > 0; {
		r, size := utf8.DecodeLastRuneInString(view[:start])
		if r <= ' ' || r == '"' || r >= firstUnspaced && r <= 0xD7A3 {
			return min(start, end-size)
		}
		start -= size
	}
	return 0
}

// endsAllNumbers reports whether no number can go on past the end of view.
func endsAllNumbers(view string) bool {
	if ascii.CountDigits(view[max(0, len(view)-numberReach):]) == 0 {
		return true
	}
	word := strings.TrimRight(view[wordBefore(view, len(view)):], " ")
	if word == "" || word[0] < ' ' || word[0] == '"' || word[0] >= utf8.RuneSelf && ascii.CountDigits(word) == 0 {
		return true
	}
	return len(word) > maxLetterGroup && ascii.Skip(word, 0, ascii.IsLower) > maxLetterGroup && !isMonth(word[:maxLetterGroup])
}

// undecidedFrom returns the offset from which more text could change the findings.
func undecidedFrom(view string) int {
	from := len(view)
	for at, quiet := from, 0; !followsStop(view, at) && len(view)-at <= numberReach && quiet < quietWords; {
		end := at
		at = wordBefore(view, end)
		switch word := view[at:end]; {
		case ascii.CountDigits(word) > 0:
			from = at
		case from == len(view) && (ascii.IsLower(word[0]) || word[0] >= utf8.RuneSelf):
			quiet++
		}
	}
	// The word before could be a number's prefix, or start a spelled-out address.
	for !followsStop(view, from) {
		end := from
		from = wordBefore(view, end)
		if !isSpelled(view[wordBefore(view, from):end]) {
			break
		}
	}
	return from
}

// followsStop reports whether nothing before at reads on past it.
func followsStop(view string, at int) bool { return at == 0 || view[at-1] == '\n' || view[at-1] == '"' }

func isSpelled(words string) bool {
	for i := range len(words) {
		if (words[i] == '[' || words[i] == '(') && spelledEnd(words, i, "at")+spelledEnd(words, i, "dot") > 0 {
			return true
		}
	}
	return false
}
