package document

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"handrail/shared/internal/document/extract"
)

// readOffice reads every part of a Word, Excel or PowerPoint file, so that no place in it is out of sight.
func (r *reader) readOffice(data []byte) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		r.Skip(extract.Broken)
		return
	}
	parts := archive.File
	if !slices.ContainsFunc(parts, func(f *zip.File) bool { return strings.EqualFold(f.Name, "[Content_Types].xml") }) {
		r.Skip(extract.ContentType)
		return
	}
	// The stated sizes can be trusted, because archive/zip fails a part that outgrows its own.
	const partBytes = 4096
	size := 0
	for _, part := range parts {
		size += partBytes + int(min(part.UncompressedSize64, extract.MaxExpandedBytes))
	}
	if !r.Spend(size) {
		return
	}

	slices.SortStableFunc(parts, func(a, b *zip.File) int {
		// Comparing lengths first puts slide2 before slide10.
		return cmp.Or(cmp.Compare(rank(a.Name), rank(b.Name)), cmp.Compare(len(a.Name), len(b.Name)),
			cmp.Compare(a.Name, b.Name))
	})
	o := office{reader: r}
	for _, part := range parts {
		if !r.Stopped() {
			o.readPart(part)
		}
	}
	for _, shared := range o.strings {
		if !shared.used {
			r.Line(shared.text)
		}
	}
}

// rank puts the body first, after the table of strings that a sheet refers to.
func rank(name string) int {
	order := []string{"sharedstrings", "word/document", "xl/worksheets/sheet", "ppt/slides/slide", "notesslides/"}
	if i := slices.IndexFunc(order, func(s string) bool { return strings.Contains(strings.ToLower(name), s) }); i >= 0 {
		return i
	}
	return len(order)
}

// office holds what the parts of one file share.
type office struct {
	*reader
	strings []sharedString
}

type sharedString struct {
	text string
	used bool
}

func (o *office) readPart(part *zip.File) {
	const encryptedFlag = 1
	if part.Flags&encryptedFlag != 0 {
		o.Skip(extract.Encrypted)
		return
	}
	file, err := part.Open()
	if err != nil {
		o.Skip(extract.Broken)
		return
	}
	defer file.Close()

	name, content := strings.ToLower(part.Name), bufio.NewReader(file)
	head, err := content.Peek(64)
	// A part's name does not bind its content, so only its first bytes can excuse it.
	switch extension := path.Ext(name); {
	case len(head) == 0 && errors.Is(err, io.EOF):
	case isXML(head) && !strings.Contains(extension, "htm"):
		o.readXML(content, name)
	case isDecoration(name) && isBinary(head):
	case part.UncompressedSize64 > extract.MaxPartBytes:
		o.Skip(extract.TooLarge)
	default:
		data, err := o.Expand(content)
		if err != nil {
			o.Skip(extract.Broken)
		}
		o.read(data, map[string]string{".htm": "text/html", ".html": "text/html", ".mht": "message/rfc822"}[extension])
	}
}

func isXML(head []byte) bool {
	return bytes.HasPrefix(bytes.TrimLeft(head, "\uFEFF \t\r\n"), []byte("<")) ||
		bytes.HasPrefix(head, []byte("\xff\xfe<\x00")) || bytes.HasPrefix(head, []byte("\xfe\xff\x00<"))
}

// isDecoration reports whether a part is a picture, a font or a printer's settings.
func isDecoration(name string) bool {
	switch path.Ext(name) {
	case ".png", ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".emf", ".wmf", ".wdp", ".webp",
		".odttf", ".fntdata", ".ttf":
		return true
	}
	return strings.Contains(name, "printersettings")
}
