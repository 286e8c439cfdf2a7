package tagger

import "handrail/internal/ascii"

// A lexicon is an open-addressed table, built by training/names/lexicon.py, from the hash
// of a lower-case word to its entry. A slot is a 16-bit fingerprint (0 when empty) and the entry.
type lexicon string

const slotSize = 6

func (l lexicon) lookup(hash uint64) entry {
	slots := uint64(len(l) / slotSize)
	fingerprint := max(uint16(hash), 1)
	for i := (hash >> 32) * slots >> 32; ; i++ {
		if i == slots {
			i = 0
		}
		slot := l[i*slotSize:][:slotSize]
		switch uint16(slot[0]) | uint16(slot[1])<<8 {
		case fingerprint:
			return entry(ascii.Four(string(slot), 2))
		case 0:
			return 0
		}
	}
}

// An entry is what is known of a word out of context. Zero is an unknown word.
type entry uint32

// english grades the word's frequency in English from 0 (never seen) to 7 ("the").
func (e entry) english() uint32 { return uint32(e) & 7 }

// foreign grades from 0 to 3 how common the word is in some other language.
func (e entry) foreign() uint32 { return uint32(e>>3) & 3 }

// given, family and place grade from 0 to 3 how well the word is known as that kind of name.
func (e entry) given() uint32  { return uint32(e>>5) & 3 }
func (e entry) family() uint32 { return uint32(e>>7) & 3 }
func (e entry) place() uint32  { return uint32(e>>9) & 3 }

// casing says how the word is usually written: 0 unknown, then up to usuallyCapital.
func (e entry) casing() uint32 { return uint32(e>>11) & 3 }

func (e entry) role() role { return role(e>>13) & 7 }

// sense and kind are clusters of similar words: of the word in any case, and of its capitalised form.
func (e entry) sense() uint32 { return uint32(e>>16) & 255 }
func (e entry) kind() uint32  { return uint32(e >> 24) }

// naming packs given, family, place and casing.
func (e entry) naming() uint32 { return uint32(e>>5) & 255 }

const usuallyCapital = 3

// A role is the part that a word can play in an address or beside a name.
type role uint8

const (
	noRole     role = iota
	street          // road, rue, Lindenstraße
	rareStreet      // grove, cove, and the like: mostly ordinary words
	unit            // apt, suite, box
	title           // mr, dr
	company         // ltd, gmbh
	region          // TX, NSW
	particle        // van, de, bin
)

// The hash of a word is FNV-1a over its lower-case code points, then mixed.
const (
	hashBasis = 14695981039346656037
	hashPrime = 1099511628211
)

func mix(h uint64) uint64 {
	h = (h ^ h>>32) * 0x9E3779B97F4A7C15
	return h ^ h>>32
}
