package chat

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"handrail/internal/dialect"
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
func (c connection) complete(ctx context.Context, body *jsontree.Node) (*completion, error) {
	data, err := c.call.Do(ctx, body.JSON())
	if err != nil {
		return nil, upstreamError(err)
	}
	root, err := dialect.Parse(data)
	if err != nil {
		return nil, unusable("%v", err)
	}
	answer := new(completion)
	answer.takeHead(root)
	for i, given := range root.Get("choices").Items() {
		if given.Get("message").Kind() != '{' {
			return nil, unusable("a choice has no message")
		}
		answer.choices = append(answer.choices, &choice{
			index: i, message: given.Get("message"), finish: given.Get("finish_reason").Text(), logprobs: given.Get("logprobs"),
		})
	}
	if len(answer.choices) == 0 {
		return nil, unusable("it has no choices; only OpenAI's chat format is supported")
	}
	return answer, nil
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

func unusable(format string, args ...any) error {
	return reply.Errorf(reply.UpstreamFailed, "the answer of the upstream is unsupported: %s", fmt.Sprintf(format, args...))
}
