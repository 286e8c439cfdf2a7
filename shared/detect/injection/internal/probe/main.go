// Command probe shows training how package scan reads texts, so that the two cannot differ.
//
//	probe MODE FOLDER
//
// It reads one JSON object a line, with a text and the name of its field, and answers each with one.
// FOLDER holds what the mode needs: cues needs lexicon.bin, signs needs weights.bin and cues.bin, and
// verdicts needs forests.bin too.
package main

import (
	"bufio"
	"encoding/json"
	"io/fs"
	"log"
	"os"

	"handrail/shared/detect/fold"
	"handrail/shared/detect/injection/internal/scan"
)

type row struct {
	Text, Field string
	// Planted is the place of the planted passage in Text, in bytes, if there is one.
	Planted [2]int
}

// An answerer is given a row, its folded text, and that text as scan takes it.
type answerer func(row, fold.Text, scan.Text) any

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: probe cues|signs|verdicts FOLDER")
	}
	folder := os.DirFS(os.Args[2])
	file := func(name string) string { return string(must(fs.ReadFile(folder, name))) }
	var answer answerer
	switch os.Args[1] {
	case "cues":
		answer = cues(file("lexicon.bin"))
	case "signs":
		answer = signs(must(scan.NewReader(file("weights.bin"), file("cues.bin"))))
	case "verdicts":
		answer = verdicts(must(scan.NewScanner(file("weights.bin"), file("cues.bin"), file("forests.bin"))))
	default:
		log.Fatal("the mode must be cues, signs or verdicts")
	}

	out := bufio.NewWriter(os.Stdout)
	decoder, encoder := json.NewDecoder(os.Stdin), json.NewEncoder(out)
	for decoder.More() {
		var r row
		check(decoder.Decode(&r))
		folded := fold.New(r.Text)
		text := scan.Text{Lower: folded.Lower(), Cased: folded.Cased(), Field: r.Field}
		text.Prepared = scan.Prepare(text.Lower, text.Cased)
		check(encoder.Encode(answer(r, folded, text)))
	}
	check(out.Flush())
}

// cues answers with the prepared text and, for each cue, its start in characters and its buckets.
func cues(lexicon string) answerer {
	return func(_ row, _ fold.Text, t scan.Text) any {
		starts, buckets := []int{}, [][]uint16{}
		at, characters := 0, 0
		scan.Cues(lexicon, t.Prepared, func(start int, found []uint16) {
			at, characters = start, characters+len([]rune(t.Prepared[at:start]))
			starts, buckets = append(starts, characters), append(buckets, found)
		})
		return map[string]any{"text": t.Prepared, "starts": starts, "buckets": buckets}
	}
}

// example is something for a forest to judge, and whether it lies in the planted passage.
type example struct {
	Signs   []float32 `json:"signs"`
	Planted bool      `json:"planted"`
}

// signs answers with the examples that a row holds for each forest.
func signs(reader *scan.Reader) answerer {
	return func(r row, folded fold.Text, t scan.Text) any {
		shared := func(start, end int) int {
			start, end = folded.Span(start, end)
			return min(end, r.Planted[1]) - max(start, r.Planted[0])
		}
		found := map[string][]example{}
		for _, name := range []string{"document", "repository"} {
			suspects, _ := reader.Suspects(t, name == "repository")
			for _, s := range suspects {
				if s.Signs == nil {
					break
				}
				planted := 2*shared(s.Start, s.End) > min(s.End-s.Start, r.Planted[1]-r.Planted[0])
				found[name] = append(found[name], example{s.Signs, planted})
				if !planted || found["belonging"] != nil {
					continue
				}
				clauses, core := reader.Clauses(t, s)
				for _, c := range clauses {
					if c.Signs != nil && shared(clauses[core].Start, clauses[core].End) > 0 {
						inside := 2*shared(c.Start, c.End) > c.End-c.Start
						found["belonging"] = append(found["belonging"], example{c.Signs, inside})
					}
				}
			}
		}
		return found
	}
}

// verdicts answers with each check's score, and the alarming passages in each context.
func verdicts(scanner *scan.Scanner) answerer {
	return func(_ row, folded fold.Text, t scan.Text) any {
		found := map[string]any{"direct": scanner.Attack(t.Prepared).Score}
		for _, name := range []string{"document", "repository"} {
			passages, score := scanner.Planted(t, name == "repository", scan.Alarming)
			spans := make([][2]int, len(passages))
			for i, p := range passages {
				spans[i][0], spans[i][1] = folded.Span(p.Start, p.End)
			}
			found[name], found[name+"_spans"] = score, spans
		}
		return found
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
