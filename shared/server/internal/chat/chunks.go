package chat

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"handrail/internal/dialect"
	"handrail/internal/jsontree"
	"handrail/shared/outbound"
	"handrail/shared/server/reply"
)

// mostListed bounds the choices of an answer, and the tool calls and fields of each.
const mostListed = 128

// assembly joins the chunks of a streamed answer into the completion that they stand for.
type assembly struct {
	completion
	drafts map[int]*draft
	size   int
	onText func(answer *completion, c *choice, delta string) error
}

// stream gets a streamed answer, telling onEvent of each event and onText of each piece of its text.
func (c connection) stream(ctx context.Context, body *jsontree.Node, onEvent func() error, onText func(*completion, *choice, string) error) (*completion, error) {
	call := c.call
	call.Header = call.Header.Clone()
	call.Header.Set("Accept", "text/event-stream")
	events, err := call.Open(ctx, body.JSON())
	if err != nil {
		return nil, upstreamError(err)
	}
	defer events.Close()

	a := &assembly{drafts: map[int]*draft{}, onText: onText}
	done, err := readEvents(ctx, events, func(data []byte) error {
		if len(data) > 0 {
			if err := a.takeChunk(data); err != nil {
				return err
			}
		}
		return onEvent()
	})
	unfinished := slices.ContainsFunc(a.choices, func(c *choice) bool { return c.finish == "" })
	switch {
	case err != nil && ctx.Err() != nil:
		return &a.completion, upstreamError(outbound.NetworkError(ctx, service, err))
	case err != nil:
		return &a.completion, err
	case len(a.choices) == 0:
		return nil, unusable("its stream has no choices")
	case !done && unfinished:
		return nil, reply.Errorf(reply.UpstreamFailed, "the stream of the upstream ended before the answer did")
	}
	for _, d := range a.drafts {
		d.close()
	}
	return &a.completion, nil
}

func (a *assembly) takeChunk(data []byte) error {
	chunk, err := dialect.Parse(data)
	switch {
	case err != nil:
		return unusable("%v", err)
	case chunk.Get("error") != nil:
		return reply.Errorf(reply.UpstreamFailed, "the upstream reported an error in its stream")
	case chunk.Get("choices").Kind() != '[' && (chunk.Get("choices") != nil || chunk.Get("usage") == nil || chunk.Get("type") != nil):
		return unusable("an event has no choices; only OpenAI's chat format is supported")
	}
	a.takeHead(chunk)
	for _, given := range chunk.Get("choices").Items() {
		if err := a.takeChoice(given); err != nil {
			return err
		}
	}
	return nil
}

func (a *assembly) takeChoice(given *jsontree.Node) error {
	index, valid := indexOf(given)
	delta := given.Get("delta")
	switch {
	case !valid && given.Get("index") != nil:
		return unusable("a choice's index is not from 0 to %d", mostListed-1)
	case given.Kind() != '{', delta != nil && delta.Kind() != '{', given.Get("text") != nil && delta == nil, given.Get("message") != nil && delta == nil:
		return unusable("a choice in its stream has no delta")
	}
	d := a.drafts[index]
	if d == nil {
		d = &draft{choice: &choice{index: index, message: jsontree.Of(map[string]any{"role": "assistant"})},
			texts: map[string]*strings.Builder{}, byIndex: map[int]*callDraft{}}
		a.drafts[index], a.choices = d, append(a.choices, d.choice)
	}
	if reason := given.Get("finish_reason").Text(); reason != "" {
		d.finish = reason
	}
	for name, value := range delta.Members() {
		if a.size += len(value.JSON()); a.size > outbound.MaxAnswerBytes {
			return unusable("it is over the size limit of 16 MB")
		}
		if err := d.take(name, value); err != nil {
			return err
		}
	}
	if text := delta.Get("content").Text(); text != "" {
		return a.onText(&a.completion, d.choice, text)
	}
	return nil
}

func indexOf(item *jsontree.Node) (index int, valid bool) {
	index, err := strconv.Atoi(string(item.Get("index").JSON()))
	return index, err == nil && index >= 0 && index < mostListed
}
