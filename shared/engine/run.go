package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/telemetry"
)

// run is one request's way through a plan.
type run struct {
	plan *plan.Plan
	// req is what the next step sees. released is what the caller would get;
	// the two differ only by the work of monitored steps.
	req, released guardrail.Request
	received      guardrail.Request
	decision      Decision
	hold          Hold
	// owed are the steps that apply to the request, and coverage is what each has read.
	owed     []*plan.Step
	coverage []coverage
	// decidedBy is the step whose halt stands, and causeID is why it fired.
	decidedBy *plan.Step
	causeID   string
	// unredacted says that a step halted in place of rewriting the content.
	unredacted bool
}

func newRun(p *plan.Plan, req guardrail.Request) *run {
	r := &run{plan: p, req: req, released: req, received: req, owed: p.For(req), decision: Decision{
		Verdict: Allow, Position: req.Position, AgentID: req.AgentID, RunID: req.RunID,
		Tool: req.Tool, Feature: req.Feature, ReaskCount: req.ReaskCount, Compact: req.Compact,
		Annotations: map[string]any{}, Enrichment: map[string]string{},
		Breached: []string{}, Warnings: []Warning{}, Unchecked: []Unchecked{}, Changes: map[string]int{},
	}}
	r.coverage, r.decision.Results = make([]coverage, len(r.owed)), make([]Outcome, 0, len(r.owed))
	return r
}

// steps runs the plan's steps in order. [run.stillRuns] alone decides which are left out.
func (r *run) steps(ctx context.Context) error {
	ahead := scheduler{stillRuns: r.stillRuns}
	defer ahead.stop()
	for i, step := range r.owed {
		if !r.stillRuns(step) {
			continue
		}
		c := ahead.check(ctx, r.owed[i:], r.req)
		if errors.Is(ctx.Err(), context.Canceled) {
			return ctx.Err()
		}
		if err := unmet(step, c.result); err != nil {
			return err
		}
		r.coverage[i] = coverageOf(step, c.result, r.req.Content)
		r.take(ctx, step, c)
	}
	return nil
}

// stillRuns reports whether step runs, given what the steps before it did.
func (r *run) stillRuns(step *plan.Step) bool {
	switch {
	case r.unredacted && step.Remote:
		return false // text that should have been rewritten stays in the process
	case r.decision.Verdict == Allow, r.plan.RunAll:
		return true
	case r.decision.Verdict == Escalate:
		return !step.Monitor // a reviewer may release the content, so it must pass every other rule
	default:
		return r.decidedBy.Together && step.Together
	}
}

// unmet returns the error of a required step whose check cannot be set up.
func unmet(step *plan.Step, result guardrail.Result) error {
	if !step.Required || step.Monitor || result.Failure == nil || guardrail.AsError(result.Failure.Err()).Kind != guardrail.Misconfigured {
		return nil
	}
	return guardrail.Errorf(guardrail.Misconfigured, "%s is required, and cannot be set up: %s", step.ID, result.Failure.Message)
}

// take carries out a step's result, and records it.
func (r *run) take(ctx context.Context, step *plan.Step, c checked) {
	result, seen := c.result, r.req.Content
	if step.Action == plan.Cut {
		result = withSpans(result, seen)
	}
	action, severity := r.judge(step, &result)
	req, released := r.req, r.released
	action = r.carryOut(ctx, step, action, result)
	if r.req.Content.ReplacedFiles() > seen.ReplacedFiles() && !r.plan.ReplaceDocuments {
		r.req, r.released, step, action = req, released, r.withholding(step), plan.Block
	}

	event := telemetry.NewEvent(telemetry.EventAction, r.req)
	switch {
	case action.Halts():
		action = r.halt(step, action, severity, result)
		r.unredacted = r.unredacted || mayChangeOrWithhold(step) && (action == plan.Block || action == plan.Reject)
	case action == plan.Warn:
		event.Message = cmp.Or(step.CauseOf(result).Message, step.Message, fmt.Sprintf("fired at severity %d", severity))
		r.breach(step)
		r.warn(step.ID, event.Message)
	case action == plan.Cut:
		r.breach(step)
	}
	failedOpen, gap := result.Failure != nil && !action.Halts(), unscored(step, result)
	r.warnOfStandIn(step, result, failedOpen)
	if gap != "" {
		r.warn(step.ID, gap)
	}
	changed := !seen.Equal(r.req.Content)
	if changed && !step.Monitor {
		r.countChanges(step, action, result, seen)
	}

	if action != plan.Pass && action != plan.Apply || failedOpen || gap != "" || changed {
		event = event.WithResult(step.ID, result)
		event.Action, event.FailedOpen, event.Monitor = string(action), failedOpen, step.Monitor
		event.Warning = action == plan.Warn || failedOpen || gap != ""
		telemetry.FromContext(ctx).Record(ctx, event)
	}
	r.decision.Results = append(r.decision.Results, Outcome{
		GuardrailID: step.ID, Action: action, Attempts: result.Attempts, LatencyMS: telemetry.Milliseconds(c.latency),
		Result: r.reported(result), Monitor: step.Monitor, Step: step, Checked: seen,
	})
}

