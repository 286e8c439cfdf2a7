// Package document gives text checks the text of PDF, Office, HTML and e-mail
// files, including what a person who opens the file would not see.
package document

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/html/charset"

	"handrail/shared/guardrail"
	"handrail/shared/internal/document/extract"
	"handrail/shared/internal/document/pdf"
)

// maxDepth is how deep files and the parts of an e-mail may lie inside each other.
const maxDepth = 16

// Read returns content with the text of its documents. The limits apply to all of them together.
func Read(content guardrail.Content) guardrail.Content {
	var budget extract.Budget
	return content.WithDocuments(func(file guardrail.File) guardrail.Reading { return read(file, &budget) })
}

func read(file guardrail.File, budget *extract.Budget) guardrail.Reading {
	format := formatOf(file.Data, file.MIMEType)
	switch {
	case format == formatText && isUTF8(file.Data), format == formatMail && isPlainMail(file.Data):
		asItself := func(text string) ([]byte, bool) { return []byte(text), true }
		return guardrail.Reading{Text: string(file.Data), Rewrite: asItself}
	case format == formatHTML && isUTF8(file.Data):
		return readRewritableHTML(string(file.Data))
	}
	r := reader{Output: &extract.Output{Budget: budget}}
	r.Embed = r.read
	r.read(file.Data, file.MIMEType)
	return guardrail.Reading{Text: r.Text(), Unread: string(r.Unread())}
}

// reader reads one file and those inside it.
type reader struct {
	*extract.Output
	depth int
}

func (r *reader) read(data []byte, mimeType string) {
	r.nested(func() { r.readAs(formatOf(data, mimeType), data, mimeType) })
}

func (r *reader) nested(read func()) {
	if r.depth == maxDepth {
		r.Skip(extract.TooLarge)
	}
	if r.Stopped() {
		return
	}
	r.depth++
	defer func() {
		r.depth--
		if recover() != nil { // a parser's fault must not pass for a clean file, nor end the request
			r.Skip(extract.Broken)
		}
	}()
	read()
}

func (r *reader) readAs(format format, data []byte, mimeType string) {
	switch format {
	case formatPDF:
		pdf.Read(data, r.Output)
	case formatZIP:
		r.readOffice(data)
	case formatHTML:
		r.readHTML(r.decodeText(data, mimeType))
	case formatMail:
		r.readMail(data, "text/plain")
	case formatProperties:
		r.readProperties(data)
	case formatText:
		r.Line(r.decodeText(data, mimeType))
	case formatEscapedText:
		r.Line(r.decodeText(data, mimeType))
		r.Skip(extract.ContentType)
	case formatMislabelled:
		if isUTF8(data) {
			r.Line(string(data))
		}
		r.Skip(extract.Broken)
	case formatEncrypted:
		r.Skip(extract.Encrypted)
	case formatUnknown:
		r.Skip(extract.ContentType)
	}
}

func isUTF8(data []byte) bool { return utf8.Valid(data) && bytes.IndexByte(data, 0) < 0 }

// decodeText goes by the byte order mark, then the type's charset, then an HTML meta tag, then the bytes.
func (r *reader) decodeText(data []byte, mimeType string) string {
	encoding, name, certain := charset.DetermineEncoding(data, mimeType)
	if !certain && isUTF8(data) {
		return string(data)
	}
	// The last resort is a Western character set. Text that is mostly not ASCII is in some other.
	if !certain && name == "windows-1252" {
		ascii := 0
		for _, c := range data {
			if c < utf8.RuneSelf {
				ascii++
			}
		}
		if ascii*4 < len(data)*3 {
			r.Skip(extract.ContentType)
		}
	}
	text, _ := encoding.NewDecoder().Bytes(data) // a bad byte gives U+FFFD
	return strings.TrimPrefix(string(text), "\uFEFF")
}
