package openai

import (
	"cmp"

	"handrail/internal/conversation"
	"handrail/internal/dialect"
	"handrail/internal/jsontree"
	"handrail/shared/engine"
)

// ContentFilter is the finish reason of an answer that was halted.
const ContentFilter = "content_filter"

// wireAnswer is a completion or a chunk of one.
type wireAnswer struct {
	head
	Choices  []wireChoice          `json:"choices"`
	Usage    *jsontree.Node        `json:"usage,omitempty"`
	Handrail *conversation.Summary `json:"handrail,omitempty"`
}

type wireChoice struct {
	Index    int            `json:"index"`
	Message  any            `json:"message,omitempty"`
	Delta    any            `json:"delta,omitempty"`
	Logprobs *jsontree.Node `json:"logprobs"`
	Finish   *string        `json:"finish_reason"`
}

// Whole returns the JSON value of an answer that is not streamed.
func (c *Completion) Whole(s conversation.Summary) any {
	answer := wireAnswer{head: c.headAs("chat.completion"), Usage: c.usage, Handrail: &s}
	if s.Verdict != engine.Allow {
		message := map[string]any{"role": "assistant", "content": s.Message, "refusal": nil}
		answer.Choices = []wireChoice{{Message: message, Finish: new(ContentFilter)}}
		return answer
	}
	for _, choice := range c.Choices {
		wire := wireChoice{Index: choice.index, Message: choice.Message, Finish: new(cmp.Or(choice.Finish, "stop"))}
		if !choice.said.Changed() { // logprobs spell out the text as it was
			wire.Logprobs = choice.logprobs
		}
		answer.Choices = append(answer.Choices, wire)
	}
	return answer
}

// Stream writes an answer as server-sent chunks.
type Stream struct {
	sink dialect.Sink
	// opened holds the choices whose role has been sent.
	opened map[int]bool
}

// NewStream starts a stream. It writes nothing yet.
func NewStream(sink dialect.Sink) *Stream { return &Stream{sink, map[int]bool{}} }

func (s *Stream) send(value any) { dialect.Send(s.sink, "data: ", value, "\n\n") }

// Text shows the next part of one field of a choice.
func (s *Stream) Text(answer *Completion, c *Choice, field, text string) {
	s.delta(answer, c.index, map[string]any{field: text})
}

func (s *Stream) delta(answer *Completion, index int, delta map[string]any) {
	if !s.opened[index] {
		s.opened[index], delta["role"] = true, "assistant"
	}
	s.send(wireAnswer{head: answer.headAs("chat.completion.chunk"), Choices: []wireChoice{{Index: index, Delta: delta}}})
}

// Fail ends the stream with an error in OpenAI's shape.
func (s *Stream) Fail(failure any) { s.send(failure) }

// Finish sends what was held back: the end of the text, the tool calls and the finish reasons.
func (s *Stream) Finish(answer *Completion, summary conversation.Summary) {
	choices := answer.Choices
	if len(choices) == 0 {
		choices = []*Choice{{}}
	}
	chunk := answer.headAs("chat.completion.chunk")
	for _, c := range choices {
		delta, reason := map[string]any{}, cmp.Or(c.Finish, "stop")
		switch halted := summary.Verdict != engine.Allow; {
		case halted && c.shown[Content] != nil:
			delta[Content], reason = "\n\n"+*summary.Message, ContentFilter
		case halted:
			delta[Content], reason = *summary.Message, ContentFilter
		default:
			for name, value := range c.Message.Members() {
				if delta[name] = value; c.shown[name] != nil {
					delta[name] = c.Unshown(name)
				}
			}
			delete(delta, "role")
		}
		s.delta(answer, c.index, delta)
		s.send(wireAnswer{head: chunk, Choices: []wireChoice{{Index: c.index, Delta: struct{}{}, Finish: &reason}}, Handrail: &summary})
	}
	if answer.usage != nil {
		s.send(wireAnswer{head: chunk, Choices: []wireChoice{}, Usage: answer.usage})
	}
	s.sink.Write("data: [DONE]\n\n")
}
