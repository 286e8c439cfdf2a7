package document

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/net/html/charset"
	xunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"handrail/shared/internal/document/extract"
)

// maxTokenBytes bounds one tag or run of text, which the XML decoder holds in memory many times over.
const maxTokenBytes = 2 << 20

var errLongToken = errors.New("an XML token is too long")

// tokenReader fails once too much has been read since count was last reset.
type tokenReader struct {
	io.Reader
	count int
}

func (t *tokenReader) Read(p []byte) (int, error) {
	if t.count > maxTokenBytes {
		return 0, errLongToken
	}
	n, err := t.Reader.Read(p)
	t.count += n
	return n, err
}

// eachToken reads XML as a stream. It keeps no stack and expands no entity that a file defines.
func (r *reader) eachToken(source io.Reader, visit func(xml.Token)) {
	limited := &tokenReader{Reader: transform.NewReader(source, xunicode.BOMOverride(transform.Nop))}
	decoder := xml.NewDecoder(bufio.NewReader(limited))
	decoder.CharsetReader = func(label string, input io.Reader) (io.Reader, error) {
		if strings.HasPrefix(strings.ToLower(label), "utf-16") {
			return input, nil // already decoded, by its byte order mark
		}
		return charset.NewReaderLabel(label, input)
	}
	for declared := false; !r.Stopped(); limited.count = 0 {
		token, err := decoder.RawToken()
		switch {
		case errors.Is(err, io.EOF):
			return
		case errors.Is(err, errLongToken):
			r.Skip(extract.TooLarge)
		case err != nil:
			r.Skip(extract.Broken)
			return
		default:
			visit(token)
		}
		if instruction, ok := token.(xml.ProcInst); ok && instruction.Target == "xml" {
			if declared { // each declaration could add a decoder to the chain
				decoder.CharsetReader = nil
			}
			declared = true
		}
	}
}

// readProperties reads XMP metadata or XFA form data, where any element or attribute can hold a value.
func (r *reader) readProperties(data []byte) {
	var element string
	r.eachToken(bytes.NewReader(bytes.TrimRight(data, "\x00")), func(token xml.Token) {
		switch token := token.(type) {
		case xml.StartElement:
			element = token.Name.Local
			for _, a := range token.Attr {
				if a.Name.Space != "" && a.Name.Space != "xmlns" && a.Name.Space != "xml" || extract.IsSentence(a.Value) {
					r.Property(a.Value)
				}
			}
		case xml.CharData:
			if element != "image" || extract.IsSentence(string(token)) { // a thumbnail, in base64
				r.Property(string(token))
			}
		case xml.Comment:
			r.Property(string(token))
		}
	})
}

// part follows one XML part of an Office file.
type part struct {
	*office
	// isData is true where a bare number is someone's value, not a measure of the layout.
	isData        bool
	root, element string
	// cellType is "s" in a cell that refers to a shared string.
	cellType string
	// shared collects a shared string, and is nil outside one.
	shared *strings.Builder
	// asides are tracked deletions and field codes. They follow the body, so that they cannot split its words.
	asides strings.Builder
	// properties wait for the same reason.
	properties          []string
	hasText, hasPicture bool
}

func (o *office) readXML(source io.Reader, name string) {
	isData := strings.HasPrefix(name, "customxml/") || name == "docprops/core.xml" || name == "docprops/custom.xml"
	p := part{office: o, isData: isData}
	o.eachToken(source, func(token xml.Token) {
		switch token := token.(type) {
		case xml.StartElement:
			p.start(token)
		case xml.EndElement:
			p.end(token.Name.Local)
		case xml.CharData:
			p.characters(string(token))
		case xml.Comment:
			p.property(string(token))
		}
	})
	o.Break("\n")
	for line := range strings.Lines(p.asides.String()) {
		o.Property(line)
	}
	for _, property := range p.properties {
		o.Property(property)
	}
	if (p.root == "document" || p.root == "sld" || p.root == "worksheet") && p.hasPicture && !p.hasText {
		o.Skip(extract.Scanned)
	}
}

func (p *part) property(text string) {
	const entryBytes = 32
	if text != "" && p.Spend(entryBytes) {
		p.properties = append(p.properties, text)
	}
}

