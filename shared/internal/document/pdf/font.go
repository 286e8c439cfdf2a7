package pdf

import (
	"bytes"
	"cmp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/html/charset"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
)

// font turns the codes in a string into text and widths.
type font struct {
	toUnicode *cmap
	glyphs    map[int]glyph
	// widths are in thousandths of the font size.
	widths       map[int]float64
	defaultWidth float64

	// A simple font has one byte a code.
	base  *charmap.Charmap
	names map[int]name

	// A composite font has longer codes.
	composite, vertical, isUTF16 bool
	lengths                      [256]uint8
	legacy                       encoding.Encoding
}

type glyph struct {
	text  string
	width float64
	// unknown is true if nothing says which character the glyph shows.
	unknown bool
}

func (f *file) readFont(d dict) *font {
	const fontBytes = 1024
	f.out.Spend(fontBytes)
	t := &font{
		toUnicode: f.readCMap(d["ToUnicode"]),
		glyphs:    map[int]glyph{}, widths: map[int]float64{}, names: map[int]name{},
	}
	if descendants := f.list(d["DescendantFonts"]); len(descendants) > 0 {
		f.readComposite(t, d, f.dict(descendants[0]))
	} else {
		f.readSimple(t, d)
	}
	return t
}

func (f *file) readSimple(t *font, d dict) {
	scale := 1.0
	if matrix := f.list(d["FontMatrix"]); len(matrix) > 0 {
		scale = 1000 * f.number(matrix[0])
	}
	for i, width := range f.list(d["Widths"]) {
		f.setWidth(t, f.integer(d["FirstChar"])+i, scale*f.number(width))
	}
	if strings.HasPrefix(string(f.name(d["BaseFont"])), "Courier") {
		t.defaultWidth = 600
	}

	t.base = charmap.Windows1252
	switch cmp.Or(f.name(d["Encoding"]), f.name(f.dict(d["Encoding"])["BaseEncoding"])) {
	case "MacRomanEncoding":
		t.base = charmap.Macintosh
	case "":
		t.names[0xae], t.names[0xaf] = "fi", "fl" // the standard encoding's ligatures
		if t.toUnicode == nil {
			f.readBuiltInEncoding(t, f.dict(d["FontDescriptor"])["FontFile"])
		}
	}
	code := 0
	for _, entry := range f.list(f.dict(d["Encoding"])["Differences"]) {
		if glyph := f.name(entry); glyph == "" {
			code = f.integer(entry)
		} else if f.out.Spend(valueBytes) {
			t.names[code] = glyph
			code++
		}
	}
}

// readBuiltInEncoding reads the lines "dup 12 /fi put" at the head of a Type 1 font program.
func (f *file) readBuiltInEncoding(t *font, program any) {
	head, _, _ := bytes.Cut(f.decode(program), []byte("eexec"))
	for entry := range bytes.SplitSeq(head, []byte("dup ")) {
		s := &scanner{data: entry}
		code, isCode := f.parse(s).(float64)
		if glyph, isName := f.parse(s).(name); isCode && isName {
			t.names[int(code)] = glyph
		}
	}
}

func (f *file) readComposite(t *font, d, descendant dict) {
	predefined := f.name(d["Encoding"])
	t.composite, t.vertical = true, strings.HasSuffix(string(predefined), "-V")
	t.isUTF16 = strings.Contains(string(predefined), "UCS2") || strings.Contains(string(predefined), "UTF16")
	if label := legacyCharset(predefined); label != "" {
		t.legacy, _ = charset.Lookup(label)
	}
	if embedded := f.readCMap(d["Encoding"]); embedded != nil {
		t.lengths = embedded.lengths
	}
	t.defaultWidth = cmp.Or(f.number(descendant["DW"]), 1000)
	if t.isUTF16 || t.legacy != nil {
		return // widths go by glyph number, and here a code is not that
	}
	for widths := f.list(descendant["W"]); len(widths) >= 2; {
		first := f.integer(widths[0])
		if _, isList := f.resolve(widths[1]).(array); isList || len(widths) == 2 {
			for i, width := range f.list(widths[1]) {
				f.setWidth(t, first+i, f.number(width))
			}
			widths = widths[2:]
			continue
		}
		for code := max(first, 0); code <= min(f.integer(widths[1]), 0xffff) && !f.out.Stopped(); code++ {
			f.setWidth(t, code, f.number(widths[2]))
		}
		widths = widths[3:]
	}
}

func (f *file) setWidth(t *font, code int, width float64) {
	if f.out.Spend(valueBytes/2) && width != t.defaultWidth {
		t.widths[code] = width
	}
}

// codeLength returns how many bytes of text, which is not empty, make its first code.
func (t *font) codeLength(text string) int {
	length := 2
	switch first := text[0]; {
	case !t.composite, t.legacy != nil && first < utf8.RuneSelf:
		length = 1
	case t.lengths[first] > 0:
		length = int(t.lengths[first])
	case t.isUTF16 && first&0xfc == 0xd8: // a surrogate pair
		length = 4
	}
	return min(length, len(text))
}

func (f *file) glyph(t *font, code string) glyph {
	number := bigEndian(code)
	g, ok := t.glyphs[number]
	if ok {
		return g
	}
	if g.text, ok = t.toUnicode.lookup(f.out, number); !ok || !isReadable(g.text) {
		g.text = t.encoded(code)
		if g.unknown = g.text == "" || !isReadable(g.text); g.unknown {
			g.text = ""
		}
	}
	if r, _ := utf8.DecodeRuneInString(g.text); '\ufb00' <= r && r <= '\ufefc' {
		g.text = norm.NFKC.String(g.text) // a ligature or a joined form would hide its word from a pattern
	}
	if g.width, ok = t.widths[number]; !ok {
		g.width = cmp.Or(t.defaultWidth, usualWidth(g.text))
	}
	f.out.Spend(2*valueBytes + len(g.text))
	t.glyphs[number] = g
	return g
}

// encoded returns what the font's encoding says of a code, or "".
func (t *font) encoded(code string) string {
	switch {
	case t.isUTF16:
		return fromUTF16(code)
	case t.legacy != nil:
		text, _ := t.legacy.NewDecoder().String(code) // a bad code gives U+FFFD
		return text
	case t.composite:
		return ""
	}
	if glyph, ok := t.names[int(code[0])]; ok {
		return glyphText(glyph)
	}
	return string(t.base.DecodeByte(code[0]))
}

func isReadable(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool {
		return r == utf8.RuneError || unicode.IsControl(r) && !unicode.IsSpace(r) || unicode.Is(unicode.Co, r)
	})
}

// usualWidth stands in for the standard fonts' widths, which a file need not state.
func usualWidth(text string) float64 {
	switch r, _ := utf8.DecodeRuneInString(text); {
	case strings.ContainsRune("ijltfrI.,:;'!()- ", r):
		return 310
	case strings.ContainsRune("mwMW@%", r):
		return 900
	case unicode.IsUpper(r):
		return 720
	}
	return 556
}
