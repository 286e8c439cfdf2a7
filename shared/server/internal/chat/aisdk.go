package chat

import (
	"cmp"
	"encoding/json"
	"net/http"

	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/server/internal/request"
	"handrail/shared/server/internal/stream"
	"handrail/shared/server/reply"
)

// uiStream is one version of the AI SDK's stream protocol.
type uiStream interface {
	output
	// finish ends the stream. calls are checked; v is nil unless the exchange halted.
	finish(calls []toolCall, reason string, v *violation)
	fail(message string)
}

type toolCall struct {
	id, name string
	input    json.RawMessage
}

// violation tells the client to drop what it has shown, and show the fallback.
type violation struct {
	Category   string             `json:"category"`
	Type       string             `json:"guardrailType"`
	Fallback   string             `json:"fallbackResponse"`
	Escalation *engine.Escalation `json:"escalation,omitempty"`
}

// AISDK is POST /v1/ai-sdk/chat, which the AI SDK's useChat calls.
func (p Proxy) AISDK(w http.ResponseWriter, r *http.Request) error {
	out, sent, err := newUIStream(w, r.URL.Query().Get("version"))
	if err != nil {
		return err
	}
	given, err := request.JSON(r)
	if err != nil {
		return err
	}
	body, err := p.chatRequest(given)
	if err != nil {
		return err
	}
	x, err := p.open(r, body)
	if err != nil {
		return err
	}
	x.out, x.reader = out, stream.CanDrop

	answer, halt, err := x.run(r.Context())
	extendDeadline(w)
	if halt != nil && err == nil {
		out.finish(nil, "content-filter", violationOf(halt))
		return nil
	}
	if err == nil {
		err = finishUI(out, answer)
	}
	if err != nil && sent.started {
		out.fail(reply.AsError(err).Message)
		return nil
	}
	return err
}

func newUIStream(w http.ResponseWriter, version string) (uiStream, *events, error) {
	switch version {
	case "", "5":
		e := newServerSentEvents(w)
		e.header.Set("X-Vercel-Ai-Ui-Message-Stream", "v1")
		return &uiMessageStream{events: e}, e, nil
	case "4":
		e := newEvents(w, http.Header{"Content-Type": {"text/plain; charset=utf-8"}, "X-Vercel-Ai-Data-Stream": {"v1"}}, "2:[]\n")
		return dataStream{e}, e, nil
	default:
		return nil, nil, invalid("version must be 4 or 5")
	}
}

func finishUI(out uiStream, answer *completion) error {
	c := answer.choices[0]
	var calls []toolCall
	for _, call := range c.message.Get("tool_calls").Items() {
		input := json.RawMessage(cmp.Or(call.Get("function").Get("arguments").Text(), "{}"))
		if call.Get("function") == nil || !json.Valid(input) {
			return unusable("a tool call's arguments are not JSON")
		}
		calls = append(calls, toolCall{call.Get("id").Text(), call.Get("function").Get("name").Text(), input})
	}
	if rest, _ := c.unshown(); rest+c.message.Get("refusal").Text() != "" {
		_ = out.text(answer, c.index, rest+c.message.Get("refusal").Text()) // a client that has gone cannot be told
	}
	reasons := map[string]string{"length": "length", "tool_calls": "tool-calls", contentFilter: "content-filter"}
	out.finish(calls, cmp.Or(reasons[c.finish], "stop"), nil)
	return nil
}

func violationOf(halt *engine.Decision) *violation {
	v := &violation{Category: "withdrawn", Type: "input", Fallback: *halt.Message, Escalation: halt.Escalation}
	if halt.Violation != nil {
		v.Category = cmp.Or(halt.Violation.CauseID, halt.Violation.GuardrailID)
	}
	if halt.Position == guardrail.Output || halt.Position == guardrail.ToolInput {
		v.Type = "output"
	}
	return v
}

// uiMessageStream is the protocol of version 5 and later.
type uiMessageStream struct {
	*events
	opened, inText bool
}

const textID = "text-0"

func (s *uiMessageStream) part(kind string, fields map[string]any) {
	if !s.opened {
		s.opened = true
		s.part("start", map[string]any{})
		s.part("start-step", map[string]any{})
	}
	fields["type"] = kind
	s.data(fields)
}

func (s *uiMessageStream) text(_ *completion, _ int, text string) error {
	if !s.inText {
		s.inText = true
		s.part("text-start", map[string]any{"id": textID})
	}
	s.part("text-delta", map[string]any{"id": textID, "delta": text})
	return s.err
}

func (s *uiMessageStream) finish(calls []toolCall, _ string, v *violation) {
	if s.inText {
		s.part("text-end", map[string]any{"id": textID})
	}
	for _, call := range calls {
		s.part("tool-input-available", map[string]any{"toolCallId": call.id, "toolName": call.name, "input": call.input})
	}
	if v != nil {
		s.part("data-guardrail-violation", map[string]any{"data": v})
	}
	s.part("finish-step", map[string]any{})
	s.part("finish", map[string]any{}) // early releases of version 5 refuse a finishReason
	s.done()
}

func (s *uiMessageStream) fail(message string) {
	s.part("error", map[string]any{"errorText": message})
	s.done()
}

// dataStream is the protocol of version 4.
type dataStream struct{ *events }

func (s dataStream) text(_ *completion, _ int, text string) error {
	s.send("0:", text, "\n")
	return s.err
}

func (s dataStream) finish(calls []toolCall, reason string, v *violation) {
	for _, call := range calls {
		s.send("9:", map[string]any{"toolCallId": call.id, "toolName": call.name, "args": call.input}, "\n")
	}
	if v != nil {
		s.send("2:", []any{map[string]any{"guardrailViolation": v}}, "\n")
	}
	s.send("e:", map[string]any{"finishReason": reason, "isContinued": false}, "\n")
	s.send("d:", map[string]any{"finishReason": reason}, "\n")
}

func (s dataStream) fail(message string) { s.send("3:", message, "\n") }
