package structure

import (
	"strings"
	"unicode/utf8"

	"handrail/internal/ascii"
)

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

func inLabel(c byte) bool {
	return ascii.IsAlnum(c) || c >= utf8.RuneSelf || strings.IndexByte(" _-.'/#", c) >= 0
}

// pairs reads the values after each mark, which is a colon or an equals sign.
func (r *reader) pairs(mark byte) {
	for at := 0; !r.stopped; at++ {
		next := strings.IndexByte(r.text[at:], mark)
		if next < 0 {
			return
		}
		at += next
		before, after := ascii.At(r.text, at-1), ascii.At(r.text, at+1)
		if after == mark || after == '/' || strings.IndexByte(":=!<>", before) >= 0 {
			continue
		}
		label, start := labelBefore(r.text, at)
		from := at + 1
		if after == '=' || after == '>' {
			from++
		}
		if strings.EqualFold(lastWord(label), "value") {
			r.sibling(start+len(label)-len("value"), from)
		} else if label != "" && r.wanted(label) {
			r.pair(label, start, from, mark)
		}
	}
}

// labelBefore returns the label that ends before the mark at i, and its start.
func labelBefore(text string, i int) (label string, start int) {
	const mostMarks = 8
	end := i
	for i-end < mostMarks && strings.IndexByte(" *\"'`\\]", ascii.At(text, end-1)) >= 0 {
		end--
	}
	start = end
	for end-start < longestLabel && inLabel(ascii.At(text, start-1)) &&
		(text[start-1] != '\'' || ascii.IsLetter(ascii.At(text, start-2))) {
		if start--; text[start] == ' ' && ascii.At(text, start-1) == ' ' {
			break
		}
	}
	label = strings.TrimLeft(text[start:end], " -#./")
	return label, end - len(label)
}

func lastWord(label string) string { return label[strings.LastIndexByte(label, ' ')+1:] }

// pair reads what follows the mark that ends at from.
func (r *reader) pair(label string, labelStart, from int, mark byte) {
	text := r.text
	near := text[:min(len(text), from+longestGap)]
	at := ascii.Skip(near, from, func(c byte) bool { return c == '*' })
	at = ascii.Skip(near, at, isBlank)
	below := mark == ':' && (ascii.At(near, at) == '\n' || ascii.At(near, at) == '\r')
	if below {
		at = ascii.Skip(near, at, func(c byte) bool { return c <= ' ' })
	}
	switch c := ascii.At(text, at); {
	case at == len(text):
		r.emit(Value{Label: label, Start: at, End: at, From: labelStart, Open: true})
	case at == len(near), c == '{':
	case c == '[' || below && c == '-':
		// A stream's context can start inside a label, so only its last word may count for so long a reach.
		if word := lastWord(label); r.wanted(word) {
			r.list(word, labelStart, at)
		}
	default:
		v := valueAt(text, at)
		if v.Label = label; below && !v.Open &&
			(isBlank(text[at-1]) || strings.ContainsAny(text[v.Start:v.End], ":=")) {
			return // a nested block, or the next pair after an empty value
		}
		r.emit(v)
	}
}

// valueAt reads a quoted string, or else the rest of the line.
func valueAt(text string, at int) Value {
	line, _, ended := strings.Cut(text[at:min(len(text), at+longestValue)], "\n")
	open := 0
	if strings.HasPrefix(line, `\"`) {
		open++
	}
	if ascii.IsQuote(ascii.At(line, open)) {
		quote := line[:open+1]
		for i := len(quote); i < len(line); i++ {
			if strings.HasPrefix(line[i:], quote) && (quote != "'" || !ascii.IsLetter(ascii.At(line, i+1))) {
				return Value{Start: at + len(quote), End: at + i, From: at, Form: Quoted}
			}
			if line[i] == '\\' {
				i++
			}
		}
	}
	v := Value{Start: at, From: at, Open: !ended && len(line) < longestValue}
	if !ended && !v.Open {
		line = line[:max(0, strings.LastIndexByte(line, ' '))]
	}
	v.End = at + len(strings.TrimRight(line, " \t\r"))
	return v
}

