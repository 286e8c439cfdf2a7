// Package gateway answers the guardrail hooks of LLM gateways. Every failure is
// answered as a block, because a gateway may let traffic through on an error status.
package gateway

import (
	"context"
	"net/http"
	"strconv"
	"time"

	"handrail/internal/conversation"
	"handrail/internal/dialect/litellm"
	"handrail/internal/dialect/portkey"
	"handrail/internal/jsontree"
	"handrail/shared/server/internal/request"
	"handrail/shared/server/reply"
)

// Hooks are the gateways' routes.
type Hooks struct {
	// Open starts the exchange for the agent that a request names.
	Open func(*http.Request) (*conversation.Exchange, error)
}

const (
	// rewriteHeader is the operator's word that this LiteLLM reads structured_messages back.
	rewriteHeader = "X-Handrail-Rewrite-Messages"
	// portkeyTimeout is how long Portkey waits by default before it lets the call through.
	portkeyTimeout = 3 * time.Second
)

// LiteLLM answers LiteLLM's generic guardrail API.
func (h Hooks) LiteLLM(w http.ResponseWriter, r *http.Request) error {
	return h.answer(w, r, RefuseLiteLLM, func(x *conversation.Exchange, body *jsontree.Node) (any, error) {
		return litellm.Check(r.Context(), x, body, r.Header.Get(rewriteHeader) == "true")
	})
}

// RefuseLiteLLM answers err as a block.
func RefuseLiteLLM(w http.ResponseWriter, err error) {
	_ = reply.JSON(w, litellm.Block("Handrail could not check this: "+reply.AsError(err).Message)) // strings always encode
}

// Portkey answers Portkey's webhook guardrail, always within its timeout.
func (h Hooks) Portkey(w http.ResponseWriter, r *http.Request) error {
	start := time.Now()
	return h.answer(w, r, RefusePortkey, func(x *conversation.Exchange, body *jsontree.Node) (any, error) {
		timeout := portkeyTimeout
		if given := r.URL.Query().Get("timeout_ms"); given != "" {
			ms, err := strconv.ParseUint(given, 10, 20)
			if timeout = time.Duration(ms) * time.Millisecond; err != nil || ms == 0 {
				return nil, reply.Errorf(reply.InvalidRequest, "timeout_ms must be a whole number from 1 to 1048575")
			}
		}
		// Providers are cut off first, which leaves time for their fallbacks.
		ctx, cancel := context.WithDeadline(r.Context(), start.Add(timeout*7/10))
		defer cancel()
		var answer portkey.Answer
		done := make(chan error, 1)
		go func() {
			done <- reply.Safely(func() (err error) {
				answer, err = portkey.Check(ctx, x, body)
				return err
			})
		}()
		select {
		case err := <-done:
			return answer, err
		case <-time.After(time.Until(start.Add(timeout * 85 / 100))):
			return nil, reply.Errorf(reply.Unavailable, "the checks did not finish within Portkey's timeout of %v", timeout)
		}
	})
}

// RefusePortkey answers err as a failed verdict, since Portkey reads an error status as a pass.
func RefusePortkey(w http.ResponseWriter, err error) {
	_ = reply.JSON(w, portkey.Answer{Data: reply.AsError(err)}) // an error always encodes
}

type hook func(*conversation.Exchange, *jsontree.Node) (any, error)

func (h Hooks) answer(w http.ResponseWriter, r *http.Request, refuse func(http.ResponseWriter, error), check hook) error {
	var answer any
	err := reply.Safely(func() error {
		body, err := request.JSON(r)
		if err != nil {
			return err
		}
		x, err := h.Open(r)
		if err != nil {
			return err
		}
		answer, err = check(x, body)
		return err
	})
	if err != nil {
		refuse(w, request.Classify(err))
		return nil
	}
	return reply.JSON(w, answer)
}
