package flow

import (
	"strings"

	"handrail/internal/ascii"
)

// word is one word of a command, without its quotes.
type word struct {
	text   string
	quoted bool
	// redirected says that it follows < or >, and called that an opening bracket follows it.
	redirected, called bool
}

// splitScript splits a script into commands and words, roughly as a shell does. It takes any text, because it is
// also used to find the strings in other languages, and in scripts that a shell would refuse.
func splitScript(script string) (commands [][]word) {
	var command []word
	var w word
	var text []byte
	endWord := func() {
		if len(text) > 0 {
			w.text = string(text)
			command, w, text = append(command, w), word{}, text[:0]
		}
		w.quoted, w.called = false, false
	}
	for i := 0; i < len(script); i++ {
		switch c := script[i]; c {
		case '\\':
			if i++; i < len(script) && script[i] != '\n' {
				text = append(text, script[i])
			}
		case '"', '\'':
			if !w.quoted && ascii.InList(" f r b rb ", string(text)) {
				text = text[:0] // it says what kind of string this is, in Python
			}
			w.quoted = true
			for i++; i < len(script) && script[i] != c; i++ {
				if c == '"' && (strings.HasPrefix(script[i:], `\"`) || strings.HasPrefix(script[i:], `\\`)) {
					i++
				}
				text = append(text, script[i])
			}
		case ' ', '\t', '\r', ',':
			endWord()
		case '<', '>':
			endWord()
			w.redirected = true
		case ';', '&', '|', '\n', '(', ')', '`':
			w.called = c == '(' && !strings.HasSuffix(script[:i], "$")
			endWord()
			commands, command, w = append(commands, command), nil, word{}
		default:
			text = append(text, c)
		}
	}
	endWord()
	return append(commands, command)
}
