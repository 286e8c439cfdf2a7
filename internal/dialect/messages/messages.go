// Package messages is the dialect of Handrail's own request, with "messages" in place of "content".
// The orchestrator, /v1/check and the CLI all answer through it.
package messages

import (
	"context"
	"encoding/json"

	"handrail/internal/conversation"
	"handrail/internal/dialect"
	"handrail/internal/dialect/openai"
	"handrail/internal/jsontree"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
)

// Check runs the plan of req's agent on its content or, if it has none, on its messages.
func Check(ctx context.Context, e *engine.Engine, req guardrail.Request) (engine.Decision, error) {
	if !req.Content.IsZero() {
		decision, err := e.Check(ctx, req)
		if req.Messages != "" {
			decision.Warnings = append(decision.Warnings, engine.Warning{
				Message: `the request has "content", so its "messages" were not checked`,
			})
		}
		return decision, err
	}

	body, err := parse(req)
	if err != nil {
		return engine.Decision{}, err
	}
	x, err := conversation.New(e, req)
	if err != nil {
		return engine.Decision{}, err
	}
	var halt *engine.Decision
	switch req.Position {
	case guardrail.Output, guardrail.ToolInput:
		halt, err = after(ctx, x, body, req.ReaskCount)
	case guardrail.Handoff:
		err = dialect.Invalid(`"messages" go at the position input, before the model, or output, after it`)
	default:
		halt, err = before(ctx, x, body)
	}
	if err != nil {
		return engine.Decision{}, err
	}
	decision := x.Decide(halt, req.Position)
	if halt == nil {
		if decision.Messages = body.Get("messages").JSON(); body.Get("tools") != nil {
			decision.Tools = json.RawMessage(body.Get("tools").JSON())
		}
	}
	return decision, nil
}

func parse(req guardrail.Request) (*jsontree.Node, error) {
	data := `{"messages":` + req.Messages
	if req.Tools != "" {
		data += `,"tools":` + req.Tools
	}
	body, err := dialect.Parse([]byte(data + "}"))
	switch {
	case err != nil:
		return nil, err
	case len(body.Get("messages").Items()) == 0:
		return nil, dialect.Invalid("messages must be an array of at least one message")
	case body.Get("tools") != nil && body.Get("tools").Kind() != '[':
		return nil, dialect.Invalid("tools must be an array")
	}
	return body, nil
}

func before(ctx context.Context, x *conversation.Exchange, body *jsontree.Node) (*engine.Decision, error) {
	c, err := openai.ReadRequest(body)
	if err != nil {
		return nil, err
	}
	return x.Before(ctx, c)
}

// after takes the last message as the model's answer, and the rest as the history that it answers.
func after(ctx context.Context, x *conversation.Exchange, body *jsontree.Node, reasks int) (*engine.Decision, error) {
	messages := body.Get("messages").Items()
	last := len(messages) - 1
	if messages[last].Get("role").Text() != "assistant" {
		return nil, dialect.Invalid("at the position output, the last message must be the model's answer, with the role assistant")
	}
	history, answer := openai.NewReader(conversation.User), openai.NewReader(conversation.Model)
	history.ReadTools(body.Get("tools"))
	if err := history.ReadItems(messages[:last], "messages"); err != nil {
		return nil, err
	}
	if err := answer.ReadMessage(messages[last], "the last message"); err != nil {
		return nil, err
	}
	if x.HasNote(history.Conversation) {
		// Its markers would be taken for the user's own text, and go to the tools as they are.
		return nil, dialect.Invalid("these messages are already masked: at the position output, " +
			"send the history as your application has it, with the model's answer after it")
	}
	if err := x.Recall(ctx, history.Conversation); err != nil {
		return nil, err
	}
	return x.After(ctx, answer.Conversation, reasks)
}
