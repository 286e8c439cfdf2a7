// Package request reads what the routes take from an HTTP request.
package request

import (
	"cmp"
	"errors"
	"net/http"

	"handrail/internal/conversation"
	"handrail/internal/dialect"
	"handrail/internal/jsontree"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/server/reply"
)

// JSON parses the JSON object that r carries.
func JSON(r *http.Request) (*jsontree.Node, error) {
	data, err := reply.Body(r)
	if err != nil {
		return nil, err
	}
	return dialect.Parse(data)
}

// Exchange starts the exchange for the agent that r names in its path, a header or its query, or else for fallback.
func Exchange(e *engine.Engine, r *http.Request, fallback string) (*conversation.Exchange, error) {
	query := r.URL.Query()
	req := guardrail.Request{
		AgentID:    cmp.Or(r.PathValue(AgentInPath), r.Header.Get("X-Handrail-Agent"), query.Get("agent_id"), fallback),
		RunID:      cmp.Or(r.Header.Get("X-Handrail-Run"), query.Get("run_id")),
		Feature:    cmp.Or(r.Header.Get("X-Handrail-Feature"), query.Get("feature")),
		ReaskCount: conversation.NoReask,
	}
	if max(len(req.RunID), len(req.Feature)) > guardrail.MaxLabelBytes {
		return nil, reply.Errorf(reply.InvalidRequest, "the run or the feature is over the limit of %d bytes", guardrail.MaxLabelBytes)
	}
	x, err := conversation.New(e, req)
	if err != nil {
		return nil, reply.Named(reply.UnknownAgent, err)
	}
	return x, nil
}

// AgentInPath is the wildcard of /agents/{agent}/….
const AgentInPath = "agent"

// Classify gives a conversation's own errors their codes. Any other error, and nil, stay as they are.
func Classify(err error) error {
	if bad, is := errors.AsType[dialect.BadAnswer](err); is {
		return reply.Errorf(reply.UpstreamFailed, "%v", bad)
	}
	if errors.Is(err, conversation.ErrReshaped) {
		return reply.Errorf(reply.CheckFailed, "%v", err)
	}
	return err
}
