package replay

import (
	"context"
	"strconv"
	"strings"

	"handrail/internal/conversation"
	"handrail/internal/dialect/openai"
	"handrail/internal/jsontree"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
)

// Turn is one request to the model.
type Turn struct {
	// Halt is nil if the request went through, and Shown is then its body.
	Halt  *engine.Decision
	Shown *jsontree.Node

	exchange *conversation.Exchange
	sent     *conversation.Conversation
	model    *model
}

// Turn sends the first count messages.
func (s *Session) Turn(ctx context.Context, count int) (*Turn, error) {
	raw := make([]string, count)
	for i := range raw {
		raw[i] = s.messages[i].Raw()
	}
	t := &Turn{Shown: jsontree.Trusted(`{"messages":[` + strings.Join(raw, ",") + `],"tools":` + s.tools.Raw() + `}`)}
	var err error
	if t.exchange, err = conversation.New(&s.engine, s.request); err != nil {
		return nil, err
	}
	if t.sent, err = openai.ReadRequest(t.Shown); err != nil {
		return nil, err
	}
	t.Halt, err = t.exchange.Before(ctx, t.sent)
	return t, err
}

// Knows returns all that the model can pass on: what it was shown, with each marker read as its value.
func (t *Turn) Knows() string { return t.reader().known }

func (t *Turn) reader() *model {
	if t.model == nil {
		t.model = newModel(t.sent, t.exchange)
	}
	return t.model
}

// lines returns the transcript of the messages from an index on.
func (t *Turn) lines(from int) (lines []Line) {
	authors := map[conversation.Author]string{
		conversation.Application: "application", conversation.User: "user", conversation.Tool: "tool",
	}
	for _, turn := range t.sent.Turns {
		for _, part := range turn.Parts {
			if part.Value == nil || part.Kind == conversation.Definition && (from > 0 || !part.Changed) {
				continue
			}
			step, _, _ := strings.Cut(strings.TrimPrefix(part.Value.Pointer(nil), "/messages/"), "/")
			if index, _ := strconv.Atoi(step); index >= from && turn.Author != conversation.Model {
				line := Line{Message: index, Author: authors[turn.Author], Tool: part.Tool, Outside: textOf(part.Original())}
				if t.Halt == nil {
					line.Inside = textOf(part.Value)
				}
				lines = append(lines, line)
			}
		}
	}
	return lines
}

func textOf(value *jsontree.Node) string {
	if value.Kind() == '"' {
		return value.Text()
	}
	return string(value.JSON())
}

// Answer is what became of one answer of the model.
type Answer struct {
	Halt  *engine.Decision
	Parts []AnswerPart
}

// AnswerPart is a text or a call of an answer.
type AnswerPart struct {
	Tool                       string
	Recorded, Written, Arrived string
	// Missing is a value that the model needed and was not shown.
	Missing string
	// Same is true if Arrived says what Recorded does. JSON may be spaced and escaped in another way.
	Same bool
}

// Answer has the model give a recorded message, as far as it can with what it was shown.
func (t *Turn) Answer(ctx context.Context, recorded *jsontree.Node) (a Answer, err error) {
	read := func(message *jsontree.Node) ([]*conversation.Part, *conversation.Conversation, error) {
		r := openai.NewReader(conversation.Model)
		err := r.ReadMessage(message, "an answer")
		return r.Parts(), r.Conversation, err
	}
	message := jsontree.Trusted(recorded.Raw())
	parts, _, err := read(message)
	if err != nil {
		return a, err
	}
	wanted := make([]guardrail.Content, len(parts))
	for i, part := range parts {
		p := AnswerPart{Tool: part.Tool, Recorded: textOf(part.Value)}
		if wanted[i], err = contentOf(part.Value); err != nil {
			return a, err
		}
		var written guardrail.Content
		if written, p.Missing, err = t.reader().write(wanted[i], part.Kind == conversation.Call); err != nil {
			return a, err
		}
		if part.Value != nil {
			part.Value.Replace(jsontree.Trusted(written.JSON()).Get("text"))
		}
		p.Written = textOf(part.Value)
		a.Parts = append(a.Parts, p)
	}

	parts, said, err := read(jsontree.Trusted(string(message.JSON())))
	if err != nil {
		return a, err
	}
	if a.Halt, err = t.exchange.After(ctx, said, conversation.NoReask); err != nil || a.Halt != nil {
		return a, err
	}
	for i, part := range parts {
		arrived, err := contentOf(part.Value)
		a.Parts[i].Arrived, a.Parts[i].Same = textOf(part.Value), err == nil && arrived.Equal(wanted[i])
	}
	return a, nil
}

func contentOf(value *jsontree.Node) (guardrail.Content, error) {
	return guardrail.ParseContent([]byte(`{"text":` + string(value.JSON()) + `}`))
}
