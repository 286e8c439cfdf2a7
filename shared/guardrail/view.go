package guardrail

import (
	"slices"
	"strconv"
	"strings"

	"handrail/internal/jsontree"
)

// View is the part of some content that may be sent to a remote guardrail.
type View struct {
	whole Content
	// hidden holds true for what is left out and false for its ancestors.
	hidden map[*node]bool
	// asText holds the documents that go as their text, by their bodies.
	asText map[*node]Field
}

// View leaves out the fields that a guardrail of these types does not see.
// One that reads text but not documents gets a document's text in place of its bytes.
func (c Content) View(types ...ContentType) View {
	v := View{whole: c, hidden: map[*node]bool{}, asText: map[*node]Field{}}
	shown := map[*node]bool{}
	for _, f := range c.Fields(types...) {
		for n := f.node; n != nil && !shown[n]; n = n.Parent() {
			shown[n] = true
		}
	}
	hide := func(n *node) {
		for n.Host() != nil {
			n = n.Host()
		}
		if n.Parent() == nil || shown[n] {
			return
		}
		v.hidden[n] = true
		v.markAncestors(n)
	}
	// Without the members that make it a file, an object is only the text that it also holds.
	hideParts := func(f Field, kept *node) {
		_, parts := fileField(f.node)
		for _, part := range parts {
			if part != nil && part != kept {
				hide(part)
			}
		}
	}
	shownFiles := map[*node]bool{}
	for _, f := range c.fields {
		switch {
		case f.File != nil && f.File.reading != nil && f.HasText() && f.isAny(types) && !slices.Contains(types, Document):
			v.asText[f.value] = f
			v.markAncestors(f.value)
			hideParts(f, f.value)
		case f.isAny(types):
			if f.File != nil {
				shownFiles[f.node] = true
			}
		case f.OfFile && shownFiles[f.node.Parent()]:
		case f.File != nil && (shown[f.node] || f.node.Parent() == nil):
			hideParts(f, nil)
		default:
			hide(f.node)
		}
	}
	return v
}

func (v View) markAncestors(n *node) {
	for n = n.Parent(); n != nil; n = n.Parent() {
		if _, marked := v.hidden[n]; marked {
			break
		}
		v.hidden[n] = false
	}
}

// sentText is a document's text as it is sent. A space keeps it from being taken for a URL or for base64.
func sentText(f Field) string {
	if f.value.Name() == "file_data" && (strings.HasPrefix(f.Text, "data:") || !strings.Contains(f.Text, " ")) {
		return " " + f.Text
	}
	return f.Text
}

// Relocate returns locations in what was shown as locations in the whole content.
func (v View) Relocate(locations []Location) []Location {
	if len(v.asText) == 0 {
		return locations
	}
	files := make(map[string]Field, len(v.asText))
	for body, f := range v.asText {
		files[body.Pointer(nil)] = f
	}
	locations = slices.Clone(locations)
	for i, l := range locations {
		if f, ok := files[l.Path]; ok {
			shift := len(sentText(f)) - len(f.Text)
			locations[i].Path, locations[i].Start, locations[i].End = f.Path(), max(l.Start-shift, 0), max(l.End-shift, 0)
		}
	}
	return locations
}

// Content returns what is shown. A hidden member is absent, and a hidden
// array element is null so that the others keep their indexes.
func (v View) Content() (Content, error) {
	if len(v.hidden) == 0 {
		return v.whole, nil
	}
	var out strings.Builder
	v.writeShown(&out, v.whole.root)
	return parseContent(out.String())
}

func (v View) writeShown(out *strings.Builder, n *node) {
	switch hidden, marked := v.hidden[n]; {
	case v.asText[n].File != nil:
		out.WriteString(jsontree.Quote(sentText(v.asText[n])))
	case !marked:
		out.WriteString(n.Raw())
	case hidden:
		out.WriteString("null")
	default:
		writeContainer(out, n, v.shownChildren(n), func(child *node) *node { return child },
			func(child *node) { v.writeShown(out, child) })
	}
}

func (v View) shownChildren(n *node) []*node {
	var shown []*node
	for _, child := range n.Children() {
		if n.Kind() == '[' || !v.hidden[child] {
			shown = append(shown, child)
		}
	}
	return shown
}

