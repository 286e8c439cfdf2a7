package model

import (
	"unicode/utf8"

	"handrail/internal/ascii"
)

// A segment ends with a sentence once it has minSegment pieces, and anywhere at maxSegment.
const (
	minSegment = 4
	maxSegment = 40
)

// totals sums the features of a text up to the end of a segment. The sums may
// wrap around: only differences between nearby totals are used.
type totals struct {
	hidden     [hiddenUnits]int32
	direct     [MaxOutputs]int32
	length     int32
	start, end int // the last segment's place in the text
}

// addSegment reads one segment into t.
func (c *Classifier) addSegment(t *totals, words *wordReader) {
	// Rows are bytes biased by 128, added four at a time in 16-bit lanes, which
	// a segment is too short to overflow.
	const lanes = 0x00FF00FF00FF00FF
	var (
		even, odd               [hiddenUnits / 8]uint64
		evenDirect, oddDirect   uint64
		tok                     token
		previous                uint64
		pieces, buckets, length int32
	)
	t.start = words.pos
	for words.more() && length < maxSegment {
		word := words.next()
		tok.read(word)
		for _, id := range tok.pieces[:tok.count] {
			row := c.pieceRows[int(id)*hiddenUnits:][:hiddenUnits]
			for i := range even {
				eight := ascii.Eight(row, 8*i)
				even[i] += eight & lanes
				odd[i] += eight >> 8 & lanes
			}
		}
		alone, paired := c.bucket(tok.hash), c.bucket(previous*hashMixer+tok.hash+1)
		evenDirect += alone&lanes + paired&lanes
		oddDirect += alone>>8&lanes + paired>>8&lanes
		buckets += 2
		if !tok.known {
			c.addGrams(t, word)
		}
		previous = tok.hash
		pieces += int32(tok.count)
		length += int32(max(tok.count, 1))
		if length >= minSegment && words.endsSentence() {
			break
		}
	}
	for i := range hiddenUnits / 2 {
		shift := 16 * (i % 4)
		t.hidden[2*i] += int32(uint16(even[i/4]>>shift)) - 128*pieces
		t.hidden[2*i+1] += int32(uint16(odd[i/4]>>shift)) - 128*pieces
	}
	for i := range MaxOutputs / 2 {
		t.direct[2*i] += int32(uint16(evenDirect>>(16*i))) - 128*buckets
		t.direct[2*i+1] += int32(uint16(oddDirect>>(16*i))) - 128*buckets
	}
	t.length += length
	t.end = words.end
}

// bucket returns a feature's weight for each output, as bytes biased by 128.
// The bytes past the last output are its neighbour's, and are never scored.
func (c *Classifier) bucket(hash uint64) uint64 {
	const bias = 0x8080808080808080
	at := int(hash*hashMixer>>(64-c.bucketBits)) * c.outputs
	start := min(at, len(c.bucketRows)-8)
	return ascii.Eight(c.bucketRows, start)>>(8*(at-start)) ^ bias
}

func (c *Classifier) addHashed(t *totals, hash uint64) {
	row := c.bucket(hash)
	for o := range c.outputs {
		t.direct[o] += int32(uint8(row>>(8*o))) - 128
	}
}

// addGrams adds each run of four characters of a word that has a space at both ends.
func (c *Classifier) addGrams(t *totals, word []byte) {
	const gram = 4
	var (
		buffer [maxWord + utf8.UTFMax + 2]byte
		starts [len(buffer) + 1]int
	)
	padded := append(append(append(buffer[:0], ' '), word...), ' ')
	count := 0
	for i, b := range padded {
		if utf8.RuneStart(b) {
			starts[count] = i
			count++
		}
	}
	starts[count] = len(padded)
	for i := 0; i+gram <= count; i++ {
		c.addHashed(t, hashBytes(gramSeed, padded[starts[i]:starts[i+gram]]))
	}
}
