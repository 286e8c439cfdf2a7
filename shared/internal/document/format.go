package document

import (
	"bytes"
	"slices"
	"strings"

	"handrail/shared/internal/document/extract"
	"handrail/shared/internal/document/pdf"
)

type format int

const (
	formatUnknown format = iota
	formatText
	formatPDF
	formatZIP
	formatHTML
	formatMail
	formatProperties
	formatEncrypted
	// formatEscapedText, such as RTF, is text in which escapes and commands can split any word.
	formatEscapedText
	// formatMislabelled claims to be a PDF or an Office file, and is not.
	formatMislabelled
)

// formatOf goes by a file's first bytes where they settle it, since its sender chooses its type.
func formatOf(data []byte, mimeType string) format {
	mimeType, _, _ = strings.Cut(strings.ToLower(mimeType), ";")
	mimeType = strings.TrimSpace(mimeType)
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	declaredText := strings.HasPrefix(mimeType, "text/") && isUTF8(data)
	switch {
	case starts("%PDF-") && !declaredText, pdf.Header(data) >= 0 && mimeType == "application/pdf":
		return formatPDF
	case starts("PK\x03\x04"):
		return formatZIP
	case starts("\xd0\xcf\x11\xe0") && bytes.Contains(data, []byte("E\x00n\x00c\x00r\x00y\x00p\x00t\x00e\x00d\x00P\x00")):
		return formatEncrypted // Office wraps a file with a password in its older container, as "EncryptedPackage"
	case mimeType == "application/pdf", strings.HasPrefix(mimeType, "application/vnd.openxmlformats"):
		return formatMislabelled
	case mimeType == "message/rfc822":
		return formatMail
	case mimeType == extract.Properties && !isBinary(data):
		return formatProperties
	case pdf.Header(data) >= 0 && !isUTF8(data):
		return formatPDF
	case isBinary(data), strings.HasPrefix(mimeType, "audio/"):
		return formatUnknown
	case mimeType == "text/html", mimeType == "application/xhtml+xml":
		return formatHTML
	case starts(`{\rtf`), starts("%!PS"):
		return formatEscapedText
	case declaredText:
		return formatText
	}
	return textFormatOf(data)
}

func textFormatOf(data []byte) format {
	const searched = 2048
	head := strings.ToLower(string(data[:min(len(data), searched)]))
	head = strings.TrimLeft(head, "\uFEFF \t\r\n")
	switch {
	case strings.HasPrefix(head, "<!doctype html"), strings.HasPrefix(head, "<html"):
		return formatHTML
	case isHeaderLine(head) && strings.Contains("\n"+head, "\nmime-version:"):
		return formatMail
	}
	return formatText
}

// isBinary reports whether data has control characters that no text has, unless it is marked as UTF-16.
func isBinary(data []byte) bool {
	if bytes.HasPrefix(data, []byte("\xff\xfe")) || bytes.HasPrefix(data, []byte("\xfe\xff")) || isUTF8(data) {
		return false
	}
	return slices.ContainsFunc(data, func(c byte) bool { return c < '\t' })
}
