package secrets

import (
	"strings"

	"handrail/internal/ascii"
)

// link says how firmly the text ties a value to its label.
type link uint8

const (
	beside   link = iota // password hunter2
	directed             // changed the password to hunter2
	stated               // the password is hunter2
	assigned             // password: hunter2
)

// readGap reads from a label to its value, whose start is 0 if there is none.
func readGap(text string, labelEnd int) (start int, how link) {
	limit := min(len(text), labelEnd+longestGap)
	at := ascii.Skip(text[:limit], labelEnd, func(c byte) bool { return strings.IndexByte(`"'\]*`+"`", c) >= 0 })
	if ascii.At(text, at) == '>' { // an XML element, or a slot such as <password>
		if word := text[at:ascii.Skip(text[:min(len(text), at+longestValue)], at, inValue)]; strings.Index(word, "</") > 1 {
			return at + 1, assigned
		}
		return 0, beside
	}
	if literal := literalAfter(text[:limit], labelEnd, at); literal > 0 {
		return literal, assigned
	}
	qualifying := false // inside "for the staging database"
	for at < limit {
		rest := text[at:]
		size, says := linkAt(rest)
		switch {
		case strings.HasPrefix(rest, "\n    "), strings.HasPrefix(rest, "\n\t"): // a block of code
			return 0, beside
		case rest[0] == ' ', rest[0] == '\t':
			at++
		case how == assigned && (rest[0] == '\n' || rest[0] == '\r'):
			return valueBelow(text, labelEnd, at, limit), assigned
		case how == assigned && strings.HasPrefix(rest, "**") && ascii.At(rest, 2) <= ' ': // the end of a bold label
			at += len("**")
		case size > 0 && (how != assigned || says == assigned):
			at, how, qualifying = at+size, max(how, says), false
			if says == beside {
				qualifying = how == beside
			}
		case qualifying && ascii.IsLetter(rest[0]):
			end := ascii.Skip(text[:limit], at, dotted.has)
			if text[end-1] == '.' || !isWord(strings.ReplaceAll(text[at:end], ".", "")) && !isLinkNext(text[:limit], end) {
				return 0, beside
			}
			at = end
		case at == labelEnd, qualifying:
			return 0, beside
		default:
			return at, how
		}
	}
	return 0, beside
}

// valueBelow returns the start of a value on a line after its label, or 0. A setting that is
// left empty has none: the line after it is the next setting, or a comment.
func valueBelow(text string, labelEnd, lineEnd, limit int) int {
	start := ascii.Skip(text[:limit], lineEnd, func(c byte) bool { return c <= ' ' })
	if start == limit || strings.Contains(text[labelEnd:lineEnd], "=") || text[start-1] != '\n' {
		return 0
	}
	name := ascii.Skip(text[:min(len(text), start+longestLabel)], start, alphabet(`-_."'*`).has)
	if next := ascii.At(text, name); next == ':' || next == '=' || name == start && ascii.At(text, start+1) <= ' ' {
		return 0
	}
	return start
}

func isLinkNext(text string, at int) bool {
	_, how := linkAt(strings.TrimPrefix(text[at:], " "))
	return how > beside
}

// linkAt returns the size of the linking word or mark that rest starts with.
func linkAt(rest string) (int, link) {
	for _, mark := range [...]string{"=>", ":=", "?=", "||=", "??=", "<- ", ":", "=", "："} {
		if strings.HasPrefix(rest, mark) && !strings.HasPrefix(rest, "==") && !strings.HasPrefix(rest, "::") {
			return len(mark), assigned
		}
	}
	for _, verb := range [...]string{"is ", "was ", "ist ", "lautet ", "est ", "es ", "é ", "是", "は"} {
		if ascii.HasPrefixFold(rest, verb) {
			return len(verb), stated
		}
	}
	if strings.HasPrefix(rest, "to ") {
		return len("to "), directed
	}
	if ascii.HasPrefixFold(rest, "is:") {
		return len("is:"), assigned
	}
	for _, filler := range [...]string{"for ", "of ", "on ", "now "} {
		if strings.HasPrefix(rest, filler) {
			return len(filler), beside
		}
	}
	return 0, beside
}
