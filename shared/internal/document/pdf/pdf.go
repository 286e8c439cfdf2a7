// Package pdf reads the text of a PDF: its pages, with what is hidden on them,
// and its annotations, form fields, bookmarks, metadata and attachments.
//
// It parses the file itself, so that every byte it expands counts against one
// budget and the package adds nothing to a cold start.
package pdf

import (
	"bytes"
	"math"
	"reflect"

	"handrail/shared/internal/document/extract"
)

// Header returns where a PDF starts in data, or -1. Viewers allow other bytes before it.
func Header(data []byte) int {
	const searched = 1024
	return bytes.Index(data[:min(len(data), searched)], []byte("%PDF-"))
}

// reader holds what the pages of one file share.
type reader struct {
	*file
	page  page
	fonts map[uintptr]*font
	// forms holds the content of each form that has been painted.
	forms map[*stream][]byte
	// pending are the objects whose strings are still to be read.
	pending []entry
}

// Read adds the text of a PDF to out.
func Read(data []byte, out *extract.Output) {
	f := open(data[max(Header(data), 0):], out)
	if f.trailer["Encrypt"] != nil {
		out.Skip(extract.Encrypted)
		return
	}
	r := &reader{file: f, fonts: map[uintptr]*font{}, forms: map[*stream][]byte{}}
	if r.readPages(f.dict(f.trailer["Root"])["Pages"], nil, map[reference]bool{}, 0) == 0 {
		out.Skip(extract.Broken)
	}
	r.readProperties()
	if f.misplaced {
		out.Skip(extract.Broken)
	}
}

func open(data []byte, out *extract.Output) *file {
	empty := func() *file {
		return &file{
			data: data, out: out, trailer: dict{}, index: map[reference]location{},
			objects: map[reference]any{}, packed: map[reference]map[reference]any{},
		}
	}
	if f := empty(); f.readIndex() && f.indexHolds() {
		clear(f.objects) // an object may have been asked for before its entry was read
		return f
	}
	f := empty()
	f.rebuildIndex()
	return f
}

// indexHolds reports whether each entry points at the start of its object.
func (f *file) indexHolds() bool {
	const headerBytes = 32
	for number, at := range f.index {
		if at.offset == 0 {
			continue
		}
		if at.offset < 0 || at.offset >= len(f.data) {
			return false
		}
		s := scanner{data: f.data[at.offset:min(at.offset+headerBytes, len(f.data))]}
		if found, _ := s.next().(float64); reference(found) != number {
			return false
		}
	}
	return true
}

// readPages walks the page tree, whose nodes pass their resources and size down. It returns how many pages it read.
func (r *reader) readPages(object any, inherited dict, seen map[reference]bool, depth int) (pages int) {
	if number, ok := object.(reference); ok {
		if seen[number] {
			return 0
		}
		seen[number] = true
	}
	node := r.dict(object)
	if node == nil || depth > maxNesting || !r.out.Spend(valueBytes) {
		r.out.Skip(extract.Broken)
		return 0
	}
	settings := dict{}
	for _, key := range [...]name{"Resources", "MediaBox"} {
		if settings[key] = node[key]; node[key] == nil {
			settings[key] = inherited[key]
		}
	}
	if node["Kids"] == nil || node["Contents"] != nil {
		r.readPage(node, settings)
		pages++
	}
	for _, kid := range r.list(node["Kids"]) {
		pages += r.readPages(kid, settings, seen, depth+1)
	}
	return pages
}

func (r *reader) readPage(node, settings dict) {
	parts := r.list(node["Contents"])
	if _, isReference := node["Contents"].(reference); isReference && r.resolve(node["Contents"]) == nil {
		r.out.Skip(extract.Broken)
	}
	var content []byte
	for _, part := range parts {
		if _, ok := r.resolve(part).(*stream); !ok {
			r.out.Skip(extract.Broken)
		}
		// An operator's operands can lie in the part before it.
		if content = append(append(content, r.decode(part)...), '\n'); len(content) > extract.MaxPartBytes {
			r.out.Skip(extract.TooLarge)
		}
	}
	r.paint(func(p *painter) {
		p.resources = r.dict(settings["Resources"])
		p.run(content)
	})
	const letterArea = 612 * 792
	area := float64(letterArea)
	if box := r.list(settings["MediaBox"]); len(box) == 4 {
		area = math.Abs((r.number(box[2]) - r.number(box[0])) * (r.number(box[3]) - r.number(box[1])))
	}
	if r.page.isPicture(area) {
		r.out.Skip(extract.Scanned)
	}
}

// paint gives draw a blank page.
func (r *reader) paint(draw func(*painter)) {
	r.page = page{}
	r.out.Break("\n")
	draw(&painter{reader: r, state: initialState()})
	r.endRun()
	r.out.Break("\n")
}

// loadFont reads a font once. A missing one reads as Latin text, which is how viewers show it.
func (r *reader) loadFont(object any) *font {
	d := r.dict(object)
	identity := reflect.ValueOf(d).Pointer() // a font need not be an object with a number
	if r.fonts[identity] == nil {
		r.fonts[identity] = r.readFont(d)
	}
	return r.fonts[identity]
}
