package secrets

import (
	"slices"
	"strings"

	"handrail/internal/ascii"
	"handrail/shared/detect/internal/cue"
	"handrail/shared/guardrail"
)

const (
	longestLabel  = 40  // bytes read back from a label's end
	longestGap    = 48  // bytes between a label and its value
	longestQuoted = 256 // bytes of a value that holds spaces
	longestValue  = 512 // bytes of any value that are judged
	lineReach     = 80  // bytes read back from a label to tell code from settings
	shortestKey   = 16
)

// secretAfter returns the secret that l announces, if it is there.
func secretAfter(text string, l label) (guardrail.Finding, bool) {
	start, how := readGap(text, l.end)
	if start == 0 || start == len(text) {
		return guardrail.Finding{}, false
	}
	v := readValue(text, start)
	if how == assigned && !v.quoted {
		v = unwrapped(text, v)
	}
	v.setting = how == assigned && !v.quoted && isSetting(text, l.end, start)
	if how == assigned && !v.quoted && isVariable(text, l.end, v) {
		return guardrail.Finding{}, false
	}
	if l.kind == password {
		if v.quoted && how == beside && introducesLiteral(text[:l.end]) {
			how = assigned
		}
		if !isPassword(text[v.start:v.end], v, how) {
			return guardrail.Finding{}, false
		}
		if v.cutOff {
			v.end = ascii.Skip(text, v.end, inValue)
		}
		return guardrail.Finding{Type: password, Start: v.start, End: v.end, Score: likely}, true
	}
	if how == assigned && (v.quoted || v.setting) && isChosenKey(text[:l.end], text[v.start:v.end]) {
		return guardrail.Finding{Type: l.kind, Start: v.start, End: v.end, Score: likely}, true
	}
	return keyAt(text, l.kind, v.start)
}

// introducesLiteral recognises the labels that take a quoted value with no sign between: an option's, and SQL's.
func introducesLiteral(lead string) bool {
	return strings.HasSuffix(lead, "--password") || strings.HasSuffix(lead, "PASSWORD") ||
		endsWith(lead, "identified by")
}

// isChosenKey takes the keys that are too short or too plain to stand out, where an exact value is
// assigned to their label: one with digits among its letters, or any phrase that is called a secret.
func isChosenKey(lead, value string) bool {
	const shortest = 8
	if len(value) < shortest || len(value) > longestQuoted || ascii.Skip(value, 0, ascii.IsGraphic) < len(value) ||
		isFiller(value) || isPlaceholder(value) || strings.ContainsAny(value, "/\\{}<>()[]") {
		return false
	}
	// Words such as "access-token-123" or "API_KEY" name or describe a key.
	if slices.ContainsFunc(cue.Words(nil, value), func(word string) bool {
		return ascii.InList("key token secret example your dummy fake placeholder here", word)
	}) {
		return false
	}
	if endsWith(lead, "secret") || endsWith(lead, "secret_key") || endsWith(lead, "secretkey") {
		return ascii.CountDigits(value) > 0 || !describesPassword(value)
	}
	return len(value) < shortestKey && (ascii.CountDigits(value) > 1 || strings.HasSuffix(value, "=")) &&
		ascii.CountDigits(value) < len(value) &&
		!isWordy(value) &&
		!strings.Contains(value, ".") && kindOfLabel(strings.ToLower(lead[max(0, len(lead)-longestLabel):])) != ""
}

