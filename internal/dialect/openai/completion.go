package openai

import (
	"crypto/rand"
	"slices"
	"strings"
	"time"

	"handrail/internal/conversation"
	"handrail/internal/dialect"
	"handrail/internal/jsontree"
)

// Completion is a model's answer.
type Completion struct {
	head
	usage   *jsontree.Node
	Choices []*Choice
	// beside holds the provider's own members, which are checked with the first choice.
	beside *jsontree.Node
}

// head is what a completion and each of its chunks start with.
type head struct {
	ID          string         `json:"id"`
	Object      string         `json:"object"`
	Created     *jsontree.Node `json:"created"`
	Model       string         `json:"model"`
	Fingerprint string         `json:"system_fingerprint,omitempty"`
	ServiceTier string         `json:"service_tier,omitempty"`
}

// Choice is one of a completion's answers.
type Choice struct {
	Message *jsontree.Node
	Finish  string

	index    int
	logprobs *jsontree.Node
	// beside holds the provider's own members of the choice.
	beside *jsontree.Node
	// late holds the deltas of a stream that could not be joined into Message. They are sent as they came, at the end.
	late []*jsontree.Node
	// original is the message's text before the checks, and said is what they were given.
	original string
	said     *conversation.Conversation
	// shown is the text that the client already has, by the name of its field.
	shown map[string]*strings.Builder
}

// Unanswered returns the completion of a request that never reached the model.
func (c Chat) Unanswered() *Completion {
	return &Completion{head: head{Model: c.Body.Get("model").Text()}}
}

// ParseCompletion reads an answer that was not streamed.
func ParseCompletion(data []byte) (*Completion, error) {
	root, err := dialect.Parse(data)
	if err != nil {
		return nil, dialect.Unsupported("%v", err)
	}
	answer := &Completion{beside: root}
	answer.takeHead(root)
	for i, given := range root.Get("choices").Items() {
		if given.Get("message").Kind() != '{' {
			return nil, dialect.Unsupported("a choice has no message")
		}
		answer.Choices = append(answer.Choices, &Choice{
			index: i, Message: given.Get("message"), Finish: given.Get("finish_reason").Text(), logprobs: given.Get("logprobs"),
			beside: given,
		})
	}
	if len(answer.Choices) == 0 {
		return nil, dialect.Unsupported("it has no choices; only OpenAI's chat format is supported")
	}
	return answer, nil
}

func (c *Completion) takeHead(from *jsontree.Node) {
	if usage := from.Get("usage"); usage.Kind() == '{' {
		c.usage = usage
	}
	if c.ID != "" {
		return
	}
	c.head = head{
		ID: from.Get("id").Text(), Model: from.Get("model").Text(),
		Fingerprint: from.Get("system_fingerprint").Text(), ServiceTier: from.Get("service_tier").Text(),
	}
	if created := from.Get("created"); created.Kind() == '0' {
		c.Created = created
	}
}

// headAs returns c's head for a kind of object, filling in what the upstream did not give.
func (c *Completion) headAs(object string) head {
	if c.ID == "" {
		c.ID = "chatcmpl-" + rand.Text()
	}
	if c.Created == nil {
		c.Created = jsontree.Of(time.Now().Unix())
	}
	h := c.head
	h.Object = object
	return h
}

// AnyShown reports whether the client already has some of an answer's text, its reasoning aside.
func (c *Completion) AnyShown() bool {
	return slices.ContainsFunc(c.Choices, func(c *Choice) bool { return c.shown[Content] != nil })
}

// Read returns one of the choices as a conversation.
func (c *Completion) Read(choice *Choice) (*conversation.Conversation, error) {
	r := NewReader(conversation.Model)
	r.upstream = true
	for _, message := range append([]*jsontree.Node{choice.Message}, choice.late...) {
		if err := r.ReadMessage(message, "a choice's message"); err != nil {
			return nil, dialect.Unsupported("%v", err)
		}
	}
	if r.ReadBeside(choice.beside); choice == c.Choices[0] {
		r.ReadBeside(c.beside)
	}
	choice.original, choice.said = choice.Message.Get(Content).Text(), r.Conversation
	return choice.said, nil
}

// dropStaleTokens clears what spells out a text that a check has changed since.
func (c *Completion) dropStaleTokens() {
	for _, choice := range c.Choices {
		if choice.said.Changed() {
			choice.logprobs = nil
			for _, object := range append([]*jsontree.Node{c.beside, choice.beside, choice.Message}, choice.late...) {
				DropTokens(object)
			}
		}
	}
}

// Thoughts returns the reasoning that a stream sent as parts of its content.
func (c *Choice) Thoughts() string {
	var text strings.Builder
	for _, delta := range c.late {
		for _, part := range delta.Get(Content).Items() {
			for leaf := range part.Get("thinking").Leaves() {
				if leaf.Name() == "text" || leaf.Name() == "thinking" {
					text.WriteString(leaf.Text())
				}
			}
		}
	}
	return text.String()
}

// Show notes that the client has the next part of a field.
func (c *Choice) Show(field, text string) {
	if c.shown == nil {
		c.shown = map[string]*strings.Builder{}
	}
	if c.shown[field] == nil {
		c.shown[field] = new(strings.Builder)
	}
	c.shown[field].WriteString(text)
}

// Unshown returns the checked text of a field that the client lacks.
func (c *Choice) Unshown(field string) string {
	if shown := c.shown[field]; shown != nil {
		return strings.TrimPrefix(c.Message.Get(field).Text(), shown.String())
	}
	return c.Message.Get(field).Text()
}

// Follows reports whether the checked message starts with what the client already has.
func (c *Choice) Follows() bool {
	for field, shown := range c.shown {
		if !strings.HasPrefix(c.Message.Get(field).Text(), shown.String()) {
			return false
		}
	}
	return true
}
