package guardrail

import (
	"slices"
	"sync"
)

// Reading is what a reader of documents made of one file.
type Reading struct {
	// Text is all the text that was found, even if some of the file was not read.
	Text string
	// Unread is a stable word for why some of the file was not read, or "".
	Unread string
	// Rewrite returns the file with other text in it. It is nil, or reports false, where that cannot be done.
	Rewrite func(text string) ([]byte, bool)
}

// readings holds one request's reader, and what it has read.
type readings struct {
	mu   sync.Mutex
	read func(File) Reading
	done map[fileKey]*Reading
}

type fileKey struct{ mimeType, body string }

func (f Field) fileKey() fileKey { return fileKey{f.File.MIMEType, f.value.Text()} }

// WithDocuments returns c with the text of its documents in their fields, where text checks see it.
// Content that is made from the result keeps that text, and read is called once for each file.
func (c Content) WithDocuments(read func(File) Reading) Content {
	if c.readings != nil || !slices.ContainsFunc(c.fields, Field.needsReader) {
		return c
	}
	c.readings = &readings{read: read, done: map[fileKey]*Reading{}}
	c.fields = slices.Clone(c.fields)
	c.readings.fill(c.fields)
	return c
}

// needsReader reports whether f is a document whose bytes may not be its text.
func (f Field) needsReader() bool {
	if f.Type != Document || f.File.Data == nil {
		return false
	}
	switch f.File.MIMEType {
	case "", "application/octet-stream", "text/html", "application/xhtml+xml", "message/rfc822":
		return true
	}
	return !f.File.textual
}

func (r *readings) fill(fields []Field) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for i := range fields {
		f := &fields[i]
		if !f.needsReader() {
			continue
		}
		reading := r.done[f.fileKey()]
		if reading == nil {
			reading = new(r.read(*f.File))
			r.done[f.fileKey()] = reading
		}
		file := *f.File
		file.reading, file.hasText = reading, reading.Text != "" || reading.Unread == ""
		file.textual = file.hasText || isTextFormat(file.MIMEType)
		f.File, f.Text = &file, reading.Text
	}
}

// derive parses an edited form of c's JSON.
func (c Content) derive(json string) (Content, error) {
	derived, err := parseContent(json)
	derived.readings, derived.replacedFiles = c.readings, c.replacedFiles
	if err == nil && c.readings != nil {
		c.readings.fill(derived.fields)
	}
	return derived, err
}

// ReplacedFiles counts the documents that [Content.Rewrite] could not change, and so replaced with their new text.
// Whoever applies a transform must withhold the content if that was not asked for.
func (c Content) ReplacedFiles() int { return c.replacedFiles }

// Unread returns why Text is not all that f holds, or "" if it is. The reasons are
// scanned, encrypted, broken, too_large, reference and content_type.
func (f Field) Unread() string {
	switch {
	case f.File == nil:
		return ""
	case f.File.reading != nil:
		return f.File.reading.Unread
	case f.File.hasText:
		return ""
	case f.File.Data == nil && f.value == nil:
		return "reference"
	case f.File.Data == nil, f.File.textual:
		return "broken"
	}
	return "content_type"
}
