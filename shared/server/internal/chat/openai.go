package chat

import (
	"cmp"
	"net/http"
	"slices"

	"handrail/internal/jsontree"
	"handrail/shared/engine"
	"handrail/shared/server/internal/conversation"
	"handrail/shared/server/internal/request"
	"handrail/shared/server/internal/stream"
	"handrail/shared/server/reply"
)

// contentFilter is the finish reason of an answer that was halted.
const contentFilter = "content_filter"

// openAIAnswer is a completion or a chunk of one.
type openAIAnswer struct {
	head
	Choices  []openAIChoice        `json:"choices"`
	Usage    *jsontree.Node        `json:"usage,omitempty"`
	Handrail *conversation.Summary `json:"handrail,omitempty"`
}

type openAIChoice struct {
	Index    int            `json:"index"`
	Message  any            `json:"message,omitempty"`
	Delta    any            `json:"delta,omitempty"`
	Logprobs *jsontree.Node `json:"logprobs"`
	Finish   *string        `json:"finish_reason"`
}

// Completions is POST /v1/chat/completions.
func (p Proxy) Completions(w http.ResponseWriter, r *http.Request) error {
	body, err := request.JSON(r)
	if err != nil {
		return err
	}
	if err := refuseUncheckable(body); err != nil {
		return err
	}
	x, err := p.open(r, body)
	if err != nil {
		return err
	}
	x.reader = stream.CanOnlyAppend
	out := &openAIStream{events: newServerSentEvents(w), opened: map[int]bool{}}
	if body.Get("stream").Kind() == 't' {
		x.out = out
	}

	answer, halt, err := x.run(r.Context())
	extendDeadline(w)
	if answer == nil {
		answer = &completion{head: head{Model: body.Get("model").Text()}}
	}
	summary := x.checker.Summarize(halt)
	switch {
	case err != nil && !out.started:
		return err
	case err != nil:
		out.data(reply.AsError(err))
	case x.out == nil:
		return reply.JSON(w, openAIAnswer{answer.headAs("chat.completion"), wholeChoices(answer, halt), answer.usage, &summary})
	default:
		out.finish(answer, halt, summary)
	}
	return nil
}

func refuseUncheckable(body *jsontree.Node) error {
	streamed := body.Get("stream").Kind()
	isAudio := func(modality *jsontree.Node) bool { return modality.Text() == "audio" }
	switch {
	case streamed != 't' && streamed != 'f' && streamed != 'n':
		return invalid("stream must be true or false")
	case slices.ContainsFunc(body.Get("modalities").Items(), isAudio):
		return invalid("an answer in audio cannot be checked")
	case streamed == 't' && body.Get("logprobs").Kind() == 't':
		return invalid("logprobs cannot be streamed, because they spell out text that is not yet checked")
	}
	return nil
}

func wholeChoices(answer *completion, halt *engine.Decision) []openAIChoice {
	if halt != nil {
		message := map[string]any{"role": "assistant", "content": halt.Message, "refusal": nil}
		return []openAIChoice{{Message: message, Finish: new(contentFilter)}}
	}
	choices := make([]openAIChoice, len(answer.choices))
	for i, c := range answer.choices {
		choices[i] = openAIChoice{Index: c.index, Message: c.message, Finish: new(cmp.Or(c.finish, "stop"))}
		if !c.changed { // logprobs spell out the text as it was
			choices[i].Logprobs = c.logprobs
		}
	}
	return choices
}

type openAIStream struct {
	*events
	// opened holds the choices whose role has been sent.
	opened map[int]bool
}

func (s *openAIStream) text(answer *completion, index int, text string) error {
	s.delta(answer, index, map[string]any{"content": text})
	return s.err
}

func (s *openAIStream) delta(answer *completion, index int, delta map[string]any) {
	if !s.opened[index] {
		s.opened[index], delta["role"] = true, "assistant"
	}
	s.data(openAIAnswer{head: answer.headAs("chat.completion.chunk"), Choices: []openAIChoice{{Index: index, Delta: delta}}})
}

// finish sends what was held back: the end of the text, the tool calls and the finish reasons.
func (s *openAIStream) finish(answer *completion, halt *engine.Decision, summary conversation.Summary) {
	choices := answer.choices
	if len(choices) == 0 {
		choices = []*choice{{}}
	}
	chunk := answer.headAs("chat.completion.chunk")
	for _, c := range choices {
		delta, reason := map[string]any{}, cmp.Or(c.finish, "stop")
		switch {
		case halt != nil && s.opened[c.index]:
			delta["content"], reason = "\n\n"+*halt.Message, contentFilter
		case halt != nil:
			delta["content"], reason = *halt.Message, contentFilter
		default:
			for name, value := range c.message.Members() {
				delta[name] = value
			}
			delete(delta, "role")
			if delta["content"] != nil {
				delta["content"], _ = c.unshown()
			}
		}
		s.delta(answer, c.index, delta)
		s.data(openAIAnswer{head: chunk, Choices: []openAIChoice{{Index: c.index, Delta: struct{}{}, Finish: &reason}}, Handrail: &summary})
	}
	if answer.usage != nil {
		s.data(openAIAnswer{head: chunk, Choices: []openAIChoice{}, Usage: answer.usage})
	}
	s.done()
}
