// Package conversation finds everything that a chat request or a model's reply
// says, checks each part at its position, and writes the result back in place.
//
// It reads the message formats of OpenAI (chat, completions, embeddings and
// Responses) and of Anthropic. A member that it does not know is checked as
// text, and a shape that it does not know is an error.
package conversation

import (
	"fmt"
	"slices"
	"strings"

	"handrail/internal/jsontree"
	"handrail/shared/guardrail"
)

// Conversation is the parts of some JSON that are to be checked.
type Conversation struct {
	Parts []*Part
	// Trusted holds the texts of the system prompts that were left out.
	Trusted map[string]bool
	// toModel is true for a request, and false for a reply.
	toModel bool
	// tools gives the name of the tool behind each call's id.
	tools map[string]string
}

// Part is one value to check.
type Part struct {
	// Value is rewritten in place. Original is as it came.
	Value, Original *jsontree.Node
	// Changed says that a check rewrote Value.
	Changed bool
	// Prose marks a message's own text, as opposed to arguments, files and side fields.
	Prose bool
	place
}

// place is where a part is checked.
type place struct {
	position guardrail.Position
	tool     string
	// own marks input that the application wrote: its prompts and the model's earlier answers.
	own bool
}

func ownInput() place { return place{position: guardrail.Input, own: true} }

// ToModel starts a conversation that is on its way to a model.
func ToModel() *Conversation { return newConversation(true) }

// FromModel starts a conversation that is a model's reply.
func FromModel() *Conversation { return newConversation(false) }

func newConversation(toModel bool) *Conversation {
	return &Conversation{Trusted: map[string]bool{}, toModel: toModel, tools: map[string]string{}}
}

func (c *Conversation) home() place {
	if c.toModel {
		return place{position: guardrail.Input}
	}
	return place{position: guardrail.Output}
}

func (c *Conversation) add(value *jsontree.Node, at place, prose bool) {
	switch value.Kind() {
	case 'n', 't', 'f':
		return
	default:
	}
	if empty := []string{`""`, `[]`, `{}`}; !slices.Contains(empty, string(value.JSON())) {
		c.Parts = append(c.Parts, &Part{Value: value, Original: new(*value), Prose: prose, place: at})
	}
}

// ReadRequest reads every member of a request's body that holds what the model
// is told. With trustSystem, the system and developer prompts are left out.
func (c *Conversation) ReadRequest(body *jsontree.Node, trustSystem bool) error {
	holders := []string{"messages", "input", "prompt", "suffix", "prediction", "system", "instructions"}
	found := false
	for name, value := range body.Members() {
		i := slices.IndexFunc(holders, func(holder string) bool { return strings.EqualFold(holder, name) })
		var err error
		switch {
		case i < 0:
			continue
		case name != holders[i]:
			// Some servers ignore the case of keys, and others do not.
			return unreadable(holders[i], "must be written in lower case")
		case name == "system", name == "instructions":
			if !trustSystem {
				err = c.readContent(value, ownInput(), name, 0)
			}
		case name == "prediction":
			err = c.readContent(value.Get("content"), ownInput(), name, 0)
		case name == "messages":
			found, err = true, c.ReadMessages(value, name, trustSystem)
		default:
			found, err = true, c.readList(value, name, trustSystem)
		}
		if err != nil {
			return err
		}
	}
	if !found {
		return unreadable("the request", "has no messages, input or prompt")
	}
	return nil
}

// ReadMessages reads an array of messages.
func (c *Conversation) ReadMessages(messages *jsontree.Node, path string, trustSystem bool) error {
	if messages.Kind() != '[' {
		return unreadable(path, "must be an array")
	}
	return c.readList(messages, path, trustSystem)
}

// readList reads a string, or an array of strings, messages and parts.
func (c *Conversation) readList(list *jsontree.Node, path string, trustSystem bool) error {
	if list.Kind() != '[' {
		return c.ReadContent(list, path)
	}
	for i, item := range list.Items() {
		var err error
		switch role, at := item.Get("role").Text(), fmt.Sprintf("%s[%d]", path, i); {
		case trustSystem && (role == "system" || role == "developer"):
			c.Trusted[item.Get("content").Text()] = true
			for _, part := range item.Get("content").Items() {
				c.Trusted[part.Get("text").Text()] = true
			}
		case item.Kind() == '{' && (role != "" || item.Get("type") == nil):
			err = c.ReadMessage(item, at)
		default:
			err = c.readPart(item, c.home(), at, 0)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// ReadText reads a string at the conversation's own position.
func (c *Conversation) ReadText(text *jsontree.Node, path string) error {
	if text.Kind() != '"' {
		return unreadable(path, "must be a string")
	}
	c.add(text, c.home(), true)
	return nil
}

// ReadContent reads a string or an array of parts at the conversation's own position.
func (c *Conversation) ReadContent(content *jsontree.Node, path string) error {
	return c.readContent(content, c.home(), path, 0)
}

// ReadImage reads an image, given by a data URL or a reference.
func (c *Conversation) ReadImage(url, path string) error {
	if url == "" {
		return unreadable(path, "must be a URL or base64")
	}
	c.add(jsontree.Of(map[string]any{"type": "image_url", "image_url": map[string]string{"url": url}}), c.home(), false)
	return nil
}

func unreadable(path, reason string) error {
	return guardrail.Errorf(guardrail.InvalidRequest, "%s %s", path, reason)
}
