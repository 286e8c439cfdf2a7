// Package world scores harm in languages other than English.
//
// Its vocabulary holds the common words of sixteen languages. Words that mean the same share an entry, or
// have rows that are alike, so what was learnt in one language holds in the others. One hidden layer reads
// the rows, and the outputs also read hashed entries and pairs of them.
//
// training/harm/world is this package's twin, and writes the weights: a change here needs the same change there.
package world

import (
	"iter"
	"math"
)

// Outputs is the number of categories, which are in the order of the English model's.
const Outputs = 6

const (
	// A segment ends with a sentence once it has minSegment entries, and anywhere at maxSegment.
	minSegment, maxSegment = 4, 32
	widest                 = 4 // segments in a window
	lengthPrior            = 4 // entries added to a window's length, which steadies short ones
)

// shapes gives each window's width in segments, and what is added to its logits when it is only part of the text.
var shapes = [...]struct {
	width  int
	offset float32
}{{1, -1.5}, {2, -1.25}, {widest, -1}}

// Window is a scored run of segments.
type Window struct {
	Start, End int // bytes of the text
	Logits     [Outputs]float32
}

// Windows yields every run of one, two and four segments of a text, as fold.Text.Lower returns it.
// A text of up to four is also scored whole. One with no known word has no windows.
func Windows(text string) iter.Seq[Window] {
	return func(yield func(Window) bool) {
		var recent [widest]segment // the newest is last
		count := 0
		score := func(last bool) bool {
			for _, shape := range shapes {
				if last && shape.width >= count {
					return yield(window(recent[widest-count:], 0))
				}
				if shape.width <= count && !yield(window(recent[widest-shape.width:], shape.offset)) {
					return false
				}
			}
			return true
		}
		// A segment's windows wait until it is known whether another follows.
		for next := range segments(text) {
			if !score(false) {
				return
			}
			copy(recent[:], recent[1:])
			recent[widest-1] = next
			count++
		}
		if count > 0 {
			score(true)
		}
	}
}

// A segment sums the features of about a sentence.
type segment struct {
	hidden     [hiddenUnits]int32
	direct     [Outputs]int32
	length     int
	start, end int
}

func segments(text string) iter.Seq[segment] {
	return func(yield func(segment) bool) {
		var s segment
		previous := -1
		for t := range tokens(text) {
			if t.entry != sentenceEnd {
				s.add(t, previous)
				previous = t.entry
			}
			if s.length == maxSegment || t.entry == sentenceEnd && s.length >= minSegment {
				if !yield(s) {
					return
				}
				s, previous = segment{}, -1
			}
		}
		if s.length > 0 {
			yield(s)
		}
	}
}

func (s *segment) add(t token, previous int) {
	if s.length == 0 {
		s.start = t.start
	}
	s.length, s.end = s.length+1, t.end
	own := row(t.entry)
	for i := range s.hidden {
		s.hidden[i] += int32(int8(own[i]))
	}
	alone, paired := bucket(t.entry), bucket((previous+2)<<entryBits|t.entry)
	for i := range s.direct {
		s.direct[i] += int32(int8(alone[i])) + int32(int8(paired[i]))
	}
}

func window(run []segment, offset float32) Window {
	sum := run[0]
	for _, s := range run[1:] {
		for i := range sum.hidden {
			sum.hidden[i] += s.hidden[i]
		}
		for i := range sum.direct {
			sum.direct[i] += s.direct[i]
		}
		sum.length, sum.end = sum.length+s.length, s.end
	}
	l := loadLayers()
	norm := float32(1 / math.Sqrt(float64(sum.length+lengthPrior)))
	var hidden [hiddenUnits]float32
	for i := range hidden {
		hidden[i] = max(float32(sum.hidden[i])*l.rowScale[i]*norm+l.hiddenBias[i], 0)
	}
	w := Window{Start: sum.start, End: sum.end}
	for o := range w.Logits {
		logit := float32(sum.direct[o])*l.bucketScale[o]*norm + l.outputBias[o] + offset
		for i, h := range hidden {
			logit += h * l.output[o][i]
		}
		w.Logits[o] = logit
	}
	return w
}