// list reads the items of ["a", "b"], or of lines that start with a dash, at start.
func (r *reader) list(label string, labelStart, start int) {
	text, bracketed := r.text, r.text[start] == '['
	for at := start; at-start < longestList; {
		from := at
		near := text[:min(len(text), at+longestGap)]
		at = ascii.Skip(near, at, func(c byte) bool { return c <= ' ' })
		mark := ascii.At(near, at)
		if at < len(near) && (bracketed && mark != ',' && at != start || !bracketed && mark != '-') {
			return
		}
		at = ascii.Skip(near, min(at+1, len(near)), func(c byte) bool { return isBlank(c) || bracketed && c < ' ' })
		if at == len(text) {
			r.emit(Value{Label: label, Start: at, End: at, From: labelStart, Open: true})
		}
		if at == len(near) || text[at] == '{' || text[at] == ']' {
			return
		}
		v := valueAt(text, at)
		if v.Form == Quoted {
			at = v.End + v.Start - at
		} else {
			if size := strings.IndexAny(text[v.Start:v.End], ",]"); bracketed && size >= 0 {
				v.End, v.Open = v.Start+size, false
			}
			if at = v.End; !v.Open && strings.Contains(text[v.Start:v.End], ":") {
				return // a list of records
			}
		}
		v.Label, v.From = label, labelStart
		if r.emit(v); v.Open || at <= from {
			return
		}
	}
}

// sibling reads the field "value", whose name starts at keyStart and whose mark ends at from.
// Its label is the value of the field just before it, if that one is "name" or "key".
func (r *reader) sibling(keyStart, from int) {
	lead := r.text[max(0, keyStart-longestLabel-2*longestGap):keyStart]
	lead = strings.TrimRight(lead, " \t\r\n,\"'\\")
	if strings.HasSuffix(lead, "Parameter") {
		lead = strings.TrimRight(strings.TrimSuffix(lead, "Parameter"), " \t\r\n,\"'\\")
	}
	mark := strings.LastIndexAny(lead, ":=")
	if mark < 0 {
		return
	}
	key, _ := labelBefore(lead, mark)
	label := strings.TrimLeft(lead[mark+1:], " \"'\\")
	if !NamesSibling(lastWord(key)) || len(label) > longestLabel || strings.Contains(label, "\n") || !r.wanted(label) {
		return
	}
	at := ascii.Skip(r.text[:min(len(r.text), from+longestGap)], from, isBlank)
	v := valueAt(r.text, at)
	v.Label, v.Form = label, Sibling
	r.emit(v)
}

// NamesSibling reports whether a field called key holds the label of the field "value" beside it.
func NamesSibling(key string) bool {
	for _, name := range [...]string{"name", "key", "label", "field", "type", "system"} {
		if strings.EqualFold(key, name) {
			return true
		}
	}
	return false
}

// elements reads <label>value</label>, and <property name="label">value</property>.
func (r *reader) elements() {
	text := r.text
	for at := range ascii.Occurrences(text, "<") {
		if !ascii.IsLetter(ascii.At(text, at+1)) || r.stopped {
			continue
		}
		tag, _, closed := strings.Cut(text[at+1:min(len(text), at+longestLabel+longestGap)], ">")
		if !closed || strings.HasSuffix(tag, "/") {
			continue
		}
		label, attributes, _ := strings.Cut(tag, " ")
		if key, value, _ := strings.Cut(attributes, "="); NamesSibling(key) && key != "type" {
			label, _, _ = strings.Cut(strings.TrimLeft(value, `"'`), `"`)
		}
		if label = label[strings.LastIndexByte(label, ':')+1:]; label == "" || !r.wanted(label) {
			continue
		}
		start := at + len(tag) + len("<>")
		inside, rest, ended := strings.Cut(text[start:min(len(text), start+longestValue)], "<")
		switch {
		case !ended && len(inside) < longestValue:
			r.emit(Value{Label: label, Start: start, End: start, From: at, Open: true})
		case strings.HasPrefix(rest, "/"):
			cell := trimmed(text, start, start+len(inside))
			r.emit(Value{Label: label, Start: cell.start, End: cell.end, From: start, Form: Cell})
		}
	}
}
