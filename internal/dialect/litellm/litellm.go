// Package litellm is the dialect of LiteLLM's generic guardrail API.
package litellm

import (
	"context"
	"encoding/base64"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"handrail/internal/conversation"
	"handrail/internal/dialect"
	"handrail/internal/dialect/openai"
	"handrail/internal/jsontree"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
)

// Answer is what LiteLLM is told.
type Answer struct {
	Action   string                `json:"action"`
	Reason   string                `json:"blocked_reason,omitempty"`
	Texts    *jsontree.Node        `json:"texts,omitempty"`
	Messages *jsontree.Node        `json:"structured_messages,omitempty"`
	Tools    *jsontree.Node        `json:"tools,omitempty"`
	Handrail *conversation.Summary `json:"handrail,omitempty"`
}

// Block returns the answer that stops a call.
func Block(reason string) Answer { return Answer{Action: "BLOCKED", Reason: reason} }

// Check answers one call of the hook. readsMessages says that this LiteLLM applies structured_messages.
func Check(ctx context.Context, x *conversation.Exchange, body *jsontree.Node, readsMessages bool) (Answer, error) {
	// LiteLLM's own clients can override these, so they must not choose the rules.
	named := body.Get("additional_provider_specific_params").Get("agent_id")
	if named != nil && named.Text() != x.Request.AgentID {
		return Answer{}, dialect.Invalid("name the agent in the header X-Handrail-Agent, not in additional_provider_specific_params")
	}
	if id := body.Get("litellm_call_id").Text(); x.Request.RunID == "" && len(id) <= guardrail.MaxLabelBytes {
		x.Request.RunID = id
	}
	c, err := read(body)
	if err != nil {
		return Answer{}, err
	}
	var halt *engine.Decision
	if c.isRequest {
		halt, err = x.Before(ctx, c.Conversation)
	} else {
		halt, err = x.After(ctx, c.Conversation, conversation.NoReask)
	}
	if err != nil {
		return Answer{}, err
	}
	summary := x.Summarize(halt)
	var answer Answer
	if halt != nil {
		answer = Block(*halt.Message)
	} else if answer = c.answer(readsMessages); answer.Reason != "" {
		summary.Verdict, summary.Message = engine.Block, &answer.Reason
		clear(summary.Changes)
	}
	answer.Handrail = &summary
	return answer, nil
}

// call is one call of the hook. Its texts repeat the prose of its messages, without the roles.
type call struct {
	*openai.Reader
	isRequest              bool
	texts, messages, tools *jsontree.Node
	// inMessages holds the parts that came from the messages.
	inMessages map[*conversation.Part]bool
}

func read(body *jsontree.Node) (*call, error) {
	c := &call{Reader: openai.NewReader(conversation.Model), texts: body.Get("texts")}
	switch body.Get("input_type").Text() {
	case "request":
		c.Reader, c.isRequest = openai.NewReader(conversation.User), true
		c.messages, c.tools = body.Get("structured_messages"), body.Get("tools")
	case "response":
	default:
		return nil, dialect.Invalid(`input_type must be "request" or "response"`)
	}
	for _, name := range []string{"texts", "images"} {
		if list := body.Get(name); list != nil && list.Kind() != '[' {
			return nil, dialect.Invalid("%s must be an array", name)
		}
	}
	if c.ReadTools(c.tools); c.messages != nil {
		if err := c.ReadMessages(c.messages, "structured_messages"); err != nil {
			return nil, err
		}
	}
	// The note would ask the model to copy markers that the other hook cannot restore.
	c.AddNote, c.inMessages = nil, map[*conversation.Part]bool{}
	return c, c.readRepeats(body)
}

// readRepeats reads the texts, images and calls that the messages did not already hold.
func (c *call) readRepeats(body *jsontree.Node) error {
	known := map[string]bool{}
	for _, part := range c.Parts() {
		c.inMessages[part] = true
		switch value := part.Original(); part.Kind {
		case conversation.Text:
			known[value.Text()] = true
		case conversation.Call:
			known[part.Tool+value.Raw()] = true
		default:
			known[value.Get("image_url").Get("url").Text()] = true
		}
	}
	for i, text := range c.texts.Items() {
		if text.Kind() != 'n' && (text.Kind() != '"' || !known[text.Text()]) {
			if err := c.ReadText(text, fmt.Sprintf("texts[%d]", i)); err != nil {
				return err
			}
		}
	}
	for i, image := range body.Get("images").Items() {
		if image.Text() == "" {
			return dialect.Invalid("images[%d] must be a URL or base64", i)
		}
		if !known[image.Text()] {
			// In place, so that its path is the one that LiteLLM sent.
			image.Replace(map[string]any{"type": "image_url", "image_url": map[string]string{"url": imageURL(image.Text())}})
			c.ReadFile(image)
		}
	}
	calls := body.Get("tool_calls")
	isNew := func(call *jsontree.Node) bool {
		return !known[call.Get("function").Get("name").Text()+call.Get("function").Get("arguments").Raw()]
	}
	if calls.Kind() == '[' && !slices.ContainsFunc(calls.Items(), isNew) {
		return nil
	}
	if c.isRequest {
		// They are earlier calls, which must not make the user's last message look like history.
		turns := c.Turns
		c.Turns = nil
		defer func() { c.Turns = append(c.Turns, turns...) }()
	}
	return c.ReadToolCalls(calls, "tool_calls")
}

// imageURL makes a data URL of an image that is bare base64.
func imageURL(image string) string {
	if image == "" || strings.Contains(image, ":") {
		return image
	}
	const enoughToTell = 64
	start, _ := base64.StdEncoding.DecodeString(image[:min(len(image), enoughToTell)])
	mimeType := http.DetectContentType(start)
	if !strings.HasPrefix(mimeType, "image/") {
		mimeType = "image/unknown"
	}
	return "data:" + mimeType + ";base64," + image
}

// answer hands the rewrites back, or blocks if LiteLLM would drop one of them.
func (c *call) answer(readsMessages bool) Answer {
	changed := slices.DeleteFunc(c.Parts(), func(part *conversation.Part) bool { return !part.Changed })
	if len(changed) == 0 {
		return Answer{Action: "NONE"}
	}
	answer := Answer{Action: "GUARDRAIL_INTERVENED", Texts: c.texts}
	rewritten, inTexts := map[string]*jsontree.Node{}, map[string]bool{}
	for _, part := range changed {
		if part.Kind == conversation.Text && c.inMessages[part] {
			rewritten[part.Original().Text()] = part.Value
		}
	}
	for _, text := range c.texts.Items() {
		if value := rewritten[text.Text()]; value != nil {
			inTexts[text.Text()] = true
			text.Replace(value)
		}
	}

	for _, part := range changed {
		switch {
		case part.Kind == conversation.Text && (!c.inMessages[part] || inTexts[part.Original().Text()]):
		case part.Kind == conversation.Definition:
			answer.Tools = c.tools
		case readsMessages && c.inMessages[part]:
			answer.Messages = c.messages
		default:
			return Block("A tool call or an attachment holds content that must be masked, and LiteLLM cannot rewrite it.")
		}
	}
	return answer
}
