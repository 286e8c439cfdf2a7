package pdf

import (
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"handrail/shared/internal/document/extract"
)

// entry is a value, and the key that it stands under.
type entry struct {
	key   name
	value any
}

// readProperties visits every object that the trailer leads to, and reads whatever text is not on a page.
func (r *reader) readProperties() {
	info := r.dict(r.trailer["Info"])
	for _, key := range slices.Sorted(maps.Keys(info)) {
		if extract.IsSentence(string(key)) {
			r.out.Property(string(key))
		}
		r.pending = append(r.pending, entry{"Title", info[key]})
	}
	r.pending = append(r.pending, entry{value: r.trailer["Root"]})

	// An object counts as seen for each way of reading it, or an earlier visit under another key could hide it.
	type visit struct {
		number reference
		role   role
	}
	seen := map[visit]bool{}
	for ; len(r.pending) > 0 && !r.out.Stopped(); r.pending = r.pending[1:] {
		e := r.pending[0]
		if number, ok := e.value.(reference); ok {
			v := visit{number, roleOf(e.key)}
			if _, isDict := r.resolve(number).(dict); isDict && v.role != attachment {
				v.role = other
			}
			if seen[v] {
				continue
			}
			seen[v] = true
		}
		r.readEntry(e.key, r.resolve(e.value))
	}
}

// role is what a key says of the strings and streams under it.
type role int

const (
	other role = iota
	words
	markup
	attachment
	media
)

func roleOf(key name) role {
	switch key {
	case "Title", "Subj", "T", "TU", "TM", "V", "DV", "Opt", "Alt", "ActualText", "E", "Desc", "F", "UF", "URI", "JS",
		"CA", "OverlayText", "Name", "Reason", "Location", "ContactInfo", "Note":
		return words
	case "Metadata", "XFA", "RC", "RV":
		return markup
	case "EF":
		return attachment
	case "Sound", "Movie", "3DD":
		return media
	}
	return other
}

func (r *reader) readEntry(key name, value any) {
	switch value := value.(type) {
	case string:
		r.readString(key, value)
	case array:
		for _, member := range value {
			r.queue(key, member)
		}
	case dict:
		r.readDict(key, value)
	case *stream:
		r.readStream(key, value)
		r.readDict("", value.dict)
	}
}

func (r *reader) queue(key name, value any) {
	switch value.(type) {
	case string, array, dict, reference:
		if r.out.Spend(valueBytes) {
			r.pending = append(r.pending, entry{key, value})
		}
	}
}

func (r *reader) readDict(key name, d dict) {
	for _, member := range slices.Sorted(maps.Keys(d)) {
		_, isString := r.resolve(d[member]).(string)
		switch {
		case roleOf(key) == attachment:
			r.queue(key, d[member])
		case member == "Contents" && isString && d["ByteRange"] == nil: // an annotation's text, not a signature
			r.queue("Note", d[member])
		default:
			r.queue(member, d[member])
		}
	}
}

// readMarks keeps the strings that describe a stretch of a page, such as its alt text, for after the pages.
func (r *reader) readMarks(properties dict) {
	for _, key := range slices.Sorted(maps.Keys(properties)) {
		if text, ok := properties[key].(string); ok && r.out.Spend(2*valueBytes) {
			r.queue(key, text)
		}
	}
}

func (r *reader) readString(key name, raw string) {
	text := decodeString(raw)
	switch role := roleOf(key); {
	case key == "RC" || key == "RV":
		r.out.Embed([]byte(text), "text/html")
	case role == words, isReadable(text) && extract.IsSentence(text):
		r.out.Property(text)
	}
}

func (r *reader) readStream(key name, s *stream) {
	_, painted := r.forms[s]
	switch role := roleOf(key); {
	case role == attachment:
		r.out.Embed(r.decode(s), string(r.name(s.dict["Subtype"])))
	case role == markup:
		r.out.Embed(r.decode(s), extract.Properties)
	case role == media:
		r.out.Skip(extract.ContentType)
	case s.dict["BBox"] != nil || r.name(s.dict["Subtype"]) == "Form":
		if !painted { // an annotation's appearance, a pattern, or a form that no page uses
			r.paint(func(p *painter) {
				p.resources = r.dict(r.dict(r.dict(r.trailer["Root"])["AcroForm"])["DR"])
				p.paintForm(s)
			})
		}
	case key == "JS" || key == "V" || key == "DV":
		r.out.Property(decodeString(string(r.decode(s))))
	}
}

// decodeString reads a string that is not shown in a font, and so names its own encoding.
func decodeString(raw string) string {
	// The mark at the start selects UTF-8 or UTF-16. PDF's own encoding is Latin-1 in all its letters.
	text, _, _ := transform.String(unicode.BOMOverride(charmap.ISO8859_1.NewDecoder()), raw)
	return strings.TrimRight(text, "\x00")
}
