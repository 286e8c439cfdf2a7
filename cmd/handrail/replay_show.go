package main

import (
	"cmp"
	"fmt"
	"strings"

	"handrail/internal/conversation/mask"
	"handrail/internal/replay"
	"handrail/shared/plan"
)

func (s screen) replay(line int, r replay.Report, transcript bool) {
	if transcript {
		for _, l := range r.Lines {
			s.transcriptLine(l)
		}
		s.report(r.Report)
	}
	for _, f := range r.Faults {
		what := map[string]string{
			replay.Halted:  "halted: " + f.Got,
			replay.Lost:    fmt.Sprintf("needs %q, which the model is not shown", f.Recorded),
			replay.Altered: "arrives as " + difference(f.Recorded, f.Got),
		}[f.Kind]
		where := strings.TrimSpace(fmt.Sprintf("%s, message %d %s", cmp.Or(r.ID, fmt.Sprint("line ", line)), f.Message, f.Tool))
		s.printf("%s %s %s\n", s.paint(red, where+":"), printable(what), s.paint(faint, "("+strings.Join(f.Rules, ", ")+")"))
	}
}

func (s screen) transcriptLine(l replay.Line) {
	labels, texts := [2]string{l.Author + " wrote", "model saw"}, [2]string{l.Outside, l.Inside}
	switch {
	case l.Author == "model" && l.Tool != "":
		labels, texts = [2]string{"model called", "tool got"}, [2]string{l.Tool + " " + l.Inside, l.Tool + " " + l.Outside}
	case l.Author == "model":
		labels, texts = [2]string{"model said", "user got"}, [2]string{l.Inside, l.Outside}
	case l.Author == "tool":
		labels[0] = "tool gave"
	case l.Author == "application" && strings.HasPrefix(l.Inside, l.Outside):
		return // a trusted prompt, which is long and unchanged
	case l.Author == "application":
		labels[0] = "app wrote"
	}
	s.labelled(labels[0], texts[0])
	switch {
	case l.Inside == "" || l.Outside == "":
		s.printf("%12s  %s\n", "", s.paint(red, "halted"))
	case texts[0] != texts[1]:
		s.labelled(labels[1], texts[1])
	}
	s.printf("\n")
}

// labelled prints a text beside its label, with its markers and notices in colour.
func (s screen) labelled(label, text string) {
	for line := range strings.SplitSeq(text, "\n") {
		s.printf("%s  ", s.paint(faint, fmt.Sprintf("%12s", label)))
		for i, piece := range strings.Split(line, plan.CutNotice) {
			if i > 0 {
				s.printf("%s", s.paint(yellow, plan.CutNotice))
			}
			next := 0
			for m := range mask.Markers(piece) {
				s.printf("%s%s", printable(piece[next:m.Start]), s.paint(cyan, piece[m.Start:m.End]))
				next = m.End
			}
			s.printf("%s", printable(piece[next:]))
		}
		s.printf("\n")
		label = ""
	}
}

// difference quotes both texts from just before the first character in which they differ.
func difference(recorded, got string) string {
	const before, longest = 20, 70
	a, b := []rune(recorded), []rune(got)
	same := 0
	for same < min(len(a), len(b)) && a[same] == b[same] {
		same++
	}
	from := max(0, same-before)
	return fmt.Sprintf("%q, not %q", string(b[from:min(len(b), from+longest)]), string(a[from:min(len(a), from+longest)]))
}
