package cue

import (
	_ "embed"
	"strings"
	"sync"

	"handrail/internal/ascii"
)

//go:generate go test -run TestTheIndexIsCurrent -update

// index is built from words/ ahead of time, so that a cold start does not pay for it. Its first line has
// the sets of kinds, its second the cues of unspaced scripts, and its third every cue. The slots follow.
//
//go:embed index.bin
var index string

// A table is an open-addressed hash table of cues, used where it lies in the binary.
type table struct {
	kinds    []Kinds
	unspaced string // separated by commas
	cues     string
	slots    string
}

// A slot is packed into eight bytes, the first field lowest.
type slot struct {
	start uint32 // of the cue in table.cues
	size  uint8  // 0 if the slot is empty
	words uint8  // in the longest cue that ends with this word
	kinds uint16 // an index of table.kinds, where 0 is none
}

const slotSize = 8

var loaded = sync.OnceValue(func() *table {
	parts := strings.SplitN(index, "\n", 4)
	t := &table{kinds: make([]Kinds, 1, strings.Count(parts[0], ";")+1), unspaced: parts[1], cues: parts[2],
		slots: parts[3]}
	kinds, first := strings.Split(parts[0], ","), 0
	for i, kind := range kinds {
		if kind == ";" {
			t.kinds, first = append(t.kinds, kinds[first:i:i]), i+1
		}
	}
	return t
})

// firstSlot returns where the search for a cue starts. The hash is FNV-1a, mixed.
func firstSlot(cue string, slots int) int {
	hash := uint32(2166136261)
	for i := range len(cue) {
		hash = (hash ^ uint32(cue[i])) * 16777619
	}
	return int(uint64(hash*0x9E3779B1) * uint64(slots) >> 32)
}

// find returns the slot of a cue, or an empty one.
func (t *table) find(cue string) slot {
	slots := len(t.slots) / slotSize
	for i := firstSlot(cue, slots); ; i++ {
		if i == slots {
			i = 0
		}
		packed := ascii.Eight(t.slots, i*slotSize)
		s := slot{uint32(packed), uint8(packed >> 32), uint8(packed >> 40), uint16(packed >> 48)}
		if s.size == 0 || int(s.size) == len(cue) && t.cues[s.start:][:s.size] == cue {
			return s
		}
	}
}
