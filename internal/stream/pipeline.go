package stream

import (
	"context"

	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/telemetry"
)

// pipeline passes text through the steps that look at pieces, in the plan's order.
type pipeline struct {
	req    guardrail.Request
	stages []stage
	// needsText says that some enforced step has to see the whole text.
	needsText bool
	// unwatched are the monitored steps, which run only on the whole text.
	unwatched []string
	warnings  []engine.Warning
	progress
}

// progress is what a pipeline keeps between pieces.
type progress struct {
	Opening  Opening  `json:"opening"`
	Stages   []memory `json:"stages"`
	Breached []string `json:"breached,omitempty"`
	// Unchecked and Changes are absent from a state of version 1.
	Unchecked []engine.Unchecked `json:"unchecked,omitempty"`
	Changes   map[string]int     `json:"changes,omitempty"`
	// Paused says that nothing more is released before the whole text is checked.
	Paused bool `json:"paused,omitempty"`
}

func newPipeline(p *plan.Plan, req guardrail.Request, reader Reader) *pipeline {
	line := &pipeline{req: req}
	unredacted := false
	for _, step := range p.For(req) {
		r := roleOf(step, reader, unredacted)
		if r == acts || r == screens {
			line.stages = append(line.stages, newStage(p, step, r, reader))
		}
		switch {
		case step.Monitor:
			line.unwatched = append(line.unwatched, step.ID)
		case r != acts:
			line.needsText = true
			line.Paused = line.Paused || r == withholds
			unredacted = unredacted || step.Rewrites() || step.ResultType == guardrail.Transform
		}
	}
	line.Stages = make([]memory, len(line.stages))
	line.Opening.Over = len(line.stages) == 0
	return line
}

// push returns the text that is now safe to release, or the decision that ends the stream.
func (p *pipeline) push(ctx context.Context, text string, final bool) (release string, halt *engine.Decision, err error) {
	for i, s := range p.stages {
		if p.Paused || text == "" && !final {
			break
		}
		var decision *engine.Decision
		if text, decision, err = s.take(ctx, p.req, &p.Stages[i], text, final); err != nil {
			return "", nil, err
		}
		switch {
		case decision == nil:
		case s.screens:
			p.Paused = decision.Verdict != engine.Allow
		default:
			p.req.MaskMap = decision.MaskMap
			if p.note(decision.Report()); decision.Verdict != engine.Allow {
				return "", p.conclude(ctx, *decision), nil
			}
		}
	}
	if p.Paused {
		return "", nil, nil
	}
	return text, nil, nil
}

// sum is what the pieces have shown: all of it but the warnings, of which it has this call's.
func (p *pipeline) sum() engine.Report {
	return engine.Report{Breached: p.Breached, Warnings: p.warnings, Unchecked: p.Unchecked, Changes: p.Changes}
}

func (p *pipeline) note(more engine.Report) {
	sum := p.sum()
	sum.Add(more)
	p.Breached, p.warnings, p.Unchecked, p.Changes = sum.Breached, sum.Warnings, sum.Unchecked, sum.Changes
}

// report completes decision with what the pieces have shown.
func (p *pipeline) report(decision engine.Decision) engine.Decision {
	if decision.SetReport(p.sum()); decision.Verdict != engine.Allow {
		clear(decision.Changes) // as for a whole text
	}
	return decision
}

// conclude logs the decision of a stream that ends with no check of the whole text.
func (p *pipeline) conclude(ctx context.Context, decision engine.Decision) *engine.Decision {
	d, event := p.report(decision), telemetry.NewEvent(telemetry.EventDecision, p.req)
	telemetry.FromContext(ctx).Record(ctx, event.WithDecision(string(d.Verdict), d.Breached, d.Unchecked, d.Changes))
	return &d
}
