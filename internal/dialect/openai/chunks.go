package openai

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"handrail/internal/dialect"
	"handrail/internal/jsontree"
	"handrail/shared/outbound"
)

// mostListed bounds the choices of an answer, and the tool calls and fields of each.
const mostListed = 128

// Content is the field that holds a message's own text.
const Content = "content"

// OnText is told of each piece of a choice's text or reasoning, as it arrives. An error ends the stream.
type OnText func(answer *Completion, c *Choice, field, delta string) error

// assembly joins the chunks of a streamed answer into the completion that they stand for.
type assembly struct {
	Completion
	drafts map[int]*draft
	size   int
	onText OnText
}

// ReadStream reads a streamed answer, telling onEvent of each event. After an error it returns what it had, if anything.
func ReadStream(events io.Reader, onEvent func() error, onText OnText) (*Completion, error) {
	a := &assembly{drafts: map[int]*draft{}, onText: onText}
	done, err := dialect.ReadEvents(events, func(data []byte) error {
		if len(data) > 0 {
			if err := a.takeChunk(data); err != nil {
				return err
			}
		}
		return onEvent()
	})
	unfinished := slices.ContainsFunc(a.Choices, func(c *Choice) bool { return c.Finish == "" })
	switch {
	case err != nil:
		return &a.Completion, err
	case len(a.Choices) == 0:
		return nil, dialect.Unsupported("its stream has no choices")
	case !done && unfinished:
		return nil, dialect.BadAnswer("the stream of the upstream ended before the answer did")
	}
	for _, d := range a.drafts {
		d.close()
	}
	return &a.Completion, nil
}

func (a *assembly) takeChunk(data []byte) error {
	chunk, err := dialect.Parse(data)
	switch {
	case err != nil:
		return dialect.Unsupported("%v", err)
	case chunk.Get("error") != nil:
		return dialect.BadAnswer("the upstream reported an error in its stream")
	case chunk.Get("choices").Kind() != '[' && (chunk.Get("choices") != nil || chunk.Get("usage") == nil || chunk.Get("type") != nil):
		return dialect.Unsupported("an event has no choices; only OpenAI's chat format is supported")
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
		return dialect.Unsupported("a choice's index is not from 0 to %d", mostListed-1)
	case given.Kind() != '{', delta != nil && delta.Kind() != '{', given.Get("text") != nil && delta == nil, given.Get("message") != nil && delta == nil:
		return dialect.Unsupported("a choice in its stream has no delta")
	}
	d := a.drafts[index]
	if d == nil {
		d = &draft{Choice: &Choice{index: index, Message: jsontree.Of(map[string]any{"role": "assistant"})},
			texts: map[string]*strings.Builder{}, byIndex: map[int]*callDraft{}}
		a.drafts[index], a.Choices = d, append(a.Choices, d.Choice)
	}
	if reason := given.Get("finish_reason").Text(); reason != "" {
		d.Finish = reason
	}
	for name, value := range delta.Members() {
		if a.size += len(value.Raw()); a.size > outbound.MaxAnswerBytes {
			return dialect.Unsupported("it is over the size limit of 16 MB")
		}
		if err := d.take(name, value); err != nil {
			return err
		}
	}
	for _, field := range []string{"reasoning", "reasoning_content", Content} {
		if text := delta.Get(field).Text(); text != "" {
			if err := a.onText(&a.Completion, d.Choice, field, text); err != nil {
				return err
			}
		}
	}
	return nil
}

func indexOf(item *jsontree.Node) (index int, valid bool) {
	index, err := strconv.Atoi(string(item.Get("index").JSON()))
	return index, err == nil && index >= 0 && index < mostListed
}
