package chat

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"handrail/internal/dialect"
	"handrail/internal/dialect/openai"
	"handrail/internal/jsontree"
	"handrail/shared/guardrail"
	"handrail/shared/outbound"
	"handrail/shared/server/reply"
)

const service = "the upstream"

// Upstream is the model's server. Only the operator chooses it.
type Upstream struct {
	// URL is the base URL that OpenAI's clients would take, or nil if there is no upstream.
	URL *url.URL
	// Key, if set, looks up the upstream's key. If not, the client's own is passed on.
	Key func(context.Context) (string, error)
	// Model is for the AI SDK route, whose clients seldom name one.
	Model string
}

// connection is the upstream as one request calls it.
type connection struct{ call outbound.Call }

func (u Upstream) connect(r *http.Request) (connection, error) {
	if u.URL == nil {
		return connection{}, reply.Errorf(reply.Misconfigured, "there is no upstream: set HANDRAIL_UPSTREAM_URL to an OpenAI-compatible base URL")
	}
	header := http.Header{}
	if u.Key != nil {
		key, err := u.Key(r.Context())
		if err != nil {
			return connection{}, err
		}
		header.Set("Authorization", "Bearer "+key)
	} else if scheme, _, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		for _, name := range []string{"Authorization", "Openai-Organization", "Openai-Project"} {
			header[name] = r.Header[name]
		}
	}
	return connection{outbound.Call{Service: service, URL: u.URL.JoinPath("chat/completions").String(), Header: header}}, nil
}

// complete gets an answer that is not streamed.
func (c connection) complete(ctx context.Context, body *jsontree.Node) (*openai.Completion, error) {
	data, err := c.call.Do(ctx, body.JSON())
	if err != nil {
		return nil, upstreamError(err)
	}
	return openai.ParseCompletion(data)
}

// stream gets a streamed answer.
func (c connection) stream(ctx context.Context, body *jsontree.Node, onEvent func() error, onText openai.OnText) (*openai.Completion, error) {
	call := c.call
	call.Header = call.Header.Clone()
	call.Header.Set("Accept", "text/event-stream")
	events, err := call.Open(ctx, body.JSON())
	if err != nil {
		return nil, upstreamError(err)
	}
	defer events.Close()
	answer, err := openai.ReadStream(events, onEvent, onText)
	if _, cutShort := errors.AsType[dialect.CutShort](err); cutShort || err != nil && ctx.Err() != nil {
		err = upstreamError(outbound.NetworkError(ctx, service, err))
	}
	return answer, err
}

// upstreamError keeps a status that tells the client what to do. The upstream's
// message is left out, because it may quote the request or the operator's key.
func upstreamError(err error) error {
	cause := guardrail.AsError(err)
	e := &reply.Error{Code: reply.UpstreamFailed, Message: cause.Message, RetryAfter: cause.RetryAfter}
	if status, ok := errors.AsType[*outbound.Status](err); ok && status.Code/100 == 4 {
		e.Status = status.Code
	} else if cause.Kind == guardrail.ProviderTimeout {
		e.Status = http.StatusGatewayTimeout
	}
	return e
}
