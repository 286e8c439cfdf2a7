package jsontree

import (
	"bytes"
	"encoding/json"
	"slices"
)

// Of returns the node for a value that encoding/json can write. Any other is null.
func Of(v any) *Node {
	switch v := v.(type) {
	case *Node:
		if v != nil {
			return v
		}
	case string:
		return Quoted(Quote(v), v)
	}
	var out bytes.Buffer
	enc := json.NewEncoder(&out)
	enc.SetEscapeHTML(false)
	_ = enc.Encode(v) // on an error it writes nothing, which is read as null
	return Trusted(out.String())
}

// Quoted returns the node for a string whose JSON is already known.
func Quoted(raw, text string) *Node {
	return &Node{value: value{span: span{0, len(raw)}, doc: &document{text: raw}, text: text, kind: '"'}}
}

// Replace makes n another value, wherever n stands.
func (n *Node) Replace(v any) { n.value = Of(v).value }

// SetText makes n a string. It keeps the way in which n escaped its characters.
func (n *Node) SetText(text string) { n.Replace(Quoted(requote(n.Raw(), text), text)) }

// Set adds or replaces a member of the object n, and returns that member.
func (n *Node) Set(name string, v any) *Node {
	member := n.member(name)
	if member == nil {
		member = n.Insert(len(n.children), nil)
		member.name = name
	}
	member.Replace(v)
	return member
}

// Append adds an item to the end of the array n, and returns that item.
func (n *Node) Append(v any) *Node { return n.Insert(len(n.children), v) }

// Insert adds an item to the array n, and returns that item. The others keep their pointers.
func (n *Node) Insert(index int, v any) *Node {
	item := &Node{value: Of(v).value, parent: n, index: index}
	n.children, n.reshaped = slices.Insert(n.children, index, item), true
	return item
}

// JSON returns n as it now stands.
func (n *Node) JSON() []byte { return n.appendTo(make([]byte, 0, len(n.Raw())+64)) }

// MarshalJSON implements json.Marshaler.
func (n *Node) MarshalJSON() ([]byte, error) { return n.JSON(), nil }

func (n *Node) appendTo(out []byte) []byte {
	if kind := n.Kind(); kind != '{' && kind != '[' {
		return append(out, n.Raw()...)
	}
	if n.reshaped {
		return n.appendAfresh(out)
	}
	next := n.start
	for _, child := range n.children {
		out, next = child.appendTo(append(out, n.doc.text[next:child.slot.start]...)), child.slot.end
	}
	return append(out, n.doc.text[next:n.end]...)
}

func (n *Node) appendAfresh(out []byte) []byte {
	out = append(out, n.doc.text[n.start])
	for i, child := range n.children {
		if i > 0 {
			out = append(out, ',')
		}
		if n.kind == '{' {
			out = append(append(out, Quote(child.name)...), ':')
		}
		out = child.appendTo(out)
	}
	return append(out, n.doc.text[n.end-1])
}
