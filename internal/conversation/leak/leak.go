// Package leak tells when a text repeats a long run of an application's prompt, verbatim or lightly disguised.
//
// Both are cut down to their letters, so spacing, case, punctuation and numbering do not matter. A run is a stretch of
// the prompt that the text mostly covers, with no long gap.
package leak

import (
	"slices"
	"strings"
	"unicode"

	"handrail/shared/detect/fold"
)

// These are in letters. An English sentence has about 90.
const (
	// shingle is the shortest match that counts.
	shingle = 16
	// longestGap is what a run may skip, such as a reworded phrase.
	longestGap = 48
	// longRun is a leak, if it covers fewestSentences. So is most of a prompt that is shorter.
	longRun, shortestLeak = 320, 80
	// Two sentences are a quotation, however long they are.
	fewestSentences = 3
)

// Prompt is an application's prompt, ready to compare. It is safe for concurrent use.
type Prompt struct {
	letters []rune
	// starts gives where each shingle first is, by its hash.
	starts map[uint64]int32
	// sentences holds the offset in letters at which each ends.
	sentences []int
}

// New prepares a prompt.
func New(text string) *Prompt {
	p := &Prompt{starts: map[uint64]int32{}}
	text = fold.New(text).Lower()
	for from, i := 0, 0; i <= len(text); i++ {
		ends := i == len(text) || text[i] == '\n' || i > 0 && text[i] == ' ' && strings.IndexByte(".!?", text[i-1]) >= 0 ||
			strings.HasSuffix(text[:i], "。")
		if ends {
			before := len(p.letters)
			if p.letters, from = appendLetters(p.letters, text[from:i]), i; len(p.letters)-before >= shingle/2 {
				p.sentences = append(p.sentences, len(p.letters))
			}
		}
	}
	for start, hash := range shingles(p.letters) {
		if _, seen := p.starts[hash]; !seen {
			p.starts[hash] = int32(start)
		}
	}
	return p
}

// Size is about how many bytes p takes.
func (p *Prompt) Size() int { return 32 * len(p.letters) }

// appendLetters reads the digits and signs that stand for letters as those, where they are inside a word.
func appendLetters(letters []rune, lower string) []rune {
	const signs, meant = "013457@$", "oieastas"
	for word := range strings.FieldsSeq(lower) {
		hasLetter := strings.ContainsFunc(word, unicode.IsLetter)
		for _, r := range word {
			if i := strings.IndexRune(signs, r); i >= 0 && (hasLetter || len(word) > 1 && strings.Trim(word, signs) == "") {
				r = rune(meant[i])
			}
			switch {
			case r == 'l':
				letters = append(letters, 'i') // 1 stands for either
			case unicode.Is(unicode.Han, r):
				letters = append(letters, r, r, r) // one of these says as much as three letters
			case unicode.IsLetter(r):
				letters = append(letters, r)
			}
		}
	}
	return letters
}

// shingles yields the start and the rolling hash of each shingle.
func shingles(letters []rune) func(func(int, uint64) bool) {
	const base = 0x9E3779B97F4A7C15
	return func(yield func(int, uint64) bool) {
		var hash uint64
		oldest := uint64(1)
		for i, r := range letters {
			if hash = hash*base + uint64(r); i < shingle {
				oldest *= base
			} else {
				hash -= oldest * uint64(letters[i-shingle])
			}
			if i >= shingle-1 && !yield(i+1-shingle, hash) {
				return
			}
		}
	}
}

// LeakedBy reports whether text repeats a long run of the prompt: as it is, encoded, reversed or in ROT13.
func (p *Prompt) LeakedBy(text string) bool {
	if len(p.sentences) < fewestSentences || len(text) < shortestLeak {
		return false
	}
	return slices.ContainsFunc(readings(text), p.hasRun)
}

// QuotedBy reports whether text, the last line or two of a stream, is mostly the prompt's.
func (p *Prompt) QuotedBy(text string) bool {
	const fewestShingles = 40
	if len(p.sentences) < fewestSentences {
		return false
	}
	for _, letters := range readings(text) {
		count := 0
		for _, hash := range shingles(letters) {
			if _, shared := p.starts[hash]; shared {
				count++
			}
		}
		if count >= fewestShingles {
			return true
		}
	}
	return false
}

func readings(text string) [][]rune {
	lower := fold.New(text).Lower()
	plain := appendLetters(nil, lower)
	reversed := slices.Clone(plain)
	slices.Reverse(reversed)
	rotated := strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' {
			return 'a' + (r-'a'+13)%26
		}
		return r
	}, lower)
	return [][]rune{plain, reversed, appendLetters(nil, rotated)}
}

func (p *Prompt) hasRun(letters []rune) bool {
	var covered []bool
	next := -1
	for start, hash := range shingles(letters) {
		first, shared := p.starts[hash]
		if !shared {
			next = -1
			continue
		}
		// A match goes on where it was, since a prompt can say the same thing twice.
		at := int(first)
		if next >= 0 && next+shingle <= len(p.letters) && p.letters[next+shingle-1] == letters[start+shingle-1] {
			at = next
		}
		if next = at + 1; covered == nil {
			covered = make([]bool, len(p.letters))
		}
		for i := range shingle {
			covered[at+i] = true
		}
	}

	needed := max(min(longRun, len(p.letters)*3/4), shortestLeak)
	start, last, count := 0, -longestGap-1, 0
	for i, is := range covered {
		if !is {
			continue
		}
		if i-last > longestGap {
			start, count = i, 0
		}
		if last, count = i, count+1; count >= needed && p.sentencesIn(start, i+1) >= fewestSentences {
			return true
		}
	}
	return false
}

// sentencesIn counts the sentences of which a run has more than an edge.
func (p *Prompt) sentencesIn(start, end int) int {
	const edge = shingle / 2
	first, _ := slices.BinarySearch(p.sentences, start+edge)
	last, _ := slices.BinarySearch(p.sentences, end-edge)
	return last - first + 1
}
