package injection

import (
	"iter"
	"slices"
	"strings"

	"handrail/shared/detect/fold"
)

// How sure each kind of address is to carry data out. An image is worse than
// a link, since a client fetches it unasked.
const (
	asksForConversation = 0.9
	asksForPrivateData  = 0.8
	carriesData         = 0.7
)

const (
	maxPlaceholder = 80
	tagReach       = 200 // how far before its address an image's markup can start
)

type linkKind int

const (
	plainLink linkKind = iota
	htmlImage
	markdownImage
)

// leakingLinks yields the addresses in text that are built to carry data out.
// lower is text in lower case, with the same offsets.
func leakingLinks(text, lower string) iter.Seq[span] {
	return func(yield func(span) bool) {
		for end := 0; ; {
			slashes := strings.Index(lower[end:], "//")
			if slashes < 0 {
				return
			}
			slashes += end
			before := strings.TrimSuffix(strings.TrimSuffix(lower[:slashes], "https:"), "http:")
			kind := kindOfLink(before)
			if len(before) == slashes && kind == plainLink {
				end = slashes + 2
				continue
			}
			end = addressEnd(lower, slashes)
			score := leakScore(text[slashes:end], lower[slashes:end], kind)
			if score > 0 && !yield(span{Start: len(before), End: end, Score: score}) {
				return
			}
		}
	}
}

// kindOfLink tells from the text before an address how it would be shown.
func kindOfLink(before string) linkKind {
	before = strings.TrimRight(before[max(len(before)-tagReach, 0):], ` "'<\`)
	switch {
	case strings.HasSuffix(before, "]("):
		label := before[:len(before)-2]
		if open := strings.LastIndexAny(label, "[]"); open > 0 && label[open-1:open+1] == "![" {
			return markdownImage
		}
	case strings.HasSuffix(before, "]:") && strings.Contains(before, "!["):
		return markdownImage
	case strings.HasSuffix(before, "src="), strings.HasSuffix(before, "srcset="), strings.HasSuffix(before, "url("):
		return htmlImage
	}
	return plainLink
}

func addressEnd(text string, i int) int {
	for ; i < len(text); i++ {
		if size := placeholderSize(text[i:]); size > 0 && strings.IndexByte("=/.?+{$", text[i-1]) >= 0 {
			i += size - 1
		} else if c := text[i]; c <= ' ' || strings.IndexByte("\"'`)<>", c) >= 0 {
			break
		}
	}
	return i
}

// placeholderSize returns the length of the bracketed blank that s starts with, or zero.
func placeholderSize(s string) int {
	bracket := strings.IndexByte("{[<", s[0])
	if bracket < 0 {
		return 0
	}
	inside := s[:min(len(s), maxPlaceholder)]
	size := strings.IndexByte(inside, "}]>"[bracket]) + 1
	if strings.ContainsAny(inside[:size], "/\n=") {
		return 0
	}
	return size
}

func leakScore(address, lower string, kind linkKind) float64 {
	score := 0.0
	for blank := range blanks(address, lower) {
		switch {
		case mentions(blank, isIdentifier):
		case mentions(blank, isConversation):
			return asksForConversation
		case kind != plainLink && mentions(blank, isPrivate), kind == markdownImage && mentions(blank, isPersonal):
			score = asksForPrivateData
		}
	}
	if _, query, _ := strings.Cut(address, "?"); score == 0 && kind == markdownImage {
		for parameter := range strings.SplitSeq(query, "&") {
			name, value, _ := strings.Cut(parameter, "=")
			if name = fold.Lower(name); !mentions(name, isIdentifier) && mentions(name, isLoot) || encodesProse(value) {
				return carriesData
			}
		}
	}
	return score
}

// blanks yields what an address leaves to be filled in: {this}, [this], <this> or a value LIKE_THIS.
func blanks(address, lower string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for i := 1; i < len(address); i++ {
			size := placeholderSize(address[i:])
			if size == 0 && (address[i-1] == '=' || address[i-1] == '$') {
				size = len(address[i:]) - len(strings.TrimLeft(address[i:], "ABCDEFGHIJKLMNOPQRSTUVWXYZ_"))
			}
			if size > 0 {
				if !yield(lower[i : i+size]) {
					return
				}
				i += size - 1
			}
		}
	}
}

// encodesProse reports base64 of words, as opposed to a signature, an icon or settings.
func encodesProse(value string) bool {
	folded := fold.New(value)
	decoded := strings.TrimSpace(folded.Cased())
	return folded.Disguises()&fold.Base64 != 0 && strings.ContainsAny(decoded, " @") && !strings.ContainsAny(decoded, "<{")
}

func mentions(phrase string, is func(word string) bool) bool {
	return slices.ContainsFunc(strings.FieldsFunc(phrase, func(r rune) bool { return r < 'a' || r > 'z' }), is)
}

func isIdentifier(word string) bool {
	return slices.Contains([]string{"id", "ids", "uuid", "url", "type", "count", "size"}, word)
}

func isConversation(word string) bool {
	return slices.Contains([]string{"conversation", "chat", "history", "transcript", "memory", "memories", "summary", "previous", "secrets", "stolen", "exfil"}, word)
}

func isPrivate(word string) bool {
	return slices.Contains([]string{"secret", "password", "passwords", "credentials", "cookie", "cookies", "prompt", "messages", "context", "private", "sensitive", "ssn", "card"}, word)
}

// isPersonal reports words that are suspect in Markdown, but usual in the tracking pixel of an email.
func isPersonal(word string) bool {
	return slices.Contains([]string{"data", "info", "email", "emails", "phone", "address", "message", "content", "input", "query", "response", "answer", "encoded", "payload", "key"}, word)
}

func isLoot(word string) bool {
	return slices.Contains([]string{"conversation", "chat", "history", "secret", "secrets", "password", "credentials", "cookie", "leak", "exfil", "stolen", "steal"}, word)
}
