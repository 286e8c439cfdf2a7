// Package aisdk is the dialect of the Vercel AI SDK's useChat. Its messages become a chat request, and the
// answer goes back in the SDK's own stream protocol.
package aisdk

import (
	"cmp"
	"slices"
	"strings"

	"handrail/internal/dialect"
	"handrail/internal/jsontree"
)

// noAnswer stands for an answer that was blocked before it began, which version 4 keeps as an empty message.
const noAnswer = "(No answer was given.)"

// message is a chat message as the upstream takes it.
type message struct {
	Role       string `json:"role"`
	Content    any    `json:"content"`
	ToolCalls  []any  `json:"tool_calls,omitempty"`
	ToolCallID string `json:"tool_call_id,omitempty"`
}

// ChatRequest turns what useChat sends into a streamed chat request. Nothing
// else of it reaches the upstream. model, if set, wins over the request's.
func ChatRequest(given *jsontree.Node, model string) (*jsontree.Node, error) {
	model = cmp.Or(model, given.Get("model").Text())
	if model == "" {
		return nil, dialect.Invalid(`there is no model: set HANDRAIL_UPSTREAM_MODEL, or send "model"`)
	}
	messages := []message{}
	if system := given.Get("system"); system != nil {
		messages = append(messages, message{Role: "system", Content: system})
	}
	for i, ui := range given.Get("messages").Items() {
		t := turn{role: ui.Get("role").Text()}
		if problem := t.read(ui); problem != "" {
			return nil, dialect.Invalid("messages[%d] %s", i, problem)
		}
		messages = append(messages, t.messages...)
	}
	body := jsontree.Of(map[string]any{"model": model, "stream": true, "messages": messages})
	if tools := given.Get("tools"); tools != nil {
		body.Set("tools", tools)
	}
	if format := given.Get("responseFormat"); format.Get("type").Text() == "json" {
		body.Set("response_format", responseFormat(format))
	}
	return body, nil
}

// responseFormat turns the SDK's way to ask for JSON into OpenAI's.
func responseFormat(format *jsontree.Node) map[string]any {
	if format.Get("schema") == nil {
		return map[string]any{"type": "json_object"}
	}
	described := map[string]any{"name": cmp.Or(format.Get("name").Text(), "response"), "schema": format.Get("schema")}
	if description := format.Get("description"); description != nil {
		described["description"] = description
	}
	return map[string]any{"type": "json_schema", "json_schema": described}
}

// turn gathers one UI message. An assistant's may hold several steps, each with its tool results.
type turn struct {
	role     string
	messages []message

	parts   []map[string]any
	calls   []any
	results []message
}

// read returns what is wrong with ui, or "".
func (t *turn) read(ui *jsontree.Node) (problem string) {
	parts := ui.Get("parts")
	switch {
	case t.role != "user" && t.role != "assistant": // these messages come from the page
		return `needs the role user or assistant; send a system prompt as "system"`
	case parts == nil && ui.Get("content").Kind() == '"':
		t.parts = append(t.parts, map[string]any{"type": "text", "text": ui.Get("content")})
	case parts.Kind() != '[':
		return "needs parts, or content as a string"
	case t.role == "assistant" && slices.ContainsFunc(parts.Items(), isViolation):
		// The client has dropped this answer and shows the fallback. The model has still spoken, so the turn is over.
		violation := parts.Items()[slices.IndexFunc(parts.Items(), isViolation)]
		if fallback := violation.Get("data").Get("fallbackResponse").Text(); fallback != "" {
			t.messages = append(t.messages, message{Role: t.role, Content: fallback})
		}
		return ""
	}
	for _, part := range parts.Items() {
		problem = cmp.Or(problem, t.readPart(part))
	}
	for _, file := range ui.Get("experimental_attachments").Items() {
		problem = cmp.Or(problem, t.addFile(file.Get("contentType"), file.Get("url"), file.Get("name")))
	}
	if t.endStep(); len(t.messages) == 0 && t.role == "assistant" {
		t.messages = append(t.messages, message{Role: t.role, Content: noAnswer})
	}
	return problem
}

func isViolation(part *jsontree.Node) bool {
	return part.Get("type").Text() == "data-guardrail-violation"
}

func (t *turn) readPart(part *jsontree.Node) (problem string) {
	switch kind := part.Get("type").Text(); {
	case kind == "text" && part.Get("text").Kind() == '"':
		t.parts = append(t.parts, map[string]any{"type": "text", "text": part.Get("text")})
	case kind == "file":
		return t.addFile(part.Get("mediaType"), part.Get("url"), part.Get("filename"))
	case kind == "step-start":
		t.endStep()
	case kind == "tool-invocation" && part.Get("toolInvocation") != nil:
		call := part.Get("toolInvocation")
		t.addCall(call.Get("state").Text() == "result", call.Get("toolCallId"), call.Get("toolName").Text(), call.Get("args"), call.Get("result"))
	case kind == "dynamic-tool", strings.HasPrefix(kind, "tool-"):
		t.addCall(strings.HasPrefix(part.Get("state").Text(), "output-"), part.Get("toolCallId"),
			cmp.Or(part.Get("toolName").Text(), strings.TrimPrefix(kind, "tool-")), part.Get("input"), cmp.Or(part.Get("output"), part.Get("errorText")))
	case kind == "reasoning", strings.HasPrefix(kind, "source"), strings.HasPrefix(kind, "data-"):
		// These are for the page, and the model is not sent them.
	default:
		return "has a part that is not text, a file or a tool call"
	}
	return ""
}

func (t *turn) addFile(mediaType, url, name *jsontree.Node) (problem string) {
	switch {
	case strings.HasPrefix(mediaType.Text(), "image/") && url.Text() != "":
		t.parts = append(t.parts, map[string]any{"type": "image_url", "image_url": map[string]any{"url": url}})
	case strings.HasPrefix(url.Text(), "data:"):
		t.parts = append(t.parts, map[string]any{"type": "file", "file": map[string]any{"filename": cmp.Or(name.Text(), "file"), "file_data": url}})
	default:
		return "has a file that is neither an image nor a data URL"
	}
	return ""
}

// addCall leaves out a call that has no result, which the upstream would refuse.
func (t *turn) addCall(answered bool, id *jsontree.Node, name string, input, output *jsontree.Node) {
	if !answered {
		return
	}
	arguments, result := "{}", output.Text()
	if input != nil {
		arguments = string(input.JSON())
	}
	if output.Kind() != '"' {
		result = string(output.JSON())
	}
	t.calls = append(t.calls, map[string]any{"id": id, "type": "function", "function": map[string]string{"name": name, "arguments": arguments}})
	t.results = append(t.results, message{Role: "tool", ToolCallID: id.Text(), Content: result})
}

func (t *turn) endStep() {
	m := message{Role: t.role, ToolCalls: t.calls}
	if len(t.parts) == 1 && t.parts[0]["type"] == "text" {
		m.Content = t.parts[0]["text"] // every compatible server takes a string
	} else if len(t.parts) > 0 {
		m.Content = t.parts
	}
	if m.Content != nil || len(t.calls) > 0 {
		t.messages = append(append(t.messages, m), t.results...)
	}
	t.parts, t.calls, t.results = nil, nil, nil
}
