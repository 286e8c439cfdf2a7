package pii

import (
	"strings"

	"handrail/internal/ascii"
)

const britishPostcodes = "A9 9AA|A99 9AA|AA9 9AA|AA99 9AA|A9A 9AA|AA9A 9AA"

func postcodeRules() []rule {
	return []rule{
		{kind: postcode, match: matchPostcode, adjacent: true},
		{kind: postcode, match: matchAfterState, needs: needsLayout},
		{kind: postcode, layouts: britishPostcodes, valid: isBritishPostcode, needs: needsLayout},
		{kind: postcode, layouts: "A9A 9A9", valid: isCanadianPostcode, needs: needsLayout},
	}
}

// matchPostcode matches the forms that most countries use.
func matchPostcode(text string, start int) int {
	const layouts = "99999-9999|99999-999|9999-999|999-9999|999999|99999|999 99|99-999|9999|A9A 9A9|" + britishPostcodes
	if first := ascii.SkipAlnum(text, start); first-start < 2 ||
		first-start < 4 && !ascii.IsAlnum(ascii.At(text, first+1)) {
		return 0
	}
	if dutch, exact := (shape{&rule{}, "9999 AA"}).fit(text, start); exact && endsNumber(text, dutch) {
		return dutch
	}
	for layout := range strings.SplitSeq(layouts, "|") {
		end, exact := shape{&rule{}, layout}.fit(text, start)
		if end > 0 && (exact || layout[0] == 'A') && endsNumber(text, end) {
			return end
		}
	}
	return 0
}

// matchAfterState matches the ZIP code in "Springfield, IL 62704".
func matchAfterState(text string, start int) int {
	const states = "AL AK AZ AR CA CO CT DC DE FL GA HI IL IA KS KY LA MA MD ME MI MN MO MS MT NC ND NE NH NJ NM " +
		"NV NY OH OK OR PA RI SC SD TN TX UT VA VT WA WI WV WY IN"
	lead := text[max(0, start-len(", IL ")):start]
	if len(lead) < len(", IL ") || lead[:2] != ", " || lead[4] != ' ' || !ascii.InList(states, lead[2:4]) ||
		ascii.SkipDigits(text, start) != start+5 {
		return 0
	}
	return matchPostcode(text, start)
}

// isBritishPostcode checks the area, and refuses sizes such as "M2 8GB".
func isBritishPostcode(id string) bool {
	const areas = "AB AL B BA BB BD BH BL BN BR BS BT CA CB CF CH CM CO CR CT CV CW DA DD DE DG DH DL DN DT DY " +
		"E EC EH EN EX FK FY G GL GU HA HD HG HP HR HS HU HX IG IP IV KA KT KW KY L LA LD LE LL LN LS " +
		"LU M ME MK ML N NE NG NN NP NR NW OL OX PA PE PH PL PO PR RG RH RM S SA SE SG SK SL SM SN SO " +
		"SP SR SS ST SW SY TA TD TF TN TQ TR TS TW UB W WA WC WD WF WN WR WS WV YO ZE"
	unit := id[len(id)-2:]
	return ascii.InList(areas, id[:ascii.Skip(id, 0, ascii.IsLetter)]) && !strings.ContainsAny(unit, "CIKMOV") &&
		!ascii.InList("GB TB TH", unit) && !ascii.InList("1ST 2ND 3RD", id[len(id)-3:])
}

func isCanadianPostcode(id string) bool {
	return !strings.ContainsAny(id, "DFIOQU") && id[0] != 'W' && id[0] != 'Z'
}
