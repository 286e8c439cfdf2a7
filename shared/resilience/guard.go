// Package resilience wraps a guardrail in timeouts, retries, fallbacks,
// breakers, budgets and a cache. Each wrapper takes a guardrail and gives one.
// From the outside in they go: Guard, Cached, Breaker, Budget, Timeout, Retry.
package resilience

import (
	"context"
	"errors"
	"time"

	"handrail/shared/guardrail"
	"handrail/shared/telemetry"
)

// Recovery says what stands in for a check that fails.
type Recovery struct {
	// OnTimeout and OnError are the synthetic severities.
	OnTimeout, OnError int
	// Fallback, if set, answers first. It is itself a [Guard].
	Fallback Fallback
	// Spent, if set, answers in place of Fallback when a budget is spent.
	Spent Fallback
}

// Fallback is a guardrail that answers in another's place.
type Fallback struct {
	guardrail.Guardrail
	ContentTypes []guardrail.ContentType
	// Warn asks for an audit event each time.
	Warn bool
}

// FailClosed is the recovery of a check that has no policy of its own.
func FailClosed() Recovery {
	return Recovery{OnTimeout: guardrail.MaxSeverity, OnError: guardrail.MaxSeverity}
}

// Guard is the outermost wrapper. It turns every failure of g into a result,
// the fallback's or one marked Failure, and reports the check to telemetry.
// Its only error is that the caller cancelled.
func Guard(spec guardrail.Spec, g guardrail.Guardrail, recovery Recovery) guardrail.Guardrail {
	return &guard{spec: spec, inner: guardrail.Scoped(spec, g), Recovery: recovery}
}

type guard struct {
	Recovery
	spec  guardrail.Spec
	inner guardrail.Guardrail
}

func (g *guard) Check(ctx context.Context, req guardrail.Request) (guardrail.Result, error) {
	observer, start := telemetry.FromContext(ctx), time.Now()
	ctx, end := observer.Start(ctx, g.spec.ID)

	notes := &tally{event: telemetry.NewEvent(telemetry.EventCheck, req)}
	result, err := g.inner.Check(context.WithValue(ctx, tallyKey{}, notes), req)
	event := notes.read()
	if err != nil {
		// Nobody wants the answer, so this is no fault of the backend's.
		if errors.Is(ctx.Err(), context.Canceled) {
			end(event)
			return guardrail.Result{}, ctx.Err()
		}
		result = g.recover(ctx, req, err)
	}
	result.Attempts = event.Attempts

	event = event.WithResult(g.spec.ID, result)
	event.LatencyMS = telemetry.Milliseconds(time.Since(start))
	event.Warning = result.Failure != nil
	observer.Record(ctx, event)
	end(event)
	return result, nil
}

func (g *guard) recover(ctx context.Context, req guardrail.Request, cause error) guardrail.Result {
	failed := guardrail.Failed(g.spec.ResultType, g.OnError, cause)
	if failed.Failure.Kind == guardrail.FailureTimeout {
		failed = guardrail.Failed(g.spec.ResultType, g.OnTimeout, cause)
	}
	fallback := g.Fallback
	if failed.Failure.Kind == guardrail.FailureBudgetSpent && g.Spent.Guardrail != nil {
		fallback = g.Spent
	}
	if fallback.Guardrail == nil {
		return failed
	}

	mark := &guardrail.Fallback{From: g.spec.ID, Reason: failed.Failure.Kind}
	event := telemetry.NewEvent(telemetry.EventFallback, req).WithResult(g.spec.ID, failed)
	event.Warning, event.Fallback, event.Severity = true, mark, nil
	if fallback.Warn {
		telemetry.FromContext(ctx).Record(ctx, event)
	}

	result, err := fallback.Check(ctx, req)
	if err != nil {
		return failed
	}
	// A text fallback says nothing about an image. Its score stands only
	// where it is at least as strict as failing.
	stricter := result.Type == guardrail.Score && result.Severity > 0 && result.Severity >= failed.Severity
	gaps := g.uncovered(fallback, req.Content, failed.Failure.Kind)
	if result.Gaps = append(gaps, result.Gaps...); len(gaps) > 0 && !stricter {
		failed.Failure.Message += "; the fallback does not read every type of field in the request"
		if result.Type != guardrail.Transform || failed.Severity > 0 || result.Failure != nil {
			return failed
		}
		// Failing open on the rest is no reason to drop the redaction of the text.
		result.Details = map[string]any{"unchecked": failed.Failure}
	}
	result.Fallback = mark
	return result
}

// uncovered returns the fields that g reads and its fallback does not.
func (g *guard) uncovered(fallback Fallback, content guardrail.Content, reason string) (gaps []guardrail.Gap) {
	covered := map[int]bool{}
	for _, field := range content.Fields(fallback.ContentTypes...) {
		covered[field.Index] = true
	}
	for _, field := range content.Fields(g.spec.ContentTypes...) {
		if !covered[field.Index] {
			gaps = append(gaps, guardrail.Gap{Path: field.Path(), Reason: reason})
		}
	}
	return gaps
}

// counted returns g counting each call as an attempt of the enclosing [Guard].
func counted(g guardrail.Guardrail) guardrail.Guardrail {
	return guardrail.Func(func(ctx context.Context, req guardrail.Request) (guardrail.Result, error) {
		note(ctx, func(e *telemetry.Event) { e.Attempts++ })
		return g.Check(ctx, req)
	})
}
