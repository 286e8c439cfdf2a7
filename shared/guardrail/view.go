package guardrail

import (
	"strconv"
	"strings"
)

// View is the part of some content that may be sent to a remote guardrail.
type View struct {
	whole Content
	// hidden holds true for what is left out and false for its ancestors.
	hidden map[*node]bool
}

// View leaves out the fields that a guardrail of these types does not see.
func (c Content) View(types ...ContentType) View {
	v := View{whole: c, hidden: map[*node]bool{}}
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
		for n = n.Parent(); n != nil; n = n.Parent() {
			if _, marked := v.hidden[n]; marked {
				break
			}
			v.hidden[n] = false
		}
	}
	for _, f := range c.fields {
		switch {
		case f.isAny(types):
		case shown[f.node] && f.File != nil && f.File.Data != nil, f.node.Parent() == nil && f.value != nil:
			hide(f.value) // the file's object also holds text that is shown
		default:
			hide(f.node)
		}
	}
	return v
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
	m := merger{View: v}
	m.write(v.whole.root, answer.root)
	if m.mismatch {
		return Content{}, Errorf(ProviderRejected, "the transform's content does not have the shape of the request's")
	}
	return parseContent(m.out.String())
}

type merger struct {
	View
	out      strings.Builder
	mismatch bool
}

func (m *merger) write(sent, got *node) {
	switch {
	case m.hidden[sent]:
		m.out.WriteString(sent.Raw())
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
		if answers[n] == nil && !isFieldName(n.Name()) && len(unused[got[i].Name()]) > 0 {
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
