package language

import (
	"iter"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

// The evidence that makes a run of words a passage, in the units of scores.
const (
	leadOverEnglish = 200
	leadOverKnown   = 90  // over the nearest known language, which is likelier than its neighbours
	leadPerWord     = 120 // one word counts for no more, so that a borrowed word is no passage
	costPerWord     = 25  // a word must lean this far to count at all
)

// HasOther reports whether a sentence holds a passage in a language that is neither English nor one of known.
// Names, codes, markers, source code and a borrowed word or two are no passage.
// It takes text as fold.Text.Cased returns it.
func HasOther(sentence string, known ...string) bool {
	var (
		letters, words census
		runs           [devanagari + 1]run
	)
	for word, script := range prose(sentence) {
		if script == noScript {
			runs[latin].lead = scores{}
			continue
		}
		letters[script] += utf8.RuneCountInString(word)
		words[script]++
		if script <= devanagari {
			runs[script].add(word)
		}
	}
	if letters[kana] > 0 {
		letters[kana], letters[han] = letters[kana]+letters[han], 0
	}
	if words[latin] > 1 && runs[latin].leaves(known) {
		return true
	}
	for i := range runs {
		if s := script(i); s != latin && longerThanAName(s, letters[s], words[s]) && !runs[i].total.favour(known) {
			return true
		}
	}
	for s := han; s <= otherScript; s++ {
		isKnown := s != otherScript && slices.Contains(known, scripts[s].language)
		if !isKnown && longerThanAName(s, letters[s], words[s]) {
			return true
		}
	}
	return false
}

// longerThanAName tells a phrase from a name by length, which is all there is to go on without capitals.
func longerThanAName(s script, letters, words int) bool {
	switch s {
	case han, kana, hangul:
		return letters >= 5
	case cyrillic:
		return words >= 2
	}
	return words >= 3 && letters >= 8 || letters >= 16
}

// A run gathers evidence word by word, and keeps the stretch of words that is least like English.
type run struct {
	last  string
	total scores
	lead  scores            // each language's lead over English in its current stretch
	from  [maxLanguages]int // where that stretch starts in sums
	sums  []scores          // total, before each word

	bestLead int64
	stretch  scores // the evidence of the stretch with that lead
}

func (r *run) add(word string) {
	if word == r.last {
		return // saying it again is no new evidence
	}
	r.last = word
	var own scores
	own.addWord(word, 1)
	r.sums = append(r.sums, r.total)
	for language, score := range own {
		r.total[language] += score
	}
	english := own[englishIndex()]
	for language, score := range own {
		if r.lead[language] <= 0 {
			r.lead[language], r.from[language] = 0, len(r.sums)-1
		}
		if r.lead[language] += min(score-english-costPerWord, leadPerWord); r.lead[language] > r.bestLead {
			r.bestLead = r.lead[language]
			for i, before := range r.sums[r.from[language]] {
				r.stretch[i] = r.total[i] - before
			}
		}
	}
}

// leaves reports whether the best stretch is in neither English nor a known language.
func (r *run) leaves(known []string) bool {
	return r.bestLead >= leadOverEnglish && !r.stretch.favour(known)
}

// favour reports whether one of the known languages is about as likely as any other.
func (s *scores) favour(known []string) bool {
	var inside, outside int64
	for language, score := range s {
		if slices.Contains(known, codeOf(language)) {
			inside = max(inside, score)
		} else {
			outside = max(outside, score)
		}
	}
	return inside > 0 && inside+leadOverKnown > outside
}

// isProse reports whether a chunk between spaces is a word with its punctuation, and not a piece of code.
func isProse(chunk string) bool {
	var previous rune
	for _, r := range strings.Trim(chunk, `.,;:!?'()*-`) {
		switch {
		case r < utf8.RuneSelf && !unicode.IsLetter(r) && r != '\'' && r != '-':
			return false
		case unicode.IsUpper(r) && unicode.IsLower(previous):
			return false
		}
		previous = r
	}
	return true
}

// prose yields the words of a sentence that are not names or code. A word with a capital is taken for a
// name, unless one in lower case follows it or the whole sentence is in capitals.
// The punctuation of code parts the words around it, and is yielded as noScript.
func prose(sentence string) iter.Seq2[string, script] {
	const fewestShouted = 4
	shouted := !strings.ContainsFunc(sentence, unicode.IsLower) && strings.Count(sentence, " ") >= fewestShouted-1
	return func(yield func(string, script) bool) {
		var held string // a capitalised word, which counts if one in lower case follows
		var heldScript script
		for chunk := range strings.FieldsFuncSeq(sentence, endsChunk) {
			if strings.ContainsAny(chunk, `={}<>$|&\`) && !yield("", noScript) {
				return
			}
			plain := isProse(chunk)
			for word, script := range words(chunk) {
				if script == latin && !plain {
					held = ""
					continue
				}
				if first, _ := utf8.DecodeRuneInString(word); unicode.IsUpper(first) && !shouted {
					held, heldScript = word, script
					continue
				}
				if held != "" && !yield(held, heldScript) || !yield(word, script) {
					return
				}
				held = ""
			}
		}
	}
}

var englishIndex = sync.OnceValue(func() (language int) {
	for codeOf(language) != "en" {
		language++
	}
	return language
})
