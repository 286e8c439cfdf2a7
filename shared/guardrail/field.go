package guardrail

import (
	"slices"

	"handrail/internal/jsontree"
)

// Node returns f's place in the content's tree, for reading the fields around it. Do not edit it.
func (f Field) Node() *jsontree.Node { return f.node }

// IsNumber reports whether f is a JSON number, and not a string.
func (f Field) IsNumber() bool { return !f.IsKey && f.node.Kind() == '0' }

// Answering returns c as the reply to a question, which detectors take as the label of a lone text.
func (c Content) Answering(question string) Content {
	if question != "" && len(c.fields) == 1 {
		c.fields = slices.Clone(c.fields)
		c.fields[0].Name = question
	}
	return c
}