func (p *part) start(e xml.StartElement) {
	if p.element = e.Name.Local; p.root == "" {
		p.root = p.element
	}
	switch p.element {
	case "si":
		p.shared = &strings.Builder{}
	case "c":
		p.cellType = attribute(e, "t")
	case "tab", "ptab":
		p.Break("\t")
	case "br", "cr", "txbxContent":
		p.Break("\n")
	case "noBreakHyphen":
		p.Write("-")
	case "rPh": // a reading aid, which follows the text that it spells out
		p.write(" ")
	case "blip", "imagedata":
		p.hasPicture = true
	case "Relationship":
		if attribute(e, "TargetMode") == "External" {
			p.property(attribute(e, "Target"))
		}
	}
	for _, a := range e.Attr {
		if holdsWords(p.element, a.Name.Local) || extract.IsSentence(a.Value) {
			p.property(a.Value)
		}
	}
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// holdsWords reports whether an attribute is one that a person fills in.
func holdsWords(element, attribute string) bool {
	switch attribute {
	case "descr", "title", "alt", "tooltip", "author", "userId", "userName", "displayName", "display", "displayText",
		"instr", "prompt", "promptTitle", "error", "errorTitle", "string", "comment", "altText", "altTextSummary":
		return true
	case "name":
		return element == "sheet" || element == "cmAuthor" || element == "author" || element == "section"
	case "val":
		switch element {
		case "docVar", "alias", "tag", "default", "listEntry", "helpText", "statusText", "tblCaption", "tblDescription":
			return true
		}
	case "v":
		return element == "s" // a value that a pivot table keeps
	}
	return false
}

func (p *part) end(element string) {
	p.element = ""
	switch element {
	case "si":
		if p.shared != nil && p.Spend(p.shared.Len()) {
			p.strings = append(p.strings, sharedString{text: p.shared.String()})
		}
		p.shared = nil
	case "c":
		p.Break("\t")
	case "p", "row", "comment", "pt":
		p.Break("\n")
		if p.asides.Len() > 0 && !strings.HasSuffix(p.asides.String(), "\n") {
			p.asides.WriteByte('\n')
		}
	}
}

func (p *part) characters(text string) {
	switch p.element {
	case "t":
		p.write(unescapeCell(text))
	case "v":
		if i, err := strconv.Atoi(strings.TrimSpace(text)); p.cellType == "s" && err == nil && 0 <= i &&
			i < len(p.strings) {
			text, p.strings[i].used = p.strings[i].text, true
		} else if p.cellType == "s" {
			p.Skip(extract.Broken)
		}
		p.write(text)
	case "delText", "instrText", "delInstrText":
		p.aside(text)
	case "f":
		if strings.Contains(text, `"`) { // a formula with no string holds only references
			p.property(text)
		}
	case "lpstr": // a list of the fonts, themes and titles in use, where "Calibri Light" would pass for a person
		const longestFontName = 3
		mayBeFont := len(strings.Fields(text)) <= longestFontName && !strings.Contains(text, "@")
		if p.root != "Properties" || p.isData || !mayBeFont {
			p.property(text)
		}
	default:
		if strings.ContainsFunc(text, unicode.IsLetter) || p.isData && strings.TrimSpace(text) != "" {
			p.property(text)
		}
	}
}

func (p *part) aside(text string) {
	if p.Spend(len(text)) {
		p.asides.WriteString(text)
	}
}

func (p *part) write(text string) {
	if p.shared != nil {
		if p.Spend(len(text)) {
			p.shared.WriteString(text)
		}
		return
	}
	if p.root == "sldLayout" || strings.HasSuffix(p.root, "Master") { // each of these repeats the same prompts
		p.aside(text)
		return
	}
	p.hasText = p.hasText || strings.TrimSpace(text) != ""
	p.Write(text)
}

// unescapeCell decodes "_x0041_", which is how a sheet may write any character.
func unescapeCell(text string) string {
	const escapeBytes = len("_x0041_")
	var plain strings.Builder
	for {
		at := strings.Index(text, "_x")
		if at < 0 || len(text)-at < escapeBytes {
			if plain.Len() == 0 {
				return text
			}
			return plain.String() + text
		}
		if code, err := strconv.ParseUint(text[at+2:at+6], 16, 16); err == nil && text[at+6] == '_' {
			plain.WriteString(text[:at] + string(rune(code)))
			text = text[at+escapeBytes:]
		} else {
			plain.WriteString(text[:at+2])
			text = text[at+2:]
		}
	}
}
