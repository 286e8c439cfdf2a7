package guardrail

import (
	"slices"
	"strings"

	"handrail/internal/jsontree"
)

// walker is the one walk through nested content.
type walker struct {
	parser *parser
	fields []Field
}

func (w *walker) add(f Field) {
	f.Index = len(w.fields)
	w.fields = append(w.fields, f)
}

func (w *walker) walk(n *node, name string, depth int) error {
	switch n.Kind() {
	case '0':
		w.add(Field{Type: Text, Text: n.Raw(), Name: name, node: n, value: n})
	case '"':
		return w.walkString(n, name, depth)
	case '[':
		for _, child := range n.Children() {
			if err := w.walk(child, name, depth+1); err != nil {
				return err
			}
		}
	case '{':
		return w.walkObject(n, name, depth)
	default: // true, false and null say nothing
	}
	return nil
}

func (w *walker) walkString(n *node, name string, depth int) error {
	if !jsontree.HoldsJSON(n.Text()) {
		w.add(Field{Type: Text, Text: n.Text(), Name: name, node: n, value: n})
		return nil
	}
	inner, err := w.parser.expand(n, depth+1)
	if err != nil {
		return err
	}
	return w.walk(inner, name, depth+1)
}

func (w *walker) walkObject(n *node, name string, depth int) error {
	var fileParts []*node
	// To a model, a file described inside a string is just more text.
	if n.Host() == nil {
		if field, parts := fileField(n); parts != nil {
			field.Name, field.node = name, n
			w.add(field)
			fileParts = parts
		}
	}
	for _, child := range n.Children() {
		if slices.Contains(fileParts, child) || isChatLabel(child) {
			continue
		}
		if !isFieldName(child.Name()) || isGenerated(child.Name()) || n.Host() != nil && isPhrase(child.Name()) {
			w.add(Field{Type: Text, Text: child.Name(), IsKey: true, node: child, value: child})
		}
		if err := w.walk(child, child.Name(), depth+1); err != nil {
			return err
		}
		if fileParts != nil && isFileLabel(child) && w.fields[len(w.fields)-1].node == child {
			w.fields[len(w.fields)-1].OfFile = true
		}
	}
	return nil
}

// isChatLabel reports whether n is one of the constants that give a chat
// message its structure. Checking them would only skew the scores.
func isChatLabel(n *node) bool {
	switch n.Name() {
	case "role":
		switch n.Text() {
		case "system", "developer", "user", "assistant", "tool", "function":
			return true
		}
	case "type":
		switch n.Text() {
		case "text", "input_text", "output_text", "image", "image_url", "input_image", "file", "input_file",
			"document", "message", "function", "function_call", "function_call_output", "tool_use", "tool_result":
			return true
		}
	}
	return false
}

// isFieldName reports whether key looks like a programmer's name for a field.
// Any other key, such as an address or a sentence, is checked as text.
func isFieldName(key string) bool {
	const longestName, mostDigits = 48, 4
	digits := 0
	for i, c := range []byte(key) {
		switch {
		case '0' <= c && c <= '9':
			digits++
		case isLetter(c), strings.IndexByte("_-.:$", c) >= 0, c == '@' && i == 0:
		default:
			return false
		}
	}
	return len(key) <= longestName && digits <= mostDigits && strings.Count(key, ".")+strings.Count(key, ":") < 3
}

// isGenerated reports whether key, though spelt like a name, is too long or too jumbled to be made of words.
// Such a key may be a credential, such as an access key's id.
func isGenerated(key string) bool {
	const shortestKey, longestWord = 16, 19
	if len(key) < shortestKey {
		return false
	}
	run, longestRun, starts := 0, 0, 0
	for _, c := range []byte(key) {
		switch isLower := 'a' <= c && c <= 'z'; {
		case isLower:
			run++
		case isLetter(c):
			run, starts = 1, starts+1
		case '0' <= c && c <= '9':
			run, starts = run+1, starts+1
		default:
			run = 0
		}
		longestRun = max(longestRun, run)
	}
	isConstant := strings.Contains(key, "_") && key == strings.ToUpper(key)
	return longestRun > longestWord || starts*3 > len(key) && !isConstant
}

// isPhrase reports whether key is so many joined words that, inside a string,
// which an end user can type, it is more likely a message than a name.
func isPhrase(key string) bool {
	const mostWords = 3
	words := 0
	for i, c := range []byte(key) {
		if isLetter(c) && (i == 0 || !isLetter(key[i-1]) || c <= 'Z' && key[i-1] >= 'a') {
			words++
		}
	}
	return words > mostWords
}

func isLetter(c byte) bool { return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' }
