// Package telemetry reports what the engine does: audit events, metrics and
// traces. Nothing that passes through it may hold checked text or a credential.
package telemetry

import (
	"context"
	"time"

	"handrail/shared/guardrail"
)

// The names of events.
const (
	// EventCheck is one guardrail's result, after retries and any fallback.
	EventCheck = "check"
	// EventFallback is a fallback that a definition asks to be warned of.
	EventFallback = "fallback"
	// EventAction is a step that fired, or failed.
	EventAction = "action"
	// EventDecision is the end of a plan.
	EventDecision = "decision"
	// EventBreaker is a breaker that opened or closed. GuardrailID is its name.
	EventBreaker = "breaker"
	// EventTableError is a failed call to the shared table.
	EventTableError = "table_error"
	// EventNoticeError is a hold that reviewers could not be told of.
	EventNoticeError = "notice_error"
	// EventHealth is one health probe. GuardrailID is what it probed.
	EventHealth = "health"
)

// The values of [Event.Breaker] and [Event.Cache].
const (
	BreakerClosed   = "closed"
	BreakerOpen     = "open"
	BreakerHalfOpen = "half_open"
	CacheHit        = "hit"
	CacheMiss       = "miss"
)

// Event is one audit record.
type Event struct {
	Name     string             `json:"event"`
	Warning  bool               `json:"-"`
	RunID    string             `json:"run_id"`
	AgentID  string             `json:"agent_id,omitempty"`
	Position guardrail.Position `json:"position"`
	Tool     string             `json:"tool,omitempty"`
	Feature  string             `json:"feature,omitempty"`

	GuardrailID string              `json:"guardrail_id,omitempty"`
	Severity    *int                `json:"severity,omitempty"`
	Attempts    int                 `json:"attempts,omitempty"`
	LatencyMS   float64             `json:"latency_ms,omitempty"`
	Failure     *guardrail.Failure  `json:"error,omitempty"`
	Fallback    *guardrail.Fallback `json:"fallback,omitempty"`
	Action      string              `json:"action,omitempty"`
	// FailedOpen is a failed check that the policy let content pass.
	FailedOpen bool   `json:"failed_open,omitempty"`
	Monitor    bool   `json:"monitor,omitempty"`
	Decision   string `json:"decision,omitempty"`
	// Ran lists a decision's steps, since a built-in that passes has no event.
	Ran       []string       `json:"ran,omitempty"`
	Breached  []string       `json:"breached,omitempty"`
	Unchecked []Unchecked    `json:"unchecked,omitempty"`
	Changes   map[string]int `json:"changes,omitempty"`
	// Message is a warning rule's own words.
	Message string `json:"message,omitempty"`

	// Exchange is checked text. Only an operator's opt-in puts it in the log.
	Exchange *Exchange `json:"-"`

	// A check has these if it has a breaker, a cache or a cost per call.
	Breaker string  `json:"breaker,omitempty"`
	Cache   string  `json:"cache,omitempty"`
	Cost    float64 `json:"cost,omitempty"`
}

// Unchecked is a field that a rule did not read or, with no GuardrailID, that no rule could.
type Unchecked struct {
	// Path is a JSON Pointer into the content. It is "" for the whole of it.
	Path        string `json:"path"`
	GuardrailID string `json:"guardrail_id,omitempty"`
	// Reason is a stable word, such as timeout or content_type.
	Reason string `json:"reason"`
}

// WithDecision returns e describing how a plan ended.
func (e Event) WithDecision(verdict string, breached []string, unchecked []Unchecked, changes map[string]int) Event {
	e.Decision, e.Breached, e.Unchecked, e.Changes = verdict, breached, unchecked, changes
	return e
}

// NewEvent returns an event about req.
func NewEvent(name string, req guardrail.Request) Event {
	return Event{Name: name, RunID: req.RunID, AgentID: req.AgentID, Position: req.Position, Tool: req.Tool, Feature: req.Feature}
}

// WithResult returns e describing a guardrail's result.
func (e Event) WithResult(id string, result guardrail.Result) Event {
	e.GuardrailID, e.Attempts, e.Failure, e.Fallback = id, result.Attempts, result.Failure, result.Fallback
	if result.Type == guardrail.Score {
		e.Severity = new(result.Severity)
	}
	return e
}

// Observer receives events and spans. It must be safe for concurrent use.
type Observer interface {
	Record(ctx context.Context, event Event)
	// Start opens a span. The caller ends it with what happened in it.
	Start(ctx context.Context, name string) (_ context.Context, end func(Event))
}

type observerKey struct{}

// NewContext returns a context whose work is reported to o.
func NewContext(ctx context.Context, o Observer) context.Context {
	return context.WithValue(ctx, observerKey{}, o)
}

// FromContext returns ctx's observer, or one that does nothing.
func FromContext(ctx context.Context) Observer {
	if o, ok := ctx.Value(observerKey{}).(Observer); ok {
		return o
	}
	return silent{}
}

type silent struct{}

func (silent) Record(context.Context, Event) {}

func (silent) Start(ctx context.Context, _ string) (context.Context, func(Event)) {
	return ctx, func(Event) {}
}

// Milliseconds returns d as latencies are reported: to the microsecond.
func Milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }
