// Package transport makes a guardrail of a backend in another process: a
// Lambda function or a REST API that answers in the standard format.
package transport

import (
	"context"
	"slices"
	"time"

	"handrail/shared/guardrail"
)

// Sender delivers a request's JSON, once, and returns the answer's.
type Sender interface {
	Send(ctx context.Context, payload []byte) ([]byte, error)
}

// Remote returns the guardrail behind sender. It sends only the fields that
// spec declares. hasOptions says that the backend needs the definition itself,
// so it must refuse the call rather than run on its defaults.
func Remote(spec guardrail.Spec, sender Sender, hasOptions bool) guardrail.Guardrail {
	return remote(spec, sender, hasOptions, nil)
}

// Asking is [Remote] for one of Handrail's functions and a rule, which has no
// definition for it to find. See [guardrail.Hop.Ask].
func Asking(spec guardrail.Spec, function Own, ask []byte) guardrail.Guardrail {
	return remote(spec, function, false, ask)
}

func remote(spec guardrail.Spec, sender Sender, hasOptions bool, ask []byte) guardrail.Guardrail {
	return guardrail.Func(func(ctx context.Context, req guardrail.Request) (guardrail.Result, error) {
		view := req.Content.View(spec.ContentTypes...)
		shown, err := view.Content()
		if err != nil {
			return guardrail.Result{}, err
		}

		req.Content, req.GuardrailID, req.Compact = shown, spec.ID, false
		req.Hop = guardrail.Hop{Via: append(slices.Clip(req.Hop.Via), spec.ID), Ask: ask}
		if !hasOptions {
			req.Hop.ResultType = spec.ResultType
		}
		if deadline, ok := ctx.Deadline(); ok {
			req.Hop.TimeoutMS = time.Until(deadline).Milliseconds() + 1
		}
		payload, err := guardrail.Marshal(req)
		if err != nil {
			return guardrail.Result{}, err
		}

		answer, err := sender.Send(ctx, payload)
		if err != nil {
			return guardrail.Result{}, err
		}
		result, err := guardrail.ParseResult(answer, spec.ResultType, shown)
		result.Locations = view.Relocate(result.Locations)
		switch {
		case err != nil:
		case result.Failure != nil:
			// Another orchestrator's synthetic severity is no check: this definition's policy decides.
			err = result.Failure.Err()
		case result.Skipped:
			err = guardrail.Errorf(guardrail.Misconfigured, "the backend skipped the content: its content types differ from those of %s", spec.ID)
		case result.Type == guardrail.Transform:
			result.Content, err = view.Merge(result.Content)
		}
		return result, err
	})
}
