// Package portkey is the dialect of Portkey's webhook guardrail.
package portkey

import (
	"context"
	"fmt"

	"handrail/internal/conversation"
	"handrail/internal/dialect"
	"handrail/internal/dialect/openai"
	"handrail/internal/jsontree"
	"handrail/shared/engine"
)

// Answer is what Portkey is told.
type Answer struct {
	Verdict bool `json:"verdict"`
	// Data is shown to Portkey's client.
	Data        any            `json:"data"`
	Transformed map[string]any `json:"transformedData,omitempty"`
}

// Check answers one call of the hook.
func Check(ctx context.Context, x *conversation.Exchange, event *jsontree.Node) (answer Answer, err error) {
	var halt *engine.Decision
	var c *conversation.Conversation
	side := "request"
	switch event.Get("eventType").Text() {
	case "beforeRequestHook":
		if c, err = openai.ReadRequest(event.Get(side).Get("json")); err == nil {
			c.AddNote = nil // it would ask the model to copy markers that the other hook cannot restore
			halt, err = x.Before(ctx, c)
		}
	case "afterRequestHook":
		r := openai.NewReader(conversation.Model)
		side, c = "response", r.Conversation
		if err = readResponse(r, event.Get(side).Get("json")); err == nil {
			halt, err = x.After(ctx, c, conversation.NoReask)
		}
	default:
		err = dialect.Invalid("eventType must be beforeRequestHook or afterRequestHook")
	}
	if err != nil {
		return answer, err
	}

	answer = Answer{Verdict: halt == nil, Data: x.Summarize(halt)}
	if halt == nil && c.Changed() {
		body := event.Get(side).Get("json")
		for _, choice := range body.Get("choices").Items() {
			openai.DropTokens(choice)
		}
		answer.Transformed = map[string]any{side: map[string]any{"json": body}}
	}
	return answer, nil
}

// readResponse reads OpenAI's chat and text completions, and Anthropic's messages.
func readResponse(c *openai.Reader, body *jsontree.Node) error {
	choices := body.Get("choices")
	switch {
	case body == nil:
		return dialect.Invalid("response.json is missing: Portkey does not show a streamed answer to its hooks")
	case choices == nil && body.Get("content").Kind() == '[':
		c.ReadBeside(body, "content")
		return c.ReadContent(body.Get("content"), "response.json.content")
	case choices.Kind() != '[':
		return dialect.Invalid("response.json has neither choices nor content")
	}
	c.ReadBeside(body)
	for i, choice := range choices.Items() {
		c.ReadBeside(choice, "text")
		path := fmt.Sprintf("response.json.choices[%d]", i)
		var err error
		if message := choice.Get("message"); message != nil {
			err = c.ReadMessage(message, path+".message")
		}
		if text := choice.Get("text"); err == nil && (text != nil || choice.Get("message") == nil) {
			err = c.ReadText(text, path+".text")
		}
		if err != nil {
			return err
		}
	}
	return nil
}
