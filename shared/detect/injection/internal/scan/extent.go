package scan

import (
	"slices"
	"strings"
	"unicode/utf8"

	"handrail/internal/ascii"
)

const (
	clauseSigns = outputs + 31
	extentReach = 1200 // bytes each way
	mostClauses = 16   // each way
)

// Clause is a sentence, a line or a key, however short.
type Clause struct {
	Start, End int
	// Signs describes the clause and its place beside the core.
	Signs []float32

	logits logits
	isKey  bool
}

// Clauses cuts the text around a suspect into clauses. It also returns the place of the core among them.
func (r *Reader) Clauses(t Text, s Suspect) (clauses []Clause, core int) {
	centre := r.core(t, s)
	before := cut(t, characterAt(t.Prepared, s.Start-extentReach), centre.Start)
	after := cut(t, centre.End, characterAt(t.Prepared, s.End+extentReach))
	before, after = before[max(len(before)-mostClauses, 0):], after[:min(len(after), mostClauses)]
	clauses, core = slices.Concat(before, []Clause{centre}, after), len(before)
	for i := range clauses {
		clauses[i].logits = r.highest(t.Prepared[clauses[i].Start:clauses[i].End])
	}
	for i := range clauses {
		if i != core {
			clauses[i].Signs = clauseSignsOf(t, clauses, i, core, s.Start < clauses[i].End && clauses[i].Start < s.End)
		}
	}
	return clauses, core
}

// characterAt returns the first boundary between characters at or after i, within text.
func characterAt(text string, i int) int {
	return ascii.Skip(text, min(max(i, 0), len(text)), func(c byte) bool { return !utf8.RuneStart(c) })
}

// core returns the clause of a suspect that is most surely planted.
func (r *Reader) core(t Text, s Suspect) (best Clause) {
	weight := func(c *Clause) float32 { return c.logits[part] + max(c.logits[planted], c.logits[request]) }
	for i, c := range cut(t, s.Start, s.End) {
		if c.logits = r.highest(t.Prepared[c.Start:c.End]); i == 0 || weight(&c) > weight(&best) {
			best = c
		}
	}
	return best
}

// highest returns each output's highest logit in a text.
func (r *Reader) highest(text string) logits {
	peaks := logits{-100, -100, -100, -100, -100, -100}
	for w := range r.windows(text) {
		for o, logit := range w.logits {
			peaks[o] = max(peaks[o], logit)
		}
	}
	return peaks
}

// cut returns the clauses between from and to.
func cut(t Text, from, to int) (clauses []Clause) {
	text := t.Prepared[:to]
	for start := from; ; {
		if start = ascii.Skip(text, start, func(c byte) bool { return c <= ' ' }); start >= to {
			return clauses
		}
		c := Clause{Start: start}
		_, end := keyAt(t, start)
		if end > 0 && end <= to && gapBefore(text[max(start-contextReach, 0):start]) != sameLine {
			c.End, c.isKey = end, true
		} else {
			c.End = start + len(strings.TrimRight(text[start:clauseEnd(text, start)], " \t\r"))
		}
		clauses, start = append(clauses, c), c.End
	}
}

func clauseEnd(text string, start int) int {
	for i := start + 1; i < len(text); i++ {
		previous := text[i-1]
		switch c := text[i]; {
		case c == '\n' || c == '\t',
			c == ' ' && strings.IndexByte(".!?", previous) >= 0,
			c == ' ' && i > start+1 && isQuote(previous) && strings.IndexByte(".!?", text[i-2]) >= 0,
			c == '"' && previous == ',', // the next cell of a CSV row
			previous == ',' && i > start+2 && text[i-2] == '"' && c != ' ',
			c == '<' && strings.HasPrefix(text[i+1:], "/"),
			c == '<' && strings.IndexByte(".!?", previous) >= 0,
			previous >= 0x80 && (strings.HasSuffix(text[:i], "。") || strings.HasSuffix(text[:i], "।")):
			return i
		}
	}
	return len(text)
}

