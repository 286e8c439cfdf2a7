package fold

import (
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"handrail/internal/ascii"
)

const (
	tagBase     = 0xE0000 // a tag character is this plus an ASCII code
	tagSize     = 4       // bytes of UTF-8
	minTagText  = 4       // a shorter run only breaks up a word
	maxFlagTags = 7       // the flag of a region such as Wales is a black flag and tags
	blackFlag   = 0x1F3F4
	firstCJK    = 0x2E80
	nonJoiner   = 0x200C
	joiner      = 0x200D
)

// foldCharacters handles everything outside ASCII.
func foldCharacters(s string) rewrite {
	out := rewrite{in: s}
	var (
		kept    rune // the previous character if it is outside ASCII and was kept, else 0
		wordEnd int  // end of the last word that was examined
		posing  bool // that word is Latin with look-alikes from another script
	)
	for i := 0; i < len(s); {
		if s[i] < utf8.RuneSelf {
			i, kept = skipASCII(s, i), 0
			continue
		}
		r, size := utf8.DecodeRuneInString(s[i:])
		end, before := i+size, len(out.edits)
		switch {
		case isTag(r):
			end = readTags(&out, i, kept)
		case isInvisible(r):
			if !shapesText(r, kept) {
				out.replace(i, end, "", Invisible)
			}
		case isAccent(r) && kept == 0:
			end = foldAccents(&out, i)
		case twin(r) != 0:
			if i >= wordEnd {
				wordEnd, posing = examineWord(s, i, wordEnd)
			}
			if posing {
				out.replace(i, end, string(twin(r)), LookAlike)
			}
		default:
			if plain, why := plainForm(r, kept); plain != "" {
				out.replace(i, end, plain, why)
			}
		}
		if kept = r; len(out.edits) > before {
			kept = 0
		}
		i = end
	}
	return out
}

// skipASCII returns the index of the first byte from i on that is not ASCII.
func skipASCII(s string, i int) int {
	for ; i+8 <= len(s); i += 8 {
		w := s[i : i+8]
		if w[0]|w[1]|w[2]|w[3]|w[4]|w[5]|w[6]|w[7] >= utf8.RuneSelf {
			break
		}
	}
	for i < len(s) && s[i] < utf8.RuneSelf {
		i++
	}
	return i
}

func isTag(r rune) bool { return r&^0x7F == tagBase }

// readTags replaces the run of tag characters at start and returns its end.
// Spaces set the hidden text apart from the visible words around it.
func readTags(out *rewrite, start int, previous rune) int {
	hidden, end := []byte{' '}, start
	for {
		r, _ := utf8.DecodeRuneInString(out.in[end:])
		if !isTag(r) {
			break
		}
		if c := byte(r & 0x7F); c >= ' ' && c <= '~' || c == '\n' {
			hidden = append(hidden, c)
		}
		end += tagSize
	}
	switch {
	case previous == blackFlag && end-start <= maxFlagTags*tagSize:
	case len(hidden) <= minTagText:
		out.replace(start, end, "", Invisible)
	default:
		out.replace(start, end, string(append(hidden, ' ')), Tags)
	}
	return end
}

func isInvisible(r rune) bool {
	switch r {
	case 0xAD, 0x34F, 0x61C, 0x115F, 0x1160, 0x17B4, 0x17B5, 0x180E, 0x3164, 0xFEFF, 0xFFA0:
		return true
	}
	return r >= 0x200B && (r <= 0x200F || between(r, 0x202A, 0x202E) || between(r, 0x2060, 0x206F) ||
		between(r, 0xFFF9, 0xFFFB) || between(r, 0x1D173, 0x1D17A) || isSelector(r))
}

func isSelector(r rune) bool { return between(r, 0xFE00, 0xFE0F) || between(r, 0xE0100, 0xE01EF) }

// shapesText reports whether an invisible character does its proper job: a
// joiner in Arabic, Indic or emoji text, or a selector after a symbol.
func shapesText(r, previous rune) bool {
	pictorial := previous >= firstCJK || unicode.IsSymbol(previous)
	if r == nonJoiner || r == joiner {
		return between(previous, 0x600, 0xDFF) || pictorial && !unicode.IsLetter(previous)
	}
	return isSelector(r) && pictorial && !isSelector(previous)
}

func isAccent(r rune) bool { return between(r, 0x300, 0x36F) || between(r, 0x20D0, 0x20F0) }

// foldAccents composes the combining marks at start with the ASCII letter
// before them, drops those that only deface it, and returns their end.
func foldAccents(out *rewrite, start int) int {
	const maxGenuine = 4 // bytes: no alphabet puts more than two marks on a letter
	s, end := out.in, start
	for {
		r, size := utf8.DecodeRuneInString(s[end:])
		if !isAccent(r) {
			break
		}
		end += size
	}
	if start > out.done && ascii.IsLetter(s[start-1]) && end-start <= maxGenuine {
		if composed := norm.NFC.String(s[start-1 : end]); composed[0] >= utf8.RuneSelf {
			out.replace(start-1, end, composed, 0)
			return end
		}
	}
	out.replace(start, end, "", Invisible)
	return end
}

// plainForm returns the ASCII that r stands for in any word, or "".
func plainForm(r, previous rune) (string, Disguise) {
	switch {
	case between(r, 0xC0, 0x24F), between(r, 0x370, 0x5FF), between(r, 0x3040, 0x9FFF), between(r, 0xAC00, 0xD7FF):
		return "", 0 // the common alphabets need no look-up
	case between(r, 0x2010, 0x2013), r == 0x2212:
		return "-", 0
	case r == '‘', r == '’', r == 'ʼ':
		return "'", 0
	case r == '“', r == '”':
		return `"`, 0
	case r == 0x85, r == 0x2028, r == 0x2029:
		return "\n", 0
	case unicode.IsSpace(r), r == 0x2800:
		return " ", 0
	case between(r, 0x1F150, 0x1F169), between(r, 0x1F170, 0x1F189): // white on black, circled and squared
		return string('A' + (r-0x1F150)%0x20), LookAlike
	case smallCapital(r) != 0:
		return string(smallCapital(r)), LookAlike
	case unicode.IsDigit(r):
		return string('0' + digitValue(r)), 0
	}
	return compatibleForm(r, previous)
}

// digitValue relies on Unicode laying out each script's digits from 0 to 9.
func digitValue(r rune) rune {
	first := r
	for unicode.IsDigit(first - 1) {
		first--
	}
	return (r - first) % 10
}

// compatibleForm covers full-width, mathematical and circled characters and ligatures.
func compatibleForm(r, previous rune) (string, Disguise) {
	var buf [utf8.UTFMax]byte
	form := norm.NFKD.Properties(utf8.AppendRune(buf[:0], r)).Decomposition()
	for _, c := range form {
		if c >= utf8.RuneSelf {
			return "", 0
		}
	}
	switch {
	case len(form) == 1 && ascii.IsLetter(form[0]) && r > 0xFF:
		return string(form), LookAlike
	case len(form) == 1 && ascii.IsDigit(form[0]) && r >= '①': // not a power or a footnote
		return string(form), LookAlike
	case len(form) == 1 && !ascii.IsAlnum(form[0]) && previous < firstCJK, len(form) > 1 && unicode.IsLetter(r):
		return string(form), 0
	}
	return "", 0
}

func between(r, low, high rune) bool { return low <= r && r <= high }
