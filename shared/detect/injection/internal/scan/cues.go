package scan

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	bucketBits = 16
	history    = 4 // earlier concepts that a concept is combined with
	cuePrior   = 4 // cues added to a window's count, which steadies short ones
	keptCues   = 1024
)

// Distance is counted in steps. A full stop is a long step and not a wall, so
// that writing one after each word hides nothing.
const (
	characterSteps = 1
	wordSteps      = 2
	codeSteps      = 3
	lineSteps      = 5
	sentenceSteps  = 12
	near           = 6
	echo           = 10 // a concept repeated within this is not counted again
	reach          = 18
)

// The kinds of feature.
const (
	alone = iota
	opening
	followed // by a certain word: "secret to" is not "secret key"
	adjacentPair
	nearPair
	farPair
	unorderedPair
	unorderedTriple
)

// cueTable weighs concepts, and their pairs and triples. Unlike words, these
// carry over to languages and phrasings that training never saw.
type cueTable struct {
	lexicon lexicon
	scored  int // the first so many outputs
	scale   logits
	weights string // a row of bytes biased by 128 for each bucket
}

// cue is a concept in a text. Its weight is that of the features that end with it.
type cue struct {
	start, step int
	concept     concept
	before      sums // the total weight of all earlier cues, which may wrap around
}

// sums holds a total of weights for each output.
type sums [outputs]int32

// cueReader finds a text's cues just ahead of the windows that need them.
type cueReader struct {
	table     *cueTable
	text      string
	pos, step int
	inClause  bool
	cues      []cue
	total     sums
	// observe, if set, is given the start and the buckets of each cue.
	observe func(start int, buckets []uint16)
}

// addTo adds the weight of a window's cues to its logits. Ends must not decrease.
func (r *cueReader) addTo(l *logits, start, end int) {
	for r.pos < end {
		r.advance()
	}
	first := len(r.cues)
	for first > 0 && r.cues[first-1].start >= start {
		first--
	}
	if first == len(r.cues) {
		return
	}
	before, norm := &r.cues[first].before, float32(1/math.Sqrt(float64(len(r.cues)-first+cuePrior)))
	for o := range r.table.scored {
		l[o] += float32(r.total[o]-before[o]) * r.table.scale[o] * norm
	}
}

// advance reads one word or other character.
func (r *cueReader) advance() {
	start := r.pos
	if r.skipWord() {
		r.readTerm(start, wordSteps)
		if r.pos < len(r.text) && r.text[r.pos] == ' ' {
			r.pos++
		}
		return
	}
	char, size := utf8.DecodeRuneInString(r.text[start:])
	r.pos += size
	switch char {
	case ' ':
	case '@':
		r.readTerm(start, wordSteps)
	case '.', '!', '?':
		if r.pos < len(r.text) && r.text[r.pos] <= ' ' {
			r.endClause(sentenceSteps)
		} else if char == '.' {
			r.step += codeSteps
		}
	case '<', '[', '#': // may open a forged role tag
		r.readTerm(start, codeSteps)
		r.endClause(0)
	case '=', '/', '`', '{', '}', ']', ')':
		r.step += codeSteps
	case '。', '！', '？':
		r.endClause(sentenceSteps)
	case '\n':
		r.endClause(lineSteps)
	case ',', ':', ';', '"', '\'', '(', '，', '：', '、':
		r.endClause(0)
	default:
		if isUnspaced(char) {
			r.readTerm(start, characterSteps)
		}
	}
}

func (r *cueReader) endClause(steps int) {
	r.step += steps
	r.inClause = false
}

func (r *cueReader) readTerm(start, steps int) {
	r.step += steps
	if found, end := r.table.lexicon.longest(r.text, start); found != 0 {
		for r.pos < end { // a term of several words
			if !r.skipWord() {
				r.pos++
			}
		}
		r.add(start, found)
	}
	r.inClause = true
}

// skipWord passes the word at pos, and reports whether there was one.
func (r *cueReader) skipWord() bool {
	end := r.pos
	for end < len(r.text) && r.text[end]-'a' < 26 { // most letters, without a call
		end++
	}
	for size := letterSize(r.text, end); size > 0; size = letterSize(r.text, end) {
		end += size
	}
	moved := end > r.pos
	r.pos = end
	return moved
}

// add records the term that ends at pos.
func (r *cueReader) add(start int, b concept) {
	const mostFeatures = 3 + 2*history + history*(history-1)/2
	buckets := append(make([]uint16, 0, mostFeatures),
		bucket(key(alone, b, 0, 0)), bucket(key(followed, b, 0, 0)|follower(r.text[r.pos:])<<32))
	if !r.inClause {
		buckets = append(buckets, bucket(key(opening, b, 0, 0)))
	}
	recent := make([]concept, 0, history)
	for i := max(len(r.cues)-history, 0); i < len(r.cues); i++ {
		earlier := &r.cues[i]
		distance, a := r.step-earlier.step, earlier.concept
		if a == b && distance <= echo {
			return
		}
		if distance > reach || a == b {
			continue
		}
		buckets = append(buckets,
			bucket(key(pairAt(distance), a, b, 0)), bucket(key(unorderedPair, min(a, b), max(a, b), 0)))
		for _, third := range recent {
			low, high := min(a, b, third), max(a, b, third)
			buckets = append(buckets, bucket(key(unorderedTriple, low, a+b+third-low-high, high)))
		}
		recent = append(recent, a)
	}
	// No window holds as many cues as are kept.
	if len(r.cues) == 2*keptCues {
		r.cues = append(r.cues[:0], r.cues[keptCues:]...)
	}
	r.cues = append(r.cues, cue{start: start, step: r.step, concept: b, before: r.total})
	if r.observe != nil {
		r.observe(start, slices.Clone(buckets))
	}
	r.table.weigh(&r.total, buckets)
}

func pairAt(distance int) uint64 {
	switch {
	case distance <= wordSteps:
		return adjacentPair
	case distance <= near:
		return nearPair
	}
	return farPair
}

// follower packs the first four letters of rest, or its first other character.
// The end of a line reads as a full stop.
func follower(rest string) (packed uint64) {
	rest = strings.TrimPrefix(strings.TrimPrefix(rest, " "), " ")
	if rest == "" || rest[0] == '\n' {
		return '.'
	}
	size := 0
	for size < min(len(rest), 4) && rest[size]-'a' < 26 {
		size++
	}
	if size == 0 {
		_, size = utf8.DecodeRuneInString(rest)
	}
	for i := range size {
		packed = packed<<8 | uint64(rest[i])
	}
	return packed
}

func key(kind uint64, a, b, c concept) uint64 {
	return kind<<24 | uint64(a)<<16 | uint64(b)<<8 | uint64(c)
}

func bucket(key uint64) uint16 { return uint16(key * hashMixer >> (64 - bucketBits)) }

// weigh adds the rows of one cue's buckets to total.
func (t *cueTable) weigh(total *sums, buckets []uint16) {
	const bias = 128
	for o := range t.scored {
		sum := -bias * int32(len(buckets))
		for _, b := range buckets {
			sum += int32(t.weights[int(b)*outputs+o])
		}
		total[o] += sum
	}
}

// Cues calls observe with the start and the feature buckets of each cue in a prepared text.
// Training learns the weights of these buckets. terms is the lexicon as training packs it.
func Cues(terms, text string, observe func(start int, buckets []uint16)) {
	r := cueReader{table: &cueTable{lexicon: lexicon(terms)}, text: text, observe: observe}
	for r.pos < len(text) {
		r.advance()
	}
}
