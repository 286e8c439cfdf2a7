package flow

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Source is one part of a conversation, as its author wrote it.
type Source struct {
	// Trusted is true for the user and the application.
	Trusted bool
	// Tool is the tool whose result it is, if it is one. IsResult is true even when that is unknown.
	Tool     string
	IsResult bool
	Text     string
	// Suspect are the passages of Text that were cut out, or that scored as doubtful.
	Suspect []string
}

// History answers where a value came from. It remembers its answers, so it is not safe for concurrent use.
type History struct {
	sources []source
	// whole is the text of every source, and starts is where each begins in it.
	whole  searchable
	starts []int
	traces map[string]trace
	// links has the text of the links to each host, and passages the suspect passages. Each is made on first use.
	links    map[string]*searchable
	passages *passages
}

// source has its Text and its Suspect passages in lower case.
type source struct {
	Source
	// suspect are the ranges of Text that the passages cover, in order and apart.
	suspect [][2]int
}

// NewHistory takes the parts in order, without those that the model wrote.
func NewHistory(parts []Source) *History {
	h := &History{traces: map[string]trace{}}
	var whole strings.Builder
	for _, part := range parts {
		s := newSource(part)
		h.sources, h.starts = append(h.sources, s), append(h.starts, whole.Len())
		whole.WriteString(s.Text)
		whole.WriteByte(0)
	}
	h.whole.text = whole.String()
	return h
}

func newSource(part Source) source {
	s := source{Source: part}
	s.Text, s.Suspect = strings.ToLower(part.Text), nil
	for _, passage := range part.Suspect {
		if passage != "" {
			s.Suspect = append(s.Suspect, strings.ToLower(passage))
		}
	}
	s.Suspect = unique(s.Suspect)

	text := searchable{text: s.Text}
	var unplaced strings.Builder
	var ranges [][2]int
	for _, passage := range s.Suspect {
		starts := text.all(passage)
		if len(starts) == 0 {
			// An earlier rule rewrote it, so it cannot be placed, and counts as coming first.
			unplaced.WriteString(passage + "\n")
		}
		for _, start := range starts {
			ranges = append(ranges, [2]int{start, start + len(passage)})
		}
	}
	slices.SortFunc(ranges, func(a, b [2]int) int { return a[0] - b[0] })
	shift := unplaced.Len()
	s.Text, s.suspect = unplaced.String()+s.Text, [][2]int{{0, shift}}
	for _, r := range ranges {
		if last := &s.suspect[len(s.suspect)-1]; r[0]+shift <= last[1] {
			last[1] = max(last[1], r[1]+shift)
		} else {
			s.suspect = append(s.suspect, [2]int{r[0] + shift, r[1] + shift})
		}
	}
	return s
}

func (s *source) isSuspect(offset int) bool {
	next, _ := slices.BinarySearchFunc(s.suspect, offset+1, func(r [2]int, at int) int { return r[0] - at })
	return offset < s.suspect[next-1][1]
}

// trace says where a value stands as a whole.
type trace struct {
	// firstSuspect says that it first appeared in a suspect passage, and inResult that some tool's result has it.
	firstSuspect, inResult bool
	// named says that the user or the application gave it.
	named bool
	// clean are the sources that have it outside any suspect passage, in order.
	clean []int
}

func (h *History) trace(value string) trace {
	t, known := h.traces[value]
	if known {
		return t
	}
	found := false
	for _, at := range h.whole.all(value) {
		i := pieceAt(h.starts, at)
		s, start := &h.sources[i], at-h.starts[i]
		end := start + len(value)
		if end > len(s.Text) || !standsAlone(s.Text, start, end) {
			continue
		}
		suspect := s.isSuspect(start)
		if !suspect && endsLongerMailbox(s.Text, start, end) {
			continue
		}
		if !found {
			found, t.firstSuspect = true, suspect
		}
		t.inResult = t.inResult || s.IsResult
		if !suspect {
			t.clean, t.named = append(t.clean, i), t.named || s.Trusted
		}
	}
	t.clean = slices.Compact(t.clean)
	h.traces[value] = t
	return t
}

