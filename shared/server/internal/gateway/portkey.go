package gateway

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"time"

	"handrail/internal/jsontree"
	"handrail/shared/server/internal/conversation"
	"handrail/shared/server/reply"
)

// portkeyTimeout is how long Portkey waits by default before it lets the call through.
const portkeyTimeout = 3 * time.Second

type portkeyAnswer struct {
	Verdict bool `json:"verdict"`
	// Data is shown to Portkey's client.
	Data        any            `json:"data"`
	Transformed map[string]any `json:"transformedData,omitempty"`
}

// RefusePortkey answers err as a failed verdict, since Portkey reads an error status as a pass.
func RefusePortkey(w http.ResponseWriter, err error) {
	_ = reply.JSON(w, portkeyAnswer{Data: reply.AsError(err)}) // an error always encodes
}

// Portkey answers Portkey's webhook guardrail, always within its timeout.
func (h Hooks) Portkey(w http.ResponseWriter, r *http.Request) error {
	var answer portkeyAnswer
	err := reply.Safely(func() (err error) {
		answer, err = h.portkeyInTime(r)
		return err
	})
	if err != nil {
		RefusePortkey(w, err)
		return nil
	}
	return reply.JSON(w, answer)
}

func (h Hooks) portkeyInTime(r *http.Request) (portkeyAnswer, error) {
	start, timeout := time.Now(), portkeyTimeout
	if given := r.URL.Query().Get("timeout_ms"); given != "" {
		ms, err := strconv.ParseUint(given, 10, 20)
		if timeout = time.Duration(ms) * time.Millisecond; err != nil || ms == 0 {
			return portkeyAnswer{}, reply.Errorf(reply.InvalidRequest, "timeout_ms must be a whole number from 1 to 1048575")
		}
	}
	body, checker, err := h.open(r)
	if err != nil {
		return portkeyAnswer{}, err
	}

	// Providers are cut off first, which leaves time for their fallbacks.
	ctx, cancel := context.WithDeadline(r.Context(), start.Add(timeout*7/10))
	defer cancel()
	var answer portkeyAnswer
	done := make(chan error, 1)
	go func() {
		done <- reply.Safely(func() (err error) {
			answer, err = h.portkey(ctx, body, checker)
			return err
		})
	}()
	select {
	case err := <-done:
		return answer, err
	case <-time.After(time.Until(start.Add(timeout * 85 / 100))):
		return portkeyAnswer{}, reply.Errorf(reply.Unavailable, "the checks did not finish within Portkey's timeout of %v", timeout)
	}
}

func (h Hooks) portkey(ctx context.Context, event *jsontree.Node, checker *conversation.Checker) (_ portkeyAnswer, err error) {
	side, c := "request", conversation.ToModel()
	switch event.Get("eventType").Text() {
	case "beforeRequestHook":
		err = c.ReadRequest(event.Get(side).Get("json"), h.TrustSystem)
	case "afterRequestHook":
		side, c = "response", conversation.FromModel()
		err = readResponse(c, event.Get(side).Get("json"))
	default:
		err = reply.Errorf(reply.InvalidRequest, "eventType must be beforeRequestHook or afterRequestHook")
	}
	if err != nil {
		return portkeyAnswer{}, err
	}
	halt, err := checker.Check(ctx, c)
	if err != nil {
		return portkeyAnswer{}, err
	}

	answer := portkeyAnswer{Verdict: halt == nil, Data: checker.Summarize(halt)}
	if halt == nil && slices.ContainsFunc(c.Parts, func(part *conversation.Part) bool { return part.Changed }) {
		body := event.Get(side).Get("json")
		for _, choice := range body.Get("choices").Items() {
			if choice.Get("logprobs") != nil {
				choice.Set("logprobs", nil) // they spell out the text as it was
			}
		}
		answer.Transformed = map[string]any{side: map[string]any{"json": body}}
	}
	return answer, nil
}

// readResponse reads OpenAI's chat and text completions, and Anthropic's messages.
func readResponse(c *conversation.Conversation, body *jsontree.Node) error {
	choices := body.Get("choices")
	switch {
	case body == nil:
		return reply.Errorf(reply.InvalidRequest, "response.json is missing: Portkey does not show a streamed answer to its hooks")
	case choices == nil && body.Get("content").Kind() == '[':
		return c.ReadContent(body.Get("content"), "response.json.content")
	case choices.Kind() != '[':
		return reply.Errorf(reply.InvalidRequest, "response.json has neither choices nor content")
	}
	for i, choice := range choices.Items() {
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
