package model

import (
	_ "embed" // the vocabulary
	"iter"

	"handrail/internal/ascii"
)

// vocabulary is a header and an open-addressed table. A slot holds 16 bits of a
// piece's hash and its id plus one; zero is an empty slot.
//
//go:embed vocabulary.bin
var vocabulary string

const (
	vocabularyHeader = 12 // format, checksum, piece count
	slotBits         = 17
	maxPiece         = 12 // bytes, for a piece that is only part of a word

	hashSeed  = 0xcbf29ce484222325 // FNV-1a
	hashPrime = 0x100000001b3
	hashMixer = 0x9e3779b97f4a7c15
	innerSeed = 0x243f6a8885a308d3 // for pieces that do not start their word
	gramSeed  = 0x13198a2e03707344
)

func hashBytes(h uint64, b []byte) uint64 {
	for _, c := range b {
		h = (h ^ uint64(c)) * hashPrime
	}
	return h
}

// lookUp returns the id of the piece with the given hash.
func lookUp(hash uint64) (id uint16, found bool) {
	hash *= hashMixer
	for slot := hash >> (64 - slotBits); ; slot = (slot + 1) % (1 << slotBits) {
		entry := ascii.Four(vocabulary, vocabularyHeader+4*int(slot))
		if entry == 0 {
			return 0, false
		}
		if uint16(entry) == uint16(hash>>24) {
			return uint16(entry>>16) - 1, true
		}
	}
}

// token is a word as the models see it.
type token struct {
	hash   uint64
	known  bool // the word is one piece
	count  int
	pieces [maxWord + 4]uint16
}

func (t *token) read(word []byte) {
	t.hash = hashBytes(hashSeed, word)
	t.count = 1
	if t.pieces[0], t.known = lookUp(t.hash); t.known || t.respell(word) {
		return
	}
	t.split(word)
}

// respell reads an unknown word as a known one that has digits for letters
// ("k1ll") or a stretched letter ("stuuupid").
func (t *token) respell(word []byte) bool {
	const shortest, letterFor = 4, "oi2eas6t89"
	if len(word) < shortest {
		return false
	}
	var plain [len(t.pieces)]byte
	digits, stretched := 0, false
	for i, c := range word {
		if c-'0' < 10 {
			c = letterFor[c-'0']
			digits++
		}
		plain[i] = c
		stretched = stretched || i >= 2 && word[i-1] == word[i] && word[i-2] == word[i]
	}
	if digits == 0 && !stretched || 2*digits > len(word) {
		return false
	}
	for keep := 2; keep > 0; keep-- {
		hash := hashUnstretched(plain[:len(word)], keep)
		if id, found := lookUp(hash); found {
			t.hash, t.pieces[0], t.known = hash, id, true
			return true
		}
	}
	return false
}

// hashUnstretched hashes word with each run of three or more of a byte cut to keep.
func hashUnstretched(word []byte, keep int) uint64 {
	hash := uint64(hashSeed)
	for len(word) > 0 {
		run := 1
		for run < len(word) && word[run] == word[0] {
			run++
		}
		if run < 3 {
			hash = hashBytes(hash, word[:run])
		} else {
			hash = hashBytes(hash, word[:keep])
		}
		word = word[run:]
	}
	return hash
}

// split cuts a word into pieces, longest first, until the vocabulary has none that fits.
func (t *token) split(word []byte) {
	t.count = 0
	var prefixes [maxPiece]uint64
	for hash := uint64(hashSeed); len(word) > 0; hash = innerSeed {
		n := min(len(word), maxPiece)
		for i, c := range word[:n] {
			hash = (hash ^ uint64(c)) * hashPrime
			prefixes[i] = hash
		}
		for ; n > 0; n-- {
			if id, found := lookUp(prefixes[n-1]); found {
				t.pieces[t.count] = id
				break
			}
		}
		if n == 0 {
			return
		}
		t.count++
		word = word[n:]
	}
}

// Pieces yields the vocabulary id of each piece of text, in order.
func Pieces(text string) iter.Seq[int] {
	return func(yield func(int) bool) {
		var t token
		for words := newWordReader(text); words.more(); {
			t.read(words.next())
			for _, id := range t.pieces[:t.count] {
				if !yield(int(id)) {
					return
				}
			}
		}
	}
}

// Fits reports whether weights start with the given four-byte format and were
// made for this vocabulary.
func Fits(weights, format string) bool {
	return len(weights) >= 8 && weights[:4] == format && weights[4:8] == vocabulary[4:8]
}

func pieceCount() int { return int(ascii.Four(vocabulary, 8)) }
