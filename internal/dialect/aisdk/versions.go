package aisdk

import (
	"slices"

	"handrail/internal/conversation"
	"handrail/internal/dialect"
)

// uiMessageStream is the protocol of version 5 and later.
type uiMessageStream struct {
	dialect.Sink
	opened bool
	// open lists the kinds of text that have begun.
	open []string
}

func (s *uiMessageStream) part(kind string, fields map[string]any) {
	if !s.opened {
		s.opened = true
		s.part("start", map[string]any{})
		s.part("start-step", map[string]any{})
	}
	fields["type"] = kind
	dialect.Send(s, "data: ", fields, "\n\n")
}

func (s *uiMessageStream) delta(kind, text string) {
	if !slices.Contains(s.open, kind) {
		s.open = append(s.open, kind)
		s.part(kind+"-start", map[string]any{"id": kind + "-0"})
	}
	s.part(kind+"-delta", map[string]any{"id": kind + "-0", "delta": text})
}

func (s *uiMessageStream) text(text string)      { s.delta("text", text) }
func (s *uiMessageStream) reasoning(text string) { s.delta("reasoning", text) }

// report is transient, so it reaches onData and does not become part of the message.
func (s *uiMessageStream) report(summary conversation.Summary) {
	s.part("data-handrail", map[string]any{"data": summary, "transient": true})
}

func (s *uiMessageStream) finish(calls []toolCall, _ string, v *violation) {
	for _, kind := range s.open {
		s.part(kind+"-end", map[string]any{"id": kind + "-0"})
	}
	for _, call := range calls {
		s.part("tool-input-available", map[string]any{"toolCallId": call.id, "toolName": call.name, "input": call.input})
	}
	if v != nil {
		s.part("data-guardrail-violation", map[string]any{"data": v})
	}
	s.part("finish-step", map[string]any{})
	s.part("finish", map[string]any{}) // early releases of version 5 refuse a finishReason
	s.Write("data: [DONE]\n\n")
}

func (s *uiMessageStream) fail(message string) {
	s.part("error", map[string]any{"errorText": message})
	s.Write("data: [DONE]\n\n")
}

// dataStream is the protocol of version 4.
type dataStream struct{ dialect.Sink }

func (s dataStream) send(code string, value any) { dialect.Send(s, code+":", value, "\n") }

func (s dataStream) text(text string)      { s.send("0", text) }
func (s dataStream) reasoning(text string) { s.send("g", text) }
func (s dataStream) fail(message string)   { s.send("3", message) }

// report is an annotation of the message, since pages take each item of data for a violation.
func (s dataStream) report(summary conversation.Summary) {
	s.send("8", []any{map[string]any{"handrail": summary}})
}

func (s dataStream) finish(calls []toolCall, reason string, v *violation) {
	for _, call := range calls {
		s.send("9", map[string]any{"toolCallId": call.id, "toolName": call.name, "args": call.input})
	}
	if v != nil {
		s.send("2", []any{map[string]any{"guardrailViolation": v}})
	}
	s.send("e", map[string]any{"finishReason": reason, "isContinued": false})
	s.send("d", map[string]any{"finishReason": reason})
}
