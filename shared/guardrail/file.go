package guardrail

import (
	"bytes"
	"encoding/base64"
	"mime"
	"strings"
	"unicode/utf8"

	"handrail/internal/jsontree"
)

// File is an image, video or document in the content.
type File struct {
	// MIMEType is in lower case and has no parameters. It may be empty.
	MIMEType string
	// Data is nil unless the file is inline. Handrail never fetches a URL.
	Data []byte

	// textual means that text checks see the file, and hasText that they can read it.
	textual, hasText bool
	// prefix is what comes before the base64 of a data URL.
	prefix  string
	reading *Reading
}

// fileField recognises the objects that stand for a file. parts are the
// members that the field accounts for, and nil if n is no file; any other
// member is walked as usual.
func fileField(n *node) (field Field, parts []*node) {
	if transfer := strings.ToLower(n.Get("transfer").Text()); transfer == "inline" || transfer == "ref" {
		body, url := stringMember(n, "content"), stringMember(n, "url")
		if body == nil && url == nil {
			return Field{}, nil
		}
		field, parts = inlineFile(n.Get("mime_type").Text(), body, "")
		return field, append(parts, n.Get("transfer"), when(stringMember(n, "mime_type"), isMIMEType))
	}

	switch kind := n.Get("type").Text(); {
	case kind == "base64" && stringMember(n, "media_type") != nil && stringMember(n, "data") != nil:
		field, parts = inlineFile(n.Get("media_type").Text(), n.Get("data"), "")
		return field, append(parts, n.Get("type"), when(n.Get("media_type"), isMIMEType))
	case kind == "url" && n.Name() == "source" && stringMember(n, "url") != nil && n.Parent().Get("type").Text() == "image":
		return Field{Type: Image, File: &File{}}, []*node{n.Get("type")}
	case (kind == "url" || kind == "file") && n.Name() == "source" && n.Parent().Get("type").Text() == "document":
		return Field{Type: Document, File: &File{}}, []*node{n.Get("type")}
	case n.Name() == "image_url" && stringMember(n, "url") != nil:
		field, parts = urlFile(n.Get("url"), Image)
		if detail := n.Get("detail").Text(); parts != nil && (detail == "auto" || detail == "low" || detail == "high") {
			parts = append(parts, n.Get("detail"))
		}
		return field, parts
	case (kind == "image_url" || kind == "input_image") && stringMember(n, "image_url") != nil:
		return urlFile(n.Get("image_url"), Image)
	case stringMember(n, "file_data") != nil:
		// OpenAI also takes bare base64 here. A short word can pass for that, so it must be long enough for a file.
		const shortestFile = 64
		body := n.Get("file_data")
		if len(body.Text()) >= shortestFile && !strings.Contains(body.Text(), " ") && decodeBase64(body.Text()) != nil {
			return inlineFile("", body, "")
		}
		return urlFile(body, Document)
	case (kind == "input_file" || n.Name() == "file" && n.Parent().Get("type").Text() == "file") &&
		(stringMember(n, "file_id") != nil || stringMember(n, "file_url") != nil):
		return Field{Type: Document, File: &File{}}, []*node{}
	}
	return Field{}, nil
}

// isFileLabel reports whether a member of a file's object names the file or says where it is.
func isFileLabel(member *node) bool {
	switch member.Name() {
	case "filename", "url", "image_url", "file_data", "file_id", "file_url":
		return member.Kind() == '"'
	}
	return false
}

// when returns a file's member if it is what its name says. Anything else is
// checked as text, or calling an object a file would hide any words in it.
func when(member *node, is func(string) bool) *node {
	if member == nil || !is(member.Text()) {
		return nil
	}
	return member
}

func isMIMEType(text string) bool {
	_, parameters, _ := mime.ParseMediaType(text)
	return strings.Count(text, " ") <= len(parameters)
}

// urlFile reads a data URL. Any other URL is a reference to a file of type
// otherwise, and what is not a URL is no file.
func urlFile(url *node, otherwise ContentType) (Field, []*node) {
	header, _, _ := strings.Cut(url.Text(), ",")
	if mimeType, ok := strings.CutPrefix(header, "data:"); ok {
		mimeType, ok = strings.CutSuffix(mimeType, ";base64")
		if ok && len(header) < len(url.Text()) && !strings.Contains(header, " ") {
			return inlineFile(mimeType, url, header+",")
		}
		return Field{Type: otherwise, File: &File{}}, []*node{}
	}
	if !strings.Contains(url.Text(), "://") || strings.ContainsAny(url.Text(), jsontree.Space) {
		return Field{}, nil
	}
	return Field{Type: otherwise, File: &File{}}, []*node{}
}

// inlineFile decodes the base64 that follows prefix in body. A body that is
// not base64 is left out of parts, so that it is still checked as text.
func inlineFile(declared string, body *node, prefix string) (field Field, parts []*node) {
	file := &File{prefix: prefix}
	file.MIMEType, _, _ = mime.ParseMediaType(declared)
	field = Field{Type: Document, File: file, value: body}
	switch family, _, _ := strings.Cut(file.MIMEType, "/"); family {
	case "image":
		field.Type = Image
	case "video":
		field.Type = Video
	}
	if body == nil {
		return field, []*node{}
	}
	if file.Data = decodeBase64(body.Text()[len(prefix):]); file.Data == nil {
		return field, []*node{}
	}

	// Windows labels a CSV file as Excel's.
	untyped := file.MIMEType == "" || file.MIMEType == "application/octet-stream" ||
		file.MIMEType == "application/vnd.ms-excel"
	if field.Type == Document && (untyped || isTextFormat(file.MIMEType)) {
		readable := utf8.Valid(file.Data) && bytes.IndexByte(file.Data, 0) < 0
		file.textual = readable || !untyped
		if readable {
			field.Text, file.hasText = string(file.Data), true
		}
	}
	return field, []*node{body}
}

func decodeBase64(text string) []byte {
	text = strings.TrimRight(text, "="+jsontree.Space)
	for _, encoding := range []*base64.Encoding{base64.RawStdEncoding, base64.RawURLEncoding} {
		if data, err := encoding.DecodeString(text); err == nil {
			return data
		}
	}
	return nil
}

func isTextFormat(mimeType string) bool {
	family, subtype, _ := strings.Cut(mimeType, "/")
	if _, suffix, ok := strings.Cut(subtype, "+"); ok {
		subtype = suffix
	}
	switch strings.TrimPrefix(subtype, "x-") {
	case "json", "jsonl", "ndjson", "xml", "yaml", "toml", "csv", "sql", "javascript", "sh", "markdown", "rfc822":
		return true
	}
	return family == "text"
}
