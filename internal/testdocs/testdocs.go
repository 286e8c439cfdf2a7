// Package testdocs makes small PDF and Office files for tests.
package testdocs

import (
	"archive/zip"
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"fmt"
	"maps"
	"slices"
)

// The MIME types of the files.
const (
	PDFType  = "application/pdf"
	DOCXType = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
)

// Inline returns AML's object for a file.
func Inline(mimeType string, data []byte) string {
	return fmt.Sprintf(`{"transfer":"inline","mime_type":%q,"content":%q}`, mimeType,
		base64.StdEncoding.EncodeToString(data))
}

// Stream returns a compressed PDF stream whose dictionary also has entries.
func Stream(entries, data string) string {
	var packed bytes.Buffer
	w := zlib.NewWriter(&packed)
	_, _ = w.Write([]byte(data)) // a buffer takes every write
	_ = w.Close()
	return fmt.Sprintf("<<%s/Filter/FlateDecode/Length %d>>\nstream\n%s\nendstream", entries, packed.Len(), &packed)
}

// Page is a PDF of one page, in which /F1 is Helvetica.
type Page struct {
	Content string
	// These add entries to the dictionaries of the same names.
	Catalog, Page, Resources, Fonts, Trailer string
	// Objects are numbered from 5.
	Objects []string
}

// Bytes returns the file.
func (p Page) Bytes() []byte {
	objects := append([]string{
		"<</Type/Catalog/Pages 2 0 R" + p.Catalog + ">>",
		"<</Type/Pages/Kids[3 0 R]/Count 1/MediaBox[0 0 612 792]/Resources<<" + p.Resources +
			"/Font<</F1<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>" + p.Fonts + ">>>>>>",
		"<</Type/Page/Parent 2 0 R/Contents 4 0 R" + p.Page + ">>",
		Stream("", p.Content),
	}, p.Objects...)
	file, index := []byte("%PDF-1.7\n"), fmt.Appendf(nil, "xref\n0 %d\n0000000000 65535 f \n", len(objects)+1)
	for i, object := range objects {
		index = fmt.Appendf(index, "%010d 00000 n \n", len(file))
		file = fmt.Appendf(file, "%d 0 obj\n%s\nendobj\n", i+1, object)
	}
	const end = "%strailer\n<</Size %d/Root 1 0 R%s>>\nstartxref\n%d\n%%%%EOF\n"
	return fmt.Appendf(file, end, index, len(objects)+1, p.Trailer, len(file))
}

// Show returns the operators that paint a line of text.
func Show(text string) string { return "BT /F1 12 Tf 72 700 Td (" + text + ") Tj ET\n" }

// PDF returns a file that says text.
func PDF(text string) []byte { return Page{Content: Show(text)}.Bytes() }

// Scan returns a PDF whose page is a picture.
func Scan() []byte {
	return Page{
		Content: "612 0 0 792 0 0 cm /Im Do", Resources: "/XObject<</Im 5 0 R>>",
		Objects: []string{Stream("/Subtype/Image/Width 1/Height 1/ColorSpace/DeviceGray/BitsPerComponent 8", "\x80")},
	}.Bytes()
}

// Office returns an Office file with these parts, by name.
func Office(parts map[string]string) []byte {
	parts = maps.Clone(parts)
	parts["[Content_Types].xml"] = `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>`
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		w, _ := archive.Create(name) // a buffer takes every write
		_, _ = w.Write([]byte(parts[name]))
	}
	_ = archive.Close()
	return file.Bytes()
}

// Paragraph returns Word's XML for a paragraph.
func Paragraph(text string) string { return "<w:p><w:r><w:t>" + text + "</w:t></w:r></w:p>" }

// Body returns Word's main part around some XML.
func Body(xml string) string { return "<w:document><w:body>" + xml + "</w:body></w:document>" }

// DOCX returns a Word file that says text.
func DOCX(text string) []byte {
	return Office(map[string]string{"word/document.xml": Body(Paragraph(text))})
}
