// Package openai is the dialect of OpenAI's chat completions.
//
// Compatible servers and gateways also pass on parts in the shapes of Anthropic's messages and of OpenAI's Responses,
// so it reads those too. A member that it does not know is checked as text, and a shape that it does not know is an error.
package openai

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"handrail/internal/conversation"
	"handrail/internal/dialect"
	"handrail/internal/jsontree"
)

// Reader adds the parts of some JSON to a conversation.
type Reader struct {
	*conversation.Conversation
	// home is the author of what has no role: the user in a request, and the model in an answer.
	home conversation.Author
	// tools gives the name of the tool behind each call's id.
	tools map[string]string
	// called holds the names of those tools.
	called map[string]bool
	// upstream says that the JSON is the upstream's, so a fault in it is not the client's.
	upstream bool
}

// NewReader starts a request, whose home is [conversation.User], or an answer, whose home is [conversation.Model].
func NewReader(home conversation.Author) *Reader {
	c := &conversation.Conversation{
		Schemas:  map[string]*jsontree.Node{},
		TextItem: func(text string) any { return map[string]string{"type": "text", "text": text} },
	}
	return &Reader{Conversation: c, home: home, tools: map[string]string{}, called: map[string]bool{}}
}

// ReadRequest reads every member of a request's body that holds what the model or its provider is told.
func ReadRequest(body *jsontree.Node) (*conversation.Conversation, error) {
	// The order is the one in which a model reads them, whatever order the client wrote.
	holders := []string{"tools", "functions", "system", "instructions", "messages", "input", "prompt", "suffix", "prediction"}
	for name := range body.Members() {
		i := slices.IndexFunc(holders, func(holder string) bool { return strings.EqualFold(holder, name) })
		if i >= 0 && name != holders[i] {
			// Some servers ignore the case of keys, and others do not.
			return nil, unreadable(holders[i], "must be written in lower case")
		}
	}
	r, found := NewReader(conversation.User), false
	for _, name := range holders {
		var err error
		switch value := body.Get(name); {
		case value == nil:
		case (name == "tools" || name == "functions") && value.Kind() != '[', name == "prediction" && value.Kind() != '{':
			r.readParameter(name, value)
		case name == "tools", name == "functions":
			r.ReadTools(value)
		case name == "system", name == "instructions":
			err = r.readContent(value, origin{author: conversation.Application}, name, 0)
			r.AddNote = func(note string) { appendNote(value, note) }
		case name == "prediction":
			for key, member := range value.Members() {
				if key != "type" || !conversation.IsPlain(member) {
					r.AddExtra(conversation.Application, conversation.Part{Kind: conversation.Other, Value: member})
				}
			}
		case name == "messages":
			found, err = true, r.ReadMessages(value, name)
		default:
			found, err = true, r.readList(value, name)
		}
		if err != nil {
			return nil, err
		}
	}
	if !found {
		return nil, unreadable("the request", "has no messages, input or prompt")
	}
	r.readParameters(body, holders)
	return r.Conversation, nil
}

// ReadTools reads the definitions of tools, which may be nil.
func (r *Reader) ReadTools(tools *jsontree.Node) {
	for _, tool := range tools.Items() {
		described := cmp.Or(tool.Get("function"), tool.Get("custom"), tool)
		name := described.Get("name").Text()
		if name != "" {
			r.Schemas[name] = cmp.Or(described.Get("parameters"), described.Get("input_schema"))
		}
		if !isLabel(name) {
			name = ""
		}
		r.Add(conversation.Application, conversation.Part{Kind: conversation.Definition, Value: tool, Tool: name})
	}
}

// ReadMessages reads an array of messages.
func (r *Reader) ReadMessages(messages *jsontree.Node, path string) error {
	if messages.Kind() != '[' {
		return unreadable(path, "must be an array")
	}
	if r.AddNote == nil {
		r.AddNote = func(note string) { addNote(messages, note) }
	}
	return r.readList(messages, path)
}

func addNote(messages *jsontree.Node, note string) {
	for _, message := range messages.Items() {
		role, content := message.Get("role").Text(), message.Get("content")
		if (role == "system" || role == "developer") && content != nil {
			appendNote(content, note)
			return
		}
	}
	messages.Insert(0, map[string]string{"role": "system", "content": note})
}

func appendNote(content *jsontree.Node, note string) {
	if content.Kind() == '[' {
		content.Append(map[string]string{"type": "text", "text": note})
	} else {
		content.SetText(content.Text() + "\n\n" + note)
	}
}

// readList reads a string, or an array of strings, messages and parts.
func (r *Reader) readList(list *jsontree.Node, path string) error {
	if list.Kind() != '[' {
		return r.ReadContent(list, path)
	}
	return r.ReadItems(list.Items(), path)
}

// ReadItems reads messages, and the strings and parts that some APIs put beside them.
func (r *Reader) ReadItems(items []*jsontree.Node, path string) error {
	for i, item := range items {
		var err error
		if at := fmt.Sprintf("%s[%d]", path, i); item.Kind() == '{' && (item.Get("role").Text() != "" || item.Get("type") == nil) {
			err = r.ReadMessage(item, at)
		} else {
			err = r.readPart(item, origin{author: r.home}, at, 0)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// ReadText reads a string that has no role.
func (r *Reader) ReadText(text *jsontree.Node, path string) error {
	if text.Kind() != '"' {
		return unreadable(path, "must be a string")
	}
	r.add(origin{author: r.home}, conversation.Text, text)
	return nil
}

// ReadFile reads an item of content, such as an image, that has no role.
func (r *Reader) ReadFile(item *jsontree.Node) {
	r.add(origin{author: r.home}, conversation.File, item)
}

// ReadContent reads a string or an array of parts that has no role.
func (r *Reader) ReadContent(content *jsontree.Node, path string) error {
	return r.readContent(content, origin{author: r.home}, path, 0)
}

// refuse turns away a value that no rule can check, unless the agent only monitors.
func (r *Reader) refuse(value *jsontree.Node, path, reason string) {
	err := unreadable(path, reason)
	if r.upstream {
		err = dialect.Unsupported("%v", err)
	}
	r.Refuse(value, err)
}

func unreadable(path, reason string) error { return dialect.Invalid("%s %s", path, reason) }
