package pii

import (
	"strings"
	"sync"

	"handrail/internal/ascii"
	"handrail/shared/detect/internal/structure"
)

// maxLabelGap bounds the bytes between a label and its value.
const maxLabelGap = 24

// labels holds the words that start or announce a value which may have no digit to stop the scan.
var labels = sync.OnceValue(func() *ascii.Keywords {
	return ascii.NewKeywords("user", "login", "swift", "bic", "http://", "https://", "ftp://", "www.")
})

func (s *scan) findLabelled() {
	for at, word := range labels().In(s.key) {
		if at == 0 && namesField(word, s.key[len(word):]) && valueEnd(s.text, 0) == len(s.text) {
			s.labelledAt(word, 0, true)
		}
	}
	urlEnd := 0
	for at, word := range labels().In(s.text) {
		switch from := at + len(word); {
		case ascii.IsLetter(ascii.At(s.text, at-1)):
		case ascii.IsLetter(word[len(word)-1]):
			if start, explicit := valueStart(s.text, from, word); start > 0 {
				s.labelledAt(word, start, explicit)
			}
		case at >= urlEnd && s.types[webAddress]:
			if urlEnd = ascii.SkipURL(s.text, at); urlEnd > from {
				s.report(webAddress, at, urlEnd, certain)
			}
		}
	}
}

func (s *scan) labelledAt(label string, start int, explicit bool) {
	end := valueEnd(s.text, start)
	switch value := s.text[start:end]; {
	case (label == "user" || label == "login") && isUsername(value, explicit) && !isVariable(s.text, start, end):
		s.report(username, start, end, likely)
	case (label == "swift" || label == "bic") && isSWIFT(value):
		s.report(swiftCode, start, end, likely)
	}
}

// namesField reports whether a key made of label and rest names the label's value.
func namesField(label, rest string) bool {
	rest = strings.ToLower(strings.TrimLeft(rest, "_- "))
	return rest == "name" || rest == "code" || rest == "" && label != "user"
}

// valueStart skips from a label's end to its value, and returns 0 if none
// follows. explicit means that a colon or an equals sign introduces the value.
func valueStart(text string, from int, label string) (start int, explicit bool) {
	gap := text[from:min(len(text), from+maxLabelGap)]
	qualified := label != "user" // "User:" alone starts a turn in a transcript
	for at := 0; at < len(gap); {
		end := ascii.SkipAlnum(gap, at)
		switch word := strings.ToLower(gap[at:end]); {
		case word == "name", word == "code", word == "bic":
			qualified, at = true, end
		case word == "is":
			at = end
		case word != "" && qualified && at > 0:
			return from + at, explicit
		case strings.HasPrefix(gap[at:], "\n    "), strings.HasPrefix(gap[at:], " = ") && ascii.IsLetter(ascii.At(gap, at+3)):
			return 0, false // code
		case strings.IndexByte(" _-/\"'*@:=", gap[at]) >= 0 || gap[at] == '\n' && explicit:
			explicit = explicit || gap[at] == ':' || gap[at] == '='
			at++
		default:
			return 0, false
		}
	}
	return 0, false
}

func valueEnd(text string, start int) int {
	const longest = 64
	end := start
	for end-start < longest && (ascii.IsAlnum(ascii.At(text, end)) || strings.IndexByte("._-", ascii.At(text, end)) >= 0) {
		end++
	}
	if c := ascii.At(text, end); c == '(' || c == '[' || c == '@' || c == ':' {
		return start // code, an email address or another label
	}
	return start + len(strings.TrimRight(text[start:end], ".-"))
}

// isVariable reports whether the word at start is code that yields a value, such as args.user.
func isVariable(text string, start, end int) bool {
	if c := ascii.At(text, start-1); c == '"' || c == '\'' || start == 0 {
		return false
	}
	const objects = "self this args cfg config conf settings options opts params env os process request req form " +
		"data user"
	object, member, dotted := strings.Cut(strings.ToLower(text[start:end]), ".")
	return structure.InCode(text, start) || strings.HasPrefix(text[end:], ",\n") ||
		dotted && (strings.Contains(member, "user") || strings.HasSuffix(member, "name") ||
			ascii.InList(objects, object))
}

func isUsername(value string, explicit bool) bool {
	if len(value) < 3 || isNumeric(value) || strings.Contains(strings.ToLower(value), "username") {
		return false
	}
	if explicit {
		return !ascii.InList("str string bytes text password null none nil true false required optional the your you please enter user name failed success", strings.ToLower(value))
	}
	return strings.ContainsAny(value, "0123456789_") && ascii.IsLetter(value[0])
}

// countries lists the ISO 3166 codes, with Kosovo's.
const countries = "AD AE AF AG AI AL AM AO AR AT AU AW AZ BA BB BD BE BF BG BH BI BJ BM BN BO BQ BR BS BT BW BY BZ CA CD CF CG CH CI CK CL " +
	"CM CN CO CR CU CV CW CY CZ DE DJ DK DM DO DZ EC EE EG ER ES ET FI FJ FK FM FO FR GA GB GD GE GF GG GH GI GL GM GN GP GQ GR GT GU GW " +
	"GY HK HN HR HT HU ID IE IL IM IN IQ IR IS IT JE JM JO JP KE KG KH KI KM KN KP KR KW KY KZ LA LB LC LI LK LR LS LT LU LV LY MA MC MD " +
	"ME MG MH MK ML MM MN MO MQ MR MS MT MU MV MW MX MY MZ NA NC NE NG NI NL NO NP NR NZ OM PA PE PF PG PH PK PL PR PS PT PW PY QA RE RO " +
	"RS RU RW SA SB SC SD SE SG SI SK SL SM SN SO SR SS ST SV SX SY SZ TC TD TG TH TJ TL TM TN TO TR TT TV TW TZ UA UG US UY UZ VA VC VE " +
	"VG VI VN VU WS XK YE YT ZA ZM ZW"

func isSWIFT(value string) bool {
	return (len(value) == 8 || len(value) == 11) && compact(value) == value && isShortCapitals(value[:4]) && ascii.InList(countries, value[4:6])
}
