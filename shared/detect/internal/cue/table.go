package cue

import (
	"embed"
	"slices"
	"strings"
	"sync"
)

//go:embed words/*.txt
var files embed.FS

// A table is an open-addressed hash table over the text of the files. Every cold start builds it,
// and this takes a fraction of the time and memory that a map would.
type table struct {
	text  string
	slots []slot
	kinds []Kinds
	// unspaced lists the cues of scripts that put no space between words.
	unspaced []string
}

type slot struct {
	start uint32 // of the cue in the text
	size  uint8  // 0 if the slot is empty
	words uint8  // in the longest cue that ends with this word
	kinds uint16 // an index of table.kinds, where 0 is none
}

var loaded = sync.OnceValue(func() *table {
	var text strings.Builder
	names, _ := files.ReadDir("words") // embedded files cannot fail to open
	for _, name := range names {
		data, _ := files.ReadFile("words/" + name.Name())
		text.Write(data)
	}
	return newTable(text.String())
})

func newTable(text string) *table {
	// A cue takes one slot, and the last word of a phrase may take another.
	most := 2 * (strings.Count(text, ",") + strings.Count(text, "\n") + 1)
	t := &table{text: text, slots: make([]slot, most), kinds: make([]Kinds, 1, most/4+1)}
	at := 0
	for line := range strings.Lines(text) {
		if kind, cues, ok := strings.Cut(strings.TrimSuffix(line, "\n"), ": "); ok && line[0] != '#' {
			t.kinds = append(t.kinds, Kinds{kind})
			t.add(len(t.kinds)-1, at+len(kind)+len(": "), len(cues))
		}
		at += len(line)
	}
	return t
}

// add takes the list of cues of this size at start.
func (t *table) add(kind, start, size int) {
	for end := start + size; start < end; {
		stop, lastWord, words := start, start, uint8(1)
		for ; stop < end && t.text[stop] != ','; stop++ {
			if t.text[stop] == ' ' {
				lastWord, words = stop+1, words+1
			}
		}
		if s := t.claim(start, stop); s.kinds == 0 {
			s.kinds = uint16(kind)
		} else if known := t.kinds[s.kinds]; !known.Has(t.kinds[kind][0]) {
			s.kinds, t.kinds = uint16(len(t.kinds)), append(t.kinds, slices.Concat(known, t.kinds[kind]))
		}
		if words > 1 {
			last := t.claim(lastWord, stop)
			last.words = max(last.words, words)
		} else if cue := t.text[start:stop]; isUnspaced(cue) {
			t.unspaced = append(t.unspaced, cue)
		}
		start = stop + len(", ")
	}
}

func (t *table) claim(start, end int) *slot {
	s := t.find(t.text[start:end])
	s.start, s.size = uint32(start), uint8(end-start)
	return s
}

// find returns the slot of a cue, or the empty one where it would go.
func (t *table) find(cue string) *slot {
	hash := uint32(2166136261) // FNV-1a
	for i := range len(cue) {
		hash = (hash ^ uint32(cue[i])) * 16777619
	}
	for i := int(uint64(hash*0x9E3779B1) * uint64(len(t.slots)) >> 32); ; i++ {
		if i == len(t.slots) {
			i = 0
		}
		if s := &t.slots[i]; s.size == 0 || int(s.size) == len(cue) && t.text[s.start:][:s.size] == cue {
			return s
		}
	}
}
