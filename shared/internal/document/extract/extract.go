// Package extract holds what the readers of every format share: the text found
// so far, why some could not be read, and the limits on the work.
package extract

import (
	"io"
	"strings"
	"unicode"
)

// The limits on the files of one request, taken together.
const (
	// MaxExpandedBytes bounds what is decompressed and parsed.
	MaxExpandedBytes = 64 << 20
	// MaxTextBytes is the size limit of a request, so a file cannot cost the checks more than plain text can.
	MaxTextBytes = 6 << 20
)

// MaxPartBytes bounds one stream or embedded file, which is held in memory whole.
const MaxPartBytes = 16 << 20

// Properties is the MIME type under which a reader embeds XML that holds metadata or form data.
const Properties = "application/rdf+xml"

// Reason says why a file, or a part of it, was not read.
type Reason string

// The reasons. They are stable words that reach users.
const (
	Scanned     Reason = "scanned"
	Encrypted   Reason = "encrypted"
	Broken      Reason = "broken"
	TooLarge    Reason = "too_large"
	ContentType Reason = "content_type"
)

// Budget counts a request's use of the limits. The zero value is unspent.
type Budget struct{ expanded, text int }

// Output collects one file's text. It is not safe for concurrent use.
type Output struct {
	Budget *Budget
	// Embed reads a file that lies inside this one. The MIME type may be empty.
	Embed func(data []byte, mimeType string)

	text   strings.Builder
	seen   map[string]bool
	unread Reason
}

// Text returns what has been found.
func (o *Output) Text() string {
	return strings.TrimSpace(strings.ToValidUTF8(o.text.String(), "\uFFFD"))
}

// Unread returns why some of the file was not read, or "" if all of it was.
func (o *Output) Unread() Reason { return o.unread }

// Skip records that a part was not read. The first reason stands, except that a limit outranks the others.
func (o *Output) Skip(reason Reason) {
	if o.unread == "" || reason == TooLarge {
		o.unread = reason
	}
}

// Stopped reports whether a limit was reached, after which a reader should return.
func (o *Output) Stopped() bool { return o.unread == TooLarge }

// Spend counts work on n bytes, and reports whether the budget allows it.
func (o *Output) Spend(n int) bool {
	if n > MaxExpandedBytes-o.Budget.expanded {
		o.Skip(TooLarge)
	}
	if !o.Stopped() {
		o.Budget.expanded += n
	}
	return !o.Stopped()
}

// Expand reads a decompressor to its end. After an error it returns what came before it.
func (o *Output) Expand(r io.Reader) ([]byte, error) {
	if o.Stopped() {
		return nil, nil
	}
	limit := min(MaxPartBytes, MaxExpandedBytes-o.Budget.expanded)
	data, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	if o.Spend(min(len(data), limit)); len(data) > limit {
		o.Skip(TooLarge)
		return nil, nil
	}
	return data, err
}

// Write adds text to the current line.
func (o *Output) Write(text string) {
	if len(text) > MaxTextBytes-o.Budget.text {
		o.Skip(TooLarge)
	}
	if !o.Stopped() {
		o.Budget.text += len(text)
		o.text.WriteString(text)
	}
}

// Break adds a space, tab or line break, unless there already is one that does as well.
func (o *Output) Break(separator string) {
	text := o.text.String()
	if text != "" && !strings.HasSuffix(text, "\n") && !strings.HasSuffix(text, separator) {
		o.Write(separator)
	}
}

// Line adds text as a line of its own.
func (o *Output) Line(text string) {
	if text = strings.TrimSpace(text); text != "" {
		o.Break("\n")
		o.Write(text)
		o.Break("\n")
	}
}

// Property adds a piece of metadata, once. Time stamps and generated ids are
// left out, since their digits pass for phone and account numbers.
func (o *Output) Property(text string) {
	text = strings.TrimSpace(text)
	if o.seen[text] || isTimestamp(text) || isGeneratedID(text) {
		return
	}
	if o.seen == nil {
		o.seen = map[string]bool{}
	}
	o.seen[text] = true
	o.Line(text)
}

func isTimestamp(text string) bool {
	iso := len(text) > len("2006-01-02T") && text[4] == '-' && text[10] == 'T'
	return (iso || strings.HasPrefix(text, "D:")) && strings.Trim(text, "0123456789DTZ:+-.' ") == ""
}

func isGeneratedID(text string) bool {
	for _, prefix := range [...]string{"uuid:", "xmp.did:", "xmp.iid:", "{"} {
		if id, ok := strings.CutPrefix(text, prefix); ok {
			return strings.Trim(id, "0123456789abcdefABCDEF-}") == ""
		}
	}
	return false
}

// IsSentence reports whether text has so many words that it is unlikely to be
// a setting, such as the name of a font or a style.
func IsSentence(text string) bool {
	const fewestWords = 6
	words := 0
	for word := range strings.FieldsSeq(text) {
		if len(word) > 1 && !strings.ContainsFunc(strings.Trim(word, `.,:;!?"'`), isNotLetter) {
			words++
		}
	}
	return words >= fewestWords
}

func isNotLetter(r rune) bool { return !unicode.IsLetter(r) }
