// Package stream runs a plan on a text that arrives in pieces, releasing each
// part as soon as no later piece can change what becomes of it.
//
// [Step] keeps nothing between calls: its caller carries a sealed state.
// [Preview] is for a caller in the same process.
package stream

import (
	"context"
	"slices"

	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/telemetry"
)

// longestOpening bounds the JSON that a state holds.
const longestOpening = 32 << 10

// Piece is one call's input.
type Piece struct {
	Delta string
	Final bool
	// State is empty on the first call, and the last answer's after that.
	State string
	// Text, on the final call, is every delta joined. It is nil if not sent.
	Text *string
}

// Answer is one call's output. The decision's Content is set only to replace
// all that was released.
type Answer struct {
	engine.Decision
	// Release is the next text that is safe to show.
	Release string `json:"release"`
	// State is nil once the stream is over.
	State *string `json:"state"`
	// NeedsText says that the final call must send the whole text.
	NeedsText bool `json:"needs_text"`
}

// state is what the caller carries.
type state struct {
	Progress *progress `json:"progress"`
	Received digest    `json:"received"`
	Released digest    `json:"released"`
	// FirstMap is the mask map that the stream began with, once it has added to it.
	FirstMap *string `json:"first_map,omitempty"`
}

// call is the work on one piece.
type call struct {
	engine *engine.Engine
	plan   *plan.Plan
	line   *pipeline
	state
}

// Step takes the next piece of the text that p checks as req. secret seals the
// state; one that does not open is [ErrState].
func Step(
	ctx context.Context, e *engine.Engine, p *plan.Plan, req guardrail.Request, piece Piece, secret string,
) (Answer, error) {
	c := call{engine: e, plan: p, line: newPipeline(p, req, CanReplace)}
	c.Progress = &c.line.progress
	sealer := newSealer(secret, p, req)
	if piece.State != "" {
		c.line.progress = progress{}
		if err := sealer.open(piece.State, &c.state); err != nil {
			return Answer{}, err
		}
		if c.Progress == nil || len(c.line.Stages) != len(c.line.stages) {
			return Answer{}, ErrState
		}
	}
	c.Received.add(piece.Delta)
	if piece.Text != nil && *piece.Text == "" && (!piece.Final || c.Received.Length > 0) {
		piece.Text = nil // a client that sends every field
	}
	if piece.Final {
		return c.finish(ctx, piece)
	}
	if piece.Text != nil {
		return Answer{}, guardrail.Errorf(guardrail.InvalidRequest,
			`"text" is only for the final call; send each piece as "delta"`)
	}

	answer, err := c.push(ctx, c.admit(piece.Delta), false)
	if err != nil || answer.Verdict != engine.Allow {
		return answer, err
	}
	c.Released.add(answer.Release)
	if c.FirstMap == nil && answer.MaskMap != req.MaskMap {
		c.FirstMap = &req.MaskMap
	}
	sealed, err := sealer.seal(&c.state)
	answer.State = &sealed
	return answer, err
}

func (c *call) admit(delta string) string {
	text := c.line.Opening.Pass(delta)
	if len(c.line.Opening.Held) <= longestOpening {
		return text
	}
	c.warn("", `the text looks like JSON and is over 32 KB, so it is streamed as plain text; `+
		`send "text" on the final call to have it checked as JSON`)
	return c.line.Opening.giveUp()
}

func (c *call) warn(id, message string) {
	c.line.warnings = append(c.line.warnings, engine.Warning{GuardrailID: id, Message: message})
}

func (c *call) push(ctx context.Context, text string, final bool) (Answer, error) {
	release, halt, err := c.line.push(ctx, text, final)
	if err != nil {
		return Answer{}, err
	}
	if halt != nil {
		return c.answer(*halt, ""), nil
	}
	req := c.line.req
	allowed := c.line.report(engine.Decision{
		Verdict: engine.Allow, Position: req.Position, AgentID: req.AgentID, RunID: req.RunID, MaskMap: req.MaskMap,
		Annotations: map[string]any{}, Enrichment: map[string]string{}, Results: []engine.Outcome{},
	})
	if final {
		c.line.conclude(ctx, allowed)
	}
	return c.answer(allowed, release), nil
}

func (c *call) answer(decision engine.Decision, release string) Answer {
	return Answer{Decision: decision, Release: release, NeedsText: c.line.needsText}
}

func (c *call) finish(ctx context.Context, piece Piece) (Answer, error) {
	switch text := piece.Text; {
	case text != nil && c.Received.Length > 0 && (len(*text) != c.Received.Length || !c.Received.starts(*text)):
		return Answer{}, guardrail.Errorf(guardrail.InvalidRequest,
			`"text" must be exactly the deltas of this stream joined, the final one included`)
	case text != nil:
		return c.checkWhole(ctx, *text)
	case c.line.needsText:
		return Answer{}, guardrail.Errorf(guardrail.InvalidRequest,
			`this plan has rules that need the whole text: send it as "text" on the final call`)
	case len(c.line.Opening.Held)+len(piece.Delta) == c.Received.Length:
		return c.checkWhole(ctx, string(c.line.Opening.Held)+piece.Delta)
	}
	for _, id := range c.line.unwatched {
		c.warn(id, `not run: a monitored rule needs "text" on the final call`)
		c.line.note(engine.Report{Unchecked: []engine.Unchecked{{Path: "/text", GuardrailID: id, Reason: "not_run"}}})
	}
	if halt, err := c.checkScope(ctx); halt != nil || err != nil {
		return c.answer(*halt, ""), err
	}
	return c.push(ctx, piece.Delta, true)
}

// checkScope reports the steps that took no part because the request names no tool or feature.
func (c *call) checkScope(ctx context.Context) (*engine.Decision, error) {
	rest, req := *c.plan, c.line.req
	applied := c.plan.For(req)
	rest.Steps = nil
	for i := range c.plan.Steps {
		if !slices.Contains(applied, &c.plan.Steps[i]) {
			rest.Steps = append(rest.Steps, c.plan.Steps[i])
		}
	}
	req.Content = guardrail.PlainContent("")
	ctx = telemetry.NewContext(ctx, pieceObserver{Observer: telemetry.FromContext(ctx)})
	decision, err := new(engine.Engine).Run(ctx, &rest, req)
	if c.line.note(decision.Report()); err != nil || decision.Verdict != engine.Allow {
		return c.line.conclude(ctx, decision), err
	}
	return nil, nil
}

// checkWhole lets one check of the whole text decide, and releases what it adds to the stream so far.
func (c *call) checkWhole(ctx context.Context, text string) (_ Answer, err error) {
	req := c.line.req
	if c.FirstMap != nil {
		req.MaskMap = *c.FirstMap
	}
	if req.Content, err = guardrail.TextContent(text); err != nil {
		return Answer{}, err
	}
	decision, err := c.engine.Run(ctx, c.plan, req)
	if err != nil || decision.Verdict != engine.Allow {
		return c.answer(decision, ""), err
	}
	if text, err = textOf(decision.Content); err != nil || !c.Released.starts(text) {
		return c.answer(decision, ""), err
	}
	decision.Content = guardrail.Content{}
	return c.answer(decision, text[c.Released.Length:]), nil
}
