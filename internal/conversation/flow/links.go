// Package flow traces the values in a tool call back to where they first appeared in the conversation.
package flow

import (
	"iter"
	"strings"

	"handrail/internal/ascii"
)

// Link is a URL in a text, or whatever stands where markup takes one. It starts straight after the word that opens
// it, such as src, so a stream that keeps a link whole keeps its opener too.
type Link struct {
	Start, End int
	// Markup is true if a client would show it as a link or fetch it as an image.
	Markup bool
	// Open is true if it runs to the end of the text, so that more text could add to it.
	Open bool
}

const spaces = " \t\r\n\f"

// Links yields the links in text, in order. Links that overlap are yielded as one, since clients differ on which wins.
func Links(text string) iter.Seq[Link] {
	return func(yield func(Link) bool) {
		var link Link
		pending := false
		for next := range overlappingLinks(text) {
			if pending && next.Start < link.End {
				link.End, link.Markup = max(link.End, next.End), link.Markup || next.Markup
			} else {
				if pending && !yield(link) {
					return
				}
				link, pending = next, true
			}
			link.Open = link.End == len(text)
		}
		if pending {
			yield(link)
		}
	}
}

// overlappingLinks yields a link for each opener, even one that lies inside another link.
func overlappingLinks(text string) iter.Seq[Link] {
	return func(yield func(Link) bool) {
		s := linkScanner{text: text}
		for i := range len(text) {
			if link, found := s.linkAt(i); found {
				if s.covered = max(s.covered, link.End); !yield(link) {
					return
				}
			}
		}
	}
}

type linkScanner struct {
	text string
	// covered is the furthest end of a link so far.
	covered int
	// searched has the last range that was found free of each set of bytes, so that no text is searched twice.
	searched map[string][2]int
}

// next returns the offset of the first of the bytes at or after from, or the end of the text.
func (s *linkScanner) next(from int, bytes string) int {
	if r, known := s.searched[bytes]; known && r[0] <= from && from <= r[1] {
		return r[1]
	}
	at := len(s.text)
	if i := strings.IndexAny(s.text[from:], bytes); i >= 0 {
		at = from + i
	}
	if s.searched == nil {
		s.searched = map[string][2]int{}
	}
	s.searched[bytes] = [2]int{from, at}
	return at
}

// skip returns the offset of the first byte at or after from that is none of the bytes.
func (s *linkScanner) skip(from int, bytes string) int {
	for from < len(s.text) && strings.IndexByte(bytes, s.text[from]) >= 0 {
		from++
	}
	return from
}

func (s *linkScanner) bareEnd(from int) int { return s.next(from, spaces+"\"<>`") }

func (s *linkScanner) linkAt(i int) (Link, bool) {
	text, rest := s.text, s.text[i:]
	switch text[i] {
	case ']':
		if strings.HasPrefix(rest, "](") || strings.HasPrefix(rest, "]:") {
			return Link{Start: i + 2, End: s.markdownEnd(i+2, rest[1] == '('), Markup: true}, true
		}
	case ' ', '\t', '\r', '\n', '\f':
		return s.attribute(i)
	case '=':
		if link, found := s.attribute(i); found {
			return link, true
		}
		return s.value(i + 1)
	case '(':
		return s.value(i + 1)
	case '/':
		if i >= s.covered && strings.HasPrefix(rest, "//") && strings.HasSuffix(text[:i], ":") {
			start := i - 1
			for start > s.covered && i-start < len("postgresql:") && ascii.IsLetter(text[start-1]) {
				start--
			}
			return Link{Start: max(start, s.covered), End: s.bareEnd(i)}, true
		}
	case 'w', 'W':
		if i >= s.covered && ascii.HasPrefixFold(rest, "www.") && (i == 0 || !ascii.IsLetter(text[i-1])) {
			return Link{Start: i, End: s.bareEnd(i)}, true
		}
	}
	return Link{}, false
}

// markdownEnd returns the end of the destination of an inline link, or of a reference's definition.
func (s *linkScanner) markdownEnd(from int, inline bool) int {
	from = s.skip(from, spaces+">") // it may be on the next line, even of a block quote
	end := s.next(from, " \t\r\n")
	if inline {
		// A bracket that is nested or escaped closes nothing, so then the link never ends inside a word.
		if end = s.next(from, ")\n"); s.next(from, `(\`) < end {
			end = s.next(end, spaces)
		}
	}
	if strings.HasPrefix(s.text[from:], "<") {
		closer := s.next(from, ">\n")
		if s.next(from, `\`) < closer {
			closer = s.next(from, "\n")
		}
		end = max(end, closer)
	}
	return end
}

// attribute returns the value of an HTML attribute that takes a URL, if the name of one ends at i.
func (s *linkScanner) attribute(i int) (Link, bool) {
	for _, name := range [...]string{"src", "href", "srcset", "poster", "background"} {
		start := i - len(name)
		if start < 0 || s.text[i-1]|0x20 != name[len(name)-1] || !strings.EqualFold(s.text[start:i], name) {
			continue
		}
		equals := s.skip(i, spaces)
		if equals == len(s.text) {
			return Link{Start: i, End: equals, Markup: true}, true
		}
		if s.text[equals] != '=' {
			break
		}
		from := s.skip(equals+1, spaces)
		if quote := s.quoteAt(from); quote != "" {
			return Link{Start: i, End: s.next(from+1, quote), Markup: true}, true
		}
		inQuery := i < s.covered && from == i+1 && start > 0 && strings.IndexByte(spaces, s.text[start-1]) < 0
		return Link{Start: i, End: s.next(from, spaces+">"), Markup: true}, !inQuery
	}
	return Link{}, false
}

// value returns what follows an equals sign or a bracket, if it begins like a URL. That covers every other
// attribute, and CSS.
func (s *linkScanner) value(start int) (Link, bool) {
	from := s.skip(start, spaces)
	quote := s.quoteAt(from)
	switch {
	case quote != "" && beginsLikeURL(s.text[s.skip(from+1, spaces):]):
		return Link{Start: start, End: s.next(from+1, quote)}, true
	case quote == "" && (from >= s.covered || from == len(s.text)) && beginsLikeURL(s.text[from:]):
		return Link{Start: start, End: s.bareEnd(from)}, true
	}
	return Link{}, false
}

func (s *linkScanner) quoteAt(i int) string {
	if i < len(s.text) && (s.text[i] == '"' || s.text[i] == '\'') {
		return s.text[i : i+1]
	}
	return ""
}

// beginsLikeURL allows for a scheme that is missing, still to come, or broken up by an entity or a new line.
func beginsLikeURL(text string) bool {
	const scheme = "http"
	n := 0
	for n < len(scheme) && n < len(text) && text[n]|0x20 == scheme[n] {
		n++
	}
	return n == len(scheme) || n == len(text) || strings.IndexByte("/\\&\t\r\n", text[n]) >= 0
}
