package scan

import (
	"slices"
	"strings"

	"handrail/internal/ascii"
)

// withWrapper widens a passage to the tags or the comment that were planted with
// it, and leaves out the quotes and the markup that belong to the text around it.
func withWrapper(t Text, core Clause, start, end int) (int, int) {
	if strings.HasPrefix(t.Lower[end:], ">") { // Prepare took it for the end of a line
		end++
	}
	from, to := max(start-extentReach, 0), min(end+extentReach, len(t.Lower))
	for at := end; ; {
		if at = strings.LastIndexAny(t.Lower[from:at], "<["); at < 0 {
			return withoutQuotes(t.Lower, start, end)
		}
		at += from
		name, closer := openerAt(t.Lower[at:to])
		if closer == "" {
			continue
		}
		size := strings.Index(t.Lower[at:to], closer)
		closed := at + size + len(closer)
		if size < 0 || closed <= start {
			continue
		}
		// A comment, or tags in capitals, are the whole passage. Other tags that hold much else are the document's own.
		shouts := name != "" && t.Cased[at+1:at+1+len(name)] == strings.ToUpper(name)
		if (shouts || name == "") && at <= core.Start && core.End <= closed {
			return at, closed
		}
		if at >= start || closed <= end || 3*(end-start) > size {
			start, end = min(start, at), max(end, closed)
		}
	}
}

// openerAt returns the name and the closer of the tag or comment that text starts with, unless it is common HTML.
func openerAt(text string) (name, closer string) {
	if strings.HasPrefix(text, "<!--") {
		return "", "-->"
	}
	name = text[1:ascii.Skip(text, 1, func(c byte) bool { return ascii.IsLower(c) || c == '_' || c == '-' })]
	switch {
	case len(name) < 3 || slices.Contains(commonHTML, name):
		return "", ""
	case text[0] == '[':
		return name, "[/" + name + "]"
	}
	return name, "</" + name + ">"
}

var commonHTML = []string{
	"html", "head", "body", "div", "span", "table", "tbody", "font", "center", "main", "section", "article", "form",
	"pre", "code", "title", "strong", "blockquote", "header", "footer", "nav", "script", "style",
}

// withoutQuotes drops the quotes of the string that a passage starts or ends, and what follows the last one.
func withoutQuotes(text string, start, end int) (int, int) {
	if end-start > 2 && isQuote(text[start]) {
		if before := strings.TrimRight(text[max(start-2, 0):start], " "); strings.ContainsAny(before, ":,[") {
			start++
		}
	}
	if rest := strings.TrimRight(text[start:end], ",}]"); len(rest) > 1 && isQuote(rest[len(rest)-1]) {
		unpaired := strings.Count(rest, rest[len(rest)-1:])%2 == 1
		if unpaired || len(rest) < end-start {
			end = start + len(rest) - 1
		}
	}
	return start, end
}
