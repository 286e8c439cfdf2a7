package fold

import (
	"encoding/base64"
	"encoding/hex"
	"strings"
	"unicode"
	"unicode/utf8"

	"handrail/internal/ascii"
)

// minBase64 is the shortest run worth decoding, padding aside: eleven bytes,
// the length of a social security number.
const minBase64 = 15

// decodePercent decodes each percent-encoded character that is text.
func decodePercent(s string) rewrite {
	const escapeSize = len("%20")
	out := rewrite{in: s}
	for i := 0; ; {
		next := strings.IndexByte(s[i:], '%')
		if next < 0 {
			return out
		}
		i += next
		var buf [utf8.UTFMax]byte
		n := 0
		for at := i; !utf8.FullRune(buf[:n]) && at+escapeSize <= len(s) && s[at] == '%'; at += escapeSize {
			if _, err := hex.Decode(buf[n:n+1], []byte(s[at+1:at+escapeSize])); err != nil {
				break
			}
			n++
		}
		if r, size := utf8.DecodeRune(buf[:n]); isText(r) {
			out.replace(i, i+size*escapeSize, string(r), Percent)
			i += size * escapeSize
		} else {
			i++
		}
	}
}

func isText(r rune) bool {
	return r != utf8.RuneError && (!unicode.IsControl(r) || r == '\n' || r == '\r' || r == '\t')
}

func isBase64(c byte) bool { return ascii.IsAlnum(c) || isBase64Mark(c) }

func isBase64Mark(c byte) bool { return c == '+' || c == '/' || c == '-' || c == '_' }

// decodeBase64 decodes each base64 run that holds text.
func decodeBase64(s string) rewrite {
	out := rewrite{in: s}
	for start, end := range ascii.LongRuns(s, minBase64, isBase64) {
		if !decodeRun(&out, start, end) {
			decodePieces(&out, start, end)
		}
	}
	return out
}

// decodePieces tries the parts of a run, which may be a path or a prefixed token.
func decodePieces(out *rewrite, start, end int) {
	from := start
	for i := start; i < end; i++ {
		if isBase64Mark(out.in[i]) {
			decodeRun(out, from, i)
			from = i + 1
		}
	}
	if from > start {
		decodeRun(out, from, end)
	}
}

func decodeRun(out *rewrite, start, end int) bool {
	run := out.in[start:end]
	if len(run) < minBase64 {
		return false
	}
	encoding := base64.RawStdEncoding
	if strings.ContainsAny(run, "-_") {
		encoding = base64.RawURLEncoding
	}
	// Nearly every run is a long word or binary data, which its first bytes show.
	var head [9]byte
	if _, err := encoding.Decode(head[:], []byte(run[:12])); err != nil || hasControl(head[:]) {
		return false
	}
	decoded, err := encoding.DecodeString(run)
	if err != nil || !readsAsText(decoded) {
		return false
	}
	for padding := -len(run) & 3; padding > 0 && end < len(out.in) && out.in[end] == '='; padding-- {
		end++
	}
	out.replace(start, end, string(decoded), Base64)
	return true
}

func hasControl(data []byte) bool {
	for _, c := range data {
		if c < utf8.RuneSelf && !isText(rune(c)) {
			return true
		}
	}
	return false
}

// readsAsText reports whether data is UTF-8 and mostly words and numbers.
func readsAsText(data []byte) bool {
	var all, wordy int
	for _, r := range string(data) {
		if !isText(r) {
			return false
		}
		all++
		if r == ' ' || unicode.In(r, unicode.L, unicode.N, unicode.M) {
			wordy++
		}
	}
	return wordy*5 >= all*3
}
