package document

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"io"
	"mime"
	"mime/quotedprintable"
	"net/url"
	"strings"

	"golang.org/x/net/html/charset"

	"handrail/shared/internal/document/extract"
)

// isPlainMail reports whether a message says all that it says in its own bytes, so that it can be checked,
// and rewritten, as a text file.
func isPlainMail(data []byte) bool {
	lower := bytes.ToLower(data)
	for _, sign := range [...]string{
		"base64", "quoted-printable", "uuencode", "=?", "*=", "html", "application/", "iso-2022", "utf-7",
	} {
		if bytes.Contains(lower, []byte(sign)) {
			return false
		}
	}
	return isUTF8(data)
}

func isHeaderLine(line string) bool {
	name, _, found := strings.Cut(line, ":")
	return found && name != "" && !strings.ContainsAny(strings.TrimRight(name, " "), " \t\r\n")
}

// splitHeader returns a part's header lines, unfolded, and its body. Unlike net/mail it keeps
// their order, and takes a malformed line as the start of the body, as mail programs do.
func splitHeader(data []byte) (header []string, body []byte) {
	for len(data) > 0 {
		end := 0
		for line := range bytes.Lines(data) {
			if end > 0 && line[0] != ' ' && line[0] != '\t' {
				break
			}
			if end == 0 && len(bytes.TrimRight(line, "\r\n")) == 0 {
				return header, data[len(line):]
			}
			end += len(line)
		}
		line := string(data[:end])
		if isMailbox := header == nil && strings.HasPrefix(line, "From "); !isMailbox && !isHeaderLine(line) {
			break
		}
		header, data = append(header, strings.Join(strings.Fields(line), " ")), data[end:]
	}
	return header, data
}

// readMail reads a message or one of its parts.
func (r *reader) readMail(data []byte, defaultType string) {
	const partBytes = 1024 // a message of many empty parts still costs work
	if !r.Spend(len(data) + partBytes) {
		return
	}
	header, body := splitHeader(data)
	contentType, transfer := r.readHeader(header)
	contentType = cmp.Or(contentType, defaultType)
	mimeType, parameters, _ := mime.ParseMediaType(contentType)
	body = r.decodeBody(body, transfer)
	switch {
	case mimeType == "multipart/encrypted", strings.HasSuffix(mimeType, "pkcs7-mime"):
		r.Skip(extract.Encrypted)
	case strings.HasSuffix(mimeType, "-signature") && isBinary(body):
	case strings.HasPrefix(strings.ToLower(contentType), "multipart/"):
		r.readParts(body, parameters["boundary"], mimeType == "multipart/digest")
	default:
		if bytes.Contains(body, []byte("-----BEGIN PGP MESSAGE-----")) {
			r.Skip(extract.Encrypted)
		}
		if label := parameters["charset"]; label != "" {
			if known, name := charset.Lookup(label); known == nil || name == "replacement" {
				r.Skip(extract.ContentType)
			}
		}
		r.read(body, contentType)
	}
}

func (r *reader) readHeader(header []string) (contentType, transfer string) {
	words := mime.WordDecoder{CharsetReader: charset.NewReaderLabel}
	for _, line := range header {
		name, value, _ := strings.Cut(line, ":")
		switch value = strings.TrimSpace(value); strings.ToLower(strings.TrimSpace(name)) {
		case "content-type":
			contentType = cmp.Or(contentType, value)
		case "content-transfer-encoding":
			transfer = cmp.Or(transfer, strings.ToLower(value))
		}
		if decoded, err := words.DecodeHeader(line); err == nil {
			line = decoded
		} else {
			r.Skip(extract.Broken)
		}
		if decoded, err := url.PathUnescape(line); err == nil && strings.Contains(line, "*=") { // a file name, by RFC 2231
			line = decoded
		}
		r.Line(line)
	}
	return contentType, transfer
}

func (r *reader) decodeBody(body []byte, transfer string) []byte {
	var decoder io.Reader
	switch transfer {
	case "", "7bit", "8bit", "binary":
		return body
	case "base64":
		digits := bytes.TrimRight(bytes.Join(bytes.Fields(body), nil), "=")
		decoder = base64.NewDecoder(base64.RawStdEncoding, bytes.NewReader(digits))
	case "quoted-printable":
		decoder = quotedprintable.NewReader(bytes.NewReader(body))
	default:
		r.Skip(extract.ContentType)
		return body
	}
	decoded, err := r.Expand(decoder)
	if err != nil {
		r.Skip(extract.Broken)
	}
	return decoded
}

// readParts also reads the text before the first part and after the last, which mime/multipart drops.
func (r *reader) readParts(body []byte, boundary string, isDigest bool) {
	partType := "text/plain"
	if isDigest {
		partType = "message/rfc822"
	}
	start, at, inPart, parts := 0, 0, false, 0
	flush := func() {
		if part := body[start:at]; inPart {
			parts++
			r.nested(func() { r.readMail(part, partType) })
		} else {
			r.Line(r.decodeText(part, ""))
		}
	}
	delimiter := []byte("--" + boundary)
	for line := range bytes.Lines(body) {
		rest, found := bytes.CutPrefix(line, delimiter)
		if rest = bytes.TrimSpace(rest); found && boundary != "" && (len(rest) == 0 || string(rest) == "--") {
			flush()
			start, inPart = at+len(line), len(rest) == 0
		}
		at += len(line)
	}
	if flush(); parts == 0 {
		r.Skip(extract.Broken)
	}
}
