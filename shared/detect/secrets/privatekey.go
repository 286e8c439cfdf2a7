package secrets

import (
	"iter"
	"strings"

	"handrail/internal/ascii"
	"handrail/shared/guardrail"
)

const (
	dashes = "-----"
	// longestArmour bounds the search for a key's last line. An RSA key of
	// 16,384 bits takes 12.6 kB. The base64 of a longer one is followed to its end.
	longestArmour = 16 << 10
	shortestLine  = 16 // of base64, to tell a key from talk about keys
)

// A block is a PEM or PGP private key.
type block struct {
	start, end int
	hasBody    bool
	open       bool // more text could change it
}

func privateKeys(text string) iter.Seq[block] {
	return func(yield func(block) bool) {
		for start := range ascii.Occurrences(text, dashes+"BEGIN ") {
			if body := armourEnd(text, start+len(dashes)); body > 0 && !yield(readBlock(text, start, body)) {
				return
			}
		}
	}
}

// armourEnd returns the end of the line "BEGIN … PRIVATE KEY-----" at start, or 0.
func armourEnd(text string, start int) int {
	name, _, closed := strings.Cut(text[start:min(len(text), start+longestGap)], dashes)
	if !closed || !strings.Contains(name, "PRIVATE KEY") {
		return 0
	}
	return start + len(name) + len(dashes)
}

func readBlock(text string, start, body int) block {
	b := block{start: start, end: body}
	inside, _, ended := strings.Cut(text[body:min(len(text), body+longestArmour)], dashes)
	if last := body + len(inside) + len(dashes); ended && strings.HasPrefix(text[last:], "END ") {
		if end := armourEnd(text, last); end > 0 {
			for range ascii.LongRuns(inside, shortestLine, isBase64) {
				b.hasBody = true
			}
			b.end = end
			return b
		}
	}
	// The last line is missing: the key goes as far as its lines of base64 do.
	for from, to := range ascii.LongRuns(text[body:nextArmour(text, body)], shortestLine, isBase64) {
		if body+from-b.end > longestQuoted {
			break
		}
		b.end, b.hasBody = body+to, true
	}
	if ended {
		b.open = len(text)-body-len(inside) < longestGap+len(dashes)
	} else {
		b.open = len(text)-body < longestArmour+longestGap || len(text)-b.end <= longestQuoted
	}
	return b
}

func nextArmour(text string, from int) int {
	if next := strings.Index(text[from:], dashes); next >= 0 {
		return from + next
	}
	return len(text)
}

func isBase64(c byte) bool { return ascii.IsAlnum(c) || c == '+' || c == '/' || c == '=' }

func appendPrivateKeys(found []guardrail.Finding, text string) []guardrail.Finding {
	for b := range privateKeys(text) {
		if b.hasBody {
			found = append(found, guardrail.Finding{Type: privateKey, Start: b.start, End: b.end, Score: certain})
		}
	}
	return found
}

// partialArmour returns the start of a first line that text breaks off, or -1.
func partialArmour(text string) int {
	from := max(0, len(text)-len(dashes)-longestGap)
	for start := range ascii.Occurrences(text[from:], dashes+"BEGIN ") {
		if !strings.Contains(text[from+start+len(dashes):], dashes) {
			return from + start
		}
	}
	return -1
}
