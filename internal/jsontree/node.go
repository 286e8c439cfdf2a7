// Package jsontree reads JSON into a tree that remembers how it was written. Whatever is not edited keeps its bytes:
// key order, spacing, escapes and big numbers.
package jsontree

import (
	"iter"
	"strconv"
	"strings"
)

// document is JSON text: a request, or a string inside one that holds JSON.
type document struct {
	text string
	host *Node // the string that holds it, if any
}

// span is a range of a document's bytes.
type span struct{ start, end int }

// Node is a JSON value. A nil Node is null, and can be read but not changed.
// A tree that nobody edits is safe for concurrent use.
type Node struct {
	value
	parent   *Node
	name     string
	nameSpan span
	index    int
	// slot is where the parent's document has this value. It is zero for one that was added.
	slot span
}

// value is the part of a node that [Node.Replace] swaps.
type value struct {
	span
	doc      *document
	children []*Node
	text     string
	kind     byte
	// reshaped is set once members were added or removed, so the document's commas no longer fit.
	reshaped bool
}

// Kind is the first byte of n's type: one of {, [, ", 0, t, f and n.
func (n *Node) Kind() byte {
	if n == nil {
		return 'n'
	}
	return n.kind
}

// Raw returns n as it was written, without any edit below it.
func (n *Node) Raw() string {
	if n == nil {
		return "null"
	}
	return n.doc.text[n.start:n.end]
}

// Text returns a string's value, or "" if n is no string.
func (n *Node) Text() string {
	if n == nil {
		return ""
	}
	return n.text
}

// Name returns n's key in its object, or "".
func (n *Node) Name() string { return n.name }

// RawName returns n's key as it was written, with its quotes.
func (n *Node) RawName() string { return n.doc.text[n.nameSpan.start:n.nameSpan.end] }

// Parent returns the object, array or string that holds n, or nil.
func (n *Node) Parent() *Node { return n.parent }

// Detach makes n the root of its paths.
func (n *Node) Detach() { n.parent = nil }

// Host returns the string whose JSON n lies in, or nil. See [Parser.Expand].
func (n *Node) Host() *Node { return n.doc.host }

// Children returns the members of an object, the items of an array, or the root of an expanded string.
func (n *Node) Children() []*Node {
	if n == nil {
		return nil
	}
	return n.children
}

// Items returns an array's items, or nil if n is no array.
func (n *Node) Items() []*Node {
	if n.Kind() != '[' {
		return nil
	}
	return n.children
}

// Members yields an object's members that are not null.
func (n *Node) Members() iter.Seq2[string, *Node] {
	return func(yield func(string, *Node) bool) {
		if n.Kind() != '{' {
			return
		}
		for _, member := range n.children {
			if member.kind != 'n' && !yield(member.name, member) {
				return
			}
		}
	}
}

// Get returns a member, or nil if it is absent or null or n is no object.
// Of a repeated key it returns the last, as most JSON readers would.
func (n *Node) Get(name string) *Node {
	if member := n.member(name); member.Kind() != 'n' {
		return member
	}
	return nil
}

func (n *Node) member(name string) *Node {
	if n.Kind() != '{' {
		return nil
	}
	for i := len(n.children) - 1; i >= 0; i-- {
		if n.children[i].name == name {
			return n.children[i]
		}
	}
	return nil
}

// Leaves yields the strings and numbers under n, in document order.
func (n *Node) Leaves() iter.Seq[*Node] {
	return func(yield func(*Node) bool) { n.eachLeaf(yield) }
}

func (n *Node) eachLeaf(yield func(*Node) bool) bool {
	if n.Kind() == '"' || n.Kind() == '0' {
		return yield(n)
	}
	for _, child := range n.Children() {
		if !child.eachLeaf(yield) {
			return false
		}
	}
	return true
}

// Pointer returns n's JSON Pointer, with "*" for the name of each hidden node. It runs on into an expanded string.
func (n *Node) Pointer(hidden map[*Node]bool) string {
	switch {
	case n.parent == nil:
		return ""
	case n.parent.kind == '"':
		return n.parent.Pointer(hidden)
	case n.parent.kind == '[':
		return n.parent.Pointer(hidden) + "/" + strconv.Itoa(n.index)
	case hidden[n]:
		return n.parent.Pointer(hidden) + "/*"
	default:
		return n.parent.Pointer(hidden) + "/" + PointerStep(n.name)
	}
}

// PointerStep spells a key as a JSON Pointer does.
func PointerStep(key string) string {
	return strings.ReplaceAll(strings.ReplaceAll(key, "~", "~0"), "/", "~1")
}