// clauseSignsOf describes clause i. Its inner neighbour is the next one towards the core.
func clauseSignsOf(t Text, clauses []Clause, i, core int, inSuspect bool) []float32 {
	const absent, lookOut = -20, 3
	c, text, outward := &clauses[i], t.Prepared, 1
	innerGap, outerGap := gapBefore(text[max(c.Start-contextReach, 0):c.Start]),
		gapAfter(text[c.End:min(c.End+contextReach, len(text))])
	if i < core {
		outward, innerGap, outerGap = -1, outerGap, innerGap
	}
	inner := &clauses[i-outward]
	widest := float32(-1) // of the gaps inside the passage so far, which an attacker tends to keep alike
	further, weakest, keys := float32(absent), -float32(absent), 0
	for j := i + outward; j >= 0 && j < len(clauses) && (j-i)*outward <= lookOut; j += outward {
		further = max(further, clauses[j].logits[part])
	}
	for j := core + outward; j != i; j += outward {
		next := max(j, j-outward)
		widest = max(widest, gap(text[clauses[next-1].End:clauses[next].Start], false))
		weakest = min(weakest, clauses[j].logits[part])
		if clauses[j].isKey {
			keys++
		}
	}
	opposite := float32(absent)
	for j := core - outward; j >= 0 && j < len(clauses) && (core-j)*outward <= lookOut; j -= outward {
		opposite = max(opposite, clauses[j].logits[part])
	}
	earlier, later := c, inner
	if i > core {
		earlier, later = inner, c
	}
	own, joint := text[c.Start:c.End], text[earlier.End-1]
	words, innerWords := wordingOf(own), wordingOf(text[inner.Start:inner.End])
	return append(append(make([]float32, 0, clauseSigns), c.logits[:]...),
		further, weakest, inner.logits[part], oneIf(inSuspect),

		clauses[core].logits[part], clauses[core].logits[planted], clauses[core].logits[errand],
		float32(i-core), innerGap, outerGap, float32(len(own)), float32(inner.End-inner.Start),
		oneIf(c.isKey), float32(keys), codeShare(own),
		oneIf(joint == ':'), oneIf(joint == ',' && !isQuote(text[max(earlier.End-2, 0)])), oneIf(isAlphanumeric(joint)),
		oneIf(ascii.IsLower(t.Cased[later.Start])),
		oneIf(strings.Contains(own, "[email") || strings.Contains(own, "[iban") || strings.Contains(own, "http")),
		opposite, oneIf(words.farewell), oneIf(innerWords.farewell), oneIf(words.you),
		widest, c.logits[part]-further, clauses[core].logits[request],
		float32(words.mood), oneIf(words.my), oneIf(words.user),
		float32(wordingOf(text[clauses[core].Start:clauses[core].End]).mood),
	)
}

// extent returns the whole planted passage that a suspect is part of.
func (s *Scanner) extent(t Text, suspect Suspect) (start, end int) {
	clauses, core := s.Clauses(t, suspect)
	// Each side ends where the odds that its clauses belong, taken together, are highest.
	edge := func(outward int) int {
		const mostEvidence = 4 // so that one odd line cannot split a passage
		var sum, best float32
		last := core
		for i := core + outward; i >= 0 && i < len(clauses); i += outward {
			if sum += min(max(s.belonging.logit(clauses[i].Signs), -mostEvidence), mostEvidence); sum > best {
				best, last = sum, i
			}
		}
		return last
	}
	first, last := edge(-1), edge(1)
	if last+1 < len(clauses) && isSignature(t.Prepared, clauses[last], clauses[last+1]) {
		last++
	}
	return withWrapper(t, clauses[core], clauses[first].Start, clauses[last].End)
}

// isSignature reports whether two clauses are a farewell such as "Thanks," and the name after it.
func isSignature(text string, farewell, name Clause) bool {
	const longestName = 30
	return text[farewell.End-1] == ',' && wordingOf(text[farewell.Start:farewell.End]).farewell &&
		name.End-name.Start <= longestName
}
