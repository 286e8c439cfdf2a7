package structure

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"handrail/internal/ascii"
	"handrail/shared/detect/internal/cue"
)

// longestQuestion bounds how much of the end of a question is read.
const longestQuestion = 600

// IsQuestion reports whether a field's name is something said to the writer of its text, and not a label.
func IsQuestion(key string) bool {
	const mostWordsInLabel = 4
	if strings.HasSuffix(key, ":") || strings.HasSuffix(key, ".") || strings.Contains(key, "?") ||
		strings.Contains(key, "？") {
		return true
	}
	spaces := strings.Count(key, " ")
	return spaces >= mostWordsInLabel || spaces > 0 &&
		(strings.Contains(key, "our ") || strings.Contains(strings.ToLower(key), "please"))
}

// Asked returns the kinds of value that a question asks for. A sentence that only mentions one, as in
// "I have reset your password. Anything else?", does not ask for it.
func Asked(question string) (asked cue.Kinds) {
	const mostWordsInPrompt = 4 // "Date of birth?" needs no verb
	question = question[max(0, len(question)-longestQuestion):]
	requested := false
	for len(question) > 0 {
		end := sentenceEnd(question)
		sentence := strings.TrimRight(question[:end], " \n*")
		words := cue.Words(nil, sentence)
		mentioned, requests := mentions(words)
		isPrompt := len(words) <= mostWordsInPrompt && !strings.HasSuffix(sentence, ".") &&
			!strings.HasSuffix(sentence, "!")
		if requested = requested || requests; requested || isPrompt {
			asked = append(asked, mentioned...)
		}
		question = question[end:]
	}
	return asked
}

func sentenceEnd(text string) int {
	for i := range len(text) {
		if c := text[i]; c == '\n' || (c == '.' || c == '!' || c == '?') && ascii.At(text, i+1) == ' ' {
			return i + 1
		}
	}
	return len(text)
}

// mentions returns what the cues in a sentence announce, and whether one of them makes it a request.
func mentions(words []string) (mentioned cue.Kinds, requests bool) {
	for end := len(words); end > 0; {
		kinds, size := cue.Ending(words[:end])
		start := end - max(size, 1)
		before, _ := cue.Ending(words[:start])
		// "I have reset it" tells, and "may I have it" asks.
		requests = requests || kinds.Has(cue.Request) && (start > 0 || size == 1 || words[end-1] != "have")
		if !kinds.Has(cue.Name) || !before.Has(cue.Thing) && !namesThing(words[end:]) {
			mentioned = append(mentioned, kinds...)
		}
		end = start
	}
	return mentioned, requests
}

// namesThing reports whether the words after "name" are such as "of the product".
func namesThing(words []string) bool {
	for _, word := range words {
		if kinds := cue.Of(word); !kinds.Has(cue.Filler) && !kinds.Has(cue.Wrapper) {
			return kinds.Has(cue.Thing)
		}
	}
	return false
}

// An Answer is a clause of a reply, less the words that only wrap it: "536814402" in "sure, it's 536814402".
type Answer struct {
	Start, End int
	// About holds what the cues that were taken off its front announce, as "order" does in "my order is 12".
	About cue.Kinds
}

// longestReply bounds how much of a reply is searched for answers.
const longestReply = 400

// Answers returns the clauses of a reply that could answer a question for the asked kinds.
// One that refuses or asks back is left out.
func Answers(reply string, asked cue.Kinds) (answers []Answer) {
	var tokens []span
	for at := 0; at < min(len(reply), longestReply); {
		start := ascii.Skip(reply, at, isBlank)
		end := ascii.Skip(reply, start, func(c byte) bool { return c > ' ' })
		token := strings.TrimRight(reply[start:end], ".,;:?")
		joins := cue.Is(token, cue.Conjunction) || strings.Trim(token, "-/&|") == ""
		if !joins {
			tokens = append(tokens, span{start, start + len(token)})
		}
		at = max(end, start+1)
		tail := reply[start+len(token) : end]
		if joins || at >= len(reply) || reply[end] == '\n' || tail != "" && (tail != "." || !isAbbreviation(token)) {
			if a, ok := unwrap(reply, tokens, asked); ok {
				answers = append(answers, a)
			}
			tokens = tokens[:0]
		}
	}
	return answers
}

// isAbbreviation takes an initial, a title and the like, whose full stop ends no sentence.
func isAbbreviation(token string) bool {
	r, _ := utf8.DecodeRuneInString(token)
	return len(token) <= 3 && unicode.IsUpper(r)
}

func unwrap(reply string, tokens []span, asked cue.Kinds) (a Answer, ok bool) {
	kinds := make([]cue.Kinds, len(tokens))
	var words []string
	var owners []int // the token of each word
	for i, token := range tokens {
		text := reply[token.start:token.end]
		// A word with digits or marks inside it is a value, whatever words it is made of.
		if strings.ContainsAny(strings.TrimRight(text, "!"), "0123456789_@#$%&*+=!-") || hasHump(text) {
			text = "0"
		}
		for words = cue.Words(words, text); len(owners) < len(words); {
			owners = append(owners, i)
		}
	}
	wraps := make([]bool, len(tokens))
	for i := range wraps {
		wraps[i] = true
	}
	for end := len(words); end > 0; {
		found, size := cue.Ending(words[:end])
		if found.Has(cue.Refusal) && (size > 1 || words[end-1] != "no" || end == 1) {
			return a, false
		}
		start := end - max(size, 1)
		for n, i := range owners[start:end] {
			kinds[i] = append(kinds[i], found...)
			wraps[i] = wraps[i] && (wrapsAnswer(found, asked) || wrapsAnswer(cue.Of(words[start+n]), asked))
		}
		end = start
	}
	first, last := 0, len(tokens)-1
	for ; first <= last && wraps[first]; first++ {
		a.About = append(a.About, kinds[first]...)
	}
	for last >= first && wraps[last] {
		last--
	}
	if first > last {
		return a, false
	}
	a.Start, a.End = tokens[first].start, tokens[last].end
	if a.End-a.Start > 2 && ascii.IsQuote(reply[a.Start]) && reply[a.End-1] == reply[a.Start] {
		a.Start, a.End = a.Start+1, a.End-1
	}
	return a, true
}

func hasHump(word string) bool {
	for i := 1; i < len(word); i++ {
		if ascii.IsUpper(word[i]) && ascii.IsLower(word[i-1]) {
			return true
		}
	}
	return false
}

// wrapsAnswer takes the small words, and the name of what was asked for when the reply repeats it.
func wrapsAnswer(kinds, asked cue.Kinds) bool {
	for _, kind := range kinds {
		switch kind {
		case cue.Wrapper, cue.Filler, cue.IDWord, cue.Name, cue.Introduces, cue.Greets:
			return true
		}
		if (ascii.IsUpper(kind[0]) || strings.HasPrefix(kind, cue.Owner(""))) && asked.Has(kind) {
			return true
		}
	}
	return false
}
