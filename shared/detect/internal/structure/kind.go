package structure

import (
	"strings"

	"handrail/internal/ascii"
)

// codeReach is how much of a line is read to tell whether it is code.
const codeReach = 80

// InCode reports whether what leads up to offset on its line is source code, where a bare word is
// the name of a variable or a type. Prose, logs, settings and shell commands are not.
func InCode(text string, offset int) bool {
	lead := text[max(0, offset-codeReach):offset]
	if newline := strings.LastIndexByte(lead, '\n'); newline >= 0 {
		lead = lead[newline+1:]
	}
	depth := 0
	for i := len(lead) - 1; i >= 0; i-- {
		switch lead[i] {
		case ')':
			depth++
		case '(':
			if depth--; depth < 0 && (ascii.IsAlnum(ascii.At(lead, i-1)) || ascii.At(lead, i-1) == '_') {
				return true // inside a call or a signature
			}
		}
	}
	lead = strings.TrimLeft(lead, " \t")
	for _, opening := range [...]string{
		"def ", "func ", "var ", "let ", "const ", "val ", "final ", "private ", "public ", "protected ", "static ",
		"String ", "string ", "char ", "self.", "this.", "return ", "$",
	} {
		if strings.HasPrefix(lead, opening) && strings.ContainsAny(lead, "=:(") &&
			(lead[0] != '$' || ascii.IsLetter(lead[1])) {
			return true
		}
	}
	return strings.Contains(lead, ":= ") || strings.Contains(lead, "->") && strings.Contains(lead, " = ")
}
