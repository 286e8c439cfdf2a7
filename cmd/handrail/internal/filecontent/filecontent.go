// Package filecontent makes a request's content of a file.
package filecontent

import (
	"encoding/base64"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"handrail/shared/guardrail"
	"handrail/shared/source"
)

// Content is a file as content.
type Content struct {
	guardrail.Content
	// Guessed is true if the file is text in no Unicode encoding, and was read as Windows-1252.
	Guessed bool
}

var errTooLarge = errors.New("it is over the size limit of 6 MB, which for a document is 4.5 MB before base64")

// Open reads the file at path.
func Open(path string) (Content, error) {
	file, err := os.Open(path)
	if err != nil {
		return Content{}, err
	}
	defer file.Close()
	return Read(file, filepath.Base(path))
}

// Read gives {"text": …} for a plain text, and {"file": …} in AML's form for anything else. The name may be empty.
func Read(r io.Reader, name string) (Content, error) {
	data, err := io.ReadAll(io.LimitReader(r, guardrail.MaxRequestBytes+1))
	if err != nil {
		return Content{}, err
	}
	if len(data) > guardrail.MaxRequestBytes {
		return Content{}, errTooLarge
	}
	mimeType := typeOf(data, name)
	if mimeType == "" {
		text, guessed, err := source.UTF8(data)
		if err != nil {
			return Content{}, err
		}
		content, err := guardrail.TextContent(string(text))
		return Content{content, guessed}, err
	}

	type file struct {
		Transfer string `json:"transfer"`
		MIMEType string `json:"mime_type"`
		Filename string `json:"filename,omitempty"`
		Content  string `json:"content"`
	}
	json, err := guardrail.Marshal(map[string]file{"file": {"inline", mimeType, name,
		base64.StdEncoding.EncodeToString(data)}})
	if err != nil {
		return Content{}, err
	}
	if len(json) > guardrail.MaxRequestBytes {
		return Content{}, errTooLarge
	}
	content, err := guardrail.ParseContent(json)
	return Content{Content: content}, err
}

// typeOf returns "" for plain text. It does not ask the system's table of types, which differs between machines.
func typeOf(data []byte, name string) string {
	const office = "application/vnd.openxmlformats-officedocument."
	switch strings.ToLower(filepath.Ext(name)) {
	case ".pdf":
		return "application/pdf"
	case ".docx":
		return office + "wordprocessingml.document"
	case ".xlsx":
		return office + "spreadsheetml.sheet"
	case ".pptx":
		return office + "presentationml.presentation"
	case ".html", ".htm", ".xhtml":
		return "text/html"
	case ".eml", ".mht":
		return "message/rfc822"
	case ".rtf":
		return "application/rtf"
	}
	mimeType, _, _ := strings.Cut(http.DetectContentType(data), ";")
	family, _, _ := strings.Cut(mimeType, "/")
	// A text can start as another format does, as "BMW" starts as a bitmap does.
	isText := mimeType != "application/pdf" && !strings.ContainsFunc(string(data), func(r rune) bool { return r < '\t' })
	switch {
	case mimeType == "text/html":
		return mimeType
	case isText && strings.Contains(strings.ToLower("\n"+string(data[:min(len(data), 2048)])), "\nmime-version:"):
		return "message/rfc822"
	case isText, family == "text":
		return ""
	}
	return mimeType
}
