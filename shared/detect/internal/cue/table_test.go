package cue

import (
	"encoding/binary"
	"flag"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "write index.bin again")

// listed returns the kinds of each cue in words/.
func listed(t *testing.T) map[string]Kinds {
	t.Helper()
	paths, err := filepath.Glob("words/*.txt")
	if err != nil {
		t.Fatal(err)
	}
	all := map[string]Kinds{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(data)) {
			if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
				continue
			}
			kind, cues, ok := strings.Cut(line, ": ")
			if !ok {
				t.Fatalf("%s: %q does not start with a kind", path, line)
			}
			for cue := range strings.SplitSeq(cues, ", ") {
				if !all[cue].Has(kind) {
					all[cue] = append(all[cue], kind)
				}
			}
		}
	}
	return all
}

func buildIndex(all map[string]Kinds) string {
	longest := map[string]int{}
	for cue := range all {
		words := strings.Fields(cue)
		last := words[len(words)-1]
		longest[cue] = max(longest[cue], 1)
		longest[last] = max(longest[last], len(words))
	}
	sets, cues := []string{""}, ""
	var unspaced []string
	slots := make([]uint64, 2*len(longest))
	for _, cue := range slices.Sorted(maps.Keys(longest)) {
		set := ""
		if all[cue] != nil {
			set = strings.Join(all[cue], ",") + ",;,"
		}
		if !slices.Contains(sets, set) {
			sets = append(sets, set)
		}
		if isUnspaced(cue) {
			unspaced = append(unspaced, cue)
		}
		i := firstSlot(cue, len(slots))
		for slots[i] != 0 {
			i = (i + 1) % len(slots)
		}
		slots[i] = uint64(len(cues) | len(cue)<<32 | longest[cue]<<40 | slices.Index(sets, set)<<48)
		cues += cue
	}
	built := []byte(strings.Join(sets, "") + "\n" + strings.Join(unspaced, ",") + "\n" + cues + "\n")
	for _, packed := range slots {
		built = binary.LittleEndian.AppendUint64(built, packed)
	}
	return string(built)
}

func TestTheIndexIsCurrent(t *testing.T) {
	built := buildIndex(listed(t))
	if *update {
		if err := os.WriteFile("index.bin", []byte(built), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if built != index {
		t.Error("words/ has changed: run go generate in this folder")
	}
}

// A cue that is spelled in any other way than Words gives could never match.
func TestEveryCueMatchesItself(t *testing.T) {
	for cue, want := range listed(t) {
		words := Words(nil, cue)
		if kinds, size := Ending(words); !slices.Equal(kinds, want) || size != len(words) || size > mostWords {
			t.Errorf("%q matches as %q, not as %q", cue, kinds, want)
		}
	}
}
