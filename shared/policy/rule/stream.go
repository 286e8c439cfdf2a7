package rule

import (
	"context"

	"handrail/shared/detect"
	"handrail/shared/detect/redact"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/policy/internal/expr"
	"handrail/shared/policy/roster"
)

func scanning(id string, scanner detect.Scanner) guardrail.Streamer {
	g, _ := detect.Scanning(roster.TextScore(id), expr.Category, scanner, redact.Config{}) // only a Config can be invalid
	streamer, _ := g.(guardrail.Streamer)
	return streamer
}

// setStreamer keeps a step's Streamer only where its action can work on a piece of the text.
func (c compilation) setStreamer(step *plan.Step, t test) {
	needsWhole := c.takes(plan.Fix) || c.takes(plan.Filter) && c.FilterMinLength != nil && *c.FilterMinLength > 0
	switch {
	case needsWhole, t.check != nil && t.check.Measures:
		step.Streamer, step.Streaming.Enabled = nil, false
	case step.Streamer != nil:
		step.Streamer = acting{step.Streamer, *step}
	}
}

// acting releases each piece as the step's action leaves it.
type acting struct {
	guardrail.Streamer
	step plan.Step
}

func (a acting) Stream(ctx context.Context, req guardrail.Request, state []byte, delta string, final bool) (guardrail.StreamStep, error) {
	piece, err := a.Streamer.Stream(ctx, req, state, delta, final)
	if severity, fires := a.step.Trigger.Read(piece.Result); err == nil && fires {
		switch a.step.ActionAt(severity) {
		case plan.Redact:
			piece.Release = redact.Text(piece.Settled, piece.Result.Findings, marker)
		case plan.Filter:
			piece.Release = redact.Text(piece.Settled, piece.Result.Findings, nothing)
		}
	}
	return piece, err
}
