// Package function is the Lambda door: it turns invocations into requests,
// and results and errors into what Lambda returns.
package function

import (
	"context"
	"strings"
	"time"

	"github.com/aws/aws-lambda-go/lambda"
	"github.com/aws/aws-lambda-go/lambda/messages"
	"github.com/aws/aws-lambda-go/lambdacontext"

	"handrail/shared/guardrail"
)

// Handler answers one invocation's payload.
type Handler func(ctx context.Context, payload []byte) ([]byte, error)

// Start serves h until Lambda stops the process.
func Start(h Handler) { lambda.Start(h) }

// Invoke implements lambda.Handler. An error's kind becomes its errorType.
func (h Handler) Invoke(ctx context.Context, payload []byte) ([]byte, error) {
	answer, err := h.inTime(ctx, payload)
	if err != nil {
		failure := guardrail.AsError(err)
		return nil, messages.InvokeResponse_Error{Type: string(failure.Kind), Message: failure.Error()}
	}
	return answer, nil
}

func (h Handler) inTime(ctx context.Context, payload []byte) (_ []byte, err error) {
	defer guardrail.Recover(&err)
	ctx, cancel := InTime(ctx)
	defer cancel()
	return h(ctx, payload)
}

// InTime returns a context that ends shortly before Lambda would end the
// invocation, so that the caller gets an answer.
func InTime(ctx context.Context) (context.Context, context.CancelFunc) {
	const longestMargin = 250 * time.Millisecond
	deadline, ok := ctx.Deadline()
	if !ok {
		return ctx, func() {}
	}
	return context.WithDeadline(ctx, deadline.Add(-min(time.Until(deadline)/10, longestMargin)))
}

// Failing returns the handler of a function that could not be set up. Every
// caller learns why, which a crash at start would not tell them.
func Failing(err error) Handler {
	return func(context.Context, []byte) ([]byte, error) {
		return nil, guardrail.Errorf(guardrail.Misconfigured, "%v", err)
	}
}

type answerer func(ctx context.Context, req guardrail.Request) ([]byte, error)

// serve returns the handler that parses a request and gives it to answer.
func serve(parse func([]byte) (guardrail.Request, error), answer answerer) Handler {
	return func(ctx context.Context, payload []byte) ([]byte, error) {
		req, err := parse(payload)
		if err != nil {
			return nil, err
		}
		if alias := invokedAlias(ctx); alias != "" {
			// The alias is the caller's choice, so nothing may stand in for it.
			req.GuardrailID, req.Hop.ResultType, req.Hop.Ask = alias, "", nil
		}
		return answer(ctx, req)
	}
}

// invokedAlias returns the alias that the function was invoked through, unless
// that is a version or the deployment alias, which name no guardrail.
func invokedAlias(ctx context.Context) string {
	invocation, ok := lambdacontext.FromContext(ctx)
	if !ok {
		return ""
	}
	_, qualified, _ := strings.Cut(invocation.InvokedFunctionArn, ":function:")
	_, alias, _ := strings.Cut(qualified, ":")
	if alias == "live" || strings.HasPrefix(alias, "$LATEST") || strings.Trim(alias, "0123456789") == "" {
		return ""
	}
	return alias
}
