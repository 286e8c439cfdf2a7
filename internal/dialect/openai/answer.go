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
	Choices  []any                 `json:"choices"`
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
		answer.Choices = []any{wireChoice{Message: message, Finish: new(ContentFilter)}}
		return answer
	}
	c.dropStaleTokens()
	for _, choice := range c.Choices {
		wire := wireChoice{
			Index: choice.index, Message: choice.Message, Logprobs: choice.logprobs, Finish: new(cmp.Or(choice.Finish, "stop")),
		}
		answer.Choices = append(answer.Choices, withBeside(wire, choice.beside))
	}
	return withBeside(answer, c.beside)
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
	choice := wireChoice{Index: index, Delta: delta}
	s.send(wireAnswer{head: answer.headAs("chat.completion.chunk"), Choices: []any{choice}})
}

// Fail ends the stream with an error in OpenAI's shape.
func (s *Stream) Fail(failure any) { s.send(failure) }

// Finish sends what was held back: the end of the text, the tool calls and the finish reasons.
func (s *Stream) Finish(answer *Completion, summary conversation.Summary) {
	choices := answer.Choices
	if len(choices) == 0 {
		choices = []*Choice{{}}
	}
	chunk, halted := answer.headAs("chat.completion.chunk"), summary.Verdict != engine.Allow
	if !halted {
		answer.dropStaleTokens()
	}
	for _, c := range choices {
		end := wireChoice{Index: c.index, Delta: struct{}{}, Finish: new(ContentFilter)}
		last := wireAnswer{head: chunk, Choices: []any{end}, Handrail: &summary}
		if halted {
			notice := *summary.Message
			if c.shown[Content] != nil {
				notice = "\n\n" + notice
			}
			s.delta(answer, c.index, map[string]any{Content: notice})
			s.send(last)
			continue
		}
		s.rest(answer, c)
		end.Finish, end.Logprobs = new(cmp.Or(c.Finish, "stop")), c.logprobs
		if last.Choices[0] = withBeside(end, c.beside); c == choices[len(choices)-1] {
			s.send(withBeside(last, answer.beside))
		} else {
			s.send(last)
		}
	}
	if answer.usage != nil {
		s.send(wireAnswer{head: chunk, Choices: []any{}, Usage: answer.usage})
	}
	s.sink.Write("data: [DONE]\n\n")
}

// rest sends all of a checked choice that the client lacks.
func (s *Stream) rest(answer *Completion, c *Choice) {
	for _, message := range append([]*jsontree.Node{c.Message}, c.late...) {
		delta := map[string]any{}
		for name, value := range message.Members() {
			if delta[name] = value; message == c.Message && c.shown[name] != nil {
				delta[name] = c.Unshown(name)
			}
		}
		if delete(delta, "role"); message == c.Message || len(delta) > 0 {
			s.delta(answer, c.index, delta)
		}
	}
}
