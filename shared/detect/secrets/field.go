package secrets

import (
	"strings"

	"handrail/internal/ascii"
	"handrail/shared/detect/internal/cue"
	"handrail/shared/detect/internal/structure"
	"handrail/shared/guardrail"
)

func isSecretLabel(label string) bool { return kindOfKey(label) != "" }

// appendFields appends the secrets that are the whole of a labelled value: the text itself under its key,
// a cell, an element, a sibling field, or the answer to a question.
func appendFields(found []guardrail.Finding, text, key string) []guardrail.Finding {
	if structure.IsQuestion(key) {
		found = appendAnswers(found, text, key)
	} else {
		found = appendField(found, text, kindOfKey(key), 0, len(text))
	}
	for v := range structure.Values(text, isSecretLabel) {
		if v.Form == structure.Cell || v.Form == structure.Sibling {
			found = appendField(found, text, kindOfKey(v.Label), v.Start, v.End)
		}
	}
	return found
}

func appendField(found []guardrail.Finding, text, kind string, start, end int) []guardrail.Finding {
	switch value := text[start:end]; kind {
	case "":
	case password:
		if len(value) <= longestQuoted && !isPlaceholder(value) && !isMessage(value) && !isFieldName(value) &&
			(!isWord(value) || !describesPassword(value)) {
			return append(found, guardrail.Finding{Type: password, Start: start, End: end, Score: likely})
		}
	default:
		if f, ok := keyAt(text[:end], kind, start); ok {
			return append(found, f)
		}
	}
	return found
}

// appendAnswers appends the one-word answers to a question for a password or a key.
func appendAnswers(found []guardrail.Finding, text, question string) []guardrail.Finding {
	asked := structure.Asked(question)
	if !asked.Has(password) && !asked.Has(apiKey) {
		return found
	}
	answers, before := structure.Answers(text, asked), len(found)
	for _, a := range answers {
		value := text[a.Start:a.End]
		word := strings.TrimRight(value, "!")
		switch {
		case a.About.Has(cue.OtherNumber), a.About.Has("USERNAME") && !a.About.Has(password), len(value) < 4:
		case ascii.Skip(value, 0, inValue) < len(value) && !ascii.IsQuote(ascii.At(text, a.Start-1)): // a sentence
		case !asked.Has(password):
			found = appendField(found, text, apiKey, a.Start, a.End)
		case isWord(word) && (len(answers) > 1 || describesPassword(word)), isAddressOrOrder(value):
		default:
			found = appendField(found, text, password, a.Start, a.End)
		}
	}
	if asked.Has(password) && !asked.Has("USERNAME") && len(found) == before {
		return appendPasswordsIn(found, text)
	}
	return found
}

// appendPasswordsIn appends the words of a short reply that mix letters and digits, as in "How about Sunny83ach?".
func appendPasswordsIn(found []guardrail.Finding, text string) []guardrail.Finding {
	const shortest, longestReply = 8, 120
	for start := 0; start < len(text) && len(text) <= longestReply; {
		end := ascii.Skip(text, start, inValue)
		word := strings.TrimRight(text[start:end], ".?")
		mixed := strings.ContainsAny(word, "0123456789") && strings.ToUpper(word) != word
		if len(word) >= shortest && mixed && !isAddressOrOrder(word) && !strings.Contains(word, "://") {
			found = appendField(found, text, password, start, start+len(word))
		}
		start = end + 1
	}
	return found
}

// isAddressOrOrder recognises an email address, and a number such as #W2378156 or ORD-20931.
func isAddressOrOrder(value string) bool {
	_, domain, _ := strings.Cut(value, "@")
	prefix, _, _ := strings.Cut(value, "-")
	return strings.Contains(domain, ".") && ascii.IsLetter(value[len(value)-1]) ||
		strings.ToUpper(value) == value && (value[0] == '#' || ascii.InList("ORD ORDER INV REF TRK", prefix))
}
