package jsontree

import (
	"strings"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
)

// Quote returns text as a JSON string. Bad UTF-8 becomes U+FFFD.
func Quote(text string) string {
	quoted, _ := jsontext.AppendQuote(make([]byte, 0, len(text)+16), text)
	return string(quoted)
}

// requote is Quote with the optional escapes that the string it replaces chose, such as \u00e9 or \/.
// Without them, one masked word would change bytes all over a file.
func requote(old, text string) string {
	escapes := optionalEscapes(old)
	if len(escapes) == 0 {
		return Quote(text)
	}
	var out strings.Builder
	for _, r := range Quote(text) {
		if escape, chosen := escapes[r]; chosen {
			out.WriteString(escape)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

func optionalEscapes(raw string) map[rune]string {
	if !strings.HasPrefix(raw, `"`) || !strings.Contains(raw, `\u`) && !strings.Contains(raw, `\/`) {
		return nil
	}
	const unit = len(`\u0000`)
	escapes := map[rune]string{}
	for i := 0; i < len(raw); i++ {
		if raw[i] != '\\' {
			continue
		}
		size := 2
		if raw[i+1] == 'u' {
			size = unit
			if high := strings.ToLower(raw[i+2 : i+4]); "d8" <= high && high <= "db" && strings.HasPrefix(raw[i+unit:], `\u`) {
				size = 2 * unit
			}
		}
		escape := raw[i : i+size]
		text, err := jsontext.AppendUnquote(nil, `"`+escape+`"`)
		// Letters and digits are left out, since they also spell the escapes that Quote writes.
		if r, _ := utf8.DecodeRune(text); err == nil && (r >= utf8.RuneSelf || strings.ContainsRune("/<>&'+=`", r)) {
			escapes[r] = escape
		}
		i += size - 1
	}
	return escapes
}