// joins reports whether r is part of a word, in a script that puts spaces between words.
func joins(r rune) bool { return r < 0x0E00 && (unicode.IsLetter(r) || unicode.IsDigit(r)) }

// standsAlone tells shop.com from myshop.com, shop.com.evil.io and the domain of ana@shop.com.
func standsAlone(text string, start, end int) bool {
	before, _ := utf8.DecodeLastRuneInString(text[:start])
	after, size := utf8.DecodeRuneInString(text[end:])
	beyond, _ := utf8.DecodeRuneInString(text[end+size:])
	first, _ := utf8.DecodeRuneInString(text[start:])
	switch {
	case joins(before) && joins(first) && !strings.HasSuffix(text[:start], `\n`), joins(after):
		return false
	case strings.Contains(text[start:end], "."):
		goesOn := (after == '.' || after == '-') && joins(beyond)
		return !goesOn && before != '-' && (before != '@' || followsLogin(text[:start]))
	default:
		return true
	}
}

// followsLogin reports whether the @ that ends text closes the login of a URL, and so comes before a host.
func followsLogin(text string) bool {
	const longestLogin = 256
	text = text[max(0, len(text)-longestLogin):]
	return strings.Contains(text[strings.LastIndexAny(text, " \t\n")+1:], "://")
}

// endsLongerMailbox tells ruiz@shop.com from ana.ruiz@shop.com, ana+ruiz@shop.com and o'ruiz@shop.com.
func endsLongerMailbox(text string, start, end int) bool {
	if strings.IndexByte(text[start:end], '@') <= 0 {
		return false
	}
	head := strings.TrimRight(text[:start], "._+-%'")
	joint := text[len(head):start]
	before, _ := utf8.DecodeLastRuneInString(head)
	quoted := strings.HasSuffix(joint, "'") && strings.HasPrefix(text[end:], "'")
	return joint != "" && joins(before) && !quoted && !strings.Contains(joint, "..")
}

// From reports whether the user, the application or one of the tools gave value, outside any suspect passage.
func (h *History) From(value string, tools []string) bool {
	value = strings.ToLower(strings.TrimSpace(value))
	t := h.trace(value)
	return value == "" || t.named || slices.ContainsFunc(t.clean, func(i int) bool {
		return h.sources[i].IsResult && slices.Contains(tools, h.sources[i].Tool)
	})
}

// FromTools reports whether a host, as [HostOf] returns it, is known from some tool's result.
func (h *History) FromTools(host string) bool {
	return slices.ContainsFunc(strings.Fields(host), func(one string) bool {
		return one == unknownHost || h.trace(one).inResult
	})
}

// MayLink reports whether a private value may stand in a link to a host, as [HostOf] returns it: the user named
// the host, or the value came in a link to it.
func (h *History) MayLink(host string, spellings ...string) bool {
	cameInLink := func(host string) bool {
		return slices.ContainsFunc(spellings, func(value string) bool {
			return h.linksTo(host).has(strings.ToLower(value))
		})
	}
	for one := range strings.FieldsSeq(host) {
		if !isLoopback(one) && (one == unknownHost || !h.trace(one).named) && !cameInLink(one) {
			return !strings.Contains(host, unknownHost) && cameInLink(host)
		}
	}
	return true
}

func (h *History) linksTo(host string) *searchable {
	if h.links == nil {
		texts := map[string][]string{}
		for _, s := range h.sources {
			for link := range Links(s.Text) {
				text := s.Text[link.Start:link.End]
				if to := HostOf(text); to != "" && !strings.Contains(to, unknownHost) {
					texts[to] = append(texts[to], text)
				}
			}
		}
		h.links = make(map[string]*searchable, len(texts))
		for to, links := range texts {
			h.links[to] = &searchable{text: strings.Join(links, "\x00")}
		}
	}
	return h.links[host]
}
