// Package plan is what every policy format compiles to: ordered steps, each a
// guardrail, a condition and an action. It is data; package engine runs it.
package plan

import (
	"context"
	"slices"

	"handrail/shared/guardrail"
)

// Plan is everything that applies to one agent. It is not changed once built.
type Plan struct {
	AgentID string
	Steps   []Step
	// Routes are tried in order when a step that has no Target escalates.
	Routes []Route
	// RunAll keeps going after a step halts, so that every breach is reported.
	RunAll bool
	// ReportViolation adds to a halting decision what stopped it, and the
	// fallback for the request's feature.
	ReportViolation bool
	Fallbacks       map[string]Fallback
	// OnUnchecked is Warn, Block or Escalate, for content that was not wholly checked. If empty, it is only listed.
	OnUnchecked Action
	// ReplaceDocuments lets a document that cannot be rewritten go on as its new text. Otherwise it blocks.
	ReplaceDocuments bool
	// Conversation is nil unless the agent is set up for conversations with tools.
	Conversation *Conversation
}

// Monitor makes every step record its action and not apply it.
func (p *Plan) Monitor() {
	if p.Conversation != nil {
		watched := *p.Conversation
		watched.Monitor, p.Conversation = true, &watched
	}
	for i := range p.Steps {
		p.Steps[i].Monitor = true
	}
}

// Check is a guardrail ready to be a step.
type Check struct {
	// ID names the guardrail or rule in decisions.
	ID string
	// Guardrail reports a failure as a result; see resilience.Guard.
	Guardrail    guardrail.Guardrail
	ResultType   guardrail.ResultType
	ContentTypes []guardrail.ContentType
	// Remote is true if the check waits on, and sends text to, another process.
	Remote bool
	// Streamer is nil unless the check can take its text in pieces.
	Streamer guardrail.Streamer
	// Backend says in words what does the checking.
	Backend string
}

// Step is one call site or rule.
type Step struct {
	Check
	// Origin is the file and line that the step comes from.
	Origin string

	Positions []guardrail.Position
	// Tool and Features, if set, narrow the requests that the step applies to.
	Tool     string
	Features []string

	// Trigger is when a score fires.
	Trigger Trigger
	// Condition, if set, is the trigger in words, for explain.
	Condition string
	Action    Action
	// SeverityActions override Action by the severity's band.
	SeverityActions map[Band]Action
	OnFailure       FailMode
	// Required makes a check that cannot be set up the request's error, whatever OnFailure says.
	Required bool
	// Together steps all run though one of them halts, so that each breach is reported.
	Together bool
	// Causes are the categories that the step tells apart, if it has its own.
	Causes []Cause
	// Message is for the end user when the step halts, or guidance for a reask.
	Message string
	// Repair carries out Redact, Filter and Fix. An error blocks.
	Repair func(ctx context.Context, action Action, req guardrail.Request, found guardrail.Result) (guardrail.Content, error)
	// MaxReasks is how often Reask is tried before the step blocks.
	MaxReasks int
	// Target is who reviews an escalation. If empty, the plan's routes decide.
	Target string
	// Monitor records the action and does not apply it.
	Monitor bool
	// Streaming is how the step takes part in a stream.
	Streaming Streaming
	// Masking counts only where the plan has a Conversation.
	Masking Masking
	// CallsOnly marks a rule about whether a tool call may run, which says nothing of the calls in a history.
	CallsOnly bool
}

// For returns the steps that apply to req. Monitored steps come last, so that
// nothing they would do can reach a step that is enforced.
func (p *Plan) For(req guardrail.Request) []*Step {
	steps := make([]*Step, 0, len(p.Steps))
	for _, monitored := range []bool{false, true} {
		for i := range p.Steps {
			if s := &p.Steps[i]; s.Monitor == monitored && s.appliesTo(req) {
				steps = append(steps, s)
			}
		}
	}
	return steps
}

func (s *Step) appliesTo(req guardrail.Request) bool {
	return slices.Contains(s.Positions, req.Position) &&
		(s.Tool == "" || s.Tool == req.Tool) &&
		(len(s.Features) == 0 || slices.Contains(s.Features, req.Feature))
}

// Rewrites reports whether the step can change the content.
func (s *Step) Rewrites() bool {
	if s.ResultType == guardrail.Annotate || s.ResultType == guardrail.Enrich {
		return false
	}
	rewrites := s.Action.Rewrites()
	for _, action := range s.SeverityActions {
		rewrites = rewrites || action.Rewrites()
	}
	return rewrites
}

// Streaming is a step's part in a stream. The zero value waits for the whole text.
type Streaming struct {
	Enabled bool
	// Interval is "token", "sentence" or "chunk_size".
	Interval string
	// ChunkSize is in characters, for the interval "chunk_size".
	ChunkSize int
}

// DefaultTarget reviews an escalation whose rule names nobody.
const DefaultTarget = "review"

// Route sends escalations to a reviewer. Its empty conditions match anything.
type Route struct {
	Guardrails  []string
	Positions   []guardrail.Position
	MinSeverity int
	Target      string
}

// TargetFor returns who reviews s's escalation, or "" if nobody does.
func (p *Plan) TargetFor(s *Step, position guardrail.Position, severity int) string {
	if s.Target != "" {
		return s.Target
	}
	for _, r := range p.Routes {
		if (len(r.Guardrails) == 0 || slices.Contains(r.Guardrails, s.ID)) &&
			(len(r.Positions) == 0 || slices.Contains(r.Positions, position)) && severity >= r.MinSeverity {
			return r.Target
		}
	}
	return ""
}
