package guardrail

import (
	"slices"
	"strings"

	"handrail/internal/jsontree"
)

// ContentType is a kind of field that a guardrail can declare.
type ContentType string

// The four content types. A file that is neither image nor video is a document.
const (
	Text     ContentType = "text"
	Image    ContentType = "image"
	Video    ContentType = "video"
	Document ContentType = "document"
)

// Content is a request's content: its JSON as it was written, and its leaves.
// It is immutable, so it is safe to share. The zero value is JSON null.
type Content struct {
	root   *node
	fields []Field
	// readings is nil until [Content.WithDocuments] finds a document.
	readings      *readings
	replacedFiles int
}

// Field is one leaf of the content.
type Field struct {
	// Index identifies the field within its [Content].
	Index int
	Type  ContentType
	// Text is a string after unescaping, a number as written, or the text of
	// an inline document.
	Text string
	// Name is the nearest object key, a hint at what the value is.
	Name string
	// IsKey marks an object key that reads as data, not as a field's name.
	IsKey bool
	// OfFile marks a file's name or URL, which is checked but is not what anyone says.
	OfFile bool
	// File is nil for a plain value.
	File *File

	node  *node // what Path points at
	value *node // what a rewrite replaces
}

// Path returns the field's JSON Pointer. It continues into a string that holds JSON.
func (f Field) Path() string { return f.node.Pointer(nil) }

// Holder returns the whole of the outermost string whose JSON the field lies in, or "".
func (f Field) Holder() (text string) {
	for n := f.node; n != nil && n.Host() != nil; n = n.Host() {
		text = n.Host().Text()
	}
	return text
}

// HasText reports whether Text stands for the field. Of a document it may be only a part: see [Field.Unread].
func (f Field) HasText() bool { return f.File == nil || f.File.hasText }

// IsTextFor reports whether a guardrail of these types may judge f by its Text.
// One that declares documents has promised to read all of each.
func (f Field) IsTextFor(types []ContentType) bool {
	return f.File == nil || f.File.hasText && (f.Unread() == "" || len(types) > 0 && !slices.Contains(types, Document))
}

// isAny reports whether a guardrail of these types sees f. An inline
// document with text is text too, since that is how a model reads it.
func (f Field) isAny(types []ContentType) bool {
	return slices.Contains(types, f.Type) || f.File != nil && f.File.textual && slices.Contains(types, Text)
}

// ParseContent reads content from JSON: an object, an array, or a string,
// which means {"text": …}.
func ParseContent(data []byte) (Content, error) { return parseContent(string(data)) }

func parseContent(text string) (Content, error) {
	p := newParser()
	root, err := p.parse(text, 0)
	if err != nil {
		return Content{}, err
	}
	return p.content(root)
}

// TextContent returns {"text": text}. It fails only if text holds JSON that is past a limit.
func TextContent(text string) (Content, error) {
	return parseContent(`{"text":` + jsontree.Quote(text) + `}`)
}

// PlainContent is [TextContent] for a piece of a longer text. It has one field,
// even if the piece happens to be JSON.
func PlainContent(text string) Content {
	root := jsontree.Trusted(`{"text":` + jsontree.Quote(text) + `}`)
	n := root.Children()[0]
	return Content{root: root, fields: []Field{{Type: Text, Text: n.Text(), Name: n.Name(), node: n, value: n}}}
}

func (p *parser) content(root *node) (Content, error) {
	switch root.Kind() {
	case '"':
		return parseContent(`{"text":` + root.Raw() + `}`)
	case '{', '[':
		root.Detach()
		leaves := 0
		for range root.Leaves() {
			leaves++
		}
		w := walker{parser: p, fields: make([]Field, 0, leaves)}
		if err := w.walk(root, "", 0); err != nil {
			return Content{}, err
		}
		return Content{root: root, fields: w.fields}, nil
	default:
		return Content{}, Errorf(InvalidRequest, "content must be an object, an array or a string")
	}
}

// IsZero reports whether c is JSON null.
func (c Content) IsZero() bool { return c.root == nil }

// JSON returns the content as it was written.
func (c Content) JSON() string {
	if c.IsZero() {
		return "null"
	}
	return c.root.Raw()
}

// MarshalJSON implements json.Marshaler.
func (c Content) MarshalJSON() ([]byte, error) { return []byte(c.JSON()), nil }

// UnmarshalJSON implements json.Unmarshaler.
func (c *Content) UnmarshalJSON(data []byte) (err error) {
	if string(data) != "null" {
		*c, err = ParseContent(data)
	}
	return err
}

// Fields returns the fields that a guardrail of these types sees, in document
// order, or every field if no type is given. Do not modify the slice.
func (c Content) Fields(types ...ContentType) []Field {
	hidden := func(f Field) bool { return !f.isAny(types) }
	if len(types) == 0 || !slices.ContainsFunc(c.fields, hidden) {
		return c.fields
	}
	return slices.DeleteFunc(slices.Clone(c.fields), hidden)
}

// Texts is [Content.Fields] for a guardrail that reads only text. It fails if
// one of the fields is anything else, which must not pass as checked.
func (c Content) Texts(types ...ContentType) ([]Field, error) {
	fields := c.Fields(types...)
	for _, f := range fields {
		if !f.IsTextFor(types) {
			return nil, f.Uninspectable()
		}
	}
	return fields, nil
}

// Uninspectable returns the error for a file that a guardrail declares but cannot read.
func (f Field) Uninspectable() error {
	reason := "this guardrail cannot read its format"
	switch {
	case f.File == nil:
	case f.File.Data == nil:
		reason = "it is a reference or is not base64, and Handrail reads only inline files"
	case f.File.reading != nil && f.Unread() != "":
		reason = "some of it cannot be read (" + f.Unread() + ")"
	case f.File.textual:
		reason = "it is not UTF-8"
	}
	return Errorf(ProviderRejected, "cannot inspect a field of type %s: %s", f.Type, reason)
}

// Equal reports whether both hold the same values under the same keys,
// however they are spaced, ordered or escaped.
func (c Content) Equal(other Content) bool {
	if c.IsZero() || other.IsZero() {
		return c.root == other.root
	}
	return c.root == other.root || equal(c.root, other.root)
}

func equal(a, b *node) bool {
	if a.Raw() == b.Raw() {
		return true
	}
	if a.Kind() != b.Kind() || len(a.Children()) != len(b.Children()) {
		return false
	}
	if a.Kind() == '"' && len(a.Children()) == 0 {
		return a.Text() == b.Text()
	}
	return a.Kind() != '0' && slices.EqualFunc(byName(a), byName(b), func(x, y *node) bool {
		return x.Name() == y.Name() && equal(x, y)
	})
}

func byName(n *node) []*node {
	return slices.SortedStableFunc(slices.Values(n.Children()), func(a, b *node) int {
		return strings.Compare(a.Name(), b.Name())
	})
}
