package secrets

import (
	"strings"

	"handrail/internal/ascii"
	"handrail/shared/guardrail"
)

// appendConnectionStrings appends the password of each URL that carries one and, if whole is set, the URL.
func appendConnectionStrings(found []guardrail.Finding, text string, whole bool) []guardrail.Finding {
	const longestUserInfo = 256
	done := 0
	for at := range ascii.Occurrences(text, "://") {
		from := at + len("://")
		authority := text[from:min(len(text), from+longestUserInfo)]
		authority = authority[:ascii.Skip(authority, 0, inAuthority)]
		colon, host := strings.IndexByte(authority, ':'), strings.LastIndexByte(authority, '@')
		if colon < 0 || host <= colon+1 || isPlaceholder(strings.TrimPrefix(authority[colon+1:host], "`")) {
			continue
		}
		found = append(found, guardrail.Finding{Type: password, Start: from + colon + 1, End: from + host, Score: certain})
		if at < done || !whole {
			continue
		}
		for at > done && (ascii.IsAlnum(text[at-1]) || text[at-1] == '+') {
			at--
		}
		done = ascii.SkipURL(text, from+host)
		found = append(found, guardrail.Finding{Type: connectionString, Start: at, End: done, Score: certain})
	}
	return found
}

func inAuthority(c byte) bool { return ascii.IsGraphic(c) && c != '/' && c != '"' && c != '\'' }
