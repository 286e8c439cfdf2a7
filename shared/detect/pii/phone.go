package pii

import (
	"strings"

	"handrail/internal/ascii"
	"handrail/shared/detect/internal/cue"
)

const (
	minPhoneDigits = 7
	maxPhoneDigits = 15 // E.164
	maxPhoneGroups = 8
)

// dialled is a run of digit groups that might be a phone number.
type dialled struct {
	end       int
	plus      bool
	bracketed bool
	groups    [maxPhoneGroups]string
	count     int // of groups
	digits    int
	dots      int
}

// readDialled reads as many groups from start as one phone number can have.
func readDialled(text string, start int) dialled {
	d := dialled{plus: text[start] == '+' || text[start] == '(' && ascii.At(text, start+1) == '+'}
	for at := start; d.count < maxPhoneGroups && !d.isComplete(); {
		from := at
		bracket := ascii.At(text, from) == '('
		if bracket {
			from++
		}
		if d.plus && d.count == 0 {
			from++
		}
		to := ascii.SkipDigits(text, from)
		group := text[from:to]
		if group == "" || d.digits+len(group) > maxPhoneDigits+len("00") || bracket && (ascii.At(text, to) != ')' || d.count > 1 || isYear(group)) {
			break
		}
		if bracket {
			to++
		} else if next := ascii.At(text, to); ascii.IsLetter(next) && extensionEnd(text, to) == to || next == ':' && ascii.IsDigit(ascii.At(text, to+1)) {
			break // the start of a word or a time
		}
		if d.count > 0 && text[at-1] == '.' {
			d.dots++
		}
		d.groups[d.count], d.end, d.bracketed = group, to, d.bracketed || bracket
		d.count++
		d.digits += len(group)
		if at = to; strings.IndexByte(" -.", ascii.At(text, at)) >= 0 {
			at++
		}
	}
	return d
}

// isComplete stops a North American number from taking in the number after it.
func (d *dialled) isComplete() bool {
	return d.isNorthAmerican() || d.plus && d.digits == 11 && d.groups[0][0] == '1'
}

func (d *dialled) isNorthAmerican() bool {
	g := d.groups[:d.count]
	if len(g) == 4 && (g[0] == "1" || g[0] == "001") {
		g = g[1:]
	}
	return !d.plus && len(g) == 3 && len(g[0]) == 3 && len(g[1]) == 3 && len(g[2]) == 4
}

// isSomethingElse recognises dates, spans of years, decimals and dotted addresses.
func (d *dialled) isSomethingElse() bool {
	g := &d.groups
	switch {
	case d.count == 2 && d.dots == 1:
		return len(g[1]) < 9 || !d.plus
	case d.plus:
		return false
	case d.count == 2:
		return isYear(g[0]) && isYear(g[1])
	case d.dots > 0 && d.count > 2 && len(g[0]) <= 3 && len(g[1]) == 3 && len(g[d.count-1]) == 3 && g[0][0] != '0':
		return true // thousands
	}
	return isYear(g[0]) && len(g[1]) <= 2 && len(g[2]) <= 2 || len(g[0]) <= 2 && len(g[1]) <= 2 && isYear(g[2])
}

// shapeScore says how much the number looks like a phone number with no cue.
func (d *dialled) shapeScore() float64 {
	first := d.groups[0]
	switch {
	case d.plus && first[0] != '0' && d.digits >= 10:
		return certain
	case d.plus && first[0] != '0' && (d.digits >= 9 || d.digits == 8 && d.count > 1) && d.groups[d.count-1] != "000":
		return likely
	case d.isNorthAmerican(), d.bracketed && d.digits >= 8:
		return likely
	case first[0] == '0' && d.count > 1 && len(first) > 1 && d.digits >= 9 && (d.digits <= 12 || strings.HasPrefix(first, "00")) &&
		strings.Trim(first, "0") != "" && !d.isShapedLikeAnID():
		return likely // a trunk prefix, as most countries have
	case d.count == 1 && d.digits == 11 && strings.HasPrefix(first, "07"):
		return likely // a British mobile
	case d.count == 1 && d.digits == 10 && first[0] >= '2' && first[3] >= '2':
		return doubtful
	}
	return 0
}

// isShapedLikeAnID recognises a ZIP+4 code and a social security number.
func (d *dialled) isShapedLikeAnID() bool {
	return d.digits == 9 && len(d.groups[d.count-1]) == 4 && (len(d.groups[0]) == 5 || len(d.groups[0]) == 3 && d.count == 3)
}

// extensionEnd returns the end of an extension such as " ext. 12" at at, or at.
func extensionEnd(text string, at int) int {
	const maxExtension = 6
	for _, mark := range [...]string{"x", " x", " ext. ", " ext.", " ext ", ", ext. "} {
		if from := at + len(mark); ascii.HasPrefixFold(text[at:], mark) {
			if end := ascii.SkipDigits(text, from); end > from && end-from <= maxExtension {
				return end
			}
		}
	}
	return at
}

// phoneAt returns the phone number at start, if any.
func (s *scan) phoneAt(start int) candidate {
	const cueDistance = 2
	d := readDialled(s.text, start)
	if d.digits < minPhoneDigits || d.isSomethingElse() || !d.plus && d.digits > maxPhoneDigits {
		return candidate{}
	}
	end := extensionEnd(s.text, d.end)
	if !endsNumber(s.text, end) {
		return candidate{}
	}
	score := d.shapeScore()
	near := s.cuesAround(start, end)
	distance, cued := near.distance(phone)
	other, otherwise := near.distance(cue.OtherNumber)
	switch {
	case (otherwise && other == 0 || hasPrefixCode(s.text, start)) && !d.plus && (!cued || distance > 0):
		score = min(score, doubtful)
	case cued && distance <= cueDistance && !isAmount(s.text[:start], s.text[start:end]):
		// Just below an id at the same distance, whose checksum says more.
		score = max(score, cuedScore(distance)-0.01)
	}
	return candidate{phone, end, score}
}

// isAmount recognises a price or a round figure, as in "we reach 2 500 000 homes".
func isAmount(lead, number string) bool {
	return strings.HasSuffix(number, "00000") || strings.HasSuffix(number, " 000") ||
		strings.HasSuffix(lead, "$") || strings.HasSuffix(lead, "€") || strings.HasSuffix(lead, "£")
}
