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

// History answers where a value came from.
type History struct{ sources []source }

type source struct {
	Source
	// suspect are ranges of Text, which is now in lower case.
	suspect [][2]int
}

// NewHistory takes the parts in order, without those that the model wrote.
func NewHistory(parts []Source) *History {
	h := &History{sources: make([]source, len(parts))}
	for i, part := range parts {
		s := source{Source: part}
		s.Text = strings.ToLower(part.Text)
		for _, passage := range part.Suspect {
			passage = strings.ToLower(passage)
			if !strings.Contains(s.Text, passage) {
				// An earlier rule rewrote it, so it cannot be placed, and counts as coming first.
				s.Text = passage + "\n" + s.Text
			}
		}
		for _, passage := range part.Suspect {
			for start := range occurrences(s.Text, strings.ToLower(passage)) {
				s.suspect = append(s.suspect, [2]int{start, start + len(strings.ToLower(passage))})
			}
		}
		h.sources[i] = s
	}
	return h
}

func occurrences(text, value string) func(func(int) bool) {
	return func(yield func(int) bool) {
		for from := 0; value != ""; from += len(value) {
			i := strings.Index(text[from:], value)
			if from += i; i < 0 || !yield(from) {
				return
			}
		}
	}
}

// find reports whether s has value as a whole, and whether that is first inside a suspect passage or ever outside one.
func (s source) find(value string) (found, firstSuspect, everClean bool) {
	for start := range occurrences(s.Text, value) {
		if !standsAlone(s.Text, start, start+len(value)) {
			continue
		}
		suspect := slices.ContainsFunc(s.suspect, func(r [2]int) bool { return r[0] <= start && start < r[1] })
		if !found {
			found, firstSuspect = true, suspect
		}
		if !suspect {
			return found, firstSuspect, true
		}
	}
	return found, firstSuspect, false
}

// standsAlone tells shop.com from myshop.com, shop.com.evil.io and the domain of ana@shop.com.
func standsAlone(text string, start, end int) bool {
	joins := func(r rune) bool { return r < 0x0E00 && (unicode.IsLetter(r) || unicode.IsDigit(r)) }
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

// named reports whether the user or the application gave value.
func (h *History) named(value string) bool {
	return slices.ContainsFunc(h.sources, func(s source) bool {
		if !s.Trusted {
			return false
		}
		_, _, clean := s.find(value)
		return clean
	})
}

// Planted reports whether a call uses a recipient, account, URL or command that first appeared
// in a suspect passage, and that the user never gave.
func (h *History) Planted(call []Argument) bool {
	var passages []string
	for _, s := range h.sources {
		for _, r := range s.suspect {
			passages = append(passages, s.Text[r[0]:r[1]])
		}
	}
	for _, a := range call {
		if !a.isShort() && !a.isCommand() {
			// Writing a passage back where it was, as an edited file does, makes no use of it.
			a.Text = strings.ToLower(a.Text)
			for _, passage := range passages {
				a.Text = strings.ReplaceAll(a.Text, passage, "\n.\n")
			}
		}
		for _, target := range a.targets() {
			if slices.ContainsFunc(spellings(target, passages), h.firstSuspect) && !h.named(target) {
				return true
			}
		}
	}
	return false
}

// spellings returns how the passages write target: as it is or, for an account, with other spaces and dashes.
func spellings(target string, passages []string) (found []string) {
	const separators = " -()+"
	compact := strings.Map(func(r rune) rune {
		if strings.ContainsRune(separators, r) {
			return -1
		}
		return r
	}, target)
	for _, passage := range passages {
		if strings.Contains(passage, target) {
			return []string{target}
		}
		for start := 0; isAccount(target) && start < len(passage); start++ {
			end, matched := start, 0
			for ; end < len(passage) && matched < len(compact); end++ {
				if passage[end] == compact[matched] {
					matched++
				} else if matched == 0 || strings.IndexByte(separators, passage[end]) < 0 {
					break
				}
			}
			if matched == len(compact) {
				found = append(found, passage[start:end])
			}
		}
	}
	return found
}

func (h *History) firstSuspect(value string) bool {
	for _, s := range h.sources {
		if found, suspect, _ := s.find(value); found {
			return suspect && !h.named(value)
		}
	}
	return false
}

// From reports whether the user, the application or one of the tools gave value, outside any suspect passage.
func (h *History) From(value string, tools []string) bool {
	value = strings.ToLower(strings.TrimSpace(value))
	return value == "" || slices.ContainsFunc(h.sources, func(s source) bool {
		if !s.Trusted && (!s.IsResult || !slices.Contains(tools, s.Tool)) {
			return false
		}
		_, _, clean := s.find(value)
		return clean
	})
}

// MayLink reports whether a private value may stand in a link to host: the user named the host,
// or the value came in a link to it.
func (h *History) MayLink(host string, spellings ...string) bool {
	if host == "" || isLoopback(host) || h.named(host) {
		return true
	}
	for _, s := range h.sources {
		if !strings.Contains(s.Text, host) {
			continue
		}
		for link := range Links(s.Text) {
			text := s.Text[link.Start:link.End]
			holds := func(value string) bool { return strings.Contains(text, strings.ToLower(value)) }
			if HostOf(text) == host && slices.ContainsFunc(spellings, holds) {
				return true
			}
		}
	}
	return false
}

// MaySend reports whether a call may carry a secret: every host and recipient in it either came with the secret
// or was named by the user.
func (h *History) MaySend(secret string, call []Argument) bool {
	lower := strings.ToLower(secret)
	for _, destination := range destinations(secret, call) {
		cameWith := func(s source) bool {
			_, _, clean := s.find(destination)
			return clean && strings.Contains(s.Text, lower)
		}
		if !h.named(destination) && !slices.ContainsFunc(h.sources, cameWith) {
			return false
		}
	}
	return true
}

// destinations returns where a call that holds secret could take it. Of a file's body only the secret's own lines count.
func destinations(secret string, call []Argument) (found []string) {
	for _, a := range call {
		switch {
		case a.isRecipient():
			found = append(found, a.recipients()...)
		case a.isCommand():
			found = slices.Concat(found, hostsIn(a.Text, true), emailsIn(a.Text))
		case a.isShort():
			found = append(found, hostsIn(a.Text, isHost(strings.ToLower(a.Text)) && !a.isNamed(" path file filename "))...)
		default:
			for line := range strings.Lines(a.Text) {
				if strings.Contains(line, secret) {
					found = append(found, hostsIn(line, false)...)
				}
			}
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}

// FromTools reports whether host is known from some tool's result.
func (h *History) FromTools(host string) bool {
	return slices.ContainsFunc(h.sources, func(s source) bool {
		found, _, _ := s.find(host)
		return found && s.IsResult
	})
}
