// Package conversation checks what goes to a model and what comes back, whatever API carried it.
//
// A dialect reads its JSON into a [Conversation]. An [Exchange] then has two calls, [Exchange.Before] and
// [Exchange.After], which rewrite the parts in place. Which position a part has, masking, cutting passages and the flow
// rules are all written here, once.
package conversation

import "handrail/internal/jsontree"

// Author is who wrote a turn.
type Author int

// The four authors.
const (
	User Author = iota
	Application
	Model
	Tool
)

// Kind is what a part is. What is opaque, such as an id or a signature, is no part at all and so keeps its bytes.
type Kind int

const (
	// Text is a message's own words, or a tool's result.
	Text Kind = iota
	// Call is a tool call's arguments: an object, or a string that should hold one.
	Call
	// Reasoning is what the model thought before it answered.
	Reasoning
	// File is an item of a message's content that is not text: an image, a document, or one of an unknown kind.
	File
	// Other is any other member that may hold text.
	Other
	// Name is a participant's name, of which providers take only letters, digits, - and _.
	Name
	// Definition describes a tool to the model or, as an extra, the form of its answer.
	Definition
	// UserID tells the provider who the end user is.
	UserID
	// Setting is the application's text for the provider, such as a stop sequence. It is only masked.
	Setting
)

// Part is one value to check.
type Part struct {
	Kind Kind
	// Value is rewritten in place. It is nil for a call that has no arguments.
	Value *jsontree.Node
	// Tool names the tool of a call, a result or a definition. It is "" for a result that cannot be traced to its call.
	Tool string
	// Signed says that the provider will refuse the part unless it is as the model wrote it.
	Signed bool
	// Changed says that a check rewrote Value.
	Changed bool

	author   Author
	extra    bool
	original jsontree.Node
}

// Original returns Value as it came.
func (p *Part) Original() *jsontree.Node {
	if p.Value == nil {
		return nil
	}
	return &p.original
}

// Turn is what one author says before another does.
type Turn struct {
	Author Author
	Parts  []*Part
}

// Conversation is a request to a model, or one answer from it. The zero value is empty.
type Conversation struct {
	// Turns start with the definitions of the tools, if there are any.
	Turns []Turn
	// Extras stand beside the messages, and may change from one request to the next.
	Extras []*Part
	// Schemas holds the JSON Schema of each tool's arguments, by its name.
	// Under "" is that of the answer's text, if the request asks for JSON.
	Schemas map[string]*jsontree.Node

	// AddNote, if the dialect can, adds text to the end of the application's first prompt, or as one.
	AddNote func(note string)
	// TextItem returns an item of content that says text, to stand in place of a [File].
	TextItem func(text string) any

	// skipped are the values that no rule can read, and refusal is why one of them must not go on.
	skipped []*jsontree.Node
	refusal error
}

// Begin starts a turn, unless author already has the last one. A model that says nothing has still spoken.
func (c *Conversation) Begin(author Author) {
	if last := len(c.Turns) - 1; last < 0 || c.Turns[last].Author != author {
		c.Turns = append(c.Turns, Turn{Author: author})
	}
}

// Add appends a part. One that can hold no text is left out, unless it is a call.
func (c *Conversation) Add(author Author, part Part) {
	c.Begin(author)
	if part.Kind == Call || holdsText(part.Value) {
		turn := &c.Turns[len(c.Turns)-1]
		turn.Parts = append(turn.Parts, newPart(author, part))
	}
}

// AddExtra appends a part that is no message.
func (c *Conversation) AddExtra(author Author, part Part) {
	if part.extra = true; holdsText(part.Value) {
		c.Extras = append(c.Extras, newPart(author, part))
	}
}

func newPart(author Author, part Part) *Part {
	if part.author = author; part.Value != nil {
		part.original = *part.Value
	}
	return &part
}

func holdsText(n *jsontree.Node) bool {
	return n.Kind() == '0' || n.Text() != "" || len(n.Children()) > 0
}

// Parts returns every part, in order, with the extras last.
func (c *Conversation) Parts() []*Part {
	var parts []*Part
	for _, turn := range c.Turns {
		parts = append(parts, turn.Parts...)
	}
	return append(parts, c.Extras...)
}

// Changed reports whether a check rewrote any part.
func (c *Conversation) Changed() bool {
	for _, part := range c.Parts() {
		if part.Changed {
			return true
		}
	}
	return false
}

// newest returns the index of the first turn since the model last spoke.
func (c *Conversation) newest() int {
	i := len(c.Turns)
	for i > 0 && c.Turns[i-1].Author != Model {
		i--
	}
	return i
}
