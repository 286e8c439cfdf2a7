package secrets

import (
	"strings"
	"sync"

	"handrail/internal/ascii"
	"handrail/shared/guardrail"
)

const (
	shortestToken = 20 // of any vendor, prefix included
	judgedBytes   = 96 // of a body: bounding the test keeps the scan linear
)

type prefix struct {
	text string
	*vendor
}

// prefixes is indexed by a prefix's first byte.
var prefixes = sync.OnceValue(func() *[128][]prefix {
	var table [128][]prefix
	for i := range vendors {
		for text := range strings.FieldsSeq(vendors[i].prefixes) {
			table[text[0]] = append(table[text[0]], prefix{text, &vendors[i]})
		}
	}
	return &table
})

func (a alphabet) has(c byte) bool { return ascii.IsAlnum(c) || strings.IndexByte(string(a), c) >= 0 }

// appendTokens appends the secrets that show what they are without a label.
func appendTokens(found []guardrail.Finding, text string) []guardrail.Finding {
	for start, end := range ascii.LongRuns(text, shortestToken, ascii.IsGraphic) {
		for i := start; i+shortestToken <= end; {
			kind, tokenEnd := tokenAt(text[:end], i)
			if kind == "" {
				i = nextWord(text[:end], i)
				continue
			}
			found = append(found, guardrail.Finding{Type: kind, Start: i, End: tokenEnd, Score: certain})
			i = tokenEnd
		}
	}
	return found
}

// nextWord steps over the word, mark or escape such as \n at i.
func nextWord(text string, i int) int {
	if text[i] == '\\' && strings.IndexByte("nrt", ascii.At(text, i+1)) >= 0 {
		return i + 2
	}
	return max(i+1, ascii.SkipAlnum(text, i))
}

func tokenAt(text string, start int) (kind string, end int) {
	for _, p := range prefixes()[text[start]] {
		if !strings.HasPrefix(text[start:], p.text) {
			continue
		}
		from := start + len(p.text)
		head := text[from:ascii.Skip(text[:min(len(text), from+judgedBytes)], from, p.body.has)]
		if len(head) < p.shortest || isFiller(head) || p.valid == nil && !looksRandom(head) || p.valid != nil && !p.valid(head) {
			continue
		}
		if before := ascii.At(text, start-1); (before == '+' || before == '/') && p.body == alnum &&
			len(p.text) == len("EAA") &&
			ascii.IsAlnum(p.text[2]) {
			continue // so short a prefix turns up by chance inside base64
		}
		end = ascii.Skip(text, from, p.body.has)
		return p.kind, from + len(strings.TrimRight(text[from:end], "."))
	}
	for _, marked := range markedKeys {
		if end := marked.end(text, start); end > 0 {
			return marked.kind, start + len(strings.TrimRight(text[start:end], "."))
		}
	}
	return "", 0
}

func isAWSKeyID(body string) bool { return len(body) == 16 && strings.ToUpper(body) == body }

func startsWithHex(body string) bool { return ascii.Skip(body, 0, ascii.IsHex) >= 32 }

func isHex32(body string) bool { return len(body) == 32 && startsWithHex(body) }

// startsWithLongWord tells a key from a name such as sk-learn-pipeline-2024.
func startsWithLongWord(body string) bool {
	return looksRandom(body) && (ascii.SkipAlnum(body, 0) >= 16 || strings.ToLower(body) != body)
}

func isCapitals(body string) bool {
	return strings.ToUpper(body) == body && ascii.CountDigits(body) > 0
}

// hasBothCases tells a key from a hash or a name that happens to start as it does.
func hasBothCases(body string) bool {
	return looksRandom(body) && strings.ToLower(body) != body && strings.ToUpper(body) != body && !isWordy(body)
}

func isMixed32(body string) bool { return len(body) == 32 && hasBothCases(body) }

// isOneToken tells a key that starts with EAA from base64 of binary data, which is full of AAA.
func isOneToken(body string) bool {
	return hasBothCases(body) && !strings.Contains(body[1:], "AAA")
}

func isSquareToken(body string) bool { return len(body) == 60 && isOneToken(body) }

func isAirtableToken(body string) bool {
	return body[14] == '.' && ascii.Skip(body, 15, ascii.IsHex) == 79
}

func isHarnessKey(body string) bool { return body[22] == '.' && body[47] == '.' && looksRandom(body) }

func isResendKey(body string) bool {
	return body[8] == '_' && strings.Count(body, "_") == 1 && hasBothCases(body)
}

// isJWT wants a payload after the header, or a header too long to see past.
func isJWT(head string) bool {
	dot := strings.IndexByte(head, '.')
	return dot >= 10 && len(head)-dot > 10 || dot < 0 && len(head) == judgedBytes && hasAlgorithm(head) || dot > judgedBytes-12
}

// hasAlgorithm recognises, in base64, the members that a JWT's header starts with.
func hasAlgorithm(head string) bool {
	for _, member := range [...]string{"hbGci", "0eXAi", "raWQi", "4NXQi", "ub25jZ"} {
		if strings.HasPrefix(head, member) {
			return true
		}
	}
	return false
}
