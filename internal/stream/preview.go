package stream

import (
	"context"

	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

// Preview releases the start of a text early, for a caller that keeps the whole
// of it and runs the plan on that at the end. It is not safe for concurrent use.
type Preview struct{ line *pipeline }

// NewPreview starts a text that p will check as req.
func NewPreview(p *plan.Plan, req guardrail.Request, reader Reader) Preview {
	return Preview{newPipeline(p, req, reader)}
}

// Write takes the next piece. It returns the text that is now safe to show, or
// the decision of a streaming rule that halted.
func (p Preview) Write(ctx context.Context, delta string) (release string, halt *engine.Decision) {
	if p.line.Paused {
		return "", nil
	}
	release, halt, err := p.line.push(ctx, p.line.Opening.Pass(delta), false)
	if err != nil {
		// The check of the whole text will meet the same fault, or get past it.
		p.line.Paused = true
	}
	p.line.warnings = nil
	return release, halt
}
