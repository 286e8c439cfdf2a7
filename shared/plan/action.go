package plan

import "handrail/shared/guardrail"

// Action is what a step does.
type Action string

// For a score that fires.
const (
	Block    Action = "block"
	Warn     Action = "warn"
	Log      Action = "log"
	Escalate Action = "escalate"
	Reask    Action = "reask"
	Redact   Action = "redact"
	Filter   Action = "filter"
	Fix      Action = "fix"
	// Cut puts [CutNotice] in place of the passages that fired, and blocks if the rest still does.
	Cut Action = "cut"
)

// CutNotice stands where a passage was cut out.
const CutNotice = "[A passage was removed here by a security check.]"

// For the other result types. Apply also takes in annotations and enrichment.
const (
	Apply  Action = "apply"
	Reject Action = "reject"
)

// Only outcomes: a step that did not fire, and one that failed and was let go.
const (
	Pass Action = "pass"
	Skip Action = "skip"
)

// Rewrites reports whether a changes the content.
func (a Action) Rewrites() bool {
	return a == Apply || a == Redact || a == Filter || a == Fix || a == Cut
}

// Halts reports whether a withholds the content.
func (a Action) Halts() bool { return a == Block || a == Reject || a == Escalate || a == Reask }

// FailMode is what a step does when nothing could check the content.
type FailMode int

const (
	// FailClosed blocks.
	FailClosed FailMode = iota
	// FailOpen goes on without the step, with a warning.
	FailOpen
	// FailBySeverity treats the synthetic severity as a score's own. A
	// transform goes on only if it is 0.
	FailBySeverity
)

// Trigger is the condition on a score.
type Trigger struct {
	// Threshold runs from 0 to 1, and fires at or above.
	Threshold float64
	// Rounded compares the severity, as AML does, and not the unrounded score.
	Rounded bool
	// Category, if set, is the only one that counts.
	Category string
}

// AtSeverity returns the trigger that fires at or above an AML threshold.
func AtSeverity(threshold int) Trigger {
	return Trigger{Threshold: float64(threshold) / guardrail.MaxSeverity, Rounded: true}
}

// Read returns the severity that t looks at, and whether it fires. A result
// that lacks t's category is read by its highest score, never as clean.
func (t Trigger) Read(result guardrail.Result) (severity int, fires bool) {
	score, severity := result.Score, result.Severity
	if own, reported := result.CategoryScore(t.Category); reported && t.Category != "" {
		score, severity = own, guardrail.SeverityOf(own)
	}
	if t.Rounded {
		return severity, severity >= guardrail.SeverityOf(t.Threshold)
	}
	return severity, score >= t.Threshold
}

// Reaches reports whether a score from 0 to 1 is high enough to fire t.
func (t Trigger) Reaches(score float64) bool {
	_, fires := t.Read(guardrail.Result{Score: score, Severity: guardrail.SeverityOf(score)})
	return fires
}

// Band is a range of severities.
type Band string

// Low is below 6, Medium is 6 and 7, and High is 8 and up.
const (
	Low    Band = "low"
	Medium Band = "medium"
	High   Band = "high"
)

// ActionAt returns what s does when it fires at severity.
func (s *Step) ActionAt(severity int) Action {
	band := Low
	switch {
	case severity >= 8:
		band = High
	case severity >= 6:
		band = Medium
	}
	if action, ok := s.SeverityActions[band]; ok {
		return action
	}
	return s.Action
}
