package world

import (
	_ "embed" // the weights
	"math"
	"sync"

	"handrail/internal/ascii"
)

// weights holds a format mark, the small layers as float32, the vocabulary, each hashed feature's
// weights and each entry's row. The last three are used in place.
//
//go:embed weights.bin
var weights string

const (
	hiddenUnits = 32
	slotBits    = 19
	slotBytes   = 6 // 30 bits of a word's hash, and its entry plus one; all zero in an empty slot
	entryBits   = 18
	bucketBits  = 18

	layersAt  = len("HRW1")
	slotsAt   = layersAt + 4*(2*hiddenUnits+Outputs*(hiddenUnits+2))
	bucketsAt = slotsAt + slotBytes<<slotBits
	rowsAt    = bucketsAt + Outputs<<bucketBits

	hashSeed  = 0xcbf29ce484222325 // FNV-1a
	hashPrime = 0x100000001b3
	hashMixer = 0x9e3779b97f4a7c15
)

type layers struct {
	rowScale, hiddenBias    [hiddenUnits]float32
	output                  [Outputs][hiddenUnits]float32
	bucketScale, outputBias [Outputs]float32
}

var loadLayers = sync.OnceValue(func() *layers {
	var l layers
	at := layersAt
	read := func(into []float32) {
		for i := range into {
			into[i] = math.Float32frombits(ascii.Four(weights, at))
			at += 4
		}
	}
	read(l.rowScale[:])
	read(l.hiddenBias[:])
	for i := range l.output {
		read(l.output[i][:])
	}
	read(l.bucketScale[:])
	read(l.outputBias[:])
	return &l
})

func extend(hash uint64, letter rune) uint64 { return (hash ^ uint64(letter)) * hashPrime }

// lookUp returns the entry of the word with the given hash.
func lookUp(hash uint64) (entry int, found bool) {
	const slotMask = 1<<(8*slotBytes) - 1
	hash *= hashMixer
	fingerprint := hash >> 13 & (slotMask >> entryBits)
	for at := hash >> (64 - slotBits); ; at = (at + 1) % (1 << slotBits) {
		switch slot := ascii.Eight(weights, slotsAt+slotBytes*int(at)) & slotMask; {
		case slot == 0:
			return 0, false
		case slot>>entryBits == fingerprint:
			return int(slot%(1<<entryBits)) - 1, true
		}
	}
}

func row(entry int) string { return weights[rowsAt+entry*hiddenUnits:][:hiddenUnits] }

func bucket(feature int) string {
	return weights[bucketsAt+int(uint64(feature)*hashMixer>>(64-bucketBits))*Outputs:][:Outputs]
}
