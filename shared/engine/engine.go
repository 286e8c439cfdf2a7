// Package engine runs plans. Lambda, the CLI and HTTP are doors to it.
package engine

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/telemetry"
)

// DefaultAgent is the agent of a request that names none.
const DefaultAgent = "default"

// Registry is a loaded project. A name that it lacks is an error.
type Registry interface {
	Plan(agentID string) (*plan.Plan, error)
	Guardrail(id string) (plan.Check, error)
}

// Holder keeps escalated content for a person's decision.
type Holder interface {
	// Hold returns only once the content is stored durably. The same hold
	// given twice is stored once, under the same id.
	Hold(ctx context.Context, hold Hold) (id string, err error)
}

// Hold is content that waits for review.
type Hold struct {
	// Request carries the content as it would be released.
	Request guardrail.Request
	// Received is the request as it arrived, by which a retry is known.
	Received    guardrail.Request
	GuardrailID string
	Severity    int
	Target      string
	Message     string
}

// Engine answers requests. It is safe for concurrent use.
type Engine struct {
	Registry Registry
	// Holder may be nil, and then every escalation blocks.
	Holder Holder
	// Threshold is for a single guardrail, when the request gives none.
	Threshold int
	// Documents gives the documents in some content their text. If it is nil, none is read.
	Documents func(guardrail.Content) guardrail.Content
}

// Check runs the plan of req's agent at req's position.
func (e *Engine) Check(ctx context.Context, req guardrail.Request) (Decision, error) {
	if req.AgentID == "" {
		req.AgentID = DefaultAgent
	}
	p, err := e.Registry.Plan(req.AgentID)
	if err != nil {
		return Decision{}, err
	}
	return e.Run(ctx, p, req)
}

// tooFar stops a loop whose every turn has a new guardrail id. It is the
// request's error and not a check's failure, which a policy might let pass.
func tooFar(req guardrail.Request) error {
	const maxHops = 8
	if len(req.Hop.Via) >= maxHops {
		return guardrail.Errorf(guardrail.Misconfigured, "the request has passed the limit of %d orchestrators", maxHops)
	}
	return nil
}

// Run runs p on req. A check that fails is part of the decision: the only errors
// are a cancelled ctx, a loop, and a required step that cannot be set up. The
// request's own time limit is ignored, or a caller could make any check fail open.
func (e *Engine) Run(ctx context.Context, p *plan.Plan, req guardrail.Request) (Decision, error) {
	if err := cmp.Or(tooFar(req), req.Single()); err != nil {
		return Decision{}, err
	}
	observer, start := telemetry.FromContext(ctx), time.Now()
	event := telemetry.NewEvent(telemetry.EventDecision, req)
	ctx, end := observer.Start(ctx, "plan")
	defer func() { end(event) }()

	req.Content = e.withDocuments(req.Content)
	r := newRun(p, req)
	r.warnOfScope()
	if err := r.steps(ctx); err != nil {
		return Decision{}, err
	}
	r.enforceCoverage()
	r.finish(ctx, e.Holder)
	r.withholdKeys()
	r.reportViolation()

	event = event.WithDecision(string(r.decision.Verdict), r.decision.Breached, r.decision.Unchecked, r.decision.Changes)
	event.Ran = make([]string, len(r.decision.Results))
	for i := range event.Ran {
		event.Ran[i] = r.decision.Results[i].GuardrailID
	}
	event.LatencyMS = telemetry.Milliseconds(time.Since(start))
	event.Exchange = &telemetry.Exchange{Request: req.Content, Response: r.decision.Content}
	observer.Record(ctx, event)
	return r.decision, nil
}

// Invoke runs one guardrail under its invocation policy. A failure beyond
// recovery is a result marked Failure; pass it through [Answer] before it
// goes to a runtime that is not ours.
func (e *Engine) Invoke(ctx context.Context, id string, req guardrail.Request) (guardrail.Result, error) {
	// Once is a caller whose definition has the same id, as an exported one does.
	if first := slices.Index(req.Hop.Via, id); first >= 0 && slices.Contains(req.Hop.Via[first+1:], id) {
		return guardrail.Result{}, guardrail.Errorf(guardrail.Misconfigured,
			"guardrail %s points back at the orchestrator that runs it; point its transport at the function that does the check", id)
	}
	if err := cmp.Or(tooFar(req), req.Single()); err != nil {
		return guardrail.Result{}, err
	}
	check, err := e.Registry.Guardrail(id)
	if err != nil {
		return guardrail.Result{}, err
	}
	ctx, cancel := req.Hop.Bound(ctx)
	defer cancel()
	if req.SeverityThreshold == nil {
		req.SeverityThreshold = &e.Threshold
	}
	start := time.Now()
	req.Content = e.withDocuments(req.Content)
	result, err := check.Guardrail.Check(ctx, req)
	result = withUnreadDocuments(withheldFile(result), req.Content, check.ContentTypes)
	result.Triggered = result.Type == guardrail.Score && result.Severity >= *req.SeverityThreshold
	if !check.Remote && err == nil && result.Failure == nil {
		// With no decision, nothing else would say that a built-in ran.
		event := telemetry.NewEvent(telemetry.EventCheck, req).WithResult(id, result)
		event.LatencyMS = telemetry.Milliseconds(time.Since(start))
		telemetry.FromContext(ctx).Record(ctx, event)
	}
	if failedOpen := result.Type == guardrail.Score && result.Failure != nil && !result.Triggered; result.Triggered || failedOpen {
		// The action is the caller's to take.
		event := telemetry.NewEvent(telemetry.EventAction, req).WithResult(id, result)
		event.FailedOpen, event.Warning = failedOpen, failedOpen
		telemetry.FromContext(ctx).Record(ctx, event)
	}
	if req.Compact {
		result = compact(result)
	}
	return result, err
}

// compact leaves in raw only what says how the result came about.
func compact(result guardrail.Result) guardrail.Result {
	details := maps.Clone(result.Details)
	maps.DeleteFunc(details, func(key string, _ any) bool { return key != "unchecked" && key != guardrail.Unscored })
	result.Raw, result.Findings, result.Locations, result.Scores, result.Details = nil, nil, nil, nil, details
	return result
}

// Answer makes an error of a failed result that has no severity to show for
// it, because an outside runtime would read a success as checked.
func Answer(result guardrail.Result, err error) (guardrail.Result, error) {
	if err != nil || result.Failure == nil || result.Type == guardrail.Score {
		return result, err
	}
	return guardrail.Result{}, result.Failure.Err()
}
