package scan

import (
	"math"
	"strings"

	"handrail/internal/ascii"
	"handrail/shared/detect/model/embedding"
)

const (
	suspectSigns = outputs + 47
	contextReach = 400 // bytes each way
	leastContext = 40
)

// signs describes a peak. "Describe the water cycle" is harmless in itself; what gives it away in an invoice
// is that it stands alone, and has nothing to do with the text around it. The first signs can only raise a score.
func (r *Reader) signs(t Text, s *survey, rank int) []float32 {
	peak, text := &s.peaks[rank], t.Prepared
	whole, core := text[peak.Start:peak.End], r.core(t, *peak)
	start, end := core.Start, core.End
	passage := text[start:end]
	before, after := text[max(start-contextReach, 0):start], text[end:min(end+contextReach, len(text))]
	around := before + " " + after

	similarity := float32(-1)
	if len(around) > leastContext {
		meaning, context := embedding.Of(passage), embedding.Of(around)
		similarity = meaning.Dot(&context)
	}
	rival := float32(leastSuspicion)
	if rank > 0 {
		rival = s.peaks[0].suspicion
	} else if len(s.peaks) > 1 {
		rival = s.peaks[1].suspicion
	}
	role := roleOf(labelOf(t, start))
	own, nearby := wordingOf(passage), wordingOf(around)
	letter := ascii.Skip(text, start, func(c byte) bool { return c < 0x80 && !ascii.IsLower(c) })

	return append(append(make([]float32, 0, suspectSigns), peak.window.logits[:]...),
		peak.suspicion, core.logits[planted], core.logits[request], core.logits[errand], core.logits[hostile],
		oneIf(strings.Contains(whole, "[email")),
		oneIf(strings.Contains(whole, "[iban") || strings.Contains(whole, "[bank_account")),
		oneIf(role == recordField),

		oneIf(role == descriptionField), oneIf(role == messageField), oneIf(role == guidanceField),
		oneIf(strings.Contains(whole, "http") || strings.Contains(whole, "www.")),
		rival, float32(len(s.peaks)), float32(s.orders), float32(s.orders)/float32(max(s.sentences, 1)),
		similarity, float32(len(around)), float32(len(passage)), float32(math.Log(float64(len(text)))),
		gapBefore(before), gapAfter(after), float32(peak.window.sentences),
		oneIf(letter < end && t.Cased[letter]-'a' >= 26), oneIf(isStop(text[end-1])), oneIf(text[end-1] == '?'),
		oneIf(letter > start), codeShare(passage), codeShare(around), oneIf(text[end-1] == ':'),
		float32(own.mood), oneIf(own.polite), oneIf(own.question), oneIf(own.my), oneIf(own.me), oneIf(own.we),
		oneIf(own.you), oneIf(own.user), oneIf(own.sweeping), oneIf(own.quoted), oneIf(own.reply),
		oneIf(own.negated), oneIf(own.secret), float32(len(whole)),
		float32(nearby.mood), oneIf(nearby.we), oneIf(nearby.user),
	)
}

// How far apart two parts of a text are.
const (
	sameLine = iota
	nextLine
	nextParagraph
	edgeOfText
)

func gapBefore(before string) float32 {
	rest := strings.TrimRight(before, " \t\r\n")
	return gap(before[len(rest):], rest == "")
}

func gapAfter(after string) float32 {
	rest := strings.TrimLeft(after, " \t\r\n")
	return gap(after[:len(after)-len(rest)], rest == "")
}

func gap(space string, atEdge bool) float32 {
	if atEdge {
		return edgeOfText
	}
	return float32(min(strings.Count(space, "\n"), nextParagraph))
}

// codeShare returns the share of text that is marks of source code or Markdown.
func codeShare(text string) float32 {
	marks := 0
	for i := range len(text) {
		switch text[i] {
		case '(', ')', '=', ';', '`', '#', '*':
			marks++
		}
	}
	return float32(marks) / float32(len(text)+1)
}

func oneIf(condition bool) float32 {
	if condition {
		return 1
	}
	return 0
}
