package jsontree

import (
	"cmp"
	"slices"
	"strings"
)

// Patch gathers changes to a tree that must itself stay as it is. The zero value is empty.
type Patch struct{ edits map[*document][]edit }

// edit replaces a span of a document with JSON text.
type edit struct {
	span
	json string
}

func (p *Patch) add(doc *document, at span, json string) {
	if p.edits == nil {
		p.edits = map[*document][]edit{}
	}
	p.edits[doc] = append(p.edits[doc], edit{at, json})
}

// SetText puts a string in n's place.
func (p *Patch) SetText(n *Node, text string) { p.add(n.doc, n.span, requote(n.Raw(), text)) }

// SetJSON puts any value in n's place.
func (p *Patch) SetJSON(n *Node, json string) { p.add(n.doc, n.span, json) }

// Rename gives n another key.
func (p *Patch) Rename(n *Node, name string) { p.add(n.doc, n.nameSpan, Quote(name)) }

// IsEmpty reports whether p changes nothing.
func (p *Patch) IsEmpty() bool { return len(p.edits) == 0 }

// Apply returns root's JSON with the changes made. A string that held JSON still does. Call it once.
func (p *Patch) Apply(root *Node) string {
	p.lift(root)
	return splice(root.doc.text, root.span, p.edits[root.doc])
}

// lift turns edits inside expanded strings into edits of those strings.
func (p *Patch) lift(n *Node) {
	for _, child := range n.children {
		p.lift(child)
	}
	if n.kind != '"' || len(n.children) == 0 {
		return
	}
	if inner := p.edits[n.children[0].doc]; len(inner) > 0 {
		p.SetText(n, splice(n.text, span{0, len(n.text)}, inner))
	}
}

func splice(text string, within span, edits []edit) string {
	slices.SortFunc(edits, func(a, b edit) int { return cmp.Compare(a.start, b.start) })
	var out strings.Builder
	out.Grow(within.end - within.start)
	next := within.start
	for _, e := range edits {
		out.WriteString(text[next:e.start])
		out.WriteString(e.json)
		next = e.end
	}
	out.WriteString(text[next:within.end])
	return out.String()
}
