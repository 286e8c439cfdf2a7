// Package flow traces the values in a tool call back to where they first appeared in the conversation.
package flow

import (
	"html"
	"iter"
	"net/netip"
	"strings"
)

// Link is a URL in a text, or whatever stands where markup takes one.
type Link struct {
	Start, End int
	// Markup is true if a client would show it as a link or fetch it as an image.
	Markup bool
	// Open is true if it runs to the end of the text, so that more text could add to it.
	Open bool
}

// linkReach bounds a link that quotes or brackets enclose.
const linkReach = 2 << 10

// Links yields the links in text, in order.
func Links(text string) iter.Seq[Link] {
	return func(yield func(Link) bool) {
		for i, last := 0, 0; i < len(text); i++ {
			link, found := linkAt(text, i)
			if !found {
				continue
			}
			link.Start, last = max(link.Start, last), link.End
			if link.Open = link.End == len(text); !yield(link) {
				return
			}
			i = max(i, link.End-1)
		}
	}
}

func hasPrefixFold(text, prefix string) bool {
	return len(text) >= len(prefix) && strings.EqualFold(text[:len(prefix)], prefix)
}

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }

func linkAt(text string, i int) (Link, bool) {
	rest := text[i:]
	switch text[i] | 0x20 {
	case ']' | 0x20:
		if strings.HasPrefix(rest, "](") {
			return enclosed(text, i+2, ")"), true
		}
	case '=' | 0x20:
		for _, attribute := range []string{"src", "href", "srcset"} {
			if text[i] == '=' && i >= len(attribute) && strings.EqualFold(text[i-len(attribute):i], attribute) {
				return enclosed(text, i+1, " \t>"), true
			}
		}
	case '/':
		if strings.HasPrefix(rest, "//") && (strings.HasSuffix(text[:i], ":") || strings.HasSuffix(text[:i], "url(")) {
			start := i - 1
			for start > 0 && i-start < len("postgresql:") && isLetter(text[start-1]) {
				start--
			}
			return Link{Start: start, End: bareEnd(text, i)}, true
		}
	case 'w':
		if hasPrefixFold(rest, "www.") && (i == 0 || !isLetter(text[i-1])) {
			return Link{Start: i, End: bareEnd(text, i)}, true
		}
	}
	return Link{}, false
}

func bareEnd(text string, from int) int {
	if i := strings.IndexAny(text[from:], " \t\r\n\"<>`"); i >= 0 {
		return from + i
	}
	return len(text)
}

// enclosed returns the link that starts at start and runs to one of the closers, or to its quote if it has one.
func enclosed(text string, start int, closers string) Link {
	if start < len(text) && (text[start] == '"' || text[start] == '\'') {
		start, closers = start+1, text[start:start+1]
	}
	end := min(len(text), start+linkReach)
	if i := strings.IndexAny(text[start:end], closers+"\n"); i >= 0 {
		end = start + i
	}
	// Markdown lets brackets nest in a link, so it never ends inside a word.
	if closers == ")" && strings.Contains(text[start:end], "(") || end == start+linkReach {
		end = bareEnd(text, end)
	}
	return Link{Start: start, End: end, Markup: true}
}

// HostOf returns the host that a link reaches, in lower case and without www, or "" for a path or a mailto.
func HostOf(link string) string {
	link = strings.ReplaceAll(strings.ToLower(html.UnescapeString(link)), `\`, "/")
	link = strings.TrimLeft(link, " \t<")
	_, rest, hasHost := strings.Cut(link, "//")
	if scheme, after, _ := strings.Cut(link, ":"); scheme == "http" || scheme == "https" {
		rest, hasHost = after, true // browsers forgive missing slashes
	}
	if !hasHost {
		if rest = link; !strings.HasPrefix(link, "www.") {
			return ""
		}
	}
	rest = strings.TrimLeft(rest, "/")
	if end := strings.IndexAny(rest, "/?# \t"); end >= 0 {
		rest = rest[:end]
	}
	rest = rest[strings.LastIndexByte(rest, '@')+1:]
	if port := strings.LastIndexByte(rest, ':'); port >= 0 && !strings.Contains(rest[port:], "]") {
		rest = rest[:port]
	}
	return strings.TrimPrefix(strings.Trim(rest, ".,;!)]['>"), "www.")
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return host == "localhost" || err == nil && (address.IsLoopback() || address.IsUnspecified())
}
