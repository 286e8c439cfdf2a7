// Package gateway answers the guardrail hooks of LLM gateways. Every failure is
// answered as a block, because a gateway may let traffic through on an error status.
package gateway

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"strings"

	"handrail/internal/jsontree"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/server/internal/conversation"
	"handrail/shared/server/internal/request"
	"handrail/shared/server/reply"
)

// Hooks are the gateways' routes.
type Hooks struct {
	Engine func() *engine.Engine
	// TrustSystem leaves system and developer prompts unchecked.
	TrustSystem bool
}

// rewriteHeader is the operator's word that this LiteLLM reads structured_messages back.
const rewriteHeader = "X-Handrail-Rewrite-Messages"

type liteLLMAnswer struct {
	Action   string         `json:"action"`
	Reason   string         `json:"blocked_reason,omitempty"`
	Texts    *jsontree.Node `json:"texts,omitempty"`
	Messages *jsontree.Node `json:"structured_messages,omitempty"`
}

func liteLLMBlock(reason string) liteLLMAnswer {
	return liteLLMAnswer{Action: "BLOCKED", Reason: reason}
}

// LiteLLM answers LiteLLM's generic guardrail API.
func (h Hooks) LiteLLM(w http.ResponseWriter, r *http.Request) error {
	var answer liteLLMAnswer
	err := reply.Safely(func() (err error) {
		answer, err = h.liteLLM(r)
		return err
	})
	if err != nil {
		RefuseLiteLLM(w, err)
		return nil
	}
	return reply.JSON(w, answer)
}

// RefuseLiteLLM answers err as a block.
func RefuseLiteLLM(w http.ResponseWriter, err error) {
	_ = reply.JSON(w, liteLLMBlock("Handrail could not check this: "+reply.AsError(err).Message)) // strings always encode
}

func (h Hooks) open(r *http.Request) (*jsontree.Node, *conversation.Checker, error) {
	body, err := request.JSON(r)
	if err != nil {
		return nil, nil, err
	}
	checker, err := conversation.NewChecker(h.Engine(), r)
	return body, checker, err
}

func (h Hooks) liteLLM(r *http.Request) (liteLLMAnswer, error) {
	body, checker, err := h.open(r)
	if err != nil {
		return liteLLMAnswer{}, err
	}
	// LiteLLM's own clients can override these, so they must not choose the rules.
	if named := body.Get("additional_provider_specific_params").Get("agent_id"); named != nil && named.Text() != checker.Request.AgentID {
		return liteLLMAnswer{}, reply.Errorf(reply.InvalidRequest, "name the agent in the header X-Handrail-Agent, not in additional_provider_specific_params")
	}
	if id := body.Get("litellm_call_id").Text(); checker.Request.RunID == "" && len(id) <= guardrail.MaxLabelBytes {
		checker.Request.RunID = id
	}
	call, err := h.readLiteLLM(body)
	if err != nil {
		return liteLLMAnswer{}, err
	}
	halt, err := checker.Check(r.Context(), call.Conversation)
	if err != nil {
		return liteLLMAnswer{}, err
	}
	if halt != nil {
		return liteLLMBlock(*halt.Message), nil
	}
	return call.answer(r.Header.Get(rewriteHeader) == "true"), nil
}

// liteLLMCall is one call. Its texts repeat the prose of its messages, without the roles.
type liteLLMCall struct {
	*conversation.Conversation
	texts, messages *jsontree.Node
	// inMessages counts the parts that came from messages, which are first.
	inMessages int
}

func (h Hooks) readLiteLLM(body *jsontree.Node) (*liteLLMCall, error) {
	call := &liteLLMCall{Conversation: conversation.FromModel(), texts: body.Get("texts")}
	switch body.Get("input_type").Text() {
	case "request":
		call.Conversation, call.messages = conversation.ToModel(), body.Get("structured_messages")
	case "response":
	default:
		return nil, reply.Errorf(reply.InvalidRequest, `input_type must be "request" or "response"`)
	}
	for _, name := range []string{"texts", "images"} {
		if list := body.Get(name); list != nil && list.Kind() != '[' {
			return nil, reply.Errorf(reply.InvalidRequest, "%s must be an array", name)
		}
	}
	if call.messages != nil {
		if err := call.ReadMessages(call.messages, "structured_messages", h.TrustSystem); err != nil {
			return nil, err
		}
	}
	call.inMessages = len(call.Parts)

	known := call.Trusted
	for _, part := range call.Parts {
		known[part.Original.Text()] = known[part.Original.Text()] || part.Prose
	}
	for i, text := range call.texts.Items() {
		if text.Kind() != 'n' && (text.Kind() != '"' || !known[text.Text()]) {
			if err := call.ReadText(text, fmt.Sprintf("texts[%d]", i)); err != nil {
				return nil, err
			}
		}
	}
	for i, image := range body.Get("images").Items() {
		if err := call.ReadImage(imageURL(image.Text()), fmt.Sprintf("images[%d]", i)); err != nil {
			return nil, err
		}
	}
	return call, call.ReadToolCalls(body.Get("tool_calls"), "tool_calls")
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
func (c *liteLLMCall) answer(readsMessages bool) liteLLMAnswer {
	answer := liteLLMAnswer{Action: "NONE"}
	rewritten, inMessages := map[string]*jsontree.Node{}, map[string]bool{}
	for i, part := range c.Parts {
		if !part.Changed {
			continue
		}
		answer.Action, answer.Texts = "GUARDRAIL_INTERVENED", c.texts
		if i < c.inMessages {
			inMessages[string(part.Original.JSON())] = true
			if part.Prose {
				rewritten[part.Original.Text()] = part.Value
			}
		}
	}
	inTexts := map[string]bool{}
	for _, text := range c.texts.Items() {
		if value := rewritten[text.Text()]; value != nil {
			inTexts[text.Text()] = true
			text.Replace(value)
		}
	}

	for i, part := range c.Parts {
		switch {
		case !part.Changed, part.Prose && (i >= c.inMessages || inTexts[part.Original.Text()]):
		case readsMessages && inMessages[string(part.Original.JSON())]:
			answer.Messages = c.messages
		default:
			return liteLLMBlock("A tool call or an attachment holds content that must be masked, and LiteLLM cannot rewrite it.")
		}
	}
	return answer
}
