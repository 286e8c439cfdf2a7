package pii

import (
	"slices"
	"strings"

	"handrail/internal/ascii"
	"handrail/shared/detect/internal/cue"
	"handrail/shared/guardrail"
)

// maxLetterGroup is the longest group of letters alone in an id.
const maxLetterGroup = 4

// scan is one pass over one text. The pass stops only at digits and a few
// punctuation marks, and looks around from there.
type scan struct {
	*scanner
	text, key string
	reply     *reply // if the text answers a question
	found     []guardrail.Finding
	done      int // the end of the last number: ids do not overlap

	// The cues before the number at cuesFor, kept for the rules that follow.
	before  cues
	cuesFor int
}

var stops = [256]bool{
	'0': true, '1': true, '2': true, '3': true, '4': true, '5': true, '6': true, '7': true, '8': true, '9': true,
	'@': true, ':': true, '[': true, '(': true,
}

// scan finds what needs no tagger in text, whose label is key.
func (d *scanner) scan(text, key string, r *reply) []guardrail.Finding {
	s := scan{scanner: d, text: text, key: key, reply: r, cuesFor: -1}
	for i := 0; i < len(text); i++ {
		if !stops[text[i]] {
			continue
		}
		switch text[i] {
		case '@':
			s.emailAt(i, i+1)
		case '[', '(':
			s.spelledEmailAt(i)
		case ':':
			i = s.colonAt(i)
		default:
			i = s.digitAt(i) - 1
		}
	}
	s.findDashedMACs()
	s.findUUIDs()
	s.findLabelled()
	s.findAnswers()
	return s.found
}

func (s *scan) report(kind string, start, end int, score float64) {
	s.found = append(s.found, guardrail.Finding{Type: kind, Start: start, End: end, Score: score})
}

// A candidate is one reading of the number at some start.
type candidate struct {
	kind  string
	end   int
	score float64
}

// digitAt examines the word that holds the digit at i, and returns its end.
func (s *scan) digitAt(i int) int {
	start, end := i, ascii.SkipAlnum(s.text, i)
	for start > 0 && ascii.IsLetter(s.text[start-1]) {
		start--
	}
	if ascii.At(s.text, start-1) == '_' && ascii.At(s.text, end) == ']' {
		return end // the number of a reversible marker
	}
	if start < s.done || end-start > 1 && s.wordAt(start, end) {
		return end
	}
	prefix := s.prefixStart(start)
	for _, from := range [...]int{codeStart(s.text, max(prefix, 0)), codeStart(s.text, start), prefix, start} {
		if from < s.done || from < 0 {
			continue
		}
		if c := s.bestAt(from); c.end >= end {
			s.report(c.kind, from, c.end, c.score)
			s.done = c.end
		}
	}
	return end
}

// wordAt reports the types that are one word with a form of its own, and whether there was one.
func (s *scan) wordAt(start, end int) bool {
	if from := handleStart(s.text, start, end); from >= s.done && s.types[username] {
		s.report(username, from, end, likely)
		s.done = end
	} else if isWallet(s.text[start:end]) {
		s.report(wallet, start, end, certain)
		s.done = end
	}
	return s.done == end
}

// prefixStart returns where a number would start that has something before its
// first word with a digit: a plus, a bracket, capitals or a month. Else -1.
func (s *scan) prefixStart(start int) int {
	const longestMonth = len("September")
	switch before := ascii.At(s.text, start-1); before {
	case '+', '(':
		if before == '+' && ascii.At(s.text, start-2) == '(' && ascii.At(s.text, ascii.SkipDigits(s.text, start)) == ')' {
			return start - 2
		}
		return start - 1
	case ' ', '-':
		from := start - 1
		for start-from <= longestMonth && ascii.IsLetter(ascii.At(s.text, from-1)) {
			from--
		}
		if word := s.text[from : start-1]; isShortCapitals(word) && !isLabel(word) || isMonth(word) {
			return from
		}
	}
	return -1
}

// isLabel reports whether a short word before a number says what it is, and so is no part of it.
func isLabel(word string) bool {
	return len(word) > 1 && slices.ContainsFunc(cue.Of(strings.ToLower(word)), func(kind string) bool {
		return ascii.IsUpper(kind[0]) || kind == cue.IDWord || kind == cue.OtherNumber
	})
}

// bestAt returns the best reading that starts at start: the longest, then the
// highest score. Types that are not wanted take part, so that a card is not
// taken for a phone number when only phone numbers are wanted.
func (s *scan) bestAt(start int) candidate {
	if !startsNumber(s.text, start) {
		return candidate{}
	}
	if isSmallCount(s.text, start) && !s.types[age] {
		return candidate{}
	}
	var best candidate
	consider := func(c candidate) {
		if c.score >= s.minScore && c.score > 0 && (c.end > best.end || c.end == best.end && c.score > best.score) {
			best = c
		}
	}
	if size := ascii.SkipAlnum(s.text, start) - start; size > 0 && size <= maxID {
		for _, shape := range index()[size] {
			consider(s.idAt(start, shape))
		}
	}
	if ip := s.ipv4At(start); ip.end > 0 {
		return ip
	}
	// An id with its checksum beats a phone number that runs on past it.
	if number := s.phoneAt(start); best.end == 0 || number.score > best.score && number.end >= best.end || best.kind == age {
		consider(number)
	}
	consider(s.recordAt(start))
	return best
}

