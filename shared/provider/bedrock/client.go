package bedrock

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/aws/arn"
	"github.com/aws/aws-sdk-go-v2/service/bedrockruntime"
	"github.com/aws/smithy-go"

	"handrail/shared/guardrail"
	"handrail/shared/outbound"
	"handrail/shared/outbound/awsconfig"
)

const service = "Bedrock"

// Client makes its SDK client on first use. What is left empty is the SDK's own choice.
type Client struct {
	Region, Endpoint string

	sdk awsconfig.Lazy[bedrockruntime.Client]
}

func (c *Client) build(cfg aws.Config) *bedrockruntime.Client {
	return bedrockruntime.NewFromConfig(cfg, func(o *bedrockruntime.Options) {
		o.Region = cmp.Or(c.Region, o.Region)
		if c.Endpoint != "" {
			o.BaseEndpoint = &c.Endpoint
		}
	})
}

// Call makes one call of an operation such as (*bedrockruntime.Client).Converse,
// decodes the answer into answer and returns its body. The SDK's own output is
// not used, because it drops the fields that it does not know.
func Call[In, Out any](
	ctx context.Context, c *Client,
	operation func(*bedrockruntime.Client, context.Context, In, ...func(*bedrockruntime.Options)) (Out, error),
	input In, answer any, options ...func(*bedrockruntime.Options),
) ([]byte, error) {
	client, err := c.sdk.Get(ctx, c.build)
	if err != nil {
		return nil, err
	}
	var tape recorder
	options = append(options, func(o *bedrockruntime.Options) { tape.next, o.HTTPClient = o.HTTPClient, &tape })
	_, err = operation(client, ctx, input, options...)
	if err != nil {
		return nil, explain(awsconfig.Classify(ctx, service, err))
	}
	return tape.body, outbound.Decode(service, tape.body, answer)
}

// InRegionOf sends a call to the Region in the ARN of its guardrail or model, which no other Region can find.
func InRegionOf(resource string) func(*bedrockruntime.Options) {
	parsed, _ := arn.Parse(resource) // a plain id has no Region
	return func(o *bedrockruntime.Options) { o.Region = cmp.Or(parsed.Region, o.Region) }
}

// explain names the cure for the refusals that only Bedrock's message tells apart.
func explain(e *guardrail.Error) error {
	api, ok := errors.AsType[smithy.APIError](e)
	if !ok || e.Kind.Retryable() {
		return e
	}
	switch message := strings.ToLower(api.ErrorMessage()); {
	case strings.Contains(message, "marketplace"), strings.Contains(message, "use case details"):
		e.Kind = guardrail.Misconfigured
		e.Message = "this account has not enabled the Bedrock model: call it once as a user who may subscribe " +
			"in AWS Marketplace, and send Anthropic's use case form if Bedrock asks for it"
	case strings.Contains(message, "grounding source") && strings.Contains(message, "required"):
		e.Kind = guardrail.Misconfigured
		e.Message = "the Bedrock guardrail has a grounding policy, and so refuses text with no source: " +
			"move that policy to a guardrail of its own, named in BEDROCK_GROUNDING_GUARDRAIL_ID"
	}
	return e
}

// recorder keeps the body of an answer, up to the size limit.
type recorder struct {
	next bedrockruntime.HTTPClient
	body []byte
}

func (r *recorder) Do(req *http.Request) (*http.Response, error) {
	resp, err := r.next.Do(req)
	if err != nil {
		return nil, err
	}
	defer resp.Body.Close()
	if r.body, err = io.ReadAll(io.LimitReader(resp.Body, outbound.MaxAnswerBytes)); err != nil {
		return nil, err
	}
	resp.Body = io.NopCloser(bytes.NewReader(r.body))
	return resp, nil
}
