package pdf

import (
	"bytes"
	"encoding/hex"
	"strconv"

	"handrail/internal/ascii"
)

// An object is nil, a float64, a string of bytes, or one of the types below.
type (
	name    string
	keyword string
	array   []any
	dict    map[name]any
	// reference is the number of an indirect object.
	reference int
	stream    struct {
		dict dict
		raw  []byte
	}
)

// endOfData is what a scanner returns when nothing is left.
const endOfData = keyword("")

const (
	maxNesting = 64
	// maxValues bounds the memory that one array or dictionary can take.
	maxValues = 500_000
	// dictValues is what a dictionary counts for besides its members, since even a small map takes much memory.
	dictValues = 4
)

// scanner reads the syntax that files, content streams and character maps share.
type scanner struct {
	data []byte
	at   int
	// references is true where "1 0 R" names an object.
	references bool
	// values counts the members of the last object read.
	values int
	// overflowed is set once an object was cut short at a limit.
	overflowed bool
}

func isSpace(c byte) bool {
	return c == ' ' || c == '\n' || c == '\r' || c == '\t' || c == '\f' || c == 0
}

func isRegular(c byte) bool {
	switch c {
	case '(', ')', '<', '>', '[', ']', '{', '}', '/', '%':
		return false
	}
	return !isSpace(c)
}

func (s *scanner) skipWhile(is func(byte) bool) []byte {
	start := s.at
	for s.at < len(s.data) && is(s.data[s.at]) {
		s.at++
	}
	return s.data[start:s.at]
}

func (s *scanner) take(prefix string) bool {
	if len(s.data)-s.at < len(prefix) || string(s.data[s.at:s.at+len(prefix)]) != prefix {
		return false
	}
	s.at += len(prefix)
	return true
}

func (s *scanner) skipSpace() {
	for s.skipWhile(isSpace); s.take("%"); s.skipWhile(isSpace) {
		s.skipWhile(func(c byte) bool { return c != '\n' && c != '\r' })
	}
}

// next returns the next object or keyword.
func (s *scanner) next() any {
	s.values = 0
	return s.object(0)
}

func (s *scanner) object(depth int) any {
	if s.values++; depth > maxNesting || s.values > maxValues {
		s.at, s.overflowed = len(s.data), true
	}
	s.skipSpace()
	switch {
	case s.at == len(s.data):
		return endOfData
	case isRegular(s.data[s.at]):
		return s.word()
	case s.take("/"):
		return s.name()
	case s.take("("):
		return s.literalString()
	case s.take("["):
		return s.members("]", depth)
	case s.take("<<"):
		s.values += dictValues
		return pairs(s.members(">>", depth))
	case s.take(">>"):
		return keyword(">>")
	case s.take("<"):
		return s.hexString()
	}
	s.at++
	return keyword(s.data[s.at-1 : s.at])
}

func (s *scanner) members(end keyword, depth int) array {
	var members array
	for {
		member := s.object(depth + 1)
		if word, ok := member.(keyword); ok && (word == end || word == endOfData || word == "endobj") {
			return members
		}
		members = append(members, member)
	}
}

func pairs(members array) dict {
	d := make(dict, len(members)/2)
	for i := 0; i+1 < len(members); i++ {
		if key, ok := members[i].(name); ok {
			i++
			d[key] = members[i]
		}
	}
	return d
}

func (s *scanner) word() any {
	c := s.data[s.at]
	if !ascii.IsDigit(c) && c != '-' && c != '+' && c != '.' {
		if word := s.skipWhile(isRegular); string(word) != "null" {
			return keyword(word)
		}
		return nil
	}
	// Viewers accept an operator straight after a number, and read a malformed number as 0.
	digits := s.skipWhile(func(c byte) bool { return ascii.IsDigit(c) || c == '-' || c == '+' || c == '.' })
	number, _ := strconv.ParseFloat(string(digits), 64)
	if start := s.at; s.references {
		s.skipWhile(isSpace)
		generation := s.skipWhile(ascii.IsDigit)
		s.skipWhile(isSpace)
		if len(generation) > 0 && s.take("R") {
			return reference(number)
		}
		s.at = start
	}
	return number
}

func (s *scanner) name() name {
	raw := s.skipWhile(isRegular)
	if bytes.IndexByte(raw, '#') < 0 {
		return name(raw)
	}
	var plain []byte
	for i := 0; i < len(raw); i++ {
		if raw[i] == '#' && i+2 < len(raw) {
			if longer, err := hex.AppendDecode(plain, raw[i+1:i+3]); err == nil {
				plain, i = longer, i+2
				continue
			}
		}
		plain = append(plain, raw[i])
	}
	return name(plain)
}

func (s *scanner) hexString() string {
	var digits []byte
	for _, c := range s.skipWhile(func(c byte) bool { return c != '>' }) {
		if ascii.IsDigit(c) || 'a' <= c|0x20 && c|0x20 <= 'f' {
			digits = append(digits, c)
		}
	}
	s.take(">")
	if len(digits)%2 == 1 {
		digits = append(digits, '0')
	}
	text, _ := hex.AppendDecode(nil, digits) // only pairs of hex digits are left
	return string(text)
}

func (s *scanner) literalString() string {
	var text []byte
	for open := 1; s.at < len(s.data); {
		c := s.data[s.at]
		s.at++
		switch c {
		case '\\':
			text = s.appendEscape(text)
			continue
		case '(':
			open++
		case ')':
			if open--; open == 0 {
				return string(text)
			}
		}
		text = append(text, c)
	}
	return string(text)
}

func (s *scanner) appendEscape(text []byte) []byte {
	if s.take("\r\n") || s.take("\r") || s.take("\n") || s.at == len(s.data) {
		return text
	}
	start := s.at
	var code byte
	for ; s.at < min(start+3, len(s.data)) && '0' <= s.data[s.at] && s.data[s.at] <= '7'; s.at++ {
		code = code<<3 | (s.data[s.at] - '0')
	}
	if s.at > start {
		return append(text, code)
	}
	s.at++
	if i := bytes.IndexByte([]byte("nrtbf"), s.data[start]); i >= 0 {
		return append(text, "\n\r\t\b\f"[i])
	}
	return append(text, s.data[start])
}