// warnOfStandIn tells the operator that something other than the step's own check decided.
func (r *run) warnOfStandIn(step *plan.Step, result guardrail.Result, failedOpen bool) {
	if failedOpen {
		r.warn(step.ID, "not checked: "+result.Failure.Message)
	}
	switch fallback := result.Fallback; {
	case fallback == nil:
	case fallback.Reason == guardrail.FailureBudgetSpent:
		r.warn(step.ID, "the budget is spent, so a fallback did the check")
	default:
		r.warn(step.ID, fmt.Sprintf("%s failed (%s), so a fallback did the check", fallback.From, fallback.Reason))
	}
}

// judge says what a result calls for, and sets its Triggered from the step.
func (r *run) judge(step *plan.Step, result *guardrail.Result) (action plan.Action, severity int) {
	if result.Failure != nil {
		switch {
		case step.OnFailure == plan.FailOpen:
			return plan.Skip, 0
		case step.OnFailure == plan.FailClosed:
			result.Triggered = true
			return plan.Block, result.Severity
		case step.Action == plan.Reject:
			return plan.Reject, 0
		case step.ResultType != guardrail.Score && result.Severity == 0:
			return plan.Skip, 0
		case step.ResultType != guardrail.Score:
			return plan.Block, 0
		}
	}
	if step.ResultType == guardrail.Score {
		if severity, result.Triggered = step.Trigger.Read(*result); !result.Triggered {
			return plan.Pass, severity
		}
		return step.ActionAt(severity), severity
	}
	if step.Action == plan.Reject && result.Content.Equal(r.req.Content) {
		return plan.Pass, 0
	}
	return step.Action, 0
}

// carryOut applies an action that lets the content go on. One that cannot be
// applied becomes Block.
func (r *run) carryOut(ctx context.Context, step *plan.Step, action plan.Action, result guardrail.Result) plan.Action {
	switch {
	case !action.Rewrites():
		return action
	case step.ResultType == guardrail.Score:
		content, err := repair(ctx, step, action, r.req, result)
		if err != nil {
			r.warn(step.ID, fmt.Sprintf("could not %s: %v", action, guardrail.AsError(err)))
			return plan.Block
		}
		r.req.Content = content
	case step.ResultType == guardrail.Transform:
		r.req.Content, r.req.MaskMap = result.Content, cmp.Or(result.MaskMap, r.req.MaskMap)
	case !step.Monitor:
		maps.Copy(r.decision.Annotations, result.Annotations)
		for field, text := range result.Enrichment {
			r.decision.Enrichment[field] += text
		}
	}
	if !step.Monitor {
		r.released = r.req
	}
	return action
}

func repair(ctx context.Context, step *plan.Step, action plan.Action, req guardrail.Request, found guardrail.Result) (_ guardrail.Content, err error) {
	defer guardrail.Recover(&err)
	if action == plan.Cut {
		return cut(ctx, step, req, found)
	}
	return step.Repair(ctx, action, req, found)
}

// reported returns result as a decision may show it.
func (r *run) reported(result guardrail.Result) guardrail.Result {
	result = result.WithoutText()
	if r.req.Compact {
		result = compact(result)
	}
	return result
}

// withholdKeys keeps the results' paths from repeating a key that was redacted or blocked.
func (r *run) withholdKeys() {
	for i := range r.decision.Results {
		outcome := &r.decision.Results[i]
		outcome.Result = outcome.Result.WithheldKeys(outcome.Checked, r.decision.Content)
	}
}

func (r *run) breach(step *plan.Step) {
	if !slices.Contains(r.decision.Breached, step.ID) {
		r.decision.Breached = append(r.decision.Breached, step.ID)
	}
}

func (r *run) warn(id, message string) {
	r.decision.Warnings = append(r.decision.Warnings, Warning{GuardrailID: id, Message: message})
}
