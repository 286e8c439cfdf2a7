package openai

import (
	"cmp"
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

// mostLate bounds the deltas of a choice that are kept one by one.
const mostLate = 1 << 17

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
	a := &assembly{Completion: Completion{beside: jsontree.Trusted("{}")}, drafts: map[int]*draft{}, onText: onText}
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
	a.beside = rewritten(a.beside)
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
	if err := a.takeBeside(a.beside, chunk); err != nil {
		return err
	}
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
		d.beside = jsontree.Trusted("{}")
		a.drafts[index], a.Choices = d, append(a.Choices, d.Choice)
	}
	if reason := given.Get("finish_reason").Text(); reason != "" {
		d.Finish = reason
	}
	if err := cmp.Or(a.takeBeside(d.beside, given), a.count(given.Get("logprobs"))); err != nil {
		return err
	}
	if logprobs := given.Get("logprobs"); d.logprobs == nil {
		d.logprobs = logprobs
	} else if logprobs != nil {
		grow(d.logprobs, logprobs)
	}
	if content := delta.Get(Content); content.Kind() == '[' {
		if err := a.count(content); err != nil {
			return err
		}
		content.Replace(d.takeParts(content))
	}
	for name, value := range delta.Members() {
		if err := cmp.Or(a.count(value), d.take(name, value)); err != nil {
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

// count holds all that is kept of an answer to the size limit.
func (a *assembly) count(value *jsontree.Node) error {
	if value != nil {
		a.size += len(value.Raw())
	}
	if a.size > outbound.MaxAnswerBytes {
		return dialect.Unsupported("it is over the size limit of 16 MB")
	}
	return nil
}

// takeBeside counts only what is new, since some providers repeat their sources in every chunk.
func (a *assembly) takeBeside(kept, from *jsontree.Node) error {
	for name, value := range from.Members() {
		if !isStandard(name) && (name == "text" || spellsText(name) || kept.Get(name).Raw() != value.Raw()) {
			if err := a.count(value); err != nil {
				return err
			}
		}
	}
	return keepBeside(kept, from)
}

func indexOf(item *jsontree.Node) (index int, valid bool) {
	index, err := strconv.Atoi(string(item.Get("index").JSON()))
	return index, err == nil && index >= 0 && index < mostListed
}
