package openai

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"handrail/internal/conversation"
	"handrail/internal/jsontree"
)

// origin is who wrote a value and, for a call or a result, with which tool.
type origin struct {
	author conversation.Author
	tool   string
	signed bool
}

func (r *Reader) add(from origin, kind conversation.Kind, value *jsontree.Node) {
	r.Add(from.author, conversation.Part{Kind: kind, Value: value, Tool: from.tool, Signed: from.signed})
}

// ReadMessage reads one message. path names it in errors.
func (r *Reader) ReadMessage(message *jsontree.Node, path string) error {
	if message.Kind() != '{' {
		return unreadable(path, "must be an object")
	}
	from := origin{author: r.home}
	switch role := message.Get("role").Text(); {
	case r.home == conversation.Model, role == "user":
	case role == "system", role == "developer":
		from.author = conversation.Application
	case role == "assistant":
		from.author = conversation.Model
	case role == "tool", role == "function":
		from = r.resultOf(message.Get("tool_call_id"), message.Get("name"))
	default:
		r.refuse(message, path, "needs a role: system, developer, user, assistant, tool or function")
		return nil
	}
	if audio := message.Get("audio"); audio != nil {
		r.refuse(audio, path, "holds audio, which no guardrail can check")
	}
	r.Begin(from.author)
	if err := r.readContent(message.Get("content"), from, path+".content", 0); err != nil {
		return err
	}
	if err := r.ReadToolCalls(message.Get("tool_calls"), path+".tool_calls"); err != nil {
		return err
	}
	if call := message.Get("function_call"); call != nil {
		if err := r.readCall(call, nil, path+".function_call"); err != nil {
			return err
		}
	}
	// A tool's name must go on matching its call.
	if name := message.Get("name"); name.Kind() == '"' && (from.author != conversation.Tool || !r.isTool(name.Text())) {
		r.add(from, conversation.Name, name)
	} else if name.Kind() != '"' {
		r.add(from, conversation.Other, name)
	}
	r.addRest(message, from, conversation.Other, "content", "tool_calls", "function_call", "name", "audio")
	return nil
}

// isTool reports whether name is that of a tool that was called, or is too plain to hold anything else.
func (r *Reader) isTool(name string) bool { return r.called[name] || conversation.IsWord(name) }

// ReadToolCalls reads a list of tool calls, which may be nil.
func (r *Reader) ReadToolCalls(calls *jsontree.Node, path string) error {
	if calls != nil && calls.Kind() != '[' {
		return unreadable(path, "must be an array")
	}
	for i, call := range calls.Items() {
		holder := "function"
		if call.Get(holder) == nil {
			holder = "custom"
		}
		if err := r.readCall(call.Get(holder), call.Get("id"), fmt.Sprintf("%s[%d]", path, i)); err != nil {
			return err
		}
		from := origin{author: conversation.Model, tool: call.Get(holder).Get("name").Text()}
		r.addRest(call, from, conversation.Other, holder)
	}
	return nil
}

// readCall reads an object that holds a tool's name beside its arguments.
func (r *Reader) readCall(call, id *jsontree.Node, path string) error {
	from := origin{author: conversation.Model, tool: call.Get("name").Text()}
	if !isLabel(from.tool) {
		return unreadable(path, "must name its tool, in one word")
	}
	if r.called[from.tool] = true; id.Text() != "" {
		r.tools[id.Text()] = from.tool
	}
	holder := "arguments"
	if call.Get(holder) == nil {
		holder = "input"
	}
	r.add(from, conversation.Call, call.Get(holder))
	r.addRest(call, from, conversation.Other, "name", holder)
	return nil
}

func (r *Reader) resultOf(id, name *jsontree.Node) origin {
	tool := r.tools[id.Text()]
	if tool == "" && isLabel(name.Text()) {
		tool = name.Text()
	}
	return origin{author: conversation.Tool, tool: tool}
}

// readContent reads a string or a list of parts, which may be nil.
func (r *Reader) readContent(content *jsontree.Node, from origin, path string, depth int) error {
	switch kind := content.Kind(); {
	case kind == 'n', kind == '"':
		r.add(from, conversation.Text, content)
	case kind == '[' && depth <= 2:
		for i, part := range content.Items() {
			if err := r.readPart(part, from, fmt.Sprintf("%s[%d]", path, i), depth); err != nil {
				return err
			}
		}
	case from.author == conversation.Tool:
		r.add(from, conversation.Other, content)
	default:
		return unreadable(path, "must be a string or an array of parts")
	}
	return nil
}

