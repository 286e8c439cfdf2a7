package conversation

import (
	"strconv"
	"strings"

	"handrail/internal/jsontree"
	"handrail/shared/engine"
)

// withheldChange counts, among a decision's changes, the parts that a notice replaced whole.
const withheldChange = "WITHHELD"

const (
	messageNotice     = "[This message was withheld by a security check.]"
	resultNotice      = "[This result was withheld by a security check.]"
	descriptionNotice = "[This description was withheld by a security check.]"
)

func countOf(kind string) engine.Report { return engine.Report{Changes: map[string]int{kind: 1}} }

// show writes into c what the model is to see of it.
func (x *Exchange) show(c *Conversation) {
	i := 0
	for _, turn := range c.Turns {
		for _, part := range turn.Parts {
			switch s := x.state.parts[i]; {
			case s.withheld:
				part.set(notice(c, part))
			case s.value != nil:
				part.set(s.value)
			}
			i++
		}
	}
	for j, part := range c.Extras {
		if value := shownExtra(c, part, x.state.parts[i+j]); value != nil {
			part.set(value)
		}
	}
	if note := x.plan.Conversation.Note; note != "" && c.AddNote != nil && !x.HasNote(c) {
		c.AddNote(note)
	}
}

// HasNote reports whether c has already been through [Exchange.Before].
func (x *Exchange) HasNote(c *Conversation) bool {
	if x.plan.Conversation == nil || x.plan.Conversation.Note == "" {
		return false
	}
	for _, turn := range c.Turns {
		for _, part := range turn.Parts {
			if turn.Author == Application && strings.HasSuffix(part.Original().Text(), x.plan.Conversation.Note) {
				return true
			}
		}
	}
	return false
}

// notice returns what stands for a withheld part, in a shape that the provider still takes.
func notice(c *Conversation, part *Part) *jsontree.Node {
	text := messageNotice
	if part.author == Tool {
		text = resultNotice
	}
	switch {
	case part.Kind == Call && part.Value.Kind() == '"':
		return jsontree.Of("{}")
	case part.Kind == Call:
		return jsontree.Trusted("{}")
	case part.Kind == File && c.TextItem != nil:
		return jsontree.Of(c.TextItem(text))
	case part.Kind == Name:
		return jsontree.Of("withheld")
	case part.Kind == Definition:
		// The tool stays callable: its name and types are single words.
		stripped := jsontree.Trusted(part.Original().Raw())
		for leaf := range stripped.Leaves() {
			if len(leaf.Text()) > 64 || strings.ContainsFunc(leaf.Text(), func(r rune) bool { return r <= ' ' || r > '~' }) {
				leaf.Replace(descriptionNotice)
			}
		}
		return withoutOddKeys(stripped)
	case part.Kind == Text, part.Value.Kind() == '"':
		return jsontree.Of(text)
	default:
		return jsontree.Trusted("null")
	}
}

// withoutOddKeys returns a copy of a withheld value in which no key can still carry its text.
func withoutOddKeys(value *jsontree.Node) *jsontree.Node {
	root := jsontree.Trusted(string(value.JSON()))
	var patch jsontree.Patch
	var walk func(*jsontree.Node)
	walk = func(n *jsontree.Node) {
		for i, child := range n.Children() {
			if !IsWord(child.Name()) {
				patch.Rename(child, "withheld_"+strconv.Itoa(i+1))
			}
			walk(child)
		}
	}
	walk(root)
	return jsontree.Trusted(patch.Apply(root))
}