func (s *scan) idAt(start int, shape shape) candidate {
	// Any small number could be an age or a date, and no other type gains from knowing.
	if (shape.kind == age || shape.kind == dateTime) && !s.types[shape.kind] {
		return candidate{}
	}
	end, exact := shape.fit(s.text, start)
	if end == 0 || !endsNumber(s.text, end) {
		return candidate{}
	}
	if shape.needs == needsCue && !s.isCued(start, end, shape) {
		return candidate{}
	}
	if id := compact(s.text[start:end]); shape.valid != nil && !shape.valid(id) {
		// A typo still gives the rest of a labelled number away.
		if !shape.adjacent && s.isLabelled(start, shape.kind) && !isOneDigitRepeated(id) &&
			ascii.CountDigits(id) > len(id)/3 {
			return candidate{shape.kind, end, mistyped}
		}
		return candidate{}
	}
	if shape.kind == creditCard && s.isOtherNumber(start, end) {
		return candidate{creditCard, end, doubtful}
	}
	c := candidate{kind: shape.kind, end: end}
	switch distance, cued := s.cuesAround(start, end).distance(shape.kind); {
	case shape.needs == needsNothing:
		c.score = certain
	case shape.adjacent:
		c.score = cuedScore(1) - 0.005 // no checksum: any id with one, cued as closely, wins
	case cued:
		c.score = cuedScore(distance)
	case shape.needs == needsLayout && exact:
		c.score = likely + 0.05
	}
	return c
}

func (s *scan) isCued(start, end int, shape shape) bool {
	if shape.adjacent {
		return s.isLabelled(start, shape.kind)
	}
	_, cued := s.cuesAround(start, end).distance(shape.kind)
	return cued
}

// isLabelled reports whether a cue for kind comes just before start, fillers aside.
func (s *scan) isLabelled(start int, kind string) bool {
	distance, cued := s.cuesBefore(start).distance(kind)
	return cued && distance == 0
}

// isOtherNumber recognises an order or tracking number that happens to pass for a card.
// One that is written in groups, as a card is, stays a card.
func (s *scan) isOtherNumber(start, end int) bool {
	_, cued := s.cuesAround(start, end).distance(creditCard)
	return !cued && (hasPrefixCode(s.text, start) ||
		isNumeric(s.text[start:end]) && s.isLabelled(start, cue.OtherNumber))
}

// cuedScore falls with distance, so that the nearest cue names the type.
func cuedScore(distance int) float64 { return float64(95-2*distance) / 100 }

// cuesBefore returns the cues before start. The field's name counts as the
// words before its text.
func (s *scan) cuesBefore(start int) cues {
	if s.cuesFor != start {
		s.cuesFor = start
		lead := s.text[max(0, start-reachBefore-1):start]
		if start < reachBefore && s.key != "" {
			lead = s.key + " " + lead
		}
		s.before = appendCuesBefore(s.before[:0], lead)
		if s.reply.answersAt(start) {
			s.before = append(s.before, nearCue{kinds: s.reply.asked, numbered: true})
		}
	}
	return s.before
}

func (s *scan) cuesAround(start, end int) cues {
	return appendCuesAfter(s.cuesBefore(start), s.text[end:])
}

// isSmallCount recognises "3 weeks". Most numbers in prose are of this kind, and need no rule tried on them.
func isSmallCount(text string, start int) bool {
	end := ascii.SkipDigits(text, start)
	if end == start || end-start > 2 || ascii.At(text, end) != ' ' {
		return false
	}
	next := ascii.Skip(text, end+1, ascii.IsLower)
	return next-end > len(" of") && !ascii.IsAlnum(ascii.At(text, next)) && !isMonth(text[end+1:next])
}

// startsNumber refuses the middle of a word, a decimal or a dashed id.
func startsNumber(text string, start int) bool {
	switch before := ascii.At(text, start-1); before {
	case '.':
		return !ascii.IsDigit(ascii.At(text, start-2))
	case '-':
		return !isIDGroup(groupBefore(text, start-1))
	default:
		return !ascii.IsAlnum(before)
	}
}

func endsNumber(text string, end int) bool {
	switch after := ascii.At(text, end); after {
	case '.':
		return !ascii.IsDigit(ascii.At(text, end+1))
	case '-':
		return !isIDGroup(text[end+1 : ascii.SkipAlnum(text[:min(len(text), end+maxID)], end+1)])
	default:
		return !ascii.IsAlnum(after)
	}
}

// groupBefore returns the letters and digits that end at end.
func groupBefore(text string, end int) string {
	start := end
	for end-start < maxID && ascii.IsAlnum(ascii.At(text, start-1)) {
		start--
	}
	return text[start:end]
}

// isIDGroup reports whether the group beyond a dash continues an id, as those of a UUID do.
func isIDGroup(group string) bool {
	return ascii.CountDigits(group) > 0 || len(group) == 4 && ascii.Skip(group, 0, ascii.IsHex) == 4
}

// hasPrefixCode reports whether capitals and a dash lead into the number at start, as in TRK-2025550143.
func hasPrefixCode(text string, start int) bool {
	return ascii.At(text, start-1) == '-' && isShortCapitals(groupBefore(text, start-1))
}
