package jsontree

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
)

// Space is the characters that JSON allows between tokens.
const Space = " \t\r\n"

// Error is JSON that cannot be read. It never quotes the input.
type Error string

func (e Error) Error() string { return string(e) }

func errorf(format string, args ...any) error { return Error(fmt.Sprintf(format, args...)) }

// Parser builds trees, and holds one request to its limits across all of them.
type Parser struct {
	MaxDepth, MaxValues int
	// UniqueKeys refuses a repeated key, since other parsers disagree on which of the two they keep.
	UniqueKeys bool

	values int
}

// A lone surrogate, which JavaScript writes when it cuts a string inside an emoji, is read as U+FFFD.
var (
	lenient = []jsontext.Options{jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true)}
	strict  = lenient[:1]
)

var decoders = sync.Pool{New: func() any { return new(jsontext.Decoder) }}

// Parse reads one value, whose own depth is given. Its errors are of type [Error].
func (p *Parser) Parse(text string, depth int) (*Node, error) {
	return p.parse(&document{text: text}, depth)
}

// Expand reads the JSON in a string, and makes its root the string's only child.
func (p *Parser) Expand(host *Node, depth int) (*Node, error) {
	root, err := p.parse(&document{text: host.text, host: host}, depth)
	if err == nil {
		host.children = []*Node{root}
	}
	return root, err
}

// Trusted reads JSON that has already passed a parser's limits, or that the program wrote. Anything else is null.
func Trusted(text string) *Node {
	p := Parser{MaxDepth: math.MaxInt, MaxValues: math.MaxInt}
	root, err := p.Parse(text, 0)
	if err != nil {
		return Trusted("null")
	}
	return root
}

func (p *Parser) parse(doc *document, depth int) (*Node, error) {
	if !utf8.ValidString(doc.text) {
		return nil, Error("the JSON is not valid UTF-8")
	}
	options := lenient
	if p.UniqueKeys {
		options = strict
	}
	dec, _ := decoders.Get().(*jsontext.Decoder)
	dec.Reset(strings.NewReader(doc.text), options...)
	defer func() {
		dec.Reset(strings.NewReader(""))
		decoders.Put(dec)
	}()

	root := &Node{value: value{doc: doc}, parent: doc.host}
	if err := p.read(dec, root, depth); err != nil {
		return nil, syntaxError(err, dec.InputOffset())
	}
	if strings.Trim(doc.text[root.end:], Space) != "" {
		return nil, errorf("malformed JSON: more follows the value that ends at byte %d", root.end)
	}
	return root, nil
}

// syntaxError gives the place only: the decoder's own message quotes the input.
func syntaxError(err error, offset int64) error {
	if limit, ok := errors.AsType[Error](err); ok {
		return limit
	}
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return Error("malformed JSON: it ends too soon")
	}
	if errors.Is(err, jsontext.ErrDuplicateName) {
		return errorf("the JSON repeats a key after byte %d", offset)
	}
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		offset = syntax.ByteOffset
	}
	return errorf("malformed JSON at byte %d", offset+1)
}

func (p *Parser) read(dec *jsontext.Decoder, n *Node, depth int) (err error) {
	if p.values++; p.values > p.MaxValues {
		return errorf("the request has more than the limit of %d values", p.MaxValues)
	}
	n.kind = byte(dec.PeekKind())
	if n.kind != '{' && n.kind != '[' {
		n.span, n.text, err = readScalar(dec, n.doc)
		return err
	}
	if depth >= p.MaxDepth {
		return errorf("the content is nested deeper than the depth limit of %d", p.MaxDepth)
	}
	if _, err := dec.ReadToken(); err != nil {
		return err
	}
	n.start = int(dec.InputOffset()) - 1
	for next := dec.PeekKind(); next != '}' && next != ']'; next = dec.PeekKind() {
		child := &Node{value: value{doc: n.doc}, parent: n, index: len(n.children)}
		if n.kind == '{' {
			if child.nameSpan, child.name, err = readScalar(dec, n.doc); err != nil {
				return err
			}
		}
		if err := p.read(dec, child, depth+1); err != nil {
			return err
		}
		child.slot = child.span
		n.children = append(n.children, child)
	}
	_, err = dec.ReadToken()
	n.end = int(dec.InputOffset())
	return err
}

func readScalar(dec *jsontext.Decoder, doc *document) (span, string, error) {
	value, err := dec.ReadValue()
	if err != nil {
		return span{}, "", err
	}
	end := int(dec.InputOffset())
	at := span{end - len(value), end}
	raw := doc.text[at.start:at.end]
	switch {
	case raw[0] != '"':
		return at, "", nil
	case !strings.Contains(raw, `\`):
		return at, raw[1 : len(raw)-1], nil
	default:
		text, _ := jsontext.AppendUnquote(make([]byte, 0, len(raw)), value) // fails only on a lone surrogate
		return at, string(text), nil
	}
}

// HoldsJSON reports whether text is an object, an array or an escaped string.
func HoldsJSON(text string) bool {
	text = strings.Trim(text, Space)
	if len(text) < 2 {
		return false
	}
	first, last := text[0], text[len(text)-1]
	wrapped := first == '{' && last == '}' || first == '[' && last == ']' ||
		first == '"' && last == '"' && strings.Contains(text, `\`)
	isMarker := first == '[' && 'A' <= text[1] && text[1] <= 'Z' // common, and slow to refuse
	return wrapped && !isMarker && jsontext.Value(text).IsValid(lenient...)
}