// Merge puts a remote transform's answer back into the whole content, in the
// original key order. It fails if the answer has another shape, since taking
// it would lose data or keep text that the transform meant to change.
func (v View) Merge(answer Content) (Content, error) {
	m := merger{View: v, texts: map[fileKey]string{}}
	m.write(v.whole.root, answer.root)
	if m.mismatch {
		return Content{}, errShape()
	}
	merged, err := v.whole.derive(m.out.String())
	if err != nil || len(m.texts) == 0 {
		return merged, err
	}
	texts, placed := map[int]string{}, map[fileKey]bool{}
	for _, f := range merged.fields {
		if f.File == nil || f.File.reading == nil {
			continue
		}
		if text, changed := m.texts[f.fileKey()]; changed {
			texts[f.Index], placed[f.fileKey()] = text, true
		}
	}
	if len(placed) < len(m.texts) {
		return Content{}, errShape()
	}
	return merged.Rewrite(texts)
}

func errShape() error {
	return Errorf(ProviderRejected, "the transform's content does not have the shape of the request's")
}

type merger struct {
	View
	out      strings.Builder
	mismatch bool
	// texts holds the new text of each document that went as text and came back changed.
	texts map[fileKey]string
}

func (m *merger) write(sent, got *node) {
	switch {
	case m.hidden[sent]:
		m.out.WriteString(sent.Raw())
	case m.asText[sent].File != nil:
		m.out.WriteString(sent.Raw())
		f := m.asText[sent]
		if m.mismatch = m.mismatch || got.Kind() != '"'; got.Text() != sentText(f) {
			m.texts[f.fileKey()] = got.Text()
		}
	case got == nil, sent.Kind() == '"' && len(sent.Children()) > 0 && len(got.Children()) == 0: // or it no longer holds JSON
		m.mismatch = true
	case sent.Kind() == '{' || sent.Kind() == '[':
		m.writeMembers(sent, got)
	case equal(sent, got) || sameNumber(sent, got):
		m.out.WriteString(sent.Raw())
	default:
		m.out.WriteString(got.Raw())
	}
}

func (m *merger) writeMembers(sent, got *node) {
	shown := m.shownChildren(sent)
	if got.Kind() != sent.Kind() || len(got.Children()) != len(shown) {
		m.mismatch = true
		return
	}
	answers := pair(shown, got.Children())
	named := func(child *node) *node {
		if answer := answers[child]; answer != nil && answer.Name() != child.Name() {
			return answer
		}
		return child
	}
	writeContainer(&m.out, sent, sent.Children(), named, func(child *node) { m.write(child, answers[child]) })
}

// pair matches members by name and, for keys that were themselves redacted, by place.
func pair(sent, got []*node) map[*node]*node {
	unused := map[string][]*node{}
	for _, n := range got {
		unused[n.Name()] = append(unused[n.Name()], n)
	}
	answers := make(map[*node]*node, len(sent))
	for _, n := range sent {
		if same := unused[n.Name()]; len(same) > 0 {
			answers[n], unused[n.Name()] = same[0], same[1:]
		}
	}
	for i, n := range sent {
		if answers[n] == nil && (!isFieldName(n.Name()) || isGenerated(n.Name())) && len(unused[got[i].Name()]) > 0 {
			answers[n] = got[i]
		}
	}
	return answers
}

// sameNumber allows for a backend that passed a number through a float.
func sameNumber(a, b *node) bool {
	if a.Kind() != '0' || b.Kind() != '0' {
		return false
	}
	x, errX := strconv.ParseFloat(a.Raw(), 64)
	y, errY := strconv.ParseFloat(b.Raw(), 64)
	return errX == nil && errY == nil && x == y
}

func writeContainer(out *strings.Builder, n *node, children []*node, named func(*node) *node, write func(*node)) {
	out.WriteByte(n.Raw()[0])
	for i, child := range children {
		if i > 0 {
			out.WriteByte(',')
		}
		if n.Kind() == '{' {
			out.WriteString(named(child).RawName())
			out.WriteByte(':')
		}
		write(child)
	}
	out.WriteByte(n.Raw()[len(n.Raw())-1])
}
