package pii

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"handrail/internal/ascii"
)

// emailAt examines the address whose "@", however it is written, is text[from:to].
func (s *scan) emailAt(from, to int) {
	start := localStart(s.text, from)
	end, top := domainEnd(s.text, to)
	switch {
	case start == from || end == 0:
	case ascii.InList("png jpg jpeg gif svg webp js css", top): // icon@2x.png
	case s.text[start:from] == "git":
	case hasUserInfo(s.text, start), isLoginTarget(s.text, start, end):
	default:
		s.report(email, start, end, certain)
	}
}

// spelledEmailAt examines the bracket at i for "name [at] example [dot] com".
func (s *scan) spelledEmailAt(i int) {
	from := i
	if ascii.At(s.text, i-1) == ' ' {
		from--
	}
	if to := spelledEnd(s.text, from, "at"); to > 0 {
		s.emailAt(from, to)
	}
}

// spelledEnd returns the end of a bracketed word at i and the spaces around it, or 0.
func spelledEnd(text string, i int, word string) int {
	if ascii.At(text, i) == ' ' {
		i++
	}
	if c := ascii.At(text, i); c != '[' && c != '(' || !ascii.HasPrefixFold(text[i+1:], word) {
		return 0
	}
	i += 1 + len(word)
	if c := ascii.At(text, i); c != ']' && c != ')' {
		return 0
	}
	if ascii.At(text, i+1) == ' ' {
		i++
	}
	return i + 1
}

// inAddress takes the letters of scripts that set words apart with spaces.
func inAddress(r rune) bool {
	const firstUnspacedScript = 0xE00
	if r < utf8.RuneSelf {
		return ascii.IsAlnum(byte(r)) || r == '-'
	}
	return (r < firstUnspacedScript || unicode.Is(unicode.Latin, r)) && (unicode.IsLetter(r) || unicode.IsMark(r))
}

func localStart(text string, end int) int {
	const marks = "._%+'"
	start := end
	for start > 0 {
		r, size := utf8.DecodeLastRuneInString(text[:start])
		if !inAddress(r) && !strings.ContainsRune(marks, r) || r == '.' && ascii.At(text, start) == '.' ||
			r == '\'' && !ascii.IsLetter(ascii.At(text, start-2)) {
			break
		}
		start -= size
	}
	return end - len(strings.TrimLeft(text[start:end], ".-'"))
}

// domainEnd returns the end of the longest domain at start, or 0, and its top level.
func domainEnd(text string, start int) (end int, top string) {
	const maxLabels = 8
	at := start
	for labels := 1; labels <= maxLabels; labels++ {
		from, letters := at, -1
		for {
			r, size := utf8.DecodeRuneInString(text[at:])
			if letters < 0 && (!inAddress(r) || r <= '9') {
				letters = at
			}
			if !inAddress(r) {
				break
			}
			at += size
		}
		if strings.HasPrefix(text[from:at], "xn--") {
			letters = at
		}
		if labels > 1 && letters-from >= 2 {
			end, top = letters, text[from:letters]
		}
		if dot := spelledEnd(text, at, "dot"); at > from && dot > 0 {
			at = dot
		} else if at > from && ascii.At(text, at) == '.' {
			at++
		} else {
			break
		}
	}
	return end, top
}

// hasUserInfo reports whether start is the password of scheme://user:password@host.
func hasUserInfo(text string, start int) bool {
	const longestUser = 64
	if ascii.At(text, start-1) != ':' {
		return false
	}
	lead := text[max(0, start-longestUser) : start-1]
	slash := strings.LastIndexAny(lead, "/ \n")
	return strings.HasSuffix(lead[:slash+1], "://")
}

// isLoginTarget reports whether an address is the user@host of a command such as ssh or scp.
func isLoginTarget(text string, start, end int) bool {
	lead := text[max(0, start-reachBefore):start]
	lead = lead[strings.LastIndexByte(lead, '\n')+1:]
	hasPath := ascii.At(text, end) == ':' && (strings.Contains(lead, "scp ") || strings.Contains(lead, "rsync "))
	if next := ascii.At(text, end+1); ascii.At(text, end) == ':' &&
		(next == '~' || next == '/' && ascii.IsAlnum(ascii.At(text, end+2))) {
		return true
	}
	if strings.HasSuffix(lead, "ssh://") || strings.HasSuffix(lead, "sftp://") {
		return true
	}
	// Only options and files may stand between the command and its target: "ssh is down, write to …" is prose.
	words := strings.Fields(lead)
	for i := len(words) - 1; i >= 0; i-- {
		switch word := strings.TrimLeft(words[i], "`\"'($"); {
		case ascii.InList("ssh sftp mosh ssh-copy-id", word):
			return true
		case ascii.InList("scp rsync", word):
			return hasPath
		case strings.HasPrefix(word, "-"), hasPath, i > 0 && len(words[i-1]) == 2 && words[i-1][0] == '-':
		default:
			return false
		}
	}
	return false
}
