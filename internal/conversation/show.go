package conversation

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"strings"

	"handrail/internal/jsontree"
	"handrail/shared/engine"
)

// withheldChange counts, among a decision's changes, the parts that a notice replaced whole.
const withheldChange = "WITHHELD"

const (
	messageNotice = "[This message was withheld by a security check.]"
	resultNotice  = "[This result was withheld by a security check.]"
)

func countOf(kind string) engine.Report { return engine.Report{Changes: map[string]int{kind: 1}} }

// show writes into c what the model is to see of it.
func (x *Exchange) show(ctx context.Context, c *Conversation) error {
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
	if err := x.maskExtras(ctx, c); err != nil {
		return err
	}
	if note := x.plan.Conversation.Note; note != "" && c.AddNote != nil && !x.HasNote(c) {
		c.AddNote(note)
	}
	return nil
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
				leaf.Replace("[This description was withheld by a security check.]")
			}
		}
		return jsontree.Trusted(string(stripped.JSON()))
	case part.Kind == Text, part.Value.Kind() == '"':
		return jsontree.Of(text)
	default:
		return jsontree.Trusted("null")
	}
}

// maskExtras masks what stands beside the messages, on a copy of the state that is not kept.
func (x *Exchange) maskExtras(ctx context.Context, c *Conversation) error {
	if len(c.Extras) == 0 {
		return nil
	}
	r := reading{Exchange: x, state: x.state.clone(), all: c.Parts()}
	x.state, r.report = r.state, engine.Report{}
	for _, part := range c.Extras {
		index := len(r.parts)
		halt, err := r.part(ctx, part, true)
		switch s := r.parts[index]; {
		case err != nil:
			return err
		case part.Kind == UserID && (s.value != nil || s.withheld || halt != nil):
			// A marker would make every user the same one to the provider, and a hash keeps them apart.
			sum := sha256.Sum256([]byte("handrail user " + part.Value.Text()))
			part.set(jsontree.Of("user-" + hex.EncodeToString(sum[:16])))
		case s.withheld, halt != nil:
			part.set(notice(c, part))
		case s.value != nil:
			part.set(s.value)
		}
	}
	x.asked.Add(r.report)
	return nil
}
