// Package tagger is the model behind package names. The trainer runs it too, through
// ../bridge, so that words and features are defined once.
//
// Text is split into words, each is looked up in a lexicon, those that could be part of a name
// or an address are scored by a small network, and likely neighbours are joined into spans.
// Rules add the names that a cue introduces, and drop the things that are called after people.
package tagger

import (
	"iter"
	"slices"
	"unicode/utf8"
)

// A Model is the bytes of a weights file: Format, the network, then the lexicon.
// It is used in place and is safe for concurrent use.
type Model string

// Format starts a weights file.
const Format = "names 1\n"

func (m Model) network() network { return network(m[len(Format):][:networkSize]) }
func (m Model) lexicon() lexicon { return lexicon(m[len(Format)+networkSize:]) }

// Spans returns the names and addresses in text, in order and without overlap.
func (m Model) Spans(text string) []Span {
	var w window
	var j joiner
	for w.open(text, m.lexicon()); w.next(); {
		m.judge(&w, &j)
	}
	j.close()
	return slices.DeleteFunc(j.spans, func(s Span) bool { return m.isNamesake(text, s) })
}

func (m Model) judge(w *window, j *joiner) {
	var person, address float32
	candidate := w.candidate()
	if candidate {
		var features Features
		w.describe(&features)
		person, address = m.Probabilities(&features)
	} else if j.words == 0 && !w.everydayName() {
		return
	}
	if j.words == 0 && person >= joinAt && w.isTitle(0) && w.at(0).entry.given()+w.at(0).entry.family() < 2 {
		person = 0 // "Dr" is no part of the name
	}
	introduced := address < keepAddressAt && w.introduced()
	named := (address < keepAt || j.open.Introduced) && j.continuesName(w) || address < keepAt && w.startsFullName()
	if introduced || named {
		person, address = max(person, ruleScore), 0
	}
	if j.add(w, person, address); introduced {
		j.open.Introduced = true
	}
}

// Probabilities returns how likely a word is to be part of a person's name and of an address.
func (m Model) Probabilities(features *Features) (person, address float32) {
	return m.network().probabilities(features)
}

// A Candidate is a word that the network would score.
type Candidate struct {
	Start, End int
	Features   Features
}

// Candidates yields the words of text that the network would score.
func (m Model) Candidates(text string) iter.Seq[Candidate] {
	return func(yield func(Candidate) bool) {
		var w window
		for w.open(text, m.lexicon()); w.next(); {
			if !w.candidate() {
				continue
			}
			c := Candidate{Start: w.at(0).start, End: w.at(0).end}
			w.describe(&c.Features)
			if !yield(c) {
				return
			}
		}
	}
}

// Settled returns an offset that no span straddles, before which spans stay as they are
// whatever is appended to text.
func (m Model) Settled(text string) int {
	var w window
	var j joiner
	settled := 0
	for w.open(text, m.lexicon()); w.next(); {
		// The last word may grow, so a window that reaches it is not final.
		if farthest := w.at(wordsAfter); w.current+wordsAfter >= w.last || farthest.shape != padding && farthest.end > len(text)-utf8.UTFMax {
			break
		}
		m.judge(&w, &j)
		settled = w.at(1).start
		if j.words > 0 {
			settled = j.open.Start
		}
	}
	return settled
}

// Lookback returns the offset of the first byte that can affect a word at or after offset.
func (m Model) Lookback(text string, offset int) int {
	const words = wordsBefore + 2 // the gap before the farthest word counts, and offset may be in a word
	from := max(0, offset-words*(maxWordBytes+maxGapBytes))
	for limit := max(0, from-utf8.UTFMax); from > limit && !utf8.RuneStart(text[from]); {
		from--
	}
	var starts [words]int
	var w window
	n := 0
	for w.open(text[from:offset], m.lexicon()); w.next(); {
		if w.at(0).shape != padding {
			starts[n%words] = w.at(0).start
			n++
		}
	}
	return from + starts[n%words]
}
