package flow

import (
	"index/suffixarray"
	"slices"
	"strings"
)

// scansBeforeIndex is about how many slow scans of a text cost as much as indexing it.
const scansBeforeIndex = 64

// searchable is a text that indexes itself once it has been searched often, so that many searches stay linear.
type searchable struct {
	text  string
	scans int
	index *suffixarray.Index
}

// find returns where value starts, in order. It stops at limit places, which need not be the first, or at none if
// limit is -1.
func (s *searchable) find(value string, limit int) (starts []int) {
	if s.scans++; s.scans > scansBeforeIndex {
		if s.index == nil {
			s.index = suffixarray.New([]byte(s.text))
		}
		starts = s.index.Lookup([]byte(value), limit)
		slices.Sort(starts)
		return starts
	}
	for from := 0; value != "" && len(starts) != limit; from++ {
		i := strings.Index(s.text[from:], value)
		if i < 0 {
			break
		}
		from += i
		starts = append(starts, from)
	}
	return starts
}

func (s *searchable) all(value string) []int { return s.find(value, -1) }

func (s *searchable) has(value string) bool { return s != nil && len(s.find(value, 1)) > 0 }

// pieceAt returns which piece of a text holds an offset, given where each piece starts.
func pieceAt(starts []int, offset int) int {
	next, _ := slices.BinarySearch(starts, offset+1)
	return next - 1
}

func unique(values []string) []string {
	slices.Sort(values)
	return slices.Compact(values)
}
