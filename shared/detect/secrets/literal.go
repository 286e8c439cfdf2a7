package secrets

import (
	"strings"

	"handrail/internal/ascii"
	"handrail/shared/detect/internal/structure"
)

// literalAfter returns the start of a quoted value that code ties to a label in some other way
// than a plain assignment, or 0. at is past the label's own closing quote.
func literalAfter(text string, labelEnd, at int) int {
	rest := text[at:]
	gap := rest[:ascii.Skip(rest, 0, func(c byte) bool { return !ascii.IsQuote(c) && c != '\n' })]
	if len(gap) == len(rest) || rest[len(gap)] == '\n' {
		return 0
	}
	quoted := at > labelEnd && ascii.IsQuote(text[at-1])
	link := strings.TrimSpace(gap)
	for _, prefix := range [...]string{"b", "r", "u", "L", "@"} { // b"…"
		if before, ok := strings.CutSuffix(link, prefix); ok && before != "" && !ascii.IsAlnum(before[len(before)-1]) {
			link = strings.TrimSpace(before)
		}
	}
	declared, assigns := strings.CutSuffix(link, "=")
	switch {
	case strings.HasPrefix(rest[len(gap)+1:], "function"): // typeof password === "function"
		return 0
	case ascii.InList("== === != !== = := : =>", link):
	case assigns && isType(strings.TrimSpace(declared)): // token string = "…"
	case link == "(" && !quoted && hasSetter(text[:labelEnd]): // setPassword("…")
	case quoted && isFallback(text[:labelEnd], link): // getenv("PASSWORD", "…")
	default:
		return 0
	}
	return at + len(gap)
}

// isType recognises the type between a variable and its value.
func isType(s string) bool {
	s = strings.ToLower(strings.TrimLeft(s, ": "))
	return s == "[]" || len(s) > 2 && s[0] == '[' && ascii.SkipDigits(s, 1) == len(s)-1 ||
		(strings.Contains(s, "str") || strings.Contains(s, "byte") || strings.Contains(s, "char")) &&
			!strings.ContainsAny(s, ",=;)") && (strings.Count(s, " ") < 2 || strings.Contains(s, "|"))
}

// lastName returns the identifier that text ends with.
func lastName(text string) string {
	start := len(text)
	for len(text)-start < longestLabel && start > 0 && word.has(text[start-1]) {
		start--
	}
	return text[start:]
}

func hasSetter(lead string) bool {
	name := lastName(lead)
	return ascii.HasPrefixFold(name, "set") || ascii.HasPrefixFold(name, "with")
}

// isFallback reports whether the quoted label that ends lead is the name of a setting, given a value or a default.
func isFallback(lead, link string) bool {
	lead = lead[max(0, len(lead)-lineReach):]
	call, isArgument := strings.CutSuffix(strings.TrimRight(lead[:max(0, strings.LastIndexAny(lead, `"'`))], " "), "(")
	name := strings.ToLower(lastName(call))
	return isArgument && (link == "," || link == ", default=" || link == ") or" || link == ") ||" || link == ") ??") &&
		(strings.Contains(name, "env") ||
			ascii.InList("get put set setdefault setproperty getproperty define fetch config add", name))
}

// isVariable reports whether an unquoted value is the name of a variable or a type, and not a setting's value.
func isVariable(text string, labelEnd int, v value) bool {
	name := text[v.start:v.end]
	name = strings.TrimRight(strings.TrimLeft(name, "&*!"), "!?")
	if strings.Contains(name, "::") || strings.HasPrefix(name, "Get-") ||
		strings.HasPrefix(text[labelEnd:], ":?") { // ${KEY:?message}
		return true
	}
	size := ascii.Skip(name, 0, alphabet("_.$").has)
	if size == 0 || ascii.IsDigit(name[0]) || size < len(name) && strings.IndexByte("([<,;)|-:?", name[size]) < 0 {
		return false
	}
	if rest := name[size:]; strings.HasPrefix(rest, "-") && !strings.HasPrefix(rest, "->") {
		return false
	}
	if structure.InCode(text, v.start) {
		// Inside a string, as in connect("user=ana password=hunter2"), the value is a setting again.
		lead := text[max(0, labelEnd-lineReach):v.start]
		lead = lead[strings.LastIndexByte(lead, '\n')+1:]
		return strings.Count(lead, `"`)%2 == 0 && strings.Count(lead, "'")%2 == 0 && !strings.Contains(lead, "`")
	}
	if strings.HasPrefix(text[v.end:], " + ") {
		return true
	}
	if ascii.CountDigits(name[:size]) > 1 || strings.ContainsAny(name[:size-1], "0123456789") {
		return false
	}
	after := text[v.end:min(len(text), v.end+len(",\r\n"))]
	endsStatement := len(after) > 1 && strings.IndexByte(",;)", after[0]) >= 0 && (after[1] == '\n' || after[1] == '\r')
	spaced := strings.HasPrefix(text[labelEnd:], " = ") && !isWord(name) && ascii.CountDigits(name) == 0
	return endsStatement || spaced || isTypeName(name)
}

func isTypeName(name string) bool {
	for _, ending := range [...]string{"Str", "String", "Field", "Type", "Input", "Bytes", "Schema", "Hash"} {
		if strings.HasSuffix(name, ending) {
			return true
		}
	}
	return false
}

// isSetting reports whether the value at start is written NAME=value or -Dname=value, where code has no variables.
func isSetting(text string, labelEnd, start int) bool {
	name := lastName(text[:labelEnd])
	before := ascii.At(text, labelEnd-len(name)-1)
	return text[labelEnd:start] == "=" && (strings.ToUpper(name) == name || before == '.' || before == '-') &&
		!structure.InCode(text, start)
}

// unwrapped returns the string in a conversion such as []byte("…") or SecretStr("…"), or else v.
func unwrapped(text string, v value) value {
	name, rest, _ := strings.Cut(text[v.start:min(len(text), v.start+longestLabel)], "(")
	if rest == "" || !ascii.IsQuote(rest[0]) || !ascii.InList("[]byte bytes str String String::from SecretStr Secret Buffer.from",
		name) {
		return v
	}
	return readValue(text, v.start+len(name)+1)
}
