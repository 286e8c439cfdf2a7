package conversation

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"handrail/internal/jsontree"
	"handrail/shared/guardrail"
)

// ReadMessage reads one message. path names it in errors.
func (c *Conversation) ReadMessage(message *jsontree.Node, path string) error {
	if message.Kind() != '{' {
		return unreadable(path, "must be an object")
	}
	at := c.home()
	switch role := message.Get("role").Text(); {
	case !c.toModel, role == "user":
	case role == "system", role == "developer", role == "assistant":
		at = ownInput()
	case role == "tool", role == "function":
		at = c.resultOf(message.Get("tool_call_id"), message.Get("name"))
	default:
		return unreadable(path, "needs a role: system, developer, user, assistant, tool or function")
	}
	if message.Get("audio") != nil {
		return unreadable(path, "holds audio, which no guardrail can check")
	}
	if err := c.readContent(message.Get("content"), at, path+".content", 0); err != nil {
		return err
	}
	if err := c.ReadToolCalls(message.Get("tool_calls"), path+".tool_calls"); err != nil {
		return err
	}
	if call := message.Get("function_call"); call != nil {
		if err := c.readCall(call, nil, path+".function_call"); err != nil {
			return err
		}
	}
	c.addRest(message, at, "content", "tool_calls", "function_call")
	return nil
}

// ReadToolCalls reads a list of OpenAI's tool calls, which may be nil.
func (c *Conversation) ReadToolCalls(calls *jsontree.Node, path string) error {
	if calls != nil && calls.Kind() != '[' {
		return unreadable(path, "must be an array")
	}
	for i, call := range calls.Items() {
		holder := "function"
		if call.Get(holder) == nil {
			holder = "custom"
		}
		if err := c.readCall(call.Get(holder), call.Get("id"), fmt.Sprintf("%s[%d]", path, i)); err != nil {
			return err
		}
		c.addRest(call, place{position: guardrail.ToolInput, tool: call.Get(holder).Get("name").Text()}, holder, "index")
	}
	return nil
}

// readCall reads an object that holds a tool's name beside its arguments.
func (c *Conversation) readCall(call, id *jsontree.Node, path string) error {
	name := call.Get("name").Text()
	if !isLabel(name) {
		return unreadable(path, "must name its tool, in one word")
	}
	if id.Text() != "" {
		c.tools[id.Text()] = name
	}
	c.addRest(call, place{position: guardrail.ToolInput, tool: name}, "name")
	return nil
}

// resultOf returns where the result of a call is checked.
func (c *Conversation) resultOf(id, name *jsontree.Node) place {
	tool := c.tools[id.Text()]
	if tool == "" && isLabel(name.Text()) {
		tool = name.Text()
	}
	return place{position: guardrail.ToolOutput, tool: tool}
}

// readContent reads a string or a list of parts, which may be nil.
func (c *Conversation) readContent(content *jsontree.Node, at place, path string, depth int) error {
	switch kind := content.Kind(); {
	case kind == 'n', kind == '"':
		c.add(content, at, true)
	case kind == '[' && depth <= 2:
		for i, part := range content.Items() {
			if err := c.readPart(part, at, fmt.Sprintf("%s[%d]", path, i), depth); err != nil {
				return err
			}
		}
	case at.position == guardrail.ToolOutput:
		c.add(content, at, false)
	default:
		return unreadable(path, "must be a string or an array of parts")
	}
	return nil
}

func (c *Conversation) readPart(part *jsontree.Node, at place, path string, depth int) error {
	switch part.Get("type").Text() {
	case "text", "input_text", "output_text":
		if text := part.Get("text"); text != nil && text.Kind() != '"' {
			return unreadable(path+".text", "must be a string")
		}
		c.add(part.Get("text"), at, true)
		c.addRest(part, at, "text")
	case "refusal", "thinking", "reasoning":
		c.addRest(part, at)
	case "redacted_thinking": // ciphertext that only the model's vendor can read or write
		c.addRest(part, at, "data")
	case "tool_use", "server_tool_use", "mcp_tool_use", "function_call", "custom_tool_call":
		return c.readCall(part, cmp.Or(part.Get("call_id"), part.Get("id")), path)
	case "tool_result", "mcp_tool_result", "function_call_output", "custom_tool_call_output":
		at = c.resultOf(cmp.Or(part.Get("tool_use_id"), part.Get("call_id")), nil)
		c.addRest(part, at, "content", "output")
		return cmp.Or(c.readContent(part.Get("content"), at, path+".content", depth+1),
			c.readContent(part.Get("output"), at, path+".output", depth+1))
	case "input_audio", "audio", "audio_url":
		return unreadable(path, "is audio, which no guardrail can check")
	default:
		if part.Kind() != '"' && part.Kind() != '{' && at.position != guardrail.ToolOutput {
			return unreadable(path, "must be a string or an object; token numbers cannot be checked")
		}
		// The engine's own walk knows files, and checks the rest as text.
		c.add(part, at, part.Kind() == '"')
	}
	return nil
}

// addRest adds the members of object that are neither read elsewhere nor structure.
func (c *Conversation) addRest(object *jsontree.Node, at place, read ...string) {
	for name, value := range object.Members() {
		if !slices.Contains(read, name) && !isStructure(name, value) {
			c.add(value, at, false)
		}
	}
}

// isStructure reports whether a member ties a conversation together, so that
// masking it would only make the model's server refuse the request.
func isStructure(name string, value *jsontree.Node) bool {
	switch name {
	case "role", "type", "status", "id", "tool_call_id", "tool_use_id", "call_id":
		return isLabel(value.Text())
	case "name":
		return isLabel(value.Text()) && strings.Trim(value.Text(), "0123456789-_.") != ""
	case "signature", "encrypted_content":
		return value.Kind() == '"' && !strings.ContainsAny(value.Text(), " @")
	default:
		return name == "cache_control" && len(value.JSON()) < 64
	}
}

func isLabel(text string) bool {
	const longest = 128
	return text != "" && len(text) <= longest && !strings.ContainsFunc(text, func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9') && !strings.ContainsRune("_-.:/", r)
	})
}
