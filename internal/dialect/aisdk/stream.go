package aisdk

import (
	"cmp"
	"encoding/json"
	"net/http"

	"handrail/internal/conversation"
	"handrail/internal/dialect"
	"handrail/internal/dialect/openai"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
)

// Protocol is one version of the AI SDK's stream.
type Protocol struct {
	Header http.Header
	// Ping is something to send that the client ignores.
	Ping   string
	writer func(dialect.Sink) writer
}

// Version returns the protocol that a request's query asks for.
func Version(version string) (Protocol, error) {
	switch version {
	case "", "5":
		header := http.Header{"Content-Type": {"text/event-stream"}, "X-Vercel-Ai-Ui-Message-Stream": {"v1"}}
		return Protocol{header, ": checking\n\n", func(sink dialect.Sink) writer { return &uiMessageStream{Sink: sink} }}, nil
	case "4":
		header := http.Header{"Content-Type": {"text/plain; charset=utf-8"}, "X-Vercel-Ai-Data-Stream": {"v1"}}
		return Protocol{header, "2:[]\n", func(sink dialect.Sink) writer { return dataStream{sink} }}, nil
	default:
		return Protocol{}, dialect.Invalid("version must be 4 or 5")
	}
}

// writer is what differs between the versions.
type writer interface {
	text(text string)
	reasoning(text string)
	// report sends what the checks have to say beside their verdict.
	report(conversation.Summary)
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

// Stream writes an answer to the SDK.
type Stream struct {
	out writer
	// thought is the field from which reasoning is shown, since some servers send it in two.
	thought string
}

// NewStream starts a stream. It writes nothing yet.
func (p Protocol) NewStream(sink dialect.Sink) *Stream { return &Stream{out: p.writer(sink)} }

// Text shows the next part of the answer's text or reasoning.
func (s *Stream) Text(_ *openai.Completion, _ *openai.Choice, field, text string) {
	if field == openai.Content {
		s.out.text(text)
	} else if s.thought = cmp.Or(s.thought, field); field == s.thought {
		s.out.reasoning(text)
	}
}

// Fail ends the stream with an error.
func (s *Stream) Fail(message string) { s.out.fail(message) }

// Finish sends what was held back. answer may be nil if the exchange halted.
func (s *Stream) Finish(answer *openai.Completion, summary conversation.Summary) error {
	if summary.Verdict != engine.Allow {
		s.report(summary)
		s.out.finish(nil, "content-filter", violationOf(summary))
		return nil
	}
	c := answer.Choices[0]
	var calls []toolCall
	for _, call := range c.Message.Get("tool_calls").Items() {
		input := json.RawMessage(cmp.Or(call.Get("function").Get("arguments").Text(), "{}"))
		if call.Get("function") == nil || !json.Valid(input) {
			return dialect.Unsupported("a tool call's arguments are not JSON")
		}
		calls = append(calls, toolCall{call.Get("id").Text(), call.Get("function").Get("name").Text(), input})
	}
	if rest := c.Unshown(s.thought); s.thought != "" && rest != "" {
		s.out.reasoning(rest)
	}
	if thoughts := c.Thoughts(); thoughts != "" {
		s.out.reasoning(thoughts)
	}
	if rest := c.Unshown(openai.Content) + c.Message.Get("refusal").Text(); rest != "" {
		s.out.text(rest)
	}
	s.report(summary)
	reasons := map[string]string{"length": "length", "tool_calls": "tool-calls", openai.ContentFilter: "content-filter"}
	s.out.finish(calls, cmp.Or(reasons[c.Finish], "stop"), nil)
	return nil
}

// report stays silent when there is nothing to say, since a page sees every data part.
func (s *Stream) report(summary conversation.Summary) {
	if len(summary.Warnings)+len(summary.Unchecked)+len(summary.Changes) > 0 {
		s.out.report(summary)
	}
}

func violationOf(halt conversation.Summary) *violation {
	v := &violation{Category: "withdrawn", Type: "input", Fallback: *halt.Message, Escalation: halt.Escalation}
	if halt.Violation != nil {
		v.Category = cmp.Or(halt.Violation.CauseID, halt.Violation.GuardrailID)
	}
	if halt.Position == guardrail.Output || halt.Position == guardrail.ToolInput {
		v.Type = "output"
	}
	return v
}
