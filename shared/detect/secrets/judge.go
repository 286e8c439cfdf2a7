package secrets

import (
	"slices"
	"strings"

	"handrail/internal/ascii"
	"handrail/shared/detect/internal/cue"
)

// looksRandom tells a generated key from an identifier made of words: in a key,
// digits, capitals and small letters take turns far more often.
func looksRandom(value string) bool {
	value = value[:min(len(value), judgedBytes)]
	var turns, lower int
	for i := range len(value) {
		c, before := value[i], ascii.At(value, i-1)
		if ascii.IsLower(c) {
			lower++
		}
		if ascii.IsDigit(c) && ascii.IsLetter(before) || ascii.IsLetter(c) && ascii.IsDigit(before) || ascii.IsUpper(c) && ascii.IsLower(before) {
			turns++
		}
	}
	if ascii.CountDigits(value) > 0 {
		return turns > 0 || ascii.CountDigits(value) >= len(value)/4
	}
	isBase32 := lower == 0 && len(value)%16 == 0 &&
		ascii.SkipAlnum(value, 0) == len(value) // the seed of one-time codes
	return turns >= 2 && lower*4 < len(value)*3 || isBase32
}

// isWordy reports whether most of value is runs of small letters as long as words, as in getUserToken2.
func isWordy(value string) bool {
	const shortestWord = 4
	inWords := 0
	for start, end := range ascii.LongRuns(value, shortestWord, ascii.IsLower) {
		inWords += end - start
	}
	return inWords*10 >= len(value)*7
}

// isFiller recognises the body of a key in documentation, such as xxxxxxxx.
func isFiller(body string) bool {
	return strings.Count(body, body[len(body)-1:])*4 >= len(body)*3
}

// isPlaceholder recognises what stands where a secret would: a variable, a
// template's slot, a redaction marker or stars.
func isPlaceholder(value string) bool {
	if value == "" {
		return true
	}
	first, last := value[0], value[len(value)-1]
	switch {
	case first == '<' && last == '>', first == '{' && (last == '}' || strings.HasPrefix(value, "{{")), first == '%' && (last == '%' || len(value) == 2):
		return true
	case strings.HasPrefix(value, "<%"), strings.HasPrefix(value, "(("), strings.HasPrefix(value, "#{"),
		ascii.HasPrefixFold(value, "<your"):
		return true
	case first == '[':
		return last == ']' || ascii.IsUpper(ascii.At(value, 1)) && ascii.IsUpper(ascii.At(value, 2))
	case first == '$':
		return strings.ToUpper(value) == value && !ascii.IsDigit(ascii.At(value, 1)) || strings.ContainsAny(value[:min(2, len(value))], "{(") || mentionsSecret(value)
	case ascii.IsLetter(first) && len(value) > 3 && strings.Count(value, value[:1]) == len(value): // yyyy
		return true
	case strings.HasPrefix(value, "***"), strings.Trim(value, "*xX.•_-") == "":
		return true
	}
	return ascii.HasPrefixFold(value, "your") && ascii.CountDigits(value) == 0
}

// isCode recognises an unquoted expression that yields a secret, such as
// os.environ["KEY"] or self.password.
func isCode(value string) bool {
	name := value[:ascii.Skip(value, 0, alphabet("_.").has)]
	switch next := ascii.At(value, len(name)); {
	case name == "":
		return strings.Trim(value, "=>{[(|!") == "" || strings.HasPrefix(value, "[]") ||
			strings.HasSuffix(value, "{") ||
			value[0] == '(' && ascii.CountDigits(value) == 0 || value[0] == '*' && mentionsSecret(value)
	case next == '{' && len(value) == len(name)+1:
		return true
	case next == '(' || next == '[' || next == '<':
		return ascii.CountDigits(name) == 0 || strings.Contains(name, ".")
	case next != 0 || ascii.CountDigits(name) > 0:
		return false
	}
	return strings.Contains(name, ".") || mentionsSecret(name)
}

func mentionsSecret(name string) bool {
	name = strings.ToLower(name)
	return strings.Contains(name, "passw") || strings.Contains(name, "pwd") || strings.HasSuffix(name, "pass") ||
		strings.HasSuffix(name, "_secret") || strings.HasSuffix(name, "token") || strings.HasSuffix(name, "_key")
}

// isMessage tells a label or a message from a passphrase: it speaks of passwords, or reads as a sentence.
func isMessage(value string) bool {
	words := cue.Words(nil, value)
	if slices.ContainsFunc(words, func(word string) bool { return cue.Of(word).Has(password) }) ||
		cue.Is(value, password) {
		return ascii.CountDigits(value) == 0 || strings.Count(value, " ") > 1
	}
	const smallWords = "is are must be not your the a this to of at or please enter required invalid cannot should " +
		"characters"
	small := 0
	for _, word := range words {
		if ascii.InList(smallWords, word) {
			small++
		}
	}
	return strings.Contains(value, " ") && (small >= 2 || small == 1 && ascii.IsUpper(value[0]) ||
		strings.ContainsAny(value[len(value)-1:], ".:?"))
}

// isFieldName recognises a quoted value that names a field or a setting, such as "DB_PASSWORD".
func isFieldName(value string) bool {
	if ascii.CountDigits(value) > 0 || ascii.Skip(value, 0, alphabet("_.-:").has) < len(value) &&
		!cue.Is(value, password) {
		return false
	}
	return cue.Is(value, password) && !strings.EqualFold(value, "pwd") ||
		mentionsSecret(value) && (strings.ToUpper(value) == value || strings.ContainsAny(value, ".:") ||
			cue.Is(value, cue.Placeholder)) ||
		ascii.InList("new-password current-password", value)
}

// isWord reports whether value could be an ordinary word, with no digit, symbol
// or capital inside it.
func isWord(value string) bool {
	shouted := strings.ToUpper(value) == value
	for i := range len(value) {
		if c := value[i]; ascii.IsGraphic(c) && !ascii.IsLower(c) && c != '-' && c != '\'' && c != '/' && (!ascii.IsUpper(c) || i > 0 && !shouted) {
			return false
		}
	}
	return true
}

// describesPassword recognises the words that say something about a password,
// or give its type, without being it.
func describesPassword(value string) bool {
	if value = strings.ToLower(value); cue.Is(value, cue.Placeholder) {
		return true
	}
	for _, ending := range [...]string{"ed", "ing", "ly", "ble", "ive", "al", "ary", "ory", "ous", "ful", "less"} {
		if strings.HasSuffix(value, ending) {
			return true
		}
	}
	const words = " string text varchar bytes char bool boolean true false null none undefined empty blank unset " +
		"wrong right correct incorrect valid invalid weak strong safe unsafe secure insecure long short easy hard simple complex " +
		"good fine okay best better great same different unique random private public important enough case-sensitive " +
		"lost gone stolen forgotten hidden unknown known broken reset sent shown given here there below above that this what mine " +
		"yours ready again too now also not the enter type password example obsolete out-of-date n/a "
	return strings.Contains(words, " "+value+" ")
}