func isPassword(s string, v value, how link) bool {
	const shortest, shortestUnassigned = 3, 6
	switch {
	case len(s) < shortest, isPlaceholder(s), !v.quoted && isCode(s) && (!v.setting || ascii.SkipAlnum(s, 0) < len(s)):
		return false
	case !v.quoted && (strings.HasPrefix(s, `\n`) || strings.HasPrefix(s, "0x") && len(s) <= len("0xffff")):
		return false // the end of a prompt, or a constant
	case s[0] == '/' && strings.Count(s, "/") > 1, strings.Contains(s, "://"): // $PWD, or a link to reset it
		return false
	case v.quoted && strings.Contains(s, " "):
		return how > beside && !isMessage(s)
	case v.quoted:
		return !isFieldName(s) && (!isWord(s) || how > beside && !describesPassword(s))
	case isWord(s):
		return how >= stated && (v.last || v.setting) && len(s) > shortest && !describesPassword(s)
	case how < stated:
		digits := ascii.CountDigits(s)
		return len(s) >= shortestUnassigned && digits > 0 && ascii.IsAlnum(s[0]) && strings.ContainsFunc(s, func(r rune) bool { return r >= 'A' })
	}
	return how == assigned || len(s) > shortest && (v.last || len(s) >= shortestUnassigned)
}

// keyAt returns the key at start, after any authorization scheme.
func keyAt(text, kind string, start int) (guardrail.Finding, bool) {
	const keyBytes, awsSecretSize = alphabet("-_+/=.~%"), 40
	basic := false
	for _, scheme := range [...]string{"Bearer ", "Token ", "Basic ", "ApiKey ", "Bot "} {
		if ascii.HasPrefixFold(text[start:], scheme) {
			start, basic = start+len(scheme), scheme == "Basic " || scheme == "ApiKey "
		}
	}
	end := ascii.Skip(text[:min(len(text), start+longestValue)], start, keyBytes.has)
	key := strings.TrimRight(text[start:end], ".")
	switch {
	case len(key) < shortestKey && (!basic || len(key) < shortestKey/2), isFiller(key), isPlaceholder(key), key[0] == '/' && kind != awsSecretKey:
		return guardrail.Finding{}, false
	case !looksRandom(key), ascii.At(text, end) == '(', strings.HasPrefix(key, "0x") && len(key) == len("0x")+40: // a coin's public address
		return guardrail.Finding{}, false
	case kind == awsSecretKey && len(key) != awsSecretSize:
		kind = apiKey
	}
	end = ascii.Skip(text, start, keyBytes.has)
	return guardrail.Finding{Type: kind, Start: start, End: start + len(strings.TrimRight(text[start:end], ".")), Score: likely}, true
}

// appendLabelled appends the secrets that a label in the text announces.
func appendLabelled(found []guardrail.Finding, text string) []guardrail.Finding {
	var last guardrail.Finding
	for l := range labelsIn(text) {
		if l.end > last.Start && l.end < last.End && last.End-last.Start >= longestValue {
			continue // reading a huge key again from each label inside it would be quadratic
		}
		if f, ok := secretAfter(text, l); ok {
			found, last = append(found, f), f
		}
	}
	return found
}

// isUndecided reports whether more text could change what l announces: the gap
// may go on, or a quote may close.
func isUndecided(text string, l label) bool {
	const longestLink = len("lautet ")
	rest := text[l.end:]
	if len(rest) <= longestGap+longestLink+len(`\"Bearer `) {
		return true
	}
	start, _ := readGap(text, l.end)
	return start > 0 && (opensQuote(text, start) ||
		!strings.Contains(text[start:], "\n") && isOpenExpression(text, start))
}

// opensQuote reports whether a quote opens at start that more text could close.
func opensQuote(text string, start int) bool {
	return start < len(text) && len(text)-start <= longestQuoted+len(`\"`) &&
		(ascii.IsQuote(text[start]) || text[start] == '\\') &&
		!readValue(text, start).quoted && !strings.Contains(text[start:], "\n")
}

// isOpenExpression reports whether what follows an unquoted value could still show it to be code.
func isOpenExpression(text string, start int) bool {
	v := readValue(text, start)
	return !v.quoted && (len(text)-v.end <= len(" + ") || ascii.At(text, v.end-1) == '(' && opensQuote(text, v.end) ||
		strings.Contains(text[v.start:v.end], "('") && len(text)-start <= longestQuoted+longestLabel)
}
