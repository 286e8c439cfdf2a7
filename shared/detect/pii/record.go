package pii

import (
	"slices"
	"strings"

	"handrail/internal/ascii"
	"handrail/shared/detect/internal/cue"
	"handrail/shared/detect/names"
)

// maxCode bounds an id that has no fixed layout. It has room for a UUID with a prefix.
const maxCode = 48

// records lists the ids that only their label gives away, with the kind of cue that names their owner.
var records = [...]struct{ kind, owner string }{
	{"PATIENT_ID", "owner of PATIENT_ID"},
	{"MEMBER_ID", "owner of MEMBER_ID"},
	{"POLICY_ID", "owner of POLICY_ID"},
	{"CUSTOMER_ID", "owner of CUSTOMER_ID"},
	{"STAFF_ID", "owner of STAFF_ID"},
	{"ACCOUNT_ID", "owner of ACCOUNT_ID"},
	{licenseID, "owner of LICENSE_ID"},
	{"DEVICE_ID", "owner of DEVICE_ID"},
	{"CLAIM_ID", "owner of CLAIM_ID"},
	{"PRESCRIPTION_ID", "owner of PRESCRIPTION_ID"},
	// A state issues these, so they are not in the group RECORD_IDS.
	{kind: nationalID},
	{kind: taxID},
}

func isRecordID(kind string) bool {
	for _, r := range records {
		if r.kind == kind {
			return r.owner != ""
		}
	}
	return false
}

func isJoiner(c byte) bool { return c == '-' || c == '_' || c == '/' }

// codeStart returns the start of the letters that are joined on before the word at start, as in
// "cus_9s6X" and "HP-NY-20931", or -1.
func codeStart(text string, start int) int {
	from := start
	for start-from < maxCode/2 && isJoiner(ascii.At(text, from-1)) && ascii.IsLetter(ascii.At(text, from-2)) {
		from -= 1 + len(groupBefore(text, from-1))
	}
	if from == start {
		return -1
	}
	return from
}

// codeEnd returns the end of the id at start: joined groups, or short ones with spaces between.
func codeEnd(text string, start int) int {
	text = text[:min(len(text), start+maxCode+1)]
	end := ascii.SkipAlnum(text, start)
	for spaced := end-start <= maxLetterGroup; end > start; {
		next := ascii.SkipAlnum(text, min(end+1, len(text)))
		c := ascii.At(text, end)
		switch group := text[min(end+1, next):next]; {
		case group == "":
			return end
		case isJoiner(c), c == '.' && ascii.IsDigit(group[0]):
		case c == ' ' && spaced && len(group) > 1 && ascii.CountDigits(group) > len(group)/2 &&
			strings.IndexByte("/:%", ascii.At(text, next)) < 0:
		default:
			return end
		}
		end = next
	}
	return end
}

// recordAt returns the labelled id at start, if any. Only the wanted types take part,
// so that leaving one out does not hide a phone number or an SSN that has its label.
func (s *scan) recordAt(start int) candidate {
	const furthest = 5
	end := codeEnd(s.text, start)
	code := s.text[start:end]
	digits := ascii.CountDigits(code)
	if len(code) < 4 || len(code) > maxCode ||
		digits < 3 && (len(code) < 6 || digits < 2 && strings.ToLower(code) == code) || digits == 0 {
		return candidate{}
	}
	near := s.cuesBefore(start)
	if before := ascii.At(s.text, start-1); len(near) == 0 || before == '/' || before == '@' ||
		isQuantity(s.text, start, end) {
		return candidate{}
	}
	long := digits >= 5 && !strings.HasSuffix(code, "000") ||
		digits >= 3 && ascii.IsUpper(code[0]) && strings.Contains(code, "-")
	long = long && digits*3 >= len(code) && !strings.HasPrefix(code, "0x") // not base64, nor a constant
	lead := s.text[:start]
	stated := long && (strings.HasSuffix(lead, " is ") || strings.HasSuffix(lead, " was ") ||
		strings.HasSuffix(lead, " as "))
	var best candidate
	for _, c := range near {
		for _, r := range records {
			var score float64
			switch firm := c.kinds.Has(r.kind) || c.numbered && c.kinds.Has(r.owner); {
			case !s.types[r.kind]:
			case c.distance == 0 && r.kind == licenseID && c.kinds.Has(r.kind):
				score = cuedScore(1) // more exact than a driver's "license number"
			case c.distance == 0 && firm, firm && s.continuesList(r.kind, start, end):
				score = cuedScore(2)
			case c.distance == 0 && long && c.kinds.Has(r.owner),
				c.distance <= furthest && firm && stated && !hasNearerLabel(near, c):
				score = mistyped - 0.05
			}
			if score > best.score {
				best = candidate{r.kind, end, score}
			}
		}
	}
	return best
}

// continuesList reports whether the id is the next item after one of this kind, and of the same length.
func (s *scan) continuesList(kind string, start, end int) bool {
	if len(s.found) == 0 {
		return false
	}
	last := s.found[len(s.found)-1]
	if last.Type != kind || last.End > start || last.End-last.Start != end-start {
		return false
	}
	between := strings.Trim(s.text[last.End:start], ", ")
	return start-last.End <= len(", and ") && (between == "" || cue.Is(between, cue.Conjunction))
}

// hasNearerLabel reports whether another kind of number is named between a cue and the number.
func hasNearerLabel(near cues, far nearCue) bool {
	return slices.ContainsFunc(near, func(c nearCue) bool {
		return c.distance < far.distance &&
			c.kinds.Has(cue.OtherNumber)
	})
}

// isQuantity recognises a year, a date, a price and a share, which follow such labels too.
func isQuantity(text string, start, end int) bool {
	code := text[start:end]
	_, decimals, dotted := strings.Cut(code, ".")
	d := readDialled(text, start)
	return isYear(code) || !isNotAYearRange(compact(code)) && len(code) == len("2023-2024") ||
		d.count > 2 && d.dots == 0 && len(d.groups[2]) <= 2 && isYear(d.groups[0]) && len(d.groups[1]) == 2 ||
		matchDate(text, start) == end && len(code) <= len("14/03/1990") &&
			(isYear(code[len(code)-4:]) || strings.Count(code, "/") == 2) ||
		dotted && len(decimals) <= 2 || strings.HasSuffix(text[:start], "$") || ascii.At(text, end) == '%' ||
		ascii.At(text, end) == '@' || ascii.At(text, end) == '('
}

// handleStart returns the start of a user name such as nora_wu_5120 whose number is text[start:end], or -1.
// It gives a surname away as plainly as the name itself does.
func handleStart(text string, start, end int) int {
	from := codeStart(text, start)
	if from < 0 || end-start < 2 || !isNumeric(text[start:end]) || isJoiner(ascii.At(text, end)) ||
		ascii.At(text, end) == '@' {
		return -1
	}
	pieces := text[from : start-1]
	if strings.Count(text[from:start], "_") != 2 || strings.ContainsAny(pieces, "-/") || !names.IsHandle(pieces) {
		return -1
	}
	return from
}