func (r *Reader) readPart(part *jsontree.Node, from origin, path string, depth int) error {
	switch part.Get("type").Text() {
	case "text", "input_text", "output_text":
		if text := part.Get("text"); text != nil && text.Kind() != '"' {
			return unreadable(path+".text", "must be a string")
		}
		r.add(from, conversation.Text, part.Get("text"))
		r.addRest(part, from, conversation.Other, "text")
	case "refusal":
		r.addRest(part, from, conversation.Other)
	case "thinking", "reasoning", "redacted_thinking":
		r.addRest(part, from, conversation.Reasoning)
	case "tool_use", "server_tool_use", "mcp_tool_use", "function_call", "custom_tool_call":
		return r.readCall(part, cmp.Or(part.Get("call_id"), part.Get("id")), path)
	case "tool_result", "mcp_tool_result", "function_call_output", "custom_tool_call_output":
		from = r.resultOf(cmp.Or(part.Get("tool_use_id"), part.Get("call_id")), nil)
		r.addRest(part, from, conversation.Other, "content", "output")
		return cmp.Or(r.readContent(part.Get("content"), from, path+".content", depth+1),
			r.readContent(part.Get("output"), from, path+".output", depth+1))
	case "input_audio", "audio", "audio_url":
		r.refuse(part, path, "is audio, which no guardrail can check")
	case "video_url":
		r.add(from, conversation.File, part)
		r.Skip(part) // the engine does not know it for a file, so it would not list it
	default:
		switch {
		case part.Kind() == '"':
			r.add(from, conversation.Text, part)
		case part.Kind() == '{', from.author == conversation.Tool:
			r.add(from, conversation.File, part) // the engine's own walk knows files, and checks the rest as text
		default:
			r.refuse(part, path, "must be a string or an object; token numbers cannot be checked")
		}
	}
	return nil
}

// addRest adds the members of object that are neither read elsewhere nor opaque.
func (r *Reader) addRest(object *jsontree.Node, from origin, kind conversation.Kind, read ...string) {
	from.signed = from.author == conversation.Model && (from.signed || object.Get("signature").Text() != "")
	for name, value := range object.Members() {
		r.skipOddKey(value)
		switch {
		case slices.Contains(read, name), r.isOpaque(value, from, kind):
		case r.upstream && (value.Kind() == '0' || spellsText(name)) && conversation.IsPlain(value):
		case isReasoning(name):
			r.addAroundOpaque(value, from, conversation.Reasoning)
		default:
			r.addAroundOpaque(value, from, kind)
		}
	}
}

func isReasoning(name string) bool {
	return name == "reasoning" || name == "reasoning_content" || name == "reasoning_details" || name == "thinking_blocks"
}

// addAroundOpaque adds value whole, or piece by piece if something opaque lies in it.
func (r *Reader) addAroundOpaque(value *jsontree.Node, from origin, kind conversation.Kind) {
	switch {
	case !holdsOpaque(value):
		r.add(from, kind, value)
	case value.Kind() == '{':
		r.addRest(value, from, kind)
	default:
		for _, item := range value.Items() {
			r.addAroundOpaque(item, from, kind)
		}
	}
}

func holdsOpaque(value *jsontree.Node) bool {
	for leaf := range value.Leaves() {
		if leaf != value && isCiphertext(leaf.Parent(), leaf.Name(), leaf) {
			return true
		}
	}
	return false
}

// isOpaque reports whether a member ties a conversation together, so that masking it would only make the model's
// server refuse the request. Such a member is one that the provider issued, or a constant of its API.
func (r *Reader) isOpaque(member *jsontree.Node, from origin, kind conversation.Kind) bool {
	object, text := member.Parent(), member.Text()
	// In the Responses API the model's items have no role, and a result points to a call that the provider stored.
	objectType := object.Get("type").Text()
	issued := from.author == conversation.Model || kind == conversation.Reasoning ||
		objectType == "message" || strings.HasSuffix(objectType, "_call_output")
	switch member.Name() {
	case "role", "type", "status", "index", "format", "cache_control":
		return conversation.IsPlain(member) || issued && isLabel(text)
	case "id":
		return issued && isToken(member) // some gateways put a whole signature in one
	case "tool_call_id", "tool_use_id", "call_id":
		return r.tools[text] != "" && isToken(member) || conversation.IsPlain(member) || issued && isToken(member)
	case "name":
		return from.tool != "" && member.Kind() == '"' && r.isTool(text)
	case "signature":
		return issued && isToken(member)
	default:
		return isCiphertext(object, member.Name(), member)
	}
}

// isCiphertext reports whether a member is something that only the model's vendor can read or write.
func isCiphertext(object *jsontree.Node, name string, value *jsontree.Node) bool {
	switch name {
	case "signature", "encrypted_content", "thought_signature", "thoughtSignature", "thought_signatures":
		return isToken(value)
	case "data":
		kind := object.Get("type").Text()
		return isToken(value) && (kind == "redacted_thinking" || strings.HasPrefix(kind, "reasoning."))
	default:
		return false
	}
}

func isToken(value *jsontree.Node) bool {
	if value.Kind() == '[' {
		return !slices.ContainsFunc(value.Items(), func(item *jsontree.Node) bool { return !isToken(item) })
	}
	return value.Kind() == '"' && !strings.ContainsFunc(value.Text(), func(r rune) bool { return r <= ' ' || r > '~' || r == '@' })
}

func isLabel(text string) bool {
	const longest = 128
	return text != "" && len(text) <= longest && !strings.ContainsFunc(text, func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9') && !strings.ContainsRune("_-.:/", r)
	})
}
